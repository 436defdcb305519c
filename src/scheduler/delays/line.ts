/** One transport delay of a run: its signal, its length, and what it has recorded. */
import type { System } from '../../compiler/system.js';
import type { Simulation } from '../../diagram/simulation.js';
import { rounded } from '../../language/wording.js';
import { toleranceAt } from '../../solvers/time.js';
import type { Dynamics } from '../dynamics.js';
import { Failure } from '../failure.js';
import type { Evaluator } from '../machine/machine.js';
import { LEAST_SIZE } from '../tolerances.js';
import { fit, History, NODES, type Tolerance } from './history.js';

/** How often a segment may be halved in one step. */
const MOST_SPLITS = 2000;
const MOST_SEGMENTS = 200_000;
const TOO_FAST =
  'its input changes too fast within one step to be recorded. If that is rounding, as in a loop ' +
  'that is close to singular, loosen rtol and atol. If it is real, lower simulation.maxStep.';
/** A signal is not foretold more finely than this share of what the solver leaves uncertain. */
const FINEST = 1e-3;
/** What still does not fit over this share of the run is rounding, and gets room to spare. */
const NOISE = { width: 1e-9, margin: 1e3 };
/** A change of so many tolerances at an instant is a jump. */
const JUMP = 10;

export class Line {
  readonly history: History;
  length = 0;
  /** How fast the time that it reads moved in the last step: 1 if its length is fixed. */
  speed = 1;
  pieceBefore = -1;
  /** The signal, and then the length of the delay. */
  private readonly measure: Evaluator;
  /** As for a state, `atol` holds for a signal of size 1, and a smaller one gets less. */
  private readonly tolerance: Tolerance;
  /** The width to try for the next segment. */
  private window: number;

  constructor(
    readonly plan: System['delays'][number],
    readonly block: string,
    private readonly dynamics: Dynamics,
    private readonly simulation: Simulation,
    private readonly stateAt: (t: number) => Float64Array,
  ) {
    const { rtol, atol, start, stop } = simulation;
    const size = plan.record.roots.length - 1;
    this.history = new History(size);
    this.measure = dynamics.evaluator(plan.record);
    const noise = new Float64Array(size);
    this.tolerance = { rtol, atol: noise.map(() => LEAST_SIZE * atol), noise };
    this.window = 1e-4 * (stop - start);
  }

  /** Takes note of the length at a point, and gives the signal there. */
  look(t: number, x: Float64Array): Float64Array {
    const measured = this.measure(t, x);
    const { atol, start, stop } = this.simulation;
    const { longest } = this.plan;
    const length = (this.length = measured[this.history.size]);
    if (length >= -atol * Math.min(1, stop - start) && length <= longest) return measured;
    const limit = length > longest ? `over its limit of ${longest}` : 'but cannot be negative';
    throw new Failure(this.block, `the delay is ${rounded(length)}, ${limit}`);
  }

  /** The time that it reads at `t`, in the last step. */
  pastAt(t: number): number {
    const { isFixed } = this.plan;
    return t - (isFixed ? this.length : this.measure(t, this.stateAt(t))[this.history.size]);
  }

  /** From the last piece, which is extrapolated past its end. */
  recordedAt(t: number): Float64Array {
    const { history } = this;
    const value = new Float64Array(history.size);
    history.read(t, history.piece, value, 0);
    return value;
  }

  /** How far `value` is from what is recorded for `t`, in tolerances. */
  misfit(t: number, value: Float64Array): number {
    const { rtol, atol } = this.tolerance;
    return this.recordedAt(t).reduce((most, recorded, i) => {
      const misfit = Math.abs(recorded - value[i]) / (atol[i] + rtol * Math.abs(recorded));
      return Math.max(most, misfit);
    }, 0);
  }

  /** As `misfit`, for a value that the last step took for its own past. */
  misfitOfGuess(t: number, guess: Float64Array): number {
    const { measure, dynamics, stateAt } = this;
    if (this.misfit(t, guess) > 1 && this.tolerance.atol.some((a) => a < this.simulation.atol))
      this.widen(dynamics.tolerances.blurOf(measure, t, stateAt(t)), FINEST);
    return this.misfit(t, guess);
  }

  hasJumped(t: number, value: Float64Array): boolean {
    return !this.history.last || this.misfit(t, value) > JUMP;
  }

  /** Covers a step with segments, each short enough for a polynomial to fit it. */
  extend(from: number, to: number): void {
    const { simulation } = this;
    const shortest = 1e3 * toleranceAt(to, from);
    const narrow = Math.max(NOISE.width * (simulation.stop - simulation.start), 2 * shortest);
    const segments: Parameters<History['add']>[] = [];
    for (let splits = 0; from < to;) {
      const end = from + 1.5 * this.window >= to ? to : from + this.window;
      const width = end - from;
      const { coefficients, isResolved } = this.fitOver(from, width);
      if (!isResolved && width < narrow) this.lookForNoise(from, Math.min(narrow, to - from));
      if (!isResolved && width > shortest && splits++ < MOST_SPLITS + 4 * segments.length) {
        this.window = width / 2;
        continue;
      }
      if (segments.push([from, width, coefficients]) > MOST_SEGMENTS)
        throw new Failure(this.block, TOO_FAST);
      this.window = Math.max(this.window, 1.3 * width);
      from = end;
    }
    for (const segment of segments) this.history.add(...segment);
  }

  private fitOver(from: number, width: number) {
    const samples = NODES.map((node) => from + node * width).map((t) =>
      this.measure(t, this.stateAt(t)).slice(),
    );
    this.widen(samples[NODES.length - 1], this.simulation.atol);
    return fit(samples, this.tolerance);
  }

  /** Rounding spoils both halves of a stretch, where a jump spoils one. */
  private lookForNoise(from: number, width: number): void {
    const { noise } = this.tolerance;
    const { atol } = this.simulation;
    const [early, late] = [from, from + width / 2].map((t) => this.fitOver(t, width / 2).misfits);
    early.forEach((misfit, i) => {
      const level = Math.min(misfit, late[i]);
      if (level < atol) noise[i] = Math.max(noise[i], Math.min(NOISE.margin * level, atol));
    });
    this.widen(noise, 2);
  }

  private widen(sizes: Float64Array, share: number): void {
    const { atol } = this.tolerance;
    for (let i = 0; i < atol.length; i++) {
      const wider = Math.min(share * Math.abs(sizes[i]), this.simulation.atol);
      if (wider > atol[i]) atol[i] = wider;
    }
  }
}
