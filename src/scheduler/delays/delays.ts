/** Transport delays: records their signals, announces their jumps, and bounds the step. */
import { LatchKind } from '../../compiler/ops.js';
import type { Simulation } from '../../diagram/simulation.js';
import { rounded } from '../../language/wording.js';
import { isFixedStep } from '../../solvers/index.js';
import { toleranceAt } from '../../solvers/time.js';
import { Failure } from '../failure.js';
import { fit, History, NODES } from './history.js';
import type { Evaluator, Machine } from '../machine/machine.js';
import type { Dynamics } from '../dynamics.js';

/** A jump in a higher derivative than this is left to the solver's error control. */
const MOST_ORDER = 3;
/** How often a segment may be halved in one step. */
const MOST_SPLITS = 2000;

const SEGMENTS_PER_STEP = 6;

interface Line {
  readonly owner: number;
  readonly history: History;
  /** The signal, and then the length of the delay. */
  readonly measure: Evaluator;
  /** Where the index of the piece being read is held, if anything reads this delay. */
  readonly place?: number;
  readonly feedsBack: boolean;
  readonly longest: number;
  readonly isFixed: boolean;
  length: number;
  pieceBefore: number;
  /** The width to try for the next segment. */
  window: number;
}

export class Delays {
  readonly histories: History[];
  private readonly lines: Line[];
  /** How far a step may go beyond a delay, on history that is extrapolated. */
  private overreach = Infinity;
  private changesBefore = 0;

  constructor(
    private readonly machine: Machine,
    dynamics: Dynamics,
    private readonly simulation: Simulation,
    private readonly stateAt: (t: number) => Float64Array,
  ) {
    const { delays, latches } = machine.system;
    const places = new Map(
      latches
        .filter(({ kind }) => kind === LatchKind.delay)
        .map(({ extent, places: [place] }) => [extent, place]),
    );
    this.lines = delays.map(({ record, ...delay }, index) => ({
      ...delay,
      history: new History(record.roots.length - 1),
      measure: dynamics.evaluator(record),
      place: places.get(index),
      length: 0,
      pieceBefore: -1,
      window: 1e-4 * (simulation.stop - simulation.start),
    }));
    this.histories = this.lines.map((line) => line.history);
  }

  /** The latest end of a step from `t`. Extrapolation goes at most twice its segment's width. */
  reach(t: number): number {
    let reach = Infinity;
    for (const { feedsBack, length, history } of this.lines) {
      if (!feedsBack) continue;
      // What took many segments to record must not be passed in one step when it comes out.
      const ahead = history.startAfter(t - length, SEGMENTS_PER_STEP) + length;
      if (ahead - t > 1e-9 * length && !isFixedStep(this.simulation.solver))
        reach = Math.min(reach, Math.max(ahead, t + 8 * toleranceAt(t, 0)));
      const { start, stop } = this.simulation;
      const beyond = Math.min(this.overreach, 2 * (history.last?.width ?? 0));
      reach = Math.min(
        reach,
        t + Math.max(length, beyond, 1e-12 * (stop - start), 8 * toleranceAt(t, start)),
      );
    }
    return reach;
  }

  /** Records a step, and tells whether what it assumed of its own past came true. */
  record(from: number, to: number): boolean {
    let misfit = 0;
    for (const line of this.lines) {
      const { history, feedsBack, length } = line;
      const past = to - length;
      const isExtrapolated = feedsBack && past > from + toleranceAt(to, this.simulation.start);
      const assumed = isExtrapolated ? this.valueAt(history, past) : undefined;
      this.extend(line, from, to);
      if (assumed) misfit = Math.max(misfit, this.distance(assumed, this.valueAt(history, past)));
    }
    if (misfit === 0) return true;
    this.overreach = (to - from) * Math.min(2, Math.max(0.2, 0.8 * misfit ** -0.2));
    const { start, stop } = this.simulation;
    if (!(misfit > 1) || to - from < 1e-10 * (stop - start)) return true;
    this.cut(from);
    return false;
  }

  /** The run has come to `t`; what was recorded beyond it may not come true. */
  reached(t: number, x: Float64Array): void {
    this.cut(t);
    for (const line of this.lines) {
      this.checkLength(line, line.measure(t, x));
      line.history.trim(t - (line.isFixed ? line.length : line.longest));
      line.pieceBefore = this.pieceOf(line);
    }
  }

  /** An instant begins. */
  arrive(): void {
    this.changesBefore = this.machine.changes;
  }

  /** After an instant, begins a new piece in each history that it may have kinked. */
  addBreaks(t: number, x: Float64Array): boolean {
    const moved = this.lines.filter((line) => this.pieceOf(line) !== line.pieceBefore);
    let order = this.machine.changes - this.changesBefore > moved.length ? 1 : Infinity;
    for (const line of moved) {
      const { orders, dropped } = line.history;
      order = Math.min(
        order,
        1 + (orders[Math.max(this.pieceOf(line), line.pieceBefore) - dropped] ?? 0),
      );
    }
    let isAdded = false;
    for (const line of this.lines) {
      const { history } = line;
      if (history.last && order === Infinity) continue;
      const now = line.measure(t, x);
      this.checkLength(line, now);
      const hasJumped = !history.last || this.distance(this.valueAt(history, t), now) > 10;
      if (!hasJumped && order > MOST_ORDER) continue;
      history.addBreak(t, hasJumped ? 0 : order, now);
      isAdded = true;
    }
    return isAdded;
  }

  private pieceOf({ place }: Line): number {
    return place === undefined ? -1 : this.machine.memory[place];
  }

  private cut(t: number): void {
    for (const history of this.histories) history.cut(t);
  }

  private valueAt(history: History, t: number): Float64Array {
    const value = new Float64Array(history.size);
    history.read(t, history.piece, value, 0);
    return value;
  }

  private distance(a: Float64Array, b: Float64Array): number {
    const { rtol, atol } = this.simulation;
    return a.reduce(
      (most, value, i) => Math.max(most, Math.abs(value - b[i]) / (atol + rtol * Math.abs(value))),
      0,
    );
  }

  private checkLength(line: Line, measured: Float64Array): void {
    line.length = measured[line.history.size];
    if (line.length >= -this.simulation.atol && line.length <= line.longest) return;
    const limit =
      line.length > line.longest ? `over its limit of ${line.longest}` : 'but cannot be negative';
    throw new Failure(
      this.machine.blockOf(line.owner),
      `the delay is ${rounded(line.length)}, ${limit}`,
    );
  }

  /** Covers a step with segments, each short enough for a polynomial to fit it. */
  private extend(line: Line, from: number, to: number): void {
    const { history } = line;
    const shortest = 1e3 * toleranceAt(to, from);
    const segments: Parameters<History['add']>[] = [];
    for (let splits = 0; from < to;) {
      const end = from + 1.5 * line.window >= to ? to : from + line.window;
      const width = end - from;
      const samples = NODES.map((node) => from + node * width).map((t) =>
        line.measure(t, this.stateAt(t)).slice(),
      );
      const { coefficients, isResolved } = fit(samples, history.size, this.simulation);
      if (!isResolved && width > shortest && splits++ < MOST_SPLITS + 4 * segments.length) {
        line.window = width / 2;
        continue;
      }
      segments.push([from, width, coefficients]);
      line.window = Math.max(line.window, 1.3 * width);
      from = end;
    }
    for (const segment of segments) history.add(...segment);
  }
}
