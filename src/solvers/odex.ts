/**
 * Gragg-Bulirsch-Stoer extrapolation, from the odex package. Odex wants to run the whole loop, so
 * it is started afresh for each step and stopped after it. Time is scaled to make that step 1
 * long, as odex ignores first steps under 1e-4.
 */
import { Solver as Extrapolator, type Dense } from 'odex';
import { StepCollapse, type Ode, type Solver, type SolverOptions, type Work } from './ode.js';
import { firstStep, isFiniteVector, shortestStep, stepEnd } from './step-control.js';

/** Odex hangs on infinities and accepts NaN, so such a stage is thrown out of it. */
class NotFinite extends Error {}

const MOST_TRIALS = 20;

export class Odex implements Solver {
  t = 0;
  readonly x: Float64Array;
  private readonly core: Extrapolator;
  private readonly stage: Float64Array;
  private readonly slope: Float64Array;
  private readonly spare: Float64Array;
  /** The evaluations of a step that uses one column fewer than odex aims at for this tolerance. */
  private readonly easyCost: number;
  private h = 0;
  private last?: { from: number; scale: number; dense: Dense };

  constructor(
    private readonly ode: Ode,
    private readonly options: SolverOptions,
    private readonly work: Work,
  ) {
    [this.x, this.stage, this.slope, this.spare] = Array.from({ length: 4 }, () => ode.vector());
    this.core = Object.assign(new Extrapolator(ode.size), {
      denseOutput: true,
      initialStepSize: 1,
      maxStepSize: 1,
      maxSteps: MOST_TRIALS,
      // That check divides by the slope, and so refuses every step from rest.
      stabilityCheckCount: 0,
      relativeTolerance: options.rtol,
    });
    const columns = Math.max(3, Math.min(8, Math.floor(1.5 - 0.6 * Math.log10(options.rtol))));
    this.easyCost = 2 * (columns - 1) ** 2 + 2;
  }

  restart(t: number, x: Float64Array): void {
    this.t = t;
    this.x.set(x);
  }

  step(limit: number): void {
    const { ode, t, x, work, slope } = this;
    if (this.h === 0) {
      ode.derivatives(t, x, slope);
      this.h = firstStep(ode, this.options, { t, x, slope, limit }, 6, [this.stage, this.spare]);
      work.evaluations += 2;
    }
    while (this.h >= shortestStep(t)) {
      const end = stepEnd(t, this.h, limit);
      const spent = work.evaluations;
      const part = this.attempt(end);
      if (part < 1) work.rejected++;
      if (part === 0) {
        this.h = (end - t) / 8;
        continue;
      }
      const growth = work.evaluations - spent <= this.easyCost ? 2 : 1.05;
      this.h = part < 1 ? this.t - t : Math.max(this.h, (end - t) * growth);
      work.steps++;
      return;
    }
    this.h = 0;
    throw new StepCollapse();
  }

  interpolate(t: number, out: Float64Array): void {
    const { last } = this;
    for (let i = 0; last && i < out.length; i++)
      out[i] = last.dense(i, (t - last.from) / last.scale);
  }

  /** Tries for `end`, and gives the part of the way that odex accepted: 0 if none. */
  private attempt(end: number): number {
    const { ode, stage, slope, t: from } = this;
    const scale = end - from;
    const timeAt = (part: number) => (part >= 1 ? end : from + part * scale);
    let accepted = 0;
    const scaledSlope = (part: number, y: number[]) => {
      stage.set(y);
      ode.derivatives(timeAt(part), stage, slope);
      this.work.evaluations++;
      if (!isFiniteVector(slope) || !isFiniteVector(stage)) throw new NotFinite();
      return y.map((_, i) => scale * slope[i]);
    };
    const onStep = (_count: number, _from: number, part: number, y: number[], dense?: Dense) => {
      if (!dense) return true;
      if (timeAt(part) > from) {
        accepted = part;
        this.t = timeAt(part);
        this.x.set(y);
        this.last = { from, scale, dense };
      }
      return false;
    };
    this.core.absoluteTolerance = Array.from(ode.atol);
    try {
      // Its first step is at most half the interval.
      this.core.solve(scaledSlope, 0, Array.from(this.x), 2, onStep);
    } catch (error) {
      if (!(error instanceof NotFinite)) throw error;
    }
    return accepted;
  }
}
