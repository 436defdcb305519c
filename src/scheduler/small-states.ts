/** Finds the states of a diagram's own equations that `atol` leaves without error control. */
import { Op } from '../compiler/ops.js';
import type { Plan } from '../compiler/plan.js';
import type { Simulation } from '../diagram/simulation.js';
import { elementName, sizeOf } from '../language/value.js';
import { rounded } from '../language/wording.js';
import { isFixedStep } from '../solvers/index.js';
import type { Journal } from './journal.js';

/** Below this many times `atol`, a single step may err by a hundredth of the state's range. */
const NEAR = 100;

/** For each state that an output or a metric depends on, the name of one that does. */
function readersOfStates(plan: Plan): Map<number, string> {
  const { graph, derivatives, delays, measured } = plan;
  const assigned = new Map<number, number[]>();
  const assign = (target: number, sources: readonly number[]) =>
    assigned.set(target, [...(assigned.get(target) ?? []), ...sources]);
  for (const { targets, values } of [
    plan.holds,
    plan.follows,
    ...plan.clocks.map((c) => c.updates),
  ])
    targets.forEach((target, i) => assign(target, [values[i]]));
  for (const { set, triggers } of plan.events)
    set.targets.forEach((target, i) => assign(target, [set.values[i], ...triggers]));
  const fed = new Map(plan.streams.flatMap((s) => s.outputNodes.map((n) => [n, s.inputNodes])));
  const sourcesOf = (node: number) => {
    const call = graph.op[node] === Op.call ? graph.calls[graph.a[node]] : undefined;
    return [
      graph.op[node] === Op.state ? [derivatives[graph.a[node]]] : graph.operands(node),
      call?.kind === 'delay' ? delays[call.index].signal : [],
      assigned.get(node) ?? [],
      fed.get(node) ?? [],
    ].flat();
  };

  const readers = new Map<number, string>();
  const isSeen = new Uint8Array(graph.size);
  const visit = (name: string, waiting: number[]) => {
    for (let node; (node = waiting.pop()) !== undefined;) {
      if (isSeen[node]) continue;
      isSeen[node] = 1;
      if (graph.op[node] === Op.state) readers.set(graph.a[node], name);
      for (const source of sourcesOf(node)) waiting.push(source);
    }
  };
  for (const { columns, values } of [{ columns: plan.columns, values: plan.logged }, measured]) {
    for (const { name, offset, shape } of columns)
      visit(name, values.slice(offset, offset + sizeOf(shape)));
  }
  return readers;
}

/** Gives the size of the smallest that it warned of. */
export function warnOfSmallStates(
  plan: Plan,
  peaks: Float64Array,
  { atol, solver }: Simulation,
  journal: Journal,
): number {
  let least = Infinity;
  if (isFixedStep(solver)) return least;
  let readers: Map<number, string> | undefined;
  for (const { name, shape, offset, isWritten } of plan.states) {
    if (!isWritten) continue;
    const own = peaks.subarray(offset, offset + sizeOf(shape));
    const index = own.findIndex(
      (peak, i) =>
        peak > 0 && peak < NEAR * atol && (readers ??= readersOfStates(plan)).has(offset + i),
    );
    if (index < 0) continue;
    least = Math.min(least, own[index]);
    journal.warn(
      '',
      `the state ${elementName(name, shape, index)} never exceeds ${rounded(own[index], 2)}, ` +
        `so with simulation.atol at ${atol} its error is not controlled, and ` +
        `${readers?.get(offset + index)} depends on it. ` +
        `Set atol to ${rounded(1e-6 * own[index], 1)}, or give the state a smaller unit.`,
    );
  }
  return least;
}
