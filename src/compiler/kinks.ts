/**
 * A `min` or `max` that is flat for a while shows the solver no error, so a step could pass over
 * all that happens beyond it. Where a derivative or a guard reads one, it becomes a latched choice.
 */
import { latchedCorner } from './algebra.js';
import type { Graph } from './graph.js';
import { Op } from './ops.js';
import { rebuilt } from './substitute.js';
import { needed } from './traverse.js';

/** A limit in front of these may be there to keep them finite. */
const PARTIAL = new Set([
  Op.sqrt,
  Op.log,
  Op.log2,
  Op.log10,
  Op.pow,
  Op.asin,
  Op.acos,
  Op.acosh,
  Op.atanh,
]);

class Version {
  private readonly nodes = new Map<number, number>();
  readonly of = (node: number) => this.nodes.get(node) ?? node;

  set(node: number, version: number): void {
    if (version !== node) this.nodes.set(node, version);
  }
}

/**
 * Gives each node as `latched`, for what is integrated or searched, and as `exact`, for what is
 * evaluated at single times. In both, the guards of latches are the latched ones.
 */
export function withKinks(graph: Graph, roots: readonly number[]) {
  // The bounded version has its corners located too, but never passes a limit in a trial stage.
  const [latched, bounded, exact] = [new Version(), new Version(), new Version()];
  const isPartial = (node: number) =>
    PARTIAL.has(graph.op[node]) ||
    (graph.op[node] === Op.call && graph.calls[graph.a[node]].kind !== 'product');

  for (const node of graph.hasKinks ? needed(graph, roots, () => false) : []) {
    const op = graph.op[node];
    for (const version of [latched, bounded, exact]) {
      const operands =
        op === Op.latch ? latched : version === latched && isPartial(node) ? bounded : version;
      version.set(node, rebuilt(graph, node, operands.of));
    }
    graph.owner = graph.owners[node];
    if (op === Op.divide)
      latched.set(
        node,
        graph.binary('divide', latched.of(graph.a[node]), bounded.of(graph.b[node])),
      );
    if (!graph.isKink(node)) continue;
    const [a, b] = graph.operands(node);
    const [still, other] = graph.moves(b) ? [a, b] : [b, a];
    const [low, high] = (op === Op.min ? [other, still] : [still, other]).map(latched.of);
    const isFree = latchedCorner(graph, low, high);
    latched.set(node, graph.select(isFree, latched.of(other), latched.of(still)));
    bounded.set(node, graph.select(isFree, bounded.of(node), bounded.of(still)));
  }
  return { latched: latched.of, exact: exact.of };
}
