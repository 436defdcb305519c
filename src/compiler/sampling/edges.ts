/** A jump in time that falls on a tick must not come a tick late by the luck of rounding. */
import { Op } from '../ops.js';
import { listsOf, type PartPlan, type Plan } from '../plan.js';
import { rewriter } from '../substitute.js';
import { needed } from '../traverse.js';
import { readersOf } from './groups.js';

const JUMPS: readonly number[] = [Op.less, Op.lessOrEqual, Op.floor, Op.sign, Op.interval];
/** Times within so many units of rounding are one. */
const ROUNDINGS = 4;

/**
 * Such jumps read a time just after the tick, and in the slopes that lead up to it, one just
 * before. A sampled block compares the time as it is, as it does outside a part.
 */
export function settleEdges(plan: Plan, part: PartPlan, precision: number): void {
  const { graph, instances } = plan;
  const { time, clock, lists } = part;
  const roots = listsOf(plan).flat();
  const timed = readersOf(graph, roots, [time]);
  if (timed.size === 1) return;
  const signals = needed(graph, roots).filter(
    (node) => node !== time && graph.arity(node) === 0 && graph.varies[node] !== 0,
  );
  const others = readersOf(graph, roots, signals);
  const isEdge = (node: number) =>
    JUMPS.includes(graph.op[node]) &&
    !others.has(node) &&
    instances[graph.owners[node]].equations.period === undefined;
  const edges = [...timed].filter(isEdge);
  if (edges.length === 0) return;

  graph.owner = part.top;
  const size = graph.binary('add', graph.unary('abs', time), graph.literal(clock.period));
  const blur = graph.binary('multiply', graph.literal(ROUNDINGS * precision), size);
  const shifted = (way: 'add' | 'subtract', name: string) => {
    const near = graph.binary(way, time, blur);
    graph.labels?.add(part.top, [near], name);
    const at = rewriter(graph, new Map([[time, near]]));
    return rewriter(graph, new Map(edges.map((edge) => [edge, at(edge)])));
  };
  const [after, before] = [shifted('add', 'just_after'), shifted('subtract', 'just_before')];
  for (const list of new Set(listsOf(plan))) {
    const rewritten = lists.between.includes(list) ? before : after;
    list.forEach((node, i) => (list[i] = rewritten(node)));
  }
}
