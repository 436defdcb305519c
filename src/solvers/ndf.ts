/** Chooses the order and the step for the formulas of `NDF`, and keeps their Newton matrix. */
import { Differences } from './differences.js';
import type { IterationMatrix } from './iteration-matrix.js';
import { Scripted } from './method.js';
import { DIFFERENCES, ERROR, NDF, R, SEARCH } from './ndf-script.js';
import type { Method, Ode, SolverOptions, Work } from './ode.js';
import { RingingWatch } from './ringing.js';
import { firstStep, shortestStep } from './step-control.js';

const MOST_FORCED = 100;
/** Steps aim at this share of the tolerance, as errors add up and rejections are dear. */
const AIM = 1 / 6;

/** By how much a step may grow. `exp` and `log` together take half as long as a power. */
const growthAt = (order: number, error: number) => Math.exp(Math.log(AIM / error) / (order + 1));

export class Ndf extends Scripted {
  readonly ringing: RingingWatch;
  private readonly past: Differences;
  /** One over the tolerance of each state. */
  private readonly scale: Float64Array;

  constructor(
    private readonly ode: Ode,
    private readonly options: SolverOptions,
    work: Work,
    private readonly matrix: IterationMatrix,
  ) {
    super(ode, NDF, work);
    const { kernel, cells } = this;
    const [trial, residual, update] = ['trial', 'residual', 'update'].map(kernel.vector);
    const rows = [this.x, ...DIFFERENCES.map(kernel.vector)];
    this.past = new Differences(ode, rows, cells.subarray(R.spacing, R.order + 1));
    this.ringing = new RingingWatch(this.past, (vector) => this.norm(vector));
    this.scale = kernel.vector('scale');
    cells[R.rtol] = options.rtol;
    kernel.answer({
      respace: (h) => this.respace(h),
      differentiate: (t) => {
        matrix.differentiate(t, trial);
        cells[R.jacobianAge] = 0;
      },
      factor: (c) => {
        matrix.factor(c);
        this.takeFactors();
      },
      solve: () => matrix.solve(residual, update),
      reject: () => this.reject(),
      adapt: () => this.adapt(),
    });
  }

  override get script(): Method | undefined {
    return this.cells[R.isStarted] ? NDF : undefined;
  }

  override restart(t: number, x: Float64Array): void {
    const { cells } = this;
    super.restart(t, x);
    cells[R.isStarted] = 0;
    cells[R.jacobianAge] = Infinity;
  }

  /** Goes on from the states at some rising times, at the order that they allow. */
  continueFrom(times: readonly number[], states: readonly Float64Array[]): void {
    this.cells[R.t] = times[times.length - 1];
    this.past.through(times, states);
    this.begin(0);
  }

  override step(limit: number): void {
    if (!this.cells[R.isStarted]) this.start(limit);
    try {
      super.step(limit);
    } catch (error) {
      this.restart(this.t, this.x);
      throw error;
    }
  }

  fastestRate(): number {
    return this.matrix.fastestRate();
  }

  private start(limit: number): void {
    const { ode, past, t, x, kernel } = this;
    const [slope, ...spare] = ['residual', 'trial', 'update'].map(kernel.vector);
    ode.derivatives(t, x, slope);
    past.alongSlope(slope, firstStep(ode, this.options, { t, x, slope, limit }, 1, spare));
    this.work.evaluations += 2;
    this.begin(MOST_FORCED);
  }

  private begin(forcedSteps: number): void {
    const { cells } = this;
    cells[R.forcedLeft] = forcedSteps;
    this.takeFactors();
    cells[R.evenSteps] = 0;
    cells[R.search] = SEARCH.open;
    cells[R.isStarted] = 1;
  }

  private takeFactors(): void {
    const { cells } = this;
    cells[R.factored] = this.matrix.c;
    cells[R.factorAge] = 0;
    cells[R.rate] = 1;
  }

  /** The step that was tried has too large an error, or an infinite one if Newton failed. */
  private reject(): void {
    const { cells, past, t } = this;
    const error = cells[R.error];
    if (error < Infinity && this.mayForce()) return void (cells[R.search] = SEARCH.found);
    const h = past.h * (error < Infinity ? Math.max(0.1, growthAt(past.order, error)) : 0.25);
    if (cells[R.failures]++ >= 2 && past.order > 1) past.order--;
    if (past.h <= 2 * shortestStep(t)) cells[R.search] = SEARCH.collapsed;
    else this.respace(Math.max(h, shortestStep(t)));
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
      this.cells[R.forcedLeft]-- > 0
    );
  }

  private respace(h: number): void {
    this.past.respace(h);
    this.cells[R.evenSteps] = 0;
  }

  /** Takes the order, of this one and its neighbours, that allows the longest step. */
  private adapt(): void {
    const { past, cells } = this;
    const { order, rows } = past;
    const mostOrder = this.ringing.mostOrder(cells[R.taken], cells[R.evenSteps]);
    if (order > mostOrder) {
      past.order = mostOrder;
      return this.respace(past.h);
    }
    const same = growthAt(order, cells[R.error]);
    const lower = order > 1 ? growthAt(order - 1, ERROR[order - 1] * this.norm(rows[order])) : 0;
    const higher =
      order < mostOrder
        ? growthAt(order + 1, 1.5 * ERROR[order + 1] * this.norm(rows[order + 2]))
        : 0;
    const growth = Math.max(same, lower, higher);
    if (growth < 1.2 && growth > 0.85) return;
    if (growth !== same) past.order += growth === lower ? -1 : 1;
    this.respace(Math.max(past.h * Math.min(growth, 10), shortestStep(cells[R.foundEnd])));
  }

  private norm(vector: Float64Array): number {
    const { scale } = this;
    let sum = 0;
    for (let i = 0; i < vector.length; i++) sum += (vector[i] * scale[i]) ** 2;
    return Math.sqrt(sum / vector.length);
  }
}
