/**
 * Comparisons, `sign`, `floor` and table intervals keep their value while the solver steps, so it
 * always sees smooth equations. This brings them up to date at an instant. On an edge, a latch
 * takes the side that its guard moves to; if each side sends it to the other, it slides.
 */
import { LatchKind } from '../../compiler/ops.js';
import type { Simulation } from '../../diagram/simulation.js';
import { tidied, toleranceAt } from '../../solvers/time.js';
import type { Dynamics } from '../dynamics.js';
import { Failure } from '../failure.js';
import type { Machine } from '../machine/machine.js';
import { Guard } from './guard.js';
import { staircaseOf, type Knots } from './staircases.js';
import { Surfaces } from './surfaces.js';
import { MOST_STRIKES } from './tally.js';

const FLIPS_BEFORE_SLIDING = 4;

export class Latches {
  /** When the next watched guard that is linear in time reaches an edge, and which that is. */
  deadline = Infinity;
  next?: Guard;
  readonly all: Guard[];
  readonly curved: Guard[];
  readonly surfaces: Surfaces;
  private readonly straight: Guard[];
  private readonly slope: Float64Array;
  /** The values as last counted among the machine's changes. */
  private readonly counted: Float64Array;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    histories: readonly Knots[],
    private readonly simulation: Simulation,
  ) {
    const { latches, curvedLatches } = machine.system;
    this.all = latches.map(
      (latch, index) =>
        new Guard(machine, latch, index, staircaseOf(latch, machine.memory, histories)),
    );
    this.curved = this.all.slice(0, curvedLatches);
    this.straight = this.all.slice(curvedLatches);
    this.slope = dynamics.vector();
    this.counted = new Float64Array(latches.length);
    this.surfaces = new Surfaces(machine, dynamics, this.all, simulation);
  }

  /** Whether no latch changes before the deadline, but for the curved ones. */
  get isForeseen(): boolean {
    return this.straight.every((guard) => guard.isWatched);
  }

  /** The level of every guard and then its rate. The vector is reused. */
  rates(t: number, x: Float64Array): { levels: Float64Array; rates: Float64Array } {
    this.dynamics.derivatives(t, x, this.slope);
    const levels = this.levels(t, x);
    return { levels, rates: levels.subarray(this.all.length) };
  }

  /** Brings every latch up to date, and tells whether any changed. */
  settle(t: number, x: Float64Array): boolean {
    if (this.all.length === 0) return false;
    const { deadline } = this;
    for (const guard of this.curved) guard.flips = 0;
    const mostPasses = 100 + 2 * FLIPS_BEFORE_SLIDING * this.all.length;
    for (let pass = 0, restless; (restless = this.follow(t, x) ?? this.chooseSides(t, x)); pass++) {
      if (pass > mostPasses)
        throw new Failure(restless.block, 'a comparison keeps changing its own outcome');
    }
    if (this.deadline !== deadline) this.deadline = tidied(this.deadline, this.simulation.start);
    return this.countChanges();
  }

  /** Between instants, brings up to date the latches that are not watched. */
  glance(t: number, x: Float64Array): void {
    for (let pass = 0, hasChanged = true; hasChanged && pass <= this.all.length; pass++) {
      const levels = this.levels(t, x);
      hasChanged = false;
      for (const guard of this.all) {
        if (guard.isWatched) continue;
        const value =
          guard.index < this.curved.length
            ? guard.stairs.valueAt(levels[guard.index])
            : this.lookAhead(guard, t, levels);
        hasChanged = guard.put(value) || hasChanged;
      }
    }
  }

  /**
   * Fills the gaps in what `evaluate` gives by reading each comparison as it is at this very point,
   * not as it is about to be. That is what `t == 0 ? 1 : sin(t)/t` asks for.
   */
  mended(evaluate: () => Float64Array, t: number, x: Float64Array): Float64Array {
    const { all } = this;
    if (all.length === 0) return evaluate();
    const [given, held] = [evaluate().slice(), all.map((guard) => guard.value)];
    const levels = this.levels(t, x);
    for (const guard of all) guard.put(guard.stairs.valueAt(levels[guard.index]));
    const values = evaluate();
    for (const guard of all) guard.put(held[guard.index]);
    given.forEach((value, i) => Number.isFinite(value) && (values[i] = value));
    return values;
  }

  private levels(t: number, x: Float64Array): Float64Array {
    return this.dynamics.guardRates(t, x, this.slope);
  }

  /** A latch that has come back to its value is no change, however often it flipped. */
  private countChanges(): boolean {
    const { machine, counted } = this;
    const before = machine.changes;
    for (const { index, value } of this.all) {
      if (Object.is(counted[index], value + 0)) continue;
      counted[index] = value + 0;
      machine.changes++;
    }
    return machine.changes !== before;
  }

  /** Updates the latches whose guards leave no doubt. Gives one that changed, if any did. */
  private follow(t: number, x: Float64Array): Guard | undefined {
    const levels = this.levels(t, x);
    let changed: Guard | undefined;
    for (const guard of this.curved) {
      const level = levels[guard.index];
      if (guard.isAtEdge(level)) continue;
      if (guard.isSliding) this.surfaces.end(guard);
      guard.leaveEdge();
      const value = guard.stairs.valueAt(level);
      const isExact = [guard.stairs.lowEdge(value), guard.stairs.highEdge(value)].includes(level);
      if (isExact && Number.isFinite(level)) guard.edge = level;
      if (guard.put(value)) changed = guard;
    }
    this.deadline = Infinity;
    for (const guard of this.straight)
      if (guard.put(this.lookAhead(guard, t, levels))) changed = guard;
    return changed;
  }

  /** The value just after `t` of a latch whose guard is linear in time. Also sets the deadline. */
  private lookAhead(guard: Guard, t: number, levels: Float64Array): number {
    const { stairs, index } = guard;
    const [level, rate] = [levels[index], levels[this.all.length + index]];
    // A delay that rests on a break but for rounding reads what comes after it.
    const isResting = rate === 0 && guard.latch.kind === LatchKind.delay;
    let value = stairs.valueAt(level + (isResting ? 2 * toleranceAt(t, this.simulation.start) : 0));
    for (let passed = 0; rate !== 0; passed++) {
      const edge = rate > 0 ? stairs.highEdge(value) : stairs.lowEdge(value);
      const wait = (edge - level) / rate;
      if (!(wait < Infinity)) break;
      if (wait > 2 * toleranceAt(t, this.simulation.start) + toleranceAt(edge / rate, 0) / 4) {
        if (guard.isWatched && t + wait < this.deadline)
          [this.deadline, this.next] = [t + wait, guard];
        break;
      }
      if (passed > MOST_STRIKES)
        throw new Failure(guard.block, 'it jumps more often than times can be told apart');
      value = rate > 0 ? stairs.above(edge) : stairs.below(edge);
    }
    return value;
  }

  /** Lets the guards that are on an edge decide by their rates. */
  private chooseSides(t: number, x: Float64Array): Guard | undefined {
    const released = this.surfaces.release(t, x);
    // It then keeps its side for the rest of this settling.
    if (released) released.flips = Infinity;
    if (released) return released;
    const undecided = this.curved.filter(
      (guard) => guard.isOnEdge && !guard.isSliding && guard.flips < FLIPS_BEFORE_SLIDING,
    );
    if (undecided.length === 0) return undefined;
    const levels = this.rates(t, x).levels.slice();
    const sideOf = (guard: Guard) => {
      const rate = levels[this.all.length + guard.index];
      const isLeft = rate === 0 && guard.latch.readsFollower;
      return isLeft ? guard.stairs.valueAt(levels[guard.index]) : guard.side(rate);
    };
    let turning = undecided.filter((guard) => sideOf(guard) !== guard.value);
    // A contact that is about to break would give the guards behind it a false rate.
    const contacts = turning.filter(({ latch }) => latch.readsFollower && latch.jumps.length === 0);
    if (contacts.length > 0) turning = contacts;
    // The side that a guard has just crossed to was real, however soon it is turned back.
    if (turning.some((guard) => guard.latch.hasDependents && guard.tally.isAt(t))) {
      const { follows } = this.machine.system;
      if (this.machine.write(follows, this.machine.evaluator(follows)(t, x), x)) return turning[0];
    }
    for (const guard of turning) {
      guard.put(sideOf(guard));
      guard.flips++;
    }
    // Guards may chase each other round, so all that have gone back and forth slide together.
    if (turning.some((guard) => guard.flips === FLIPS_BEFORE_SLIDING && guard.canSlide)) {
      for (const guard of undecided) {
        if (guard.flips < FLIPS_BEFORE_SLIDING - 1 || !guard.canSlide) continue;
        guard.flips = FLIPS_BEFORE_SLIDING;
        this.surfaces.slide(guard, t, x);
      }
    }
    return turning[0];
  }
}
