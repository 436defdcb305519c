/** Dormand-Prince until the problem turns stiff, and back again when it no longer is. */
import { Dopri5 } from './dopri5.js';
import {
  StepCollapse,
  type Method,
  type Ode,
  type Solver,
  type SolverOptions,
  type Work,
} from './ode.js';
import { Stiff } from './stiff.js';

/** Explicit steps that must look stiff before a switch. Each return doubles it. */
const FIRST_PATIENCE = 15;
const MOST_PATIENCE = 2000;
/** Stiff steps between looks at whether they pay, as a multiple of the patience. */
const REVIEW_SHARE = 4;

export class Auto implements Solver {
  private readonly explicit: Dopri5;
  private implicit?: Stiff;
  private active: Solver;
  /** A step times the fastest rate above this is held back by stability, not by accuracy. */
  private readonly threshold: number;
  private patience = FIRST_PATIENCE;
  /** The time and the count of steps at the last look. */
  private review = { t: 0, steps: 0 };

  constructor(
    private readonly ode: Ode,
    private readonly options: SolverOptions,
    private readonly work: Work,
  ) {
    this.active = this.explicit = new Dopri5(ode, options, work);
    // Accuracy alone allows about (1500 rtol)^(1/5), and stability 3.3.
    this.threshold = Math.min(2.8, Math.max(0.8, 4 * (1500 * options.rtol) ** 0.2));
    this.explicit.watchStiffness(this.threshold, this.patience);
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

  get stepsBeforeReview(): number {
    if (this.active === this.explicit) return Infinity;
    return this.review.steps + REVIEW_SHARE * this.patience - this.work.steps;
  }

  countWork(): void {
    this.active.countWork?.();
  }

  restart(t: number, x: Float64Array): void {
    this.active.restart(t, x);
  }

  interpolate(t: number, out: Float64Array): void {
    this.active.interpolate(t, out);
  }

  fastestRate(): number {
    return this.active.fastestRate?.() ?? 0;
  }

  step(limit: number): void {
    if (this.active === this.explicit) {
      if (!this.explicit.seemsStiff && this.stepExplicitly(limit)) return;
      this.change((this.implicit ??= new Stiff(this.ode, this.options, this.work)), 'stiff');
    } else if (this.stepsBeforeReview <= 0 && !this.isStillStiff()) {
      this.change(this.explicit, 'dopri5');
      this.patience = Math.min(2 * this.patience, MOST_PATIENCE);
      this.explicit.watchStiffness(this.threshold, this.patience);
      return this.step(limit);
    }
    this.active.step(limit);
  }

  /** Tells whether a step could be taken. A collapse may be stiffness in the extreme. */
  private stepExplicitly(limit: number): boolean {
    try {
      this.explicit.step(limit);
      return true;
    } catch (error) {
      if (error instanceof StepCollapse) return false;
      throw error;
    }
  }

  private isStillStiff(): boolean {
    const meanStep = (this.t - this.review.t) / (this.work.steps - this.review.steps);
    this.review = { t: this.t, steps: this.work.steps };
    if (this.implicit?.isDamping) return true;
    return meanStep * (this.implicit?.fastestRate() ?? 0) > 0.4 * this.threshold;
  }

  private change(solver: Solver, to: string): void {
    solver.restart(this.t, this.x);
    this.active = solver;
    this.review = { t: this.t, steps: this.work.steps };
    this.work.switches.push({ t: this.t, to });
  }
}
