/**
 * Gragg-Bulirsch-Stoer extrapolation, from the odex package. Odex wants to run the whole loop, so
 * it is started afresh for each step and stopped after it. Time is scaled to make that step 1
 * long, as odex ignores first steps under 1e-4.
 */
import { Solver as Extrapolator, type Dense } from 'odex';
import { StepCollapse, type Ode, type Solver, type SolverOptions, type Work } from './ode.js';
import { errorNorm, firstStep, isFiniteVector, shortestStep, stepEnd } from './step-control.js';

/** Odex hangs on infinities and accepts NaN, so such a stage is thrown out of it. */
class NotFinite extends Error {}

const MOST_TRIALS = 20;
/** Where in a step its dense output is checked, and the half width of the differences there. */
const CHECKED = [0.15, 0.7];
const NUDGE = 1e-3;
/** About the share of a step over which an error in the dense output's slope adds up. */
const REACH = 1 / 16;

export class Odex implements Solver {
  t = 0;
  readonly x: Float64Array;
  private readonly core: Extrapolator;
  private readonly end: Float64Array;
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
    [this.x, this.end, this.stage, this.slope, this.spare] = Array.from({ length: 5 }, () =>
      ode.vector(),
    );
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
      const isEasy = work.evaluations - spent <= this.easyCost;
      const defect = part > 0 ? this.defect(part) : Infinity;
      if (part < 1 || !(defect <= 1)) work.rejected++;
      if (!(defect <= 1)) {
        this.h = (end - t) * (defect < Infinity ? 0.6 * part : 1 / 8);
        continue;
      }
      x.set(this.end);
      this.t = part < 1 ? t + part * (end - t) : end;
      const growth = Math.min(isEasy ? 2 : 1.05, Math.max(1, 0.8 * defect ** -0.125));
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

  /**
   * How far the dense output is from obeying the equations, in tolerances. Odex controls the end of
   * a step, but near its limit of stability what lies between the ends can be far worse.
   */
  private defect(part: number): number {
    const { ode, stage, slope, spare, last } = this;
    if (!last) return Infinity;
    const { from, scale, dense } = last;
    let worst = 0;
    for (const share of CHECKED) {
      const [at, nudge] = [share * part, NUDGE * part];
      for (let i = 0; i < stage.length; i++) stage[i] = dense(i, at);
      ode.derivatives(from + at * scale, stage, slope);
      this.work.evaluations++;
      for (let i = 0; i < stage.length; i++) {
        const across = (k: number) => dense(i, at + k * nudge) - dense(i, at - k * nudge);
        const rise = (8 * across(1) - across(2)) / (12 * NUDGE);
        const rounding = (4 * Number.EPSILON * Math.abs(stage[i])) / NUDGE;
        spare[i] = REACH * Math.max(0, Math.abs(rise - part * scale * slope[i]) - rounding);
      }
      worst = Math.max(worst, errorNorm(spare, this.x, this.end, this.options.rtol, ode.atol));
    }
    return worst;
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
        this.end.set(y);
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
