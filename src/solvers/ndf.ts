/**
 * The numerical differentiation formulas of orders 1 to 5 (Shampine and Reichelt, "The MATLAB ODE
 * Suite"), solved by Newton's method on the exact sparse Jacobian.
 */
import { Differences } from './differences.js';
import type { IterationMatrix } from './iteration-matrix.js';
import { StepCollapse, type Ode, type Solver, type SolverOptions, type Work } from './ode.js';
import { RingingWatch } from './ringing.js';
import { firstStep, shortestStep, stepEnd, UNIT } from './step-control.js';

// All by order.
const KAPPA = [0, -0.185, -1 / 9, -0.0823, -0.0415, 0, 0];
const GAMMA = [0, 1, 3 / 2, 11 / 6, 25 / 12, 137 / 60, 49 / 20];
const ALPHA = GAMMA.map((gamma, order) => (1 - KAPPA[order]) * gamma);
const ERROR = GAMMA.map((gamma, order) => KAPPA[order] * gamma + 1 / (order + 1));
const HISTORY = GAMMA.map((_, order) => Float64Array.from(GAMMA.slice(1, order + 1)));

const MOST_ITERATIONS = 4;
const MOST_FORCED = 100;
/** Newton stops when its remaining error is this share of what the error test allows. */
const NEWTON_SHARE = 0.05;
/** Factors serve until c has changed by this share, or for this many steps. */
const STALE = { change: 0.3, factors: 20, jacobian: 50 };
/** Steps aim at this share of the tolerance, as errors add up and rejections are dear. */
const AIM = 1 / 6;

/** By how much a step may grow. `exp` and `log` together take half as long as a power. */
const growthAt = (order: number, error: number) => Math.exp(Math.log(AIM / error) / (order + 1));

export class Ndf implements Solver {
  t = 0;
  readonly x: Float64Array;

  private readonly past: Differences;
  private readonly trial: Float64Array;
  private readonly slope: Float64Array;
  private readonly history: Float64Array;
  private readonly correction: Float64Array;
  private readonly update: Float64Array;
  private readonly origin: Float64Array;
  /** One over the tolerance of each state. */
  private readonly scale: Float64Array;
  private isStarted = false;
  readonly ringing: RingingWatch;
  private forcedSteps = 0;
  private evenSteps = 0;
  private factorAge = 0;
  private jacobianAge = Infinity;
  /** How fast Newton converged when last measured. */
  private rate = 1;
  private lastError = 0;

  constructor(
    private readonly ode: Ode,
    private readonly options: SolverOptions,
    private readonly work: Work,
    private readonly matrix: IterationMatrix,
  ) {
    this.past = new Differences(ode);
    this.ringing = new RingingWatch(this.past, (vector) => this.norm(vector));
    this.x = this.past.rows[0];
    [this.trial, this.slope, this.history, this.correction, this.update, this.origin, this.scale] =
      Array.from({ length: 7 }, () => ode.vector());
  }

  restart(t: number, x: Float64Array): void {
    this.t = t;
    this.x.set(x);
    this.isStarted = false;
    this.jacobianAge = Infinity;
  }

  /** Goes on from the states at some rising times, at the order that they allow. */
  continueFrom(times: readonly number[], states: readonly Float64Array[]): void {
    this.t = times[times.length - 1];
    this.past.through(times, states);
    this.isStarted = true;
    this.evenSteps = 0;
    this.forcedSteps = MOST_FORCED;
  }

  step(limit: number): void {
    const { past, work, t, x, scale } = this;
    const { rtol } = this.options;
    const { atol } = this.ode;
    // The order changes only now, as the last step's dense output had to outlive it.
    if (!this.isStarted) this.start(limit);
    else if (this.evenSteps > past.order) this.adapt();
    for (let i = 0; i < x.length; i++) scale[i] = 1 / (atol[i] + rtol * Math.abs(x[i]));

    for (let failures = 0; ; failures++) {
      // Two even steps to a limit spare the history a sliver of a step.
      const isNear = t + 1.01 * past.h < limit && t + 2 * past.h > limit;
      const end = stepEnd(t, isNear ? (limit - t) / 2 : past.h, limit);
      if (Math.abs(end - t - past.h) > shortestStep(end) / 4) this.respace(end - t);
      const error = this.correct(end) ? ERROR[past.order] * this.norm(this.correction) : NaN;
      if (error <= 1 || (error < Infinity && this.mayForce())) {
        if (past.h > 100 * shortestStep(t)) this.forcedSteps = MOST_FORCED;
        past.advance(this.correction);
        this.t = end;
        this.lastError = error;
        this.evenSteps++;
        this.factorAge++;
        this.jacobianAge++;
        work.steps++;
        return;
      }
      work.rejected++;
      const h = past.h * (error > 1 ? Math.max(0.1, growthAt(past.order, error)) : 0.25);
      if (failures >= 2 && past.order > 1) past.order--;
      if (past.h <= 2 * shortestStep(t)) {
        this.restart(t, x);
        throw new StepCollapse();
      }
      this.respace(Math.max(h, shortestStep(t)));
    }
  }

  interpolate(t: number, out: Float64Array): void {
    this.past.valueAt((t - this.t) / this.past.h, out);
  }

  fastestRate(): number {
    return this.matrix.fastestRate();
  }

  private start(limit: number): void {
    const { ode, past, t, x, slope } = this;
    ode.derivatives(t, x, slope);
    past.h = firstStep(ode, this.options, { t, x, slope, limit }, 1, [this.trial, this.update]);
    past.order = 1;
    ode.combine(past.rows[1], this.origin, past.h, UNIT, [slope]);
    this.work.evaluations += 2;
    this.evenSteps = 0;
    this.forcedSteps = 0;
    this.isStarted = true;
  }

  /**
   * Far from time zero, the steps after a jump cannot be as short as a very fast mode asks. The
   * formula damps what it cannot follow, so a few of the shortest are let pass. With no such mode
   * the error is that of a singularity, and must end the run.
   */
  private mayForce(): boolean {
    const { h } = this.past;
    return (
      h <= 2 * shortestStep(this.t) &&
      h * this.matrix.fastestRate() > 1e-8 &&
      this.forcedSteps++ < MOST_FORCED
    );
  }

  private respace(h: number): void {
    this.past.respace(h);
    this.evenSteps = 0;
  }

  /** Takes the order, of this one and its neighbours, that allows the longest step. */
  private adapt(): void {
    const { past } = this;
    const { order, rows } = past;
    const mostOrder = this.ringing.mostOrder(this.work.steps, this.evenSteps);
    if (order > mostOrder) {
      past.order = mostOrder;
      return this.respace(past.h);
    }
    const same = growthAt(order, this.lastError);
    const lower = order > 1 ? growthAt(order - 1, ERROR[order - 1] * this.norm(rows[order])) : 0;
    const higher =
      order < mostOrder
        ? growthAt(order + 1, 1.5 * ERROR[order + 1] * this.norm(rows[order + 2]))
        : 0;
    const growth = Math.max(same, lower, higher);
    if (growth < 1.2 && growth > 0.85) return;
    if (growth !== same) past.order += growth === lower ? -1 : 1;
    this.respace(Math.max(past.h * Math.min(growth, 10), shortestStep(this.t)));
  }

  private norm(vector: Float64Array): number {
    const { scale } = this;
    let sum = 0;
    for (let i = 0; i < vector.length; i++) sum += (vector[i] * scale[i]) ** 2;
    return Math.sqrt(sum / vector.length);
  }

  /** Solves the formula for the step to `end`, with a fresh Jacobian if the old one fails. */
  private correct(end: number): boolean {
    const { ode, past, matrix } = this;
    const c = past.h / ALPHA[past.order];
    ode.combine(this.history, this.origin, 1 / ALPHA[past.order], HISTORY[past.order], past.higher);
    for (let needsJacobian = this.jacobianAge >= STALE.jacobian; ; needsJacobian = true) {
      past.valueAt(1, this.trial);
      if (needsJacobian) {
        matrix.differentiate(end, this.trial);
        this.jacobianAge = 0;
      }
      const isStale = !(Math.abs(c / matrix.c - 1) <= STALE.change);
      if (needsJacobian || isStale || this.factorAge >= STALE.factors) {
        matrix.factor(c);
        this.factorAge = 0;
        this.rate = 1;
      }
      if (matrix.c > 0 && this.iterate(end, c)) return true;
      if (needsJacobian) return false;
    }
  }

  private iterate(end: number, c: number): boolean {
    const { ode, matrix, trial, slope, history, correction, update, scale } = this;
    const allowed = NEWTON_SHARE / ERROR[this.past.order];
    // With factors for another c, stiff components want 1/ratio and the others 1: this is between.
    const damping = 2 / (1 + c / matrix.c);
    const size = trial.length;
    correction.fill(0);
    for (let iteration = 0, previous = Infinity; iteration < MOST_ITERATIONS; iteration++) {
      ode.derivatives(end, trial, slope);
      this.work.evaluations++;
      for (let i = 0; i < size; i++) slope[i] = c * slope[i] - history[i] - correction[i];
      matrix.solve(slope, update);
      let sum = 0;
      for (let i = 0; i < size; i++) {
        const change = damping * update[i];
        trial[i] += change;
        correction[i] += change;
        sum += (change * scale[i]) ** 2;
      }
      const moved = Math.sqrt(sum / size);
      if (iteration > 0) this.rate = Math.max(0.3 * this.rate, moved / previous);
      if (moved * Math.min(1, Math.max(this.rate, Math.abs(1 - damping))) <= allowed) return true;
      if (!(moved < 2 * previous)) return false;
      previous = moved;
    }
    return false;
  }
}
