/** Reads the signals that leave a run: those of the log, and those that metrics sum up. */
import { isFiniteVector } from '../solvers/step-control.js';
import { blameValue, NoValue } from './blame.js';
import type { Crossings } from './crossings/crossings.js';
import type { Latches } from './crossings/latches.js';
import type { Dynamics } from './dynamics.js';
import type { LoopSolver } from './machine/loops.js';
import type { Evaluator, Machine } from './machine/machine.js';

export class Readout {
  private readonly log: Evaluator;
  private readonly measures: Evaluator;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    private readonly latches: Latches,
    private readonly crossings: Crossings,
    private readonly loops: readonly LoopSolver[],
    private readonly stateAt: (t: number) => Float64Array,
  ) {
    this.log = dynamics.evaluator(machine.system.log);
    this.measures = dynamics.evaluator(machine.system.measures);
  }

  /** The logged signals. At an instant the latches have just been settled. */
  logged(t: number, x: Float64Array, isInstant: boolean): Float64Array {
    const { machine, latches, loops, log } = this;
    if (this.crossings.needsGlance && !isInstant) latches.glance(t, x);
    const values = log(t, x);
    if (isInstant && !isFiniteVector(values)) latches.mended(() => log(t, x), t, x);
    if (loops.length + machine.functions.length === 0) return values;
    const bad = values.findIndex(Number.isNaN);
    const failure = bad < 0 ? undefined : blameValue(machine, machine.system.log, bad, t, x);
    if (failure instanceof NoValue) throw failure;
    for (const loop of loops) loop.accept();
    return values;
  }

  /** The measured signals at a time in the last step. */
  readonly at = (t: number): Float64Array => {
    const x = this.stateAt(t);
    const values = this.measures(t, x);
    return isFiniteVector(values) ? values : this.latches.mended(() => this.measures(t, x), t, x);
  };

  readonly blurAt = (t: number): Float64Array =>
    this.dynamics.tolerances.blurOf(this.measures, t, this.stateAt(t));
}
