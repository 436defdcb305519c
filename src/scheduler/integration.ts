import type { Simulation } from '../diagram/simulation.js';
import { isFixedStep, solverFor } from '../solvers/index.js';
import { StepCollapse, type Solver, type Work } from '../solvers/ode.js';
import { isFiniteVector, UNIT } from '../solvers/step-control.js';
import type { Dynamics } from './dynamics.js';
import type { Machine } from './machine/machine.js';

/** The solver of a run, restarted only when something that a derivative reads has changed. */
export class Integration {
  /** How far the state is known. It can lie ahead of the run's time, after a harmless instant. */
  known: number;
  /** Whether the last step was a hop: see `step`. */
  hasHopped = false;
  /** Whether that hop was off a point at which the latched equations have no value. */
  isOffEdge = false;

  private readonly solver: Solver;
  private readonly between: Float64Array;
  private readonly slope: Float64Array;
  private readonly watched: Float64Array;
  /** Whether the sizes of the states are of use. */
  private readonly needsSizes: boolean;
  private moment = 0;
  private wasHard = false;
  private longestMoment = Infinity;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    private readonly simulation: Simulation,
    private readonly work: Work,
  ) {
    this.solver = solverFor(simulation.solver, dynamics, simulation, work);
    [this.between, this.slope] = [dynamics.vector(), dynamics.vector()];
    this.watched = new Float64Array(machine.system.watched.length);
    this.known = simulation.start;
    this.needsSizes = !isFixedStep(simulation.solver) || machine.system.curvedLatches > 0;
  }

  /** The state at a time in the last step. The vector is reused. */
  readonly stateAt = (t: number): Float64Array => {
    const { solver, between } = this;
    if (t === solver.t || between.length === 0) return solver.x;
    if (this.hasHopped) this.dynamics.combine(between, solver.x, t - solver.t, UNIT, [this.slope]);
    else solver.interpolate(t, between);
    return between;
  };

  /**
   * Takes a step, and tells whether it could. In `x > 0 ? sqrt(x) : 0` the latch holds while the
   * root fails, so no step gets past the edge. A very short Euler hop lets the crossing be found.
   */
  step(limit: number, mend: (evaluate: () => Float64Array) => void): boolean {
    const { solver, slope } = this;
    this.hasHopped = false;
    if (this.attempt(limit) || (this.dynamics.tolerances.relax() && this.attempt(limit)))
      return true;
    const { start, stop } = this.simulation;
    const evaluate = () => (this.dynamics.derivatives(solver.t, solver.x, slope), slope);
    this.isOffEdge = !isFiniteVector(evaluate());
    if (this.isOffEdge) mend(evaluate);
    this.known = Math.min(
      limit,
      solver.t + 1e-11 * Math.max(Math.abs(solver.t), 1e-3 * (stop - start)),
    );
    return (this.hasHopped = isFiniteVector(slope));
  }

  /** The run has come to (t, x) by the last step. Only what it has come to counts as a size. */
  reached(t: number, x: Float64Array): void {
    if (!this.needsSizes) return;
    const { tolerances } = this.dynamics;
    if (tolerances.isLookDue(this.wasHard)) {
      const derivatives = this.dynamics.evaluator(this.machine.system.derivatives);
      tolerances.inherit(derivatives, t, x, this.dynamics.spreads());
      this.longestMoment = 1 / (this.solver.fastestRate?.() ?? 0);
    }
    tolerances.see(t, x, Math.min(this.moment, this.longestMoment));
  }

  private attempt(limit: number): boolean {
    const { solver, work } = this;
    const [from, rejected] = [solver.t, work.rejected];
    try {
      solver.step(limit);
    } catch (error) {
      if (error instanceof StepCollapse) return false;
      throw error;
    }
    this.known = solver.t;
    this.moment = solver.t - from;
    this.wasHard = work.rejected > rejected + 2;
    return true;
  }

  restart(t: number, x: Float64Array): void {
    if (this.needsSizes)
      this.dynamics.tolerances.see(t, x, Math.min(this.moment, this.longestMoment));
    this.solver.restart(t, x);
    this.known = t;
    this.hasHopped = false;
  }

  /** Carries on after an instant. */
  resume(t: number, x: Float64Array): void {
    const { machine, watched } = this;
    const places = machine.system.watched;
    // A sliding motion also depends on what its guards read, which is not watched.
    let hasChanged = machine.hasJumped || this.hasHopped || this.dynamics.isSliding;
    machine.refresh();
    for (let i = 0; i < places.length; i++) {
      const value = machine.memory[places[i]];
      if (!Object.is(value, watched[i])) hasChanged = true;
      watched[i] = value;
    }
    machine.hasJumped = false;
    if (hasChanged) this.restart(t, x);
  }
}
