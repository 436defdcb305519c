/**
 * Where a stiff loop saturates, its Jacobian shows none of the stiffness, and a step of Newton's
 * method goes from one limit to the other for good. The loop without limits is a better start.
 */
import type { Graph } from '../graph.js';
import { Op } from '../ops.js';
import { rewriter } from '../substitute.js';

export interface Saturations {
  /** The slopes, with each saturation replaced by its argument. */
  readonly slopes: readonly number[];
  /** Whether all of them follow their arguments, near enough. */
  readonly areInside: number;
  readonly isAnyOutside: number;
}

/** What a clamp limits, if the node is one. `readers` are the nodes that read the loop's states. */
function clampedBy(graph: Graph, node: number, readers: ReadonlySet<number>): number | undefined {
  const limitedBy = (each: number) => {
    const moving = graph.operands(each).filter((operand) => readers.has(operand));
    return moving.length === 1 ? moving[0] : undefined;
  };
  if (graph.op[node] !== Op.min && graph.op[node] !== Op.max) return undefined;
  const [inner, opposite] = [limitedBy(node), graph.op[node] === Op.min ? Op.max : Op.min];
  return inner !== undefined && graph.op[inner] === opposite ? limitedBy(inner) : undefined;
}

export function saturationsIn(
  graph: Graph,
  slopes: readonly number[],
  readers: ReadonlySet<number>,
): Saturations | undefined {
  const args = new Map<number, number>();
  let [areInside, isAnyOutside] = [graph.one, graph.zero];
  const add = (node: number, arg: number, isInside: number, isOutside: number) => {
    args.set(node, arg);
    areInside = graph.binary('min', areInside, isInside);
    isAnyOutside = graph.binary('max', isAnyOutside, isOutside);
  };
  for (const node of readers) {
    const arg = clampedBy(graph, node, readers);
    if (arg !== undefined) {
      add(node, arg, graph.binary('equal', node, arg), graph.binary('unequal', node, arg));
    } else if (graph.op[node] === Op.tanh || graph.op[node] === Op.atan) {
      // At rest the line has the value of the curve, so both bounds never hold there.
      const size = graph.unary('abs', graph.a[node]);
      const isInside = graph.binary('less', size, graph.literal(Math.tanh(1)));
      add(node, graph.a[node], isInside, graph.binary('less', graph.one, size));
    }
  }
  if (args.size === 0) return undefined;
  const released = rewriter(graph, new Map(), { choose: (node) => args.get(node) });
  return { slopes: slopes.map(released), areInside, isAnyOutside };
}
