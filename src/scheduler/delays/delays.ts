/** Transport delays: records their signals, announces their jumps, and bounds the step. */
import { LatchKind } from '../../compiler/ops.js';
import type { Simulation } from '../../diagram/simulation.js';
import { isFixedStep } from '../../solvers/index.js';
import { toleranceAt } from '../../solvers/time.js';
import type { Dynamics } from '../dynamics.js';
import { Failure } from '../failure.js';
import type { Machine } from '../machine/machine.js';
import type { History } from './history.js';
import { Line } from './line.js';

/** A jump in a higher derivative than this is left to the solver's error control. */
const MOST_ORDER = 3;
const SEGMENTS_PER_STEP = 6;
/** A delay that reads a time at rest may start to move it within the step. */
const LEAST_SPEED = 1 / 16;
/** As shares of the run: the first step after a break, one never refused, and a sound one. */
const STEP = { first: 1e-12, forced: 1e-10, sound: 1e-7 };
/** How often a signal may go round a loop of no length before it must agree with itself. */
const MOST_ROUNDS = 200;

const vanished = ({ block }: Line) =>
  new Failure(
    block,
    'its delay has shrunk to nothing in a loop that has no other delay or state, and the signal ' +
      'does not settle. Keep the delay above zero, or put a lag in the loop. ' +
      'A fixed delay of 0 is solved as an algebraic loop.',
  );

export class Delays {
  readonly histories: History[];
  private readonly lines: Line[];
  /** Where the index of the piece being read is held, for the lines that anything reads. */
  private readonly places = new Map<Line, number>();
  private readonly span: number;
  /** How far a step may go beyond a delay, on history that is extrapolated. */
  private overreach = Infinity;
  private forcedSteps = 0;
  private changesBefore = 0;

  constructor(
    private readonly machine: Machine,
    dynamics: Dynamics,
    private readonly simulation: Simulation,
    stateAt: (t: number) => Float64Array,
  ) {
    const { delays, latches } = machine.system;
    this.lines = delays.map(
      (plan) => new Line(plan, machine.blockOf(plan.owner), dynamics, simulation, stateAt),
    );
    for (const { kind, extent, places } of latches)
      if (kind === LatchKind.delay) this.places.set(this.lines[extent], places[0]);
    this.histories = this.lines.map((line) => line.history);
    this.span = simulation.stop - simulation.start;
  }

  /** The latest end of a step from `t`. Extrapolation goes at most twice its segment's width. */
  reach(t: number): number {
    let longest = Infinity;
    for (const { plan, length, speed, history } of this.lines) {
      if (!plan.feedsBack) continue;
      // What took many segments to record must not be passed in one step when it comes out.
      const ahead = history.distanceTo(t - length, (speed < 0 ? -1 : 1) * SEGMENTS_PER_STEP);
      if (ahead > 1e-9 * length && !isFixedStep(this.simulation.solver))
        longest = Math.min(longest, ahead / Math.abs(speed));
      const beyond = Math.min(this.overreach, 2 * (history.last?.width ?? 0));
      const known = Math.max(length / Math.max(speed, LEAST_SPEED), beyond);
      longest = Math.min(longest, Math.max(known, STEP.first * this.span));
    }
    return t + Math.max(longest, 8 * toleranceAt(t, this.simulation.start));
  }

  /** Records a step, and tells whether what it assumed of its own past came true. */
  record(from: number, to: number): boolean {
    let misfit = 0;
    let worst: Line | undefined;
    for (const line of this.lines) {
      const past = line.plan.feedsBack ? line.pastAt(to) : from;
      const assumed = past > from + toleranceAt(to, this.simulation.start) && line.recordedAt(past);
      line.extend(from, to);
      const own = assumed ? line.misfitOfGuess(past, assumed) : 0;
      if (own > misfit) [misfit, worst] = [own, line];
    }
    if (to - from > STEP.sound * this.span && misfit <= 1) this.forcedSteps = 0;
    if (!worst) return true;
    this.overreach = (to - from) * Math.min(2, Math.max(0.2, 0.8 * misfit ** -0.2));
    if (misfit <= 1) return true;
    if (to - from < STEP.forced * this.span) {
      if (++this.forcedSteps > MOST_ROUNDS) throw vanished(worst);
      return true;
    }
    this.cut(from);
    return false;
  }

  /** The run has come from `from` to `t`; what was recorded beyond it may not come true. */
  reached(from: number, t: number, x: Float64Array): void {
    this.cut(t);
    for (const line of this.lines) {
      const { length: before, plan } = line;
      line.look(t, x);
      if (t - from > 1e3 * toleranceAt(t, this.simulation.start))
        line.speed = 1 - (line.length - before) / (t - from);
      line.history.trim(t - (plan.isFixed ? line.length : plan.longest));
      line.pieceBefore = this.pieceOf(line);
    }
  }

  /** What comes out of a delay at `t`, or undefined while that is still its first value. */
  outputOf(index: number, t: number): Float64Array | undefined {
    const line = this.lines[index];
    if (this.pieceOf(line) < 0) return undefined;
    const values = new Float64Array(line.history.size);
    line.history.read(t - line.length, this.pieceOf(line), values, 0);
    return values;
  }

  /** An instant begins. */
  arrive(): void {
    this.changesBefore = this.machine.changes;
  }

  /**
   * After an instant, begins a new piece in each history that it may have kinked. `settle` brings
   * up to date which pieces are read.
   */
  depart(t: number, x: Float64Array, settle: () => void): void {
    if (this.lines.length === 0 || !this.addBreaks(t, x)) return;
    // A delay of no length passes a jump on at once.
    const instant = this.lines.filter(
      ({ length }) => length <= 2 * toleranceAt(t, this.simulation.start),
    );
    for (let round = 0; ; round++) {
      settle();
      const [restless] = instant.filter((line) => this.passOn(line, t, x));
      if (!restless) return;
      if (round > MOST_ROUNDS + instant.length) throw vanished(restless);
    }
  }

  private passOn(line: Line, t: number, x: Float64Array): boolean {
    const now = line.look(t, x);
    const isHeld = line.history.last?.width === 0;
    if (isHeld ? !(line.misfit(t, now) > 0.01) : !line.hasJumped(t, now)) return false;
    if (isHeld) line.history.amend(now);
    else line.history.addBreak(t, 0, now);
    return true;
  }

  private addBreaks(t: number, x: Float64Array): boolean {
    const moved = this.lines.filter((line) => this.pieceOf(line) !== line.pieceBefore);
    let order = this.machine.changes - this.changesBefore > moved.length ? 1 : Infinity;
    for (const line of moved) {
      const { orders, dropped } = line.history;
      const piece = Math.max(this.pieceOf(line), line.pieceBefore);
      order = Math.min(order, 1 + (orders[piece - dropped] ?? 0));
    }
    let isAdded = false;
    for (const line of this.lines) {
      const now = line.look(t, x);
      const hasJumped = line.hasJumped(t, now);
      if (!hasJumped && order > MOST_ORDER) continue;
      line.history.addBreak(t, hasJumped ? 0 : order, now);
      isAdded = true;
    }
    return isAdded;
  }

  private pieceOf(line: Line): number {
    const place = this.places.get(line);
    return place === undefined ? -1 : this.machine.memory[place];
  }

  private cut(t: number): void {
    for (const history of this.histories) history.cut(t);
  }
}
