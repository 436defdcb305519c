/** Replaces nodes by their definitions. What then needs itself is an algebraic loop. */
import { components, isCycle } from '../language/order.js';
import type { BinaryName } from '../language/scalar.js';
import type { Graph } from './graph.js';
import { CURVED, isUnary, MOVING, Op, OP_NAMES } from './ops.js';
import { tangentsOf } from './tangent.js';
import { needed } from './traverse.js';

/** The equations `residual(inputs, guess) = 0`, over places in memory of their own. */
export interface Loop {
  owners: number[];
  inputCount: number;
  size: number;
  /** Where the inputs, the guess, and then the tangents of both lie, in that order. */
  place: number;
  /** The residuals, then their tangents. */
  roots: number[];
}

type Mapping = (node: number) => number;

export function rebuilt(
  graph: Graph,
  node: number,
  map: Mapping,
  latches: 'keep' | 'release' = 'keep',
): number {
  const before = graph.operands(node);
  const operands = before.map(map);
  if (operands.every((operand, i) => operand === before[i])) return node;
  const made = withOperands(graph, node, operands, latches);
  graph.labels?.inherit(node, made);
  return made;
}

interface Rewriting {
  /** Gives the node that stands in for one, to be rewritten in its turn. */
  choose?(node: number): number | undefined;
  latches?: 'keep' | 'release';
}

/** Replaces some nodes, all at once: what stands in for them is not looked into. */
export function rewriter(
  graph: Graph,
  replacements: Pick<ReadonlyMap<number, number>, 'get'>,
  { choose, latches }: Rewriting = {},
): Mapping {
  const done = new Map<number, number>();
  const map = (node: number) => replacements.get(node) ?? (done.get(node) as number);
  const isKnown = (node: number) => map(node) !== undefined;
  return (root) => {
    for (const node of needed(graph, [root], isKnown)) {
      if (isKnown(node)) continue;
      const other = choose?.(node);
      done.set(node, other === undefined ? rebuilt(graph, node, map, latches) : map(other));
    }
    return map(root);
  };
}

function withOperands(
  graph: Graph,
  node: number,
  operands: number[],
  latches: 'keep' | 'release',
): number {
  const name = OP_NAMES[graph.op[node]];
  const [a, b, c] = operands;
  graph.owner = graph.owners[node];
  if (graph.isKink(node) && latches === 'keep') return graph.kink(name as 'min' | 'max', a, b);
  switch (name) {
    case 'call':
      return graph.call({ ...graph.calls[graph.a[node]], args: operands });
    case 'result':
      return graph.result(a, graph.b[node]);
    case 'latch':
      return graph[latches === 'keep' ? 'latch' : 'unlatched'](a, graph.b[node], graph.c[node]);
    case 'element':
    case 'interval':
      return graph.lookUp(name, a, graph.b[node], graph.c[node]);
    case 'select':
      return graph.select(a, b, c);
    default:
      return isUnary(name) ? graph.unary(name, a) : graph.binary(name as BinaryName, a, b);
  }
}

/** `members` rise, so each follows its operands. Comparisons are live, as Newton must see them. */
function loopOf(
  graph: Graph,
  members: number[],
  definitions: Map<number, number>,
  inputs: number[],
): Loop {
  const unknowns = members.filter((node) => definitions.has(node));
  const variables = [...inputs, ...unknowns];
  const slots = graph.slots(2 * variables.length, MOVING | CURVED);
  const body = new Map(variables.map((node, i) => [node, slots[i]]));
  const seeds = new Map(variables.map((_, i) => [slots[i], slots[variables.length + i]]));
  const inBody = (node: number) => body.get(node) ?? node;
  for (const node of members) {
    if (!definitions.has(node)) body.set(node, rebuilt(graph, node, inBody, 'release'));
  }
  const residuals = unknowns.map((node) =>
    graph.binary('subtract', inBody(node), inBody(definitions.get(node) ?? node)),
  );
  return {
    owners: [...new Set(members.map((node) => graph.owners[node]))].sort((a, b) => a - b),
    inputCount: inputs.length,
    size: unknowns.length,
    place: graph.a[slots[0]],
    roots: [...residuals, ...tangentsOf(graph, residuals, (leaf) => seeds.get(leaf))],
  };
}

/**
 * Gives the mapping from `roots` to their rewritten selves, and adds the loops found to `loops`.
 * With `latches: 'opaque'` guards are left alone, as a latch then stands for the value it holds.
 */
export function substitute(
  graph: Graph,
  roots: Iterable<number>,
  definitions: Map<number, number>,
  loops: Loop[],
  latches: 'opaque' | 'open',
): Mapping {
  if (definitions.size === 0) return (node) => node;
  const rewritten = new Map<number, number>();
  const map = (node: number) => rewritten.get(node) ?? node;
  const isOpaque = (node: number) => latches === 'opaque' && graph.op[node] === Op.latch;
  const needs = (node: number) => {
    const definition = definitions.get(node);
    if (definition !== undefined) return [definition];
    return isOpaque(node) ? [] : graph.operands(node);
  };

  for (const group of components(roots, needs)) {
    const members = group.sort((a, b) => a - b);
    if (isCycle(members, needs)) {
      const inside = new Set(members);
      const isInput = (node: number) => !inside.has(node) && graph.known(node) === undefined;
      const inputs = [...new Set(members.flatMap(needs))].filter(isInput);
      const loop = loopOf(graph, members, definitions, inputs);
      graph.owner = loop.owners[0];
      const root = graph.results({
        kind: 'loop',
        index: loops.push(loop) - 1,
        args: inputs.map(map),
        size: loop.size,
      });
      members
        .filter((node) => definitions.has(node))
        .forEach((node, i) => rewritten.set(node, root[i]));
    }
    for (const node of members) {
      if (rewritten.has(node) || isOpaque(node)) continue;
      const definition = definitions.get(node);
      rewritten.set(node, definition === undefined ? rebuilt(graph, node, map) : map(definition));
    }
  }
  return map;
}
