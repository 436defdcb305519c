import type { Plan } from '../plan.js';
import { needed } from '../traverse.js';

/** Tells whether a node changes only with the parameters, or when a block learns. */
export function slownessIn({ graph, streams }: Plan): (node: number) => boolean {
  const learnt = new Set(streams.flatMap(({ outputNodes }) => outputNodes));
  const known = new Map<number, boolean>();
  return (root) => {
    for (const node of needed(graph, [root], (each) => known.has(each))) {
      if (known.has(node)) continue;
      const isGiven = graph.varies[node] === 0 || learnt.has(node);
      const follows =
        graph.arity(node) > 0 && graph.operands(node).every((each) => known.get(each));
      known.set(node, isGiven || follows);
    }
    return known.get(root) as boolean;
  };
}
