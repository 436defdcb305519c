import type { Graph } from './graph.js';
import { Op } from './ops.js';
import { needed } from './traverse.js';

/** Whether, between instants, each of `roots` is a fixed mix of the states and the time. */
export function areLinear(graph: Graph, roots: readonly number[]): boolean {
  const isStill = (node: number) => !graph.moves(node);
  return needed(graph, roots, isStill).every((node) => {
    const [op, a, b] = [graph.op[node], graph.a[node], graph.b[node]];
    if (isStill(node)) return true;
    if (op === Op.multiply) return isStill(a) || isStill(b);
    if (op === Op.divide) return isStill(b);
    if (op === Op.select) return isStill(a);
    return [Op.state, Op.time, Op.add, Op.subtract, Op.negate].includes(op);
  });
}
