/** Gives a run's states new values at some times, with tangents by those values. */
import { Op } from '../../compiler/ops.js';
import { ownPartOf, type Plan } from '../../compiler/plan.js';
import type { Run } from '../../scheduler/run.js';

/** A continuous state by its index, or that of a sampled block by ~place. */
export function statesOf(plan: Plan): number[] {
  const { graph, held, instances, clocks, derivatives } = plan;
  const updated = new Set(
    clocks.flatMap(({ updates }) =>
      updates.targets.flatMap((node) => (graph.op[node] === Op.slot ? graph.a[node] : [])),
    ),
  );
  // The source behind an input only counts its rows.
  const sampled = held.filter(
    ({ offset, owner }) => updated.has(offset) && instances[owner].definition,
  );
  return [
    ...ownPartOf(plan, derivatives).keys(),
    ...sampled.flatMap(({ offset, shape }) =>
      Array.from({ length: shape.rows * shape.cols }, (_, i) => ~(offset + i)),
    ),
  ];
}

/** The path under which a result has the tangents by a state's new value. */
export const statePath = (index: number) => `#${index}`;

export interface Restart {
  readonly t: number;
  /** By default those that the run began with. */
  values?: Float64Array;
  /** The run fills these in: the states that it came with, and their tangents by the last values. */
  reached?: Float64Array;
  transition?: number[][];
}

/** If the run has tangents, those by the states must be its last. */
export function scheduleRestarts(run: Run, restarts: readonly Restart[]): void {
  const { machine, x } = run;
  const { plan, variation } = machine.system;
  const states = statesOf(plan);
  const count = variation?.count ?? 0;
  const size = x.length / (count + 1);
  /** Copy 0 is the state itself. */
  const placeOf = (state: number, copy: number) =>
    copy === 0 ? ~state : (variation?.places[copy - 1].get(~state) as number);
  const read = (copy: number) =>
    states.map((state) =>
      state < 0 ? machine.memory[placeOf(state, copy)] : x[copy * size + state],
    );
  const write = (copy: number, valueOf: (index: number) => number) =>
    states.forEach((state, i) => {
      if (state < 0) machine.put(placeOf(state, copy), valueOf(i));
      else x[copy * size + state] = valueOf(i);
    });
  const first = Float64Array.from(read(0));
  const parameters = count - states.length;
  for (const restart of restarts) {
    run.schedule(restart.t, () => {
      restart.reached = Float64Array.from(read(0));
      if (variation) restart.transition = states.map((_, j) => read(parameters + 1 + j));
      const values = (restart.values ??= first.slice());
      write(0, (i) => values[i]);
      for (let k = 0; k < count; k++) write(k + 1, (i) => Number(k - parameters === i));
    });
  }
}
