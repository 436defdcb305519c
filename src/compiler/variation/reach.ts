/** Which nodes of a plan a change of some numbers can come to move, at once or over time. */
import { Op } from '../ops.js';
import type { System } from '../system.js';

/** The places in memory whose first numbers change, and the states whose first values do. */
export interface Source {
  readonly places: ReadonlySet<number>;
  /** The first places of the tables that hold those. */
  readonly tables: ReadonlySet<number>;
  readonly states: readonly number[];
}

/** The tables that a node reads as a whole. */
export function tablesReadBy({ graph }: System['plan'], node: number): number[] {
  const op = graph.op[node];
  if (op === Op.element || op === Op.interval || op === Op.latch) return [graph.b[node]];
  const call = op === Op.call && graph.calls[graph.a[node]];
  if (!call || call.kind !== 'product') return [];
  return [call.left, call.right].flatMap((factor) => ('table' in factor ? factor.table : []));
}

/** Gives a function that marks all that a source reaches. A latch counts if its jumps may move. */
export function reachIn(system: System): (source: Source) => Uint8Array {
  const { plan } = system;
  const { graph } = plan;
  const { size } = graph;
  const readers = Array.from({ length: size }, (): number[] => []);
  const [stateNodes, slotNodes] = [new Map<number, number>(), new Map<number, number[]>()];
  for (let node = 0; node < size; node++) {
    const [op, a] = [graph.op[node], graph.a[node]];
    if (op === Op.state) stateNodes.set(a, node);
    if (op === Op.slot) slotNodes.set(a, [...(slotNodes.get(a) ?? []), node]);
    const call = op === Op.call ? graph.calls[a] : undefined;
    const signal = call?.kind === 'delay' ? plan.delays[call.index].signal : [];
    for (const operand of [...graph.operands(node), ...signal]) readers[operand].push(node);
  }
  const assign = (target: number, sources: readonly number[]) => {
    const twins = graph.op[target] === Op.slot ? slotNodes.get(graph.a[target]) : [target];
    for (const source of sources) readers[source].push(...(twins ?? []));
  };
  plan.derivatives.forEach((slope, i) => assign(stateNodes.get(i) as number, [slope]));
  for (const { targets, values } of [
    { targets: plan.first.targets, values: system.first.roots },
    { targets: plan.holds.targets, values: system.holds.roots },
    ...plan.clocks.map(({ updates }) => updates),
  ])
    targets.forEach((target, i) => assign(target, [values[i]]));
  for (const { set, triggers } of plan.events)
    set.targets.forEach((target, i) => assign(target, [set.values[i], ...triggers]));

  return ({ places, tables, states }) => {
    const waiting = [
      ...states.map((state) => stateNodes.get(state) as number),
      ...[...places].flatMap((place) => slotNodes.get(place) ?? []),
    ];
    for (let node = 0; node < size; node++)
      if (tablesReadBy(plan, node).some((table) => tables.has(table))) waiting.push(node);
    const isReached = new Uint8Array(size);
    for (let node; (node = waiting.pop()) !== undefined;) {
      if (isReached[node]) continue;
      isReached[node] = 1;
      for (const reader of readers[node]) waiting.push(reader);
    }
    return isReached;
  };
}
