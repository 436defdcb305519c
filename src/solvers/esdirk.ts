/**
 * The L-stable Runge-Kutta method ESDIRK4(3)6L[2]SA of Kennedy and Carpenter. It needs no past, so
 * it takes the steps after a jump. It also gives a second opinion on a stiff problem.
 */
import { IterationMatrix } from './iteration-matrix.js';
import { StepCollapse, type Ode, type Solver, type SolverOptions, type Work } from './ode.js';
import { errorNorm, firstStep, shortestStep, stepEnd, UNIT } from './step-control.js';

const GAMMA = 1 / 4;
/** For each stage after the first, its weights on the earlier slopes. The last is the result. */
const STAGES = [
  [1 / 4],
  [8611 / 62500, -1743 / 31250],
  [5012029 / 34652500, -654441 / 2922500, 174375 / 388108],
  [15267082809 / 155376265600, -71443401 / 120774400, 730878875 / 902184768, 2285395 / 8070912],
  [82889 / 524892, 0, 15625 / 83664, 69875 / 102672, -2260 / 8211],
].map((weights) => Float64Array.from(weights));
const NODES = [1 / 2, 83 / 250, 31 / 50, 17 / 20, 1];
const RESULT = [...STAGES[4], GAMMA];
const THIRD_ORDER = [
  4586570599 / 29645900160,
  0,
  178811875 / 945068544,
  814220225 / 1159782912,
  -3700637 / 11593932,
  61727 / 225920,
];
const ERROR = Float64Array.from(RESULT, (weight, i) => weight - THIRD_ORDER[i]);

/** The stage that the dense output is held against. */
const CHECKED = 2;
const MOST_ITERATIONS = 8;
/** Newton stops when its step is this share of what the error test allows. */
const NEWTON_SHARE = 0.01;
/** A later stage may converge this much more slowly than an earlier one did. */
const CAUTION = 100;
/** Steps that differ by less, as between ticks, share their factors. */
const SAME_STEP = 1e-9;
const LEAST_GROWTH = 1.25;
/** The dense output is a cubic, which errs some ten times as much as the estimate says. */
const STRICTNESS = 10;

export class Esdirk implements Solver {
  t = 0;
  readonly x: Float64Array;
  /** The step to try next. */
  h = 0;
  private readonly slopes: Float64Array[];
  private readonly before: Float64Array;
  private readonly stage: Float64Array;
  private readonly inner: Float64Array;
  /** The part of a stage that the earlier ones fix. */
  private readonly known: Float64Array;
  private readonly residual: Float64Array;
  private readonly update: Float64Array;
  private readonly weights = new Float64Array(RESULT.length);
  private from = 0;
  /** The step that suited the last jump, as the next is likely to stir up the same modes. */
  private afterJump = 0;
  /** What share of the first correction the second has been, in this step. */
  private rate = 1;
  /** Newton's, since the last Jacobian. A new one is due once they have cost as much. */
  private iterations = Infinity;
  private isStarted = false;

  constructor(
    private readonly ode: Ode,
    private readonly options: SolverOptions,
    private readonly work: Work,
    private readonly matrix = new IterationMatrix(ode, work),
  ) {
    const vectors = (length: number) => Array.from({ length }, () => ode.vector());
    this.slopes = vectors(RESULT.length);
    [this.x, this.before, this.stage, this.inner] = vectors(4);
    [this.known, this.residual, this.update] = vectors(3);
  }

  restart(t: number, x: Float64Array): void {
    this.t = t;
    this.x.set(x);
    this.isStarted = false;
    this.h = this.afterJump;
  }

  /** Gives up once Newton's method has failed more than `patience` times. */
  step(limit: number, patience = Infinity): void {
    const { ode, t, x, slopes, work } = this;
    const [slope] = slopes;
    const isFirst = !this.isStarted;
    // The equations would magnify what Newton left of a stiff mode. The last slope does not.
    if (isFirst) {
      ode.derivatives(t, x, slope);
      work.evaluations++;
    } else {
      slope.set(slopes[STAGES.length]);
    }
    this.h ||= firstStep(ode, this.options, { t, x, slope, limit }, 3, [this.stage, this.known]);
    let isFresh = this.differentiate(this.iterations >= this.matrix.cost);
    this.isStarted = false;
    for (let failures = 0; this.h >= shortestStep(t) && failures <= patience; work.rejected++) {
      const end = stepEnd(t, this.h, limit);
      const error = this.attempt(end);
      if (error === Infinity && !isFresh) {
        isFresh = this.differentiate(true);
        continue;
      }
      const growth = Math.min(5, Math.max(0.2, 0.85 * error ** -0.25));
      // A step of the same length keeps its factors.
      const fitting =
        (end - t) * (error <= 1 && growth < LEAST_GROWTH && growth > 0.9 ? 1 : growth);
      this.h = end === limit && error <= 1 ? Math.max(this.h, fitting) : fitting;
      if (error === Infinity) failures++;
      if (error > 1) continue;
      if (isFirst) this.afterJump = this.h;
      this.before.set(x);
      x.set(this.stage);
      [this.from, this.t, this.isStarted] = [t, end, true];
      work.steps++;
      return;
    }
    this.h = this.afterJump = 0;
    throw new StepCollapse();
  }

  interpolate(t: number, out: Float64Array): void {
    const h = this.t - this.from;
    this.cubic((t - this.from) / h, h, this.before, out);
  }

  fastestRate(): number {
    return this.matrix.fastestRate();
  }

  private differentiate(isDue: boolean): boolean {
    if (!isDue) return false;
    this.matrix.differentiate(this.t, this.x);
    this.iterations = 0;
    return true;
  }

  /** Leaves the state at `end` in `stage`, and gives its error in tolerances. */
  private attempt(end: number): number {
    const { ode, t, x, slopes, known, stage, residual, update } = this;
    const h = end - t;
    const isFactored = Math.abs((GAMMA * h) / this.matrix.c - 1) < SAME_STEP;
    if (!isFactored && !this.matrix.factor(GAMMA * h)) return Infinity;
    for (let i = 0; i < STAGES.length; i++) {
      ode.combine(known, x, h, STAGES[i], slopes);
      if (i === 0) stage.set(x);
      if (i === 0 || NODES[i] === 1) this.rate = 1;
      if (!this.solve(NODES[i] === 1 ? end : t + NODES[i] * h, GAMMA * h)) return Infinity;
      if (i === CHECKED) this.inner.set(stage);
      for (let j = 0; j < x.length; j++) slopes[i + 1][j] = (stage[j] - known[j]) / (GAMMA * h);
    }
    ode.combine(residual, known.fill(0), h, ERROR, slopes);
    // Unfiltered, the estimate for a stiff mode would grow with the step.
    this.matrix.solve(residual, update);
    const error = Math.max(STRICTNESS * this.norm(update), this.denseError(h));
    return Number.isNaN(error) ? Infinity : error;
  }

  /** A stiff mode is exact at every stage, however long the step, but need not be between them. */
  private denseError(h: number): number {
    const { inner, residual, update } = this;
    this.cubic(NODES[CHECKED], h, this.x, residual);
    for (let i = 0; i < inner.length; i++) residual[i] -= inner[i];
    this.matrix.solve(residual, update);
    for (let i = 0; i < inner.length; i++) residual[i] -= update[i];
    return this.norm(residual);
  }

  /** Hermite's cubic through the ends of a step and their slopes, at the share `s` of it. */
  private cubic(s: number, h: number, start: Float64Array, out: Float64Array): void {
    const { weights } = this;
    RESULT.forEach((weight, i) => (weights[i] = s * s * (3 - 2 * s) * weight));
    weights[0] += s * (1 - s) ** 2;
    weights[STAGES.length] -= s * s * (1 - s);
    this.ode.combine(out, start, h, weights, this.slopes);
  }

  /** Newton's method on stage = known + c f(stage). */
  private solve(t: number, c: number): boolean {
    const { ode, known, stage, residual, update } = this;
    for (let iteration = 0, previous = Infinity; iteration < MOST_ITERATIONS; iteration++) {
      ode.derivatives(t, stage, residual);
      this.work.evaluations++;
      this.iterations++;
      for (let i = 0; i < stage.length; i++) residual[i] = known[i] - stage[i] + c * residual[i];
      this.matrix.solve(residual, update);
      ode.combine(stage, stage, 1, UNIT, [update]);
      const moved = this.norm(update);
      if (iteration === 1) this.rate = Math.min(1, (CAUTION * moved) / previous);
      if (moved * this.rate <= NEWTON_SHARE) return true;
      if (!(moved < previous)) return false;
      previous = moved;
    }
    return false;
  }

  private norm(vector: Float64Array): number {
    return errorNorm(vector, this.x, this.stage, this.options.rtol, this.ode.atol);
  }
}
