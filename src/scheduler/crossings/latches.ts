/**
 * Comparisons, `sign`, `floor` and table intervals keep their value while the solver steps, so it
 * always sees smooth equations. This brings them up to date at an instant. On an edge, a latch
 * takes the side that its guard moves to; if each side sends it to the other, it slides.
 */
import type { Simulation } from '../../diagram/simulation.js';
import { rounded } from '../../language/wording.js';
import { tidied, toleranceAt } from '../../solvers/time.js';
import type { Dynamics } from '../dynamics.js';
import { Failure } from '../failure.js';
import { Guard } from './guard.js';
import type { Machine } from '../machine/machine.js';
import type { Watch } from './scanner.js';
import { staircaseOf, type Knots } from './staircases.js';

const FLIPS_BEFORE_SLIDING = 4;
/** Crossings in a row that get nowhere, after which a run fails. */
const MOST_STRIKES = 50;
/** After so many crossings of one guard, their pace is judged. Each costs as much as many steps. */
const CROSSINGS_BETWEEN_LOOKS = 2000;
const STEPS_PER_CROSSING = 100;
/** Crossings no larger than the tolerance are made by the solver, and are borne far less long. */
const STEPS_PER_NOISY_CROSSING = 5000;
/** A state that is this many instants short of an edge is there but for its own rounding. */
const NEARLY = 16;

export class Latches implements Watch {
  /** When the next guard that is linear in time reaches an edge, and its block. */
  deadline = Infinity;
  next?: Guard;
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly curved: Guard[];
  private readonly straight: Guard[];
  private readonly all: Guard[];
  private readonly slope: Float64Array;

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
    [this.curved, this.straight] = [
      this.all.slice(0, curvedLatches),
      this.all.slice(curvedLatches),
    ];
    [this.low, this.high] = [new Float64Array(curvedLatches), new Float64Array(curvedLatches)];
    this.slope = dynamics.vector();
  }

  /** The curved guards. That of a sliding latch is how hard the weaker side still pushes. */
  measure(t: number, x: Float64Array): Float64Array {
    const { machine } = this;
    const { sliding } = this.dynamics;
    const levels = machine.evaluator(machine.system.curvedGuards)(t, x);
    if (sliding.surfaces.length > 0) sliding.balance(t, x);
    for (const { index, rateBelow, rateAbove } of sliding.surfaces)
      levels[index] = Math.min(rateBelow, -rateAbove);
    return levels;
  }

  /**
   * A signal that leaves rest as a high power of time may dip the wrong way in the dense output.
   * If the step ends on the right side, a dip far below the tolerance is forgiven.
   */
  foresee(t: number, stateAt: (t: number) => Float64Array): void {
    let levels: Float64Array | undefined;
    for (const guard of this.curved) {
      if (!guard.isOnEdge || guard.surface || guard.strikes === 0) continue;
      const level = (levels ??= this.measure(t, stateAt(t)))[guard.index];
      if (level === guard.edge || guard.stairs.valueAt(level) !== guard.value) continue;
      guard.slack = Math.max(guard.slack, 1e-3 * this.simulation.atol);
      this.bound(guard);
    }
  }

  passed(levels: Float64Array): void {
    for (const guard of this.curved) {
      const { index, edge, slack } = guard;
      guard.excursion = Math.max(
        guard.excursion,
        Math.min(levels[index] - this.low[index], this.high[index] - levels[index]),
      );
      if (
        guard.surface ||
        !(Math.abs(levels[index] - edge) > slack) ||
        this.directionOut(guard, levels[index]) !== 0
      )
        continue;
      this.leaveEdge(guard);
      this.bound(guard);
    }
  }

  /** Notes where the guards stand as an instant begins, before anything has changed. */
  arrive(t: number, x: Float64Array): void {
    if (this.curved.length === 0) return;
    const levels = this.rates(t, x);
    for (const guard of this.curved) {
      const level = levels[guard.index];
      const drift =
        levels[this.all.length + guard.index] *
        Math.max(toleranceAt(t, this.simulation.start), 1e-100);
      const direction = this.directionOut(guard, level);
      if (guard.surface) {
        guard.touch(level, guard.edge);
      } else if (direction !== 0) {
        this.countCrossing(guard, direction, t);
        guard.cross(level, direction, drift);
        // If the equations deny the crossing, it came from the error of the step, which is dropped.
        if (drift * direction < 0) this.machine.hasJumped = true;
      } else if (
        !guard.isOnEdge &&
        Math.abs(guard.edgeTowards(drift) - level) < Math.min(NEARLY * Math.abs(drift), 1e-9)
      ) {
        guard.touch(level, guard.edgeTowards(drift));
      }
    }
  }

  /** Brings every latch up to date, and tells whether any changed. */
  settle(t: number, x: Float64Array): boolean {
    if (this.all.length === 0) return false;
    const before = this.machine.changes;
    const { deadline } = this;
    for (const guard of this.curved) guard.flips = 0;
    const mostPasses = 100 + 2 * FLIPS_BEFORE_SLIDING * this.all.length;
    for (let pass = 0, restless; (restless = this.follow(t, x) ?? this.chooseSides(t, x)); pass++) {
      if (pass > mostPasses)
        throw new Failure(restless.block, 'a comparison keeps changing its own outcome');
    }
    for (const guard of this.curved) this.bound(guard);
    if (this.deadline !== deadline) this.deadline = tidied(this.deadline, this.simulation.start);
    return this.machine.changes !== before;
  }

  /**
   * Fills the gaps in what `evaluate` gives by reading each comparison as it is at this very point,
   * not as it is about to be. That is what `t == 0 ? 1 : sin(t)/t` asks for.
   */
  mended(evaluate: () => Float64Array, t: number, x: Float64Array): Float64Array {
    const { machine, all } = this;
    if (all.length === 0) return evaluate();
    const [given, held] = [evaluate().slice(), all.map((guard) => guard.value)];
    const suppose = (valueOf: (guard: Guard) => number) => {
      for (const guard of all)
        for (const place of guard.latch.places) machine.suppose(place, valueOf(guard));
    };
    const levels = this.dynamics.guardRates(t, x, this.slope);
    suppose(({ stairs, index }) => stairs.valueAt(levels[index]));
    const values = evaluate();
    suppose(({ index }) => held[index]);
    given.forEach((value, i) => Number.isFinite(value) && (values[i] = value));
    return values;
  }

  private rates(t: number, x: Float64Array): Float64Array {
    this.dynamics.derivatives(t, x, this.slope);
    return this.dynamics.guardRates(t, x, this.slope);
  }

  private directionOut({ index }: Guard, level: number): number {
    return Number(level > this.high[index]) - Number(level < this.low[index]);
  }

  private countCrossing(guard: Guard, direction: number, t: number): void {
    const { start, stop, maxSteps, atol } = this.simulation;
    const advice =
      'Give it a state of rest, some hysteresis, or a boundary layer such as tanh(x/width).';
    const isHasty =
      t - guard.lastCrossing < Math.max(1e3 * toleranceAt(t, start), 1e-14 * (stop - start));
    guard.strikes = isHasty || guard.edge === guard.edgeTowards(direction) ? guard.strikes + 1 : 0;
    guard.lastCrossing = t;
    if (guard.strikes > MOST_STRIKES)
      throw new Failure(guard.block, `its events pile up, each sooner than the last. ${advice}`);
    if (guard.crossings++ % CROSSINGS_BETWEEN_LOOKS !== 0) return;
    const gap = (t - guard.countedSince) / CROSSINGS_BETWEEN_LOOKS;
    const cost = guard.excursion < 100 * atol ? STEPS_PER_NOISY_CROSSING : STEPS_PER_CROSSING;
    [guard.countedSince, guard.excursion] = [t, 0];
    if ((cost * (stop - t)) / gap > maxSteps) {
      throw new Failure(
        guard.block,
        `it chatters, switching every ${rounded(gap, 2)} s. ` +
          `${advice} If that is meant, raise simulation.maxSteps.`,
      );
    }
  }

  private leaveEdge(guard: Guard): void {
    if (guard.surface) this.dynamics.sliding.end(guard.surface);
    guard.surface = undefined;
    guard.edge = NaN;
    guard.slack = 0;
  }

  private bound(guard: Guard): void {
    this.low[guard.index] = guard.surface ? 0 : guard.limit(-1);
    this.high[guard.index] = guard.surface ? Infinity : guard.limit(1);
  }

  /** Updates the latches whose guards leave no doubt. Gives one that changed, if any did. */
  private follow(t: number, x: Float64Array): Guard | undefined {
    const levels = this.dynamics.guardRates(t, x, this.slope);
    let changed: Guard | undefined;
    for (const guard of this.curved) {
      const level = levels[guard.index];
      if (Math.abs(level - guard.edge) <= guard.slack) continue;
      this.leaveEdge(guard);
      const value = guard.stairs.valueAt(level);
      if (Number.isFinite(level) && guard.stairs.lowEdge(value) === level) guard.edge = level;
      if (guard.put(value)) changed = guard;
    }
    this.deadline = Infinity;
    for (const guard of this.straight) {
      if (
        guard.put(
          this.lookAhead(guard, t, levels[guard.index], levels[this.all.length + guard.index]),
        )
      )
        changed = guard;
    }
    return changed;
  }

  /** The value just after `t` of a latch whose guard is linear in time. Also sets its deadline. */
  private lookAhead(guard: Guard, t: number, level: number, rate: number): number {
    const { stairs } = guard;
    let value = stairs.valueAt(level);
    for (let passed = 0; rate !== 0; passed++) {
      const edge = rate > 0 ? stairs.highEdge(value) : stairs.lowEdge(value);
      const wait = (edge - level) / rate;
      if (!(wait < Infinity)) break;
      if (wait > 2 * toleranceAt(t, this.simulation.start) + toleranceAt(edge / rate, 0) / 4) {
        if (t + wait < this.deadline) [this.deadline, this.next] = [t + wait, guard];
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
    const onEdge = this.curved.filter(
      (guard) => guard.isOnEdge && guard.flips <= FLIPS_BEFORE_SLIDING,
    );
    if (onEdge.length === 0) return undefined;
    const rates = this.rates(t, x).slice(this.all.length);
    const { sliding } = this.dynamics;
    let changed: Guard | undefined;
    for (const guard of onEdge) {
      const { surface, index } = guard;
      if (!surface) {
        if (!guard.put(guard.side(rates[index]))) continue;
        changed = guard;
        if (++guard.flips === FLIPS_BEFORE_SLIDING) guard.surface = sliding.begin(guard, t, x);
      } else if (surface.rateBelow < 0 || !(surface.rateAbove <= 0)) {
        sliding.end(surface);
        // It then keeps its side for the rest of this settling.
        [guard.surface, guard.flips] = [undefined, Infinity];
        guard.put(guard.side(surface.rateBelow < 0 ? -1 : 1));
        return guard;
      }
    }
    return changed;
  }
}
