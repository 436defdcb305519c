import { BINARY, elementOf, intervalOf, UNARY } from '../language/scalar.js';
import type { Graph } from './graph.js';
import { isBinary, isUnary, OP_NAMES } from './ops.js';
import { needed } from './traverse.js';

export interface Moment {
  t: number;
  x: Float64Array;
  memory: Float64Array;
  /** The direction of tangents. By default none. */
  seeds?: { t: number; x: Float64Array };
  /** The values of latches and of the results of calls, as the compiled code left them. */
  stored(node: number): number;
}

/**
 * Evaluates nodes one by one. It is slow and plain: it finds which block a NaN came from, and
 * tests hold the WebAssembly against it. The values come in order of evaluation.
 */
export function evaluateNodes(
  graph: Graph,
  roots: readonly number[],
  moment: Moment,
): Map<number, number> {
  const values = new Map<number, number>();
  const evaluate = (node: number) => {
    const name = OP_NAMES[graph.op[node]];
    const [a, b, c] = graph.operands(node).map((operand) => values.get(operand) ?? NaN);
    const table = () => moment.memory.subarray(graph.b[node], graph.b[node] + graph.c[node]);
    if (isUnary(name)) return UNARY[name](a);
    if (isBinary(name)) return BINARY[name](a, b);
    switch (name) {
      case 'literal':
        return graph.literals[graph.a[node]];
      case 'slot':
        return moment.memory[graph.a[node]];
      case 'time':
        return moment.t;
      case 'state':
        return moment.x[graph.a[node]];
      case 'timeSeed':
        return moment.seeds?.t ?? 0;
      case 'stateSeed':
        return moment.seeds?.x[graph.a[node]] ?? 0;
      case 'select':
        return a !== 0 ? b : c;
      case 'element':
        return elementOf(table(), a);
      case 'interval':
        return intervalOf(table(), a);
      case 'latch':
      case 'result':
        return moment.stored(node);
      default:
        return 0;
    }
  };
  for (const node of needed(graph, roots)) values.set(node, evaluate(node));
  return values;
}

/** The node at which the value of `root` stopped being finite. */
export function originOfNonFinite(graph: Graph, root: number, values: Map<number, number>): number {
  const isBad = (node: number) => !Number.isFinite(values.get(node) ?? 0);
  for (let node = root; ;) {
    const name = OP_NAMES[graph.op[node]];
    let operands = graph.operands(name === 'result' ? graph.a[node] : node);
    if (name === 'select') operands = [operands[values.get(operands[0]) !== 0 ? 1 : 2]];
    const cause = operands.find(isBad);
    if (cause === undefined || graph.arity(cause) === 0) return node;
    node = cause;
  }
}
