import type { Simulation } from '../diagram/simulation.js';
import { grouped, rounded } from '../language/wording.js';
import { isFixedStep } from '../solvers/index.js';

/** Enough steps that a hard passage is not taken for the whole run. */
const STEPS_BETWEEN_LOOKS = 200_000;

/**
 * Sliding is slow, and is smooth unless it chatters, so a step that it cuts short counts as many.
 */
const SLIDING_COST = 500;

/** Ends a run that crawls, long before it has used up `maxSteps`. */
export class Pace {
  private turns = 0;
  private lastLook: { t: number; steps: number; step: number };

  constructor(private readonly simulation: Simulation) {
    this.lastLook = { t: simulation.start, steps: 0, step: 0 };
  }

  /** Called after each step. Gives a complaint if the run cannot finish in time. */
  judge(t: number, solverSteps: number, isSliding: boolean): string | undefined {
    const { stop, maxSteps, solver } = this.simulation;
    // A crossing within a step is a turn of the loop too, though no step of the solver.
    const steps = Math.max(
      (this.turns += isSliding && !isFixedStep(solver) ? SLIDING_COST : 1),
      solverSteps,
    );
    if (steps > maxSteps)
      return `the run has taken the ${grouped(maxSteps)} steps of simulation.maxSteps`;
    if (steps < this.lastLook.steps + STEPS_BETWEEN_LOOKS) return undefined;
    const step = (t - this.lastLook.t) / (steps - this.lastLook.steps);
    // Sliding is judged on few steps, which may be those of a run that is still gathering pace.
    const isGaining = isSliding && step > 2 * this.lastLook.step;
    this.lastLook = { t, steps, step };
    const needed = steps + (stop - t) / step;
    if (needed <= maxSteps || isGaining) return undefined;
    const isExplicit = solver !== 'auto' && solver !== 'stiff' && !isFixedStep(solver);
    const stiffAdvice = isExplicit ? ' (if the problem is stiff, use the solver auto)' : '';
    const advice = isSliding
      ? ' (it chatters along a switch: give that a boundary layer)'
      : stiffAdvice;
    return (
      `with steps of ${rounded(step, 2)} the run needs ${rounded(needed, 2)} of them, ` +
      `more than simulation.maxSteps${advice}`
    );
  }
}
