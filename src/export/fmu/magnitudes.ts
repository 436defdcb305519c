/** How large a value would be if none of its terms cancelled. Its rounding is in proportion. */
import type { Graph } from '../../compiler/graph.js';
import { isUnary, OP_NAMES } from '../../compiler/ops.js';
import { binaryTangent, slopeOf } from '../../compiler/tangent.js';
import { needed } from '../../compiler/traverse.js';

/** A state counts as its seed, and what does not move as its absolute value. */
export function magnitudesOf(graph: Graph, roots: readonly number[]): number[] {
  const known = new Map<number, number>();
  const abs = (node: number) => graph.unary('abs', node);
  const of = (node: number) => known.get(node) ?? abs(node);
  const add = (a: number, b: number) => graph.binary('add', a, b);

  function magnitudeOf(node: number): number {
    const name = OP_NAMES[graph.op[node]];
    const [a, b, c] = graph.operands(node);
    switch (name) {
      case 'state':
        return graph.leaf('stateSeed', graph.a[node]);
      case 'negate':
      case 'abs':
        return of(a);
      case 'add':
      case 'subtract':
        return add(of(a), of(b));
      case 'multiply':
        return graph.binary(name, of(a), of(b));
      case 'divide':
        return graph.binary(name, of(a), abs(b));
      case 'select':
        return graph.select(a, of(b), of(c));
      case 'min':
      case 'max':
        return graph.select(graph.binary('equal', node, a), of(a), of(b));
      case 'pow':
      case 'atan2':
        return add(abs(node), abs(binaryTangent(graph, name, [node, a, b], [of(a), graph.zero])));
      default:
        if (!isUnary(name)) return abs(node);
        return add(abs(node), graph.binary('multiply', abs(slopeOf(graph, name, a, node)), of(a)));
    }
  }

  for (const node of needed(graph, roots, (each) => !graph.moves(each))) {
    if (!graph.moves(node) || OP_NAMES[graph.op[node]] === 'call') continue;
    graph.owner = graph.owners[node];
    known.set(node, magnitudeOf(node));
    graph.labels?.inherit(node, of(node), '_size');
  }
  return roots.map(of);
}
