/** Finds where in a step a guard crosses an edge, sliding ends or a followed value turns. */
import type { Simulation } from '../../diagram/simulation.js';
import { rounded } from '../../language/wording.js';
import { isFixedStep } from '../../solvers/index.js';
import { toleranceAt } from '../../solvers/time.js';
import type { Dynamics } from '../dynamics.js';
import { Failure } from '../failure.js';
import type { Journal } from '../journal.js';
import type { Evaluator, Machine } from '../machine/machine.js';
import { TRACE, type Guard } from './guard.js';
import type { Latches } from './latches.js';
import { Scanner, type Watch } from './scanner.js';
import { SHARE_MARGIN } from './surfaces.js';
import { Turns } from './turns.js';

/** A state that is this many instants short of an edge is there but for its own rounding. */
const NEARLY = 16;

export class Crossings implements Watch {
  /** The range of each curved guard, and then of the rate of each followed value. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** Whether the log reads a latch that is not watched. */
  needsGlance = false;
  private readonly guards: Guard[];
  private readonly guardLevels: Evaluator;
  private readonly levels: Float64Array;
  private readonly turns: Turns;
  private readonly scanner: Scanner;
  /** The blocks whose swings have been warned of. */
  private readonly swinging = new Set<string>();
  private isAnyWatched = false;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    private readonly latches: Latches,
    private readonly simulation: Simulation,
    private readonly journal: Journal,
    stateAt: (t: number) => Float64Array,
  ) {
    const { curvedGuards, followedRates } = machine.system;
    const count = (this.guards = latches.curved).length;
    const vector = () => new Float64Array(count + followedRates.roots.length);
    [this.low, this.high, this.levels] = [vector(), vector(), vector()];
    this.guardLevels = machine.evaluator(curvedGuards);
    const [low, high] = [this.low.subarray(count), this.high.subarray(count)];
    this.turns = new Turns(machine, dynamics, simulation, low, high);
    this.scanner = new Scanner(this, stateAt, simulation.stop - simulation.start);
  }

  /** About the longest time over which the guards are known to be simple. */
  get window(): number {
    return this.scanner.window;
  }

  set window(width: number) {
    this.scanner.window = width;
  }

  /** Whether no latch can change before the deadline unless a guard leaves its range. */
  get isQuiet(): boolean {
    return (
      this.latches.isForeseen && this.guards.every((guard) => guard.isWatched && !guard.isOnEdge)
    );
  }

  /** A fixed step resolves nothing of a share that changes faster than that step. */
  get mostDoubts(): number {
    return this.dynamics.isSliding && isFixedStep(this.simulation.solver) ? 2 : 1000;
  }

  /** The first time in (from, to] at which a step must end, if there is one. */
  firstIn(from: number, to: number): number | undefined {
    if (!this.isAnyWatched) return undefined;
    const crossing = this.scanner.scan(from, to);
    const hasDrifted = () => this.dynamics.isSliding && this.latches.surfaces.hasDrifted();
    return crossing ?? (hasDrifted() ? to : undefined);
  }

  measure(t: number, x: Float64Array): Float64Array {
    const { levels, guards, dynamics } = this;
    if (!dynamics.isSliding && levels.length === guards.length) return this.guardLevels(t, x);
    levels.set(this.guardLevels(t, x));
    if (dynamics.isSliding) this.latches.surfaces.measure(t, x, levels);
    if (levels.length > guards.length) levels.set(this.turns.measure(t, x), guards.length);
    return levels;
  }

  /**
   * A signal that leaves rest as a high power of time may dip the wrong way in the dense output.
   * If the step ends on the right side, a dip far below the tolerance is forgiven. A fixed step
   * meets no tolerance, and its dip can be a good part of how far it goes.
   */
  foresee(t: number, stateAt: (t: number) => Float64Array): void {
    let levels: Float64Array | undefined;
    for (const guard of this.guards) {
      if (!guard.isOnEdge || guard.isSliding || guard.tally.strikes === 0) continue;
      const level = (levels ??= this.guardLevels(t, stateAt(t)))[guard.index];
      if (level === guard.edge || guard.stairs.valueAt(level) !== guard.value) continue;
      const error = isFixedStep(this.simulation.solver) ? Math.abs(level - guard.edge) / 2 : 0;
      guard.slack = Math.max(guard.slack, TRACE * guard.blur, error);
      this.bound(guard);
    }
  }

  passed(levels: Float64Array): void {
    for (const guard of this.guards) {
      const level = levels[guard.index];
      if (!guard.isOnEdge || guard.isSliding || guard.isAtEdge(level)) continue;
      if (Number.isNaN(level) || this.directionOut(guard, level) !== 0) continue;
      guard.leaveEdge(level);
      guard.tally.hasBeenClear = true;
      this.bound(guard);
    }
  }

  /** Notes where the guards stand as an instant begins, before anything has changed. */
  arrive(t: number, x: Float64Array): void {
    const { next, deadline } = this.latches;
    if (next && deadline <= t + toleranceAt(t, this.simulation.start)) {
      next.tally.count(t, this.simulation);
      this.reconsider(next);
    }
    const crossed = this.guards.length > 0 ? this.inspect(t, x) : [];
    this.turns.arrive(t, x);
    for (const { guard, level, direction, drift } of crossed) guard.cross(level, direction, drift);
    for (const { guard } of crossed) this.judge(guard, t, x);
    if (!this.dynamics.isSliding) return;
    // What jumps at this instant is no drift, and must not be corrected.
    const jumped = crossed.filter(({ guard }) => !guard.isSliding);
    const values = jumped.map(({ guard }) => guard.value);
    for (const { guard, before } of jumped) guard.put(before);
    this.correct(t, x);
    jumped.forEach(({ guard }, i) => guard.put(values[i]));
  }

  /** Sets the ranges for the steps that follow an instant. */
  depart(t: number, x: Float64Array): void {
    for (const guard of this.guards) this.bound(guard);
    this.turns.depart(t, x);
    this.isAnyWatched =
      this.low.length > this.guards.length || this.guards.some((guard) => guard.isWatched);
  }

  /** Gives the guards that are past their limits, and puts those nearly at one on its edge. */
  private inspect(t: number, x: Float64Array) {
    const { guards, simulation } = this;
    const blurs = this.isAnyWatched && this.dynamics.tolerances.blurOf(this.guardLevels, t, x);
    const { levels, rates } = this.latches.rates(t, x);
    const blink = Math.max(toleranceAt(t, simulation.start), 1e-100);
    return guards.flatMap((guard) => {
      const [level, rate] = [levels[guard.index], rates[guard.index]];
      const blur = (guard.blur = blurs ? blurs[guard.index] : 0);
      const drift = rate * blink;
      if (!guard.isWatched) guard.leaveEdge();
      if (!guard.isWatched) guard.put(guard.stairs.valueAt(level));
      const direction = guard.isSliding ? 0 : this.directionOut(guard, level);
      if (direction !== 0) {
        const edge = guard.edgeTowards(direction);
        guard.tally.add({ t, edge, rate, blur, wasOnEdge: guard.edge === edge }, simulation);
        // If the equations deny the crossing, it came from the error of the step, which is dropped.
        if (drift * direction < 0) this.machine.hasJumped = true;
        return [{ guard, level, direction, drift, before: guard.value }];
      }
      const reach = Math.min(NEARLY * Math.abs(drift), 1e-9 + TRACE * blur);
      if (guard.isSliding) guard.touch(level, guard.edge, TRACE * blur);
      else if (!guard.isOnEdge && Math.abs(guard.edgeTowards(drift) - level) < reach)
        guard.touch(level, guard.edgeTowards(drift));
      return [];
    });
  }

  /** Deals with a guard that crosses too often, or fails the run. */
  private judge(guard: Guard, t: number, x: Float64Array): void {
    const { tally } = guard;
    const canSwing = tally.hasFaded && guard.isOnEdge && guard.latch.jumps.length > 0;
    if (canSwing && this.latches.surfaces.swing(guard, t, x)) {
      const isFirst = !this.swinging.has(guard.block);
      this.swinging.add(guard.block);
      tally.clear();
      if (isFirst)
        this.journal.warn(
          guard.block,
          `it switches ever faster, and by t = ${rounded(t)} its swings are down to the ` +
            `tolerance. While that lasts, signals show their mean, without the ripple.`,
        );
    }
    this.reconsider(guard);
    const complaint = guard.isWatched && tally.complaint;
    if (complaint) throw new Failure(guard.block, complaint);
  }

  /** Jumps that nothing integrates are not stopped at once several fall between two rows. */
  private reconsider(guard: Guard): void {
    if (guard.latch.reader === 'continuous') return;
    const { tally } = guard;
    if (tally.meanInterval > this.simulation.outputStep / 4 && !tally.complaint) return;
    guard.isWatched = false;
    this.needsGlance ||= guard.latch.reader === 'log';
  }

  private correct(t: number, x: Float64Array): void {
    const before = this.guardLevels(t, x).slice();
    this.latches.surfaces.correct(t, x);
    const levels = this.guardLevels(t, x);
    for (const guard of this.guards) {
      const level = levels[guard.index];
      if (guard.isSliding) guard.touch(level, guard.edge, TRACE * guard.blur);
      else if (guard.isAtEdge(before[guard.index]) && !guard.isAtEdge(level))
        guard.touch(level, guard.edge);
    }
  }

  private directionOut({ index }: Guard, level: number): number {
    return Number(level > this.high[index]) - Number(level < this.low[index]);
  }

  private bound(guard: Guard): void {
    const { index, isSliding, isWatched } = guard;
    this.low[index] = isSliding ? -SHARE_MARGIN : isWatched ? guard.limit(-1) : -Infinity;
    this.high[index] = isSliding ? 1 + SHARE_MARGIN : isWatched ? guard.limit(1) : Infinity;
  }
}
