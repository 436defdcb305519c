/**
 * A multistep method is the cheapest on a smooth stretch, but after a jump it must work its way up
 * from order 1, and errs on the way. So a one-step method takes the steps after a jump, and hands
 * over its past if the stretch goes on.
 */
import { Esdirk } from './esdirk.js';
import { IterationMatrix } from './iteration-matrix.js';
import { Ndf } from './ndf.js';
import {
  StepCollapse,
  type Method,
  type Ode,
  type Solver,
  type SolverOptions,
  type Work,
} from './ode.js';

/** Steps after a jump before the stretch counts as long: fewer if their factors are dear. */
const PATIENCE = { most: 50, least: 4, work: 500 };
/** More than so many in one step show that the Jacobian at its start is of no use. */
const NEWTON_FAILURES = 3;
const HANDOVER_ORDER = 4;
/** The multistep method's steps are about this share of the other's. */
const SHORTER = 0.5;
/** A step below this share of the others would make the polynomial through them wild. */
const UNEVEN = 0.25;

export class Stiff implements Solver {
  private readonly matrix: IterationMatrix;
  private readonly multistep: Ndf;
  private readonly oneStep: Esdirk;
  private active: Solver;
  private readonly patience: number;
  private isUsed = false;
  private stepsSinceJump = 0;
  /** The past that is being gathered, in steps of `spacing` at most. */
  private times: number[] = [];
  private readonly states: Float64Array[];
  private spacing = Infinity;

  constructor(ode: Ode, options: SolverOptions, work: Work) {
    this.matrix = new IterationMatrix(ode, work);
    this.active = this.multistep = new Ndf(ode, options, work, this.matrix);
    this.oneStep = new Esdirk(ode, options, work, this.matrix);
    const { most, least, work: budget } = PATIENCE;
    this.patience = Math.min(most, Math.max(least, budget / this.matrix.cost));
    this.states = Array.from({ length: HANDOVER_ORDER + 1 }, () => ode.vector());
  }

  get t(): number {
    return this.active.t;
  }

  get x(): Float64Array {
    return this.active.x;
  }

  get script(): Method | undefined {
    return this.active.script;
  }

  countWork(): void {
    this.multistep.countWork();
  }

  /** Whether the order is held down to damp a mode that rings. */
  get isDamping(): boolean {
    return this.multistep.ringing.isHolding;
  }

  restart(t: number, x: Float64Array): void {
    this.active = this.isUsed ? this.oneStep : this.multistep;
    this.active.restart(t, x);
    this.stepsSinceJump = 0;
    this.times = [];
    this.spacing = Infinity;
  }

  step(limit: number): void {
    const { multistep, oneStep } = this;
    this.isUsed = true;
    if (this.times.length > HANDOVER_ORDER) {
      (this.active = multistep).continueFrom(this.times, this.states);
      this.times = [];
    }
    if (this.active === oneStep && this.stepAfterJump(limit)) return;
    multistep.step(limit);
  }

  interpolate(t: number, out: Float64Array): void {
    this.active.interpolate(t, out);
  }

  fastestRate(): number {
    return this.matrix.fastestRate();
  }

  /**
   * Tells whether it could. The other method takes its Jacobian at the end of a step, and can pass
   * a mode that is too fast for any step to follow.
   */
  private stepAfterJump(limit: number): boolean {
    const { oneStep, spacing } = this;
    const from = oneStep.t;
    try {
      oneStep.step(from + 1.5 * spacing < limit ? from + spacing : limit, NEWTON_FAILURES);
    } catch (error) {
      if (!(error instanceof StepCollapse)) throw error;
      (this.active = this.multistep).restart(from, oneStep.x);
      this.times = [];
      return false;
    }
    if (++this.stepsSinceJump >= this.patience) this.gather(oneStep.t - from);
    return true;
  }

  private gather(step: number): void {
    const { t, x } = this.oneStep;
    if (step < UNEVEN * this.spacing) this.times = [];
    if (this.times.length === 0) this.spacing = Math.min(SHORTER * this.oneStep.h, 2 * step);
    this.states[this.times.push(t) - 1].set(x);
  }
}
