import type { Simulation } from '../diagram/simulation.js';
import { isFixedStep, solverFor } from '../solvers/index.js';
import { StepCollapse, type Method, type Solver, type Work } from '../solvers/ode.js';
import { isFiniteVector, UNIT } from '../solvers/step-control.js';
import type { Dynamics } from './dynamics.js';
import type { Evaluator, Machine } from './machine/machine.js';

/** The solver of a run, restarted only when something that a derivative reads has changed. */
export class Integration {
  /** How far the state is known. It can lie ahead of the run's time, after a harmless instant. */
  known: number;
  /** Whether the last step was a hop: see `step`. */
  hasHopped = false;
  /** Whether that hop was off a point at which the latched equations have no value. */
  isOffEdge = false;
  readonly longestStep: number;

  private readonly solver: Solver;
  private readonly derivatives: Evaluator;
  private readonly between: Float64Array;
  private readonly slope: Float64Array;
  private readonly watched: Float64Array;
  /** Whether the sizes of the states are of use. */
  private readonly needsSizes: boolean;
  private wasHard = false;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    private readonly simulation: Simulation,
    private readonly work: Work,
  ) {
    this.solver = solverFor(simulation.solver, dynamics, simulation, work);
    [this.between, this.slope] = [machine.named('between'), dynamics.vector()];
    this.derivatives = dynamics.evaluator(machine.system.derivatives);
    machine.bank(['start'])[0] = simulation.start;
    const isFixed = isFixedStep(simulation.solver);
    this.longestStep = isFixed && dynamics.size > 0 ? Infinity : simulation.maxStep;
    this.watched = new Float64Array(machine.system.watched.length);
    this.known = simulation.start;
    this.needsSizes = (!isFixed && dynamics.size > 0) || machine.system.curvedLatches > 0;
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
      tolerances.inherit(this.derivatives, t, x, this.dynamics.spreads());
      tolerances.fastestRate = this.solver.fastestRate?.() ?? 0;
    }
    tolerances.see(t, x);
  }

  /** The method that has the next step, if it can take plain ones. */
  get script(): Method | undefined {
    return this.solver.script;
  }

  /** How many plain steps may be taken from the end of the last step. */
  plainStepsBefore(barrier: number): number {
    const { solver, work, dynamics } = this;
    const { tolerances } = dynamics;
    if (this.hasHopped || dynamics.isSliding) return 0;
    if (barrier - solver.t < 1.5 * tolerances.lastStep) return 0;
    const left = Math.min(
      this.simulation.maxSteps - work.steps,
      solver.stepsBeforeReview ?? Infinity,
    );
    return this.needsSizes ? Math.min(left, tolerances.stepsBeforeLook) : left;
  }

  tookPlainSteps(count: number): void {
    this.solver.countWork?.();
    if (count === 0) return;
    this.dynamics.tolerances.pass(count);
    this.known = this.solver.t;
    this.watch();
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
    this.dynamics.tolerances.lastStep = solver.t - from;
    this.wasHard = work.rejected > rejected + 2;
    return true;
  }

  restart(t: number, x: Float64Array): void {
    if (this.needsSizes) this.dynamics.tolerances.see(t, x);
    this.solver.restart(t, x);
    this.known = t;
    this.hasHopped = false;
  }

  /** Carries on after an instant. */
  resume(t: number, x: Float64Array): void {
    const { machine } = this;
    // A sliding motion also depends on what its guards read, which is not watched.
    const hasChanged =
      this.watch() || machine.hasJumped || this.hasHopped || this.dynamics.isSliding;
    machine.hasJumped = false;
    if (hasChanged) this.restart(t, x);
  }

  /** Tells whether a held value that the derivatives read has changed since the last look. */
  private watch(): boolean {
    const { machine, watched } = this;
    const places = machine.system.watched;
    let hasChanged = false;
    machine.refresh();
    for (let i = 0; i < places.length; i++) {
      const value = machine.memory[places[i]];
      if (value !== watched[i]) hasChanged = true;
      watched[i] = value;
    }
    return hasChanged;
  }
}
