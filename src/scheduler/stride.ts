import type { Writer } from '../compiler/system.js';
import type { Simulation } from '../diagram/simulation.js';
import { isFixedStep } from '../solvers/index.js';
import { SCHEMES } from '../solvers/fixed-step.js';
import type { Work } from '../solvers/ode.js';
import { Grid, toleranceAt } from '../solvers/time.js';
import type { Clock } from './instants/instants.js';
import { addressOf, type Machine } from './machine/machine.js';
import type { Compiled } from './machine/program.js';

/**
 * Takes fixed steps with their ticks through the fused routine. It gives the bits of the long way.
 */
export class Stride {
  private readonly run: Compiled;
  private readonly out: Float64Array;
  private readonly grid: Grid;

  static of(
    machine: Machine,
    clocks: readonly Clock[],
    simulation: Simulation,
    work: Work,
  ): Stride | undefined {
    const { solver } = simulation;
    const fused = machine.system.fused.get(solver);
    return fused && isFixedStep(solver)
      ? new Stride(machine, fused, clocks, simulation, work, SCHEMES[solver].nodes.length)
      : undefined;
  }

  private constructor(
    private readonly machine: Machine,
    private readonly fused: Writer,
    private readonly clocks: readonly Clock[],
    private readonly simulation: Simulation,
    private readonly work: Work,
    private readonly stages: number,
  ) {
    this.run = machine.compiled(fused.name);
    this.out = machine.vector(fused.roots.length);
    this.grid = new Grid(simulation.start, simulation.step);
  }

  /**
   * Steps from `t` while each step ends before `barrier` and no later than `row`. Gives the time
   * reached. A step that is not finite is left for the long way to shorten or explain.
   */
  take(t: number, x: Float64Array, row: number, barrier: number, mostSteps: number): number {
    const { clocks, out, grid, run, machine } = this;
    const { memory } = machine;
    const { targets } = this.fused;
    const { start } = this.simulation;
    const [state, results] = [addressOf(x), addressOf(out)];
    let index = grid.indexAfter(t + toleranceAt(t, start));
    let due = grid.at(index);
    let steps = 0;
    for (; steps < mostSteps; steps++) {
      let tick = Infinity;
      for (let i = 0; i < clocks.length; i++)
        if (clocks[i].ticker.next < tick) tick = clocks[i].ticker.next;
      const tolerance = toleranceAt(due, start);
      const end = due + tolerance >= tick ? tick : due;
      if (end + tolerance >= barrier || end - tolerance > row) break;
      for (let i = 0; i < clocks.length; i++)
        memory[clocks[i].place] = clocks[i].ticker.next <= end + tolerance ? 1 : 0;
      run(t, state, results, 0, end);
      let zero = 0;
      for (let i = 0; i < targets.length; i++) zero += 0 * out[i];
      if (zero !== 0) break;
      for (let i = 0; i < targets.length; i++) {
        if (targets[i] < 0) memory[~targets[i]] = out[i];
        else x[targets[i]] = out[i];
      }
      for (let i = 0; i < clocks.length; i++)
        if (memory[clocks[i].place] === 1) clocks[i].ticker.pass();
      if (due <= end + tolerance) due = grid.at(++index);
      t = end;
    }
    machine.touch();
    this.work.steps += steps;
    this.work.evaluations += steps * this.stages;
    return t;
  }
}
