/** Exact derivatives, in forward mode: more nodes in the same graph. */
import type { BinaryName, UnaryName } from '../language/scalar.js';
import type { Graph } from './graph.js';
import { isUnary, Op, OP_NAMES } from './ops.js';
import { needed } from './traverse.js';

/** The rules below serve both for nodes and for plain numbers. */
export type Rules = Pick<
  Graph,
  'zero' | 'one' | 'known' | 'literal' | 'unary' | 'binary' | 'select'
>;

/** The slope of y = name(a). */
export function slopeOf(graph: Rules, name: UnaryName, a: number, y: number): number {
  const { one } = graph;
  const add = (p: number, q: number) => graph.binary('add', p, q);
  const subtract = (p: number, q: number) => graph.binary('subtract', p, q);
  const times = (factor: number, p: number) => graph.binary('multiply', graph.literal(factor), p);
  const square = (p: number) => graph.binary('multiply', p, p);
  const over = (p: number) => graph.binary('divide', one, p);
  const overRoot = (p: number) => over(graph.unary('sqrt', p));
  const slopes: Record<UnaryName, () => number> = {
    negate: () => graph.literal(-1),
    abs: () => graph.unary('sign', a),
    sqrt: () => over(times(2, y)),
    cbrt: () => over(times(3, square(y))),
    floor: () => graph.zero,
    sign: () => graph.zero,
    exp: () => y,
    log: () => over(a),
    log2: () => over(times(Math.LN2, a)),
    log10: () => over(times(Math.LN10, a)),
    sin: () => graph.unary('cos', a),
    cos: () => times(-1, graph.unary('sin', a)),
    tan: () => add(one, square(y)),
    asin: () => overRoot(subtract(one, square(a))),
    acos: () => times(-1, overRoot(subtract(one, square(a)))),
    atan: () => over(add(one, square(a))),
    sinh: () => graph.unary('cosh', a),
    cosh: () => graph.unary('sinh', a),
    tanh: () => subtract(one, square(y)),
    asinh: () => overRoot(add(square(a), one)),
    acosh: () => overRoot(subtract(square(a), one)),
    atanh: () => over(subtract(one, square(a))),
  };
  return slopes[name]();
}

/** slope * tangent, and zero where the tangent is, even if the slope is infinite there. */
const chain = (graph: Rules, slope: number, tangent: number) =>
  graph.known(slope) === undefined
    ? graph.select(tangent, graph.binary('multiply', slope, tangent), graph.zero)
    : graph.binary('multiply', slope, tangent);

/** Of node = name(a, b). */
export function binaryTangent(
  graph: Rules,
  name: BinaryName,
  [node, a, b]: readonly number[],
  [da, db]: readonly number[],
): number {
  const add = (p: number, q: number) => graph.binary('add', p, q);
  const subtract = (p: number, q: number) => graph.binary('subtract', p, q);
  const multiply = (p: number, q: number) => graph.binary('multiply', p, q);
  const divide = (p: number, q: number) => graph.binary('divide', p, q);
  switch (name) {
    case 'add':
    case 'subtract':
      return graph.binary(name, da, db);
    case 'multiply':
      return add(multiply(da, b), multiply(a, db));
    case 'divide':
      return divide(subtract(da, multiply(node, db)), b);
    case 'pow': {
      const byBase = graph.select(
        b,
        multiply(b, graph.binary('pow', a, subtract(b, graph.one))),
        graph.zero,
      );
      return add(
        chain(graph, byBase, da),
        chain(graph, chain(graph, graph.unary('log', a), node), db),
      );
    }
    case 'atan2':
      return divide(
        subtract(multiply(b, da), multiply(a, db)),
        add(multiply(a, a), multiply(b, b)),
      );
    case 'min':
    case 'max': {
      // On a tie with something that stands still, as at a limit, the moving side counts.
      const [first, second] = name === 'min' ? [a, b] : [b, a];
      return graph.select(
        graph.binary(da === graph.zero ? 'less' : 'lessOrEqual', first, second),
        da,
        db,
      );
    }
    default:
      return graph.zero;
  }
}

/** What else moves when a parameter does. */
export interface Along {
  isStill(node: number): boolean;
  /** The place of the tangent of a table, if it has one. */
  table(place: number): number | undefined;
  /** What the tangent of a delay's signal adds to that of its results. */
  delayed(call: number): readonly number[];
}

function callTangents(graph: Graph, node: number, tangents: number[], along?: Along): number[] {
  const isStill = (some: number[]) => some.every((tangent) => tangent === graph.zero);
  const call = graph.calls[graph.a[node]];
  const { args, size } = call;
  const sum = (a: readonly number[], b: readonly number[]) =>
    Array.from({ length: size }, (_, i) =>
      graph.binary('add', a[i] ?? graph.zero, b[i] ?? graph.zero),
    );
  if (call.kind === 'product') {
    const split = 'count' in call.left ? call.left.count : 0;
    const [left, right] = [tangents.slice(0, split), tangents.slice(split)];
    const by = (side: 'left' | 'right', moved: number[], args: number[]) => {
      const factor = call[side];
      const table = 'table' in factor ? along?.table(factor.table) : undefined;
      if (table !== undefined) return graph.results({ ...call, [side]: { table } });
      return isStill(moved) ? [] : graph.results({ ...call, args });
    };
    return sum(
      by('left', left, [...left, ...args.slice(split)]),
      by('right', right, [...args.slice(0, split), ...right]),
    );
  }
  if (call.kind === 'delay') {
    const slopes = isStill(tangents) ? [] : graph.results({ ...call, kind: 'delaySlope' });
    const byTime = slopes.map((slope) => graph.binary('multiply', slope, tangents[0]));
    return sum(byTime, along?.delayed(node) ?? []);
  }
  // A delay's history is not asked for its curvature.
  if (isStill(tangents) || call.kind === 'delaySlope') return [];
  if (call.kind === 'function')
    return graph.results({ ...call, kind: 'functionTangent', args: [...args, ...tangents] });
  const root = Array.from({ length: size }, (_, i) => graph.result(node, i));
  return graph.results({ ...call, kind: 'loopTangent', args: [...args, ...root, ...tangents] });
}

/** The seeds of the derivative along (dt, dx). */
export const alongStates = (graph: Graph) => (node: number) => {
  if (graph.op[node] === Op.state) return graph.leaf('stateSeed', graph.a[node]);
  return node === graph.time ? graph.leaf('timeSeed', 0) : undefined;
};

/** The tangents of `roots`, given those of the leaves. A leaf with no seed stands still. */
export function tangentsOf(
  graph: Graph,
  roots: readonly number[],
  seedOf: (leaf: number) => number | undefined,
  along?: Along,
): number[] {
  const tangents = new Int32Array(graph.size).fill(graph.zero);
  const ofCalls = new Map<number, number[]>();
  const isLeaf = (node: number) => (along ? along.isStill(node) : !graph.moves(node));

  for (const node of needed(graph, roots, isLeaf)) {
    if (isLeaf(node)) continue;
    graph.owner = graph.owners[node];
    const name = OP_NAMES[graph.op[node]];
    const operands = graph.operands(node);
    const given = operands.map((operand) => tangents[operand]);
    if (name === 'call') {
      ofCalls.set(node, callTangents(graph, node, given, along));
    } else if (operands.length === 0) {
      tangents[node] = seedOf(node) ?? graph.zero;
    } else if (name === 'result') {
      tangents[node] = ofCalls.get(operands[0])?.[graph.b[node]] ?? graph.zero;
    } else if (name === 'element') {
      const table = along?.table(graph.b[node]);
      if (table !== undefined)
        tangents[node] = graph.lookUp(name, operands[0], table, graph.c[node]);
    } else if (name === 'interval' || given.every((tangent) => tangent === graph.zero)) {
      continue;
    } else if (name === 'select') {
      tangents[node] = graph.select(operands[0], given[1], given[2]);
    } else if (isUnary(name)) {
      tangents[node] = chain(graph, slopeOf(graph, name, operands[0], node), given[0]);
    } else {
      tangents[node] = binaryTangent(graph, name as BinaryName, [node, ...operands], given);
    }
    graph.labels?.inherit(node, tangents[node], '_slope');
  }
  return roots.map((root) => tangents[root]);
}
