import type { BlockFunction } from '../diagram/definition.js';
import type { SignalAlgebra } from '../language/context.js';
import { refuse } from '../language/errors.js';
import { unlocatedJump, type ComparisonName } from '../language/scalar.js';
import { isNumbers, type Shape, type Value } from '../language/value.js';
import type { Graph } from './graph.js';
import { LatchKind, Op, type Factor } from './ops.js';
import type { Tape } from './tape.js';

export interface Delay {
  owner: number;
  signal: number[];
  /** One node: how long the delay is. */
  time: number[];
  longest: number;
}

/** One use of a block's own function. */
export interface Foreign extends Pick<BlockFunction, 'evaluate'> {
  name: string;
  shapes: Shape[];
  shape: Shape;
}

/** How a diagram is to be lowered. */
export interface Manner {
  /** Whether parameters that are zero stay in the code, so that they can change during a run. */
  readonly keepsZeros?: boolean;
  /** Notes what is done with numbers, so that others can be bound later. */
  readonly tape?: Tape;
  /** Small parameters become literals, as no other numbers will be bound. */
  readonly isFinal?: boolean;
  /** Whether the diagram's own inputs may change between instants. */
  readonly inputsMove?: boolean;
}

/** Larger parameters drop their zeros even in a live run, as they may be mostly zeros. */
const LARGEST_WITH_ZEROS = 1000;

const LARGEST_FINAL = 9;

function transposed<T extends number[] | Float64Array>(
  elements: ArrayLike<number>,
  cols: number,
  out: T,
): T {
  const rows = elements.length / cols;
  for (let i = 0; i < elements.length; i++)
    out[(i % cols) * rows + Math.floor(i / cols)] = elements[i];
  return out;
}

const USES = ['sign', 'less', 'lessOrEqual', 'equal', 'unequal', 'corner'];

/** The latched sign of a - b. A comparison and its mirror image share one guard. */
function side(graph: Graph, use: string, a: number, b: number, isMirror = false): number {
  const mirrored = (p: number, q: number) =>
    graph.unary('negate', side(graph, use, p, q, !isMirror));
  if (graph.known(b) === undefined && (graph.known(a) !== undefined || a > b))
    return mirrored(b, a);
  if (graph.known(b) === 0 && graph.op[a] === Op.negate) return mirrored(graph.a[a], b);
  const tag = 2 * (graph.owner * USES.length + USES.indexOf(use)) + Number(isMirror);
  return graph.latch(graph.binary('subtract', a, b), LatchKind.sign, tag);
}

const latchedComparison = (graph: Graph, name: ComparisonName, a: number, b: number) =>
  graph.binary(name, side(graph, name, a, b), graph.zero);

/** Whether a < b, for choosing between two branches that meet where they are equal. */
export const latchedCorner = (graph: Graph, a: number, b: number) =>
  graph.binary('less', side(graph, 'corner', a, b), graph.zero);

/** Whether a latch only turns a corner: nothing that reads it jumps. */
export function isCorner(graph: Graph, latch: number): boolean {
  const use = USES[(graph.c[latch] >> 1) % USES.length];
  return graph.b[latch] === LatchKind.sign && use === 'corner';
}

/** Lets the equation language build `graph`. Delays that it meets are added to `delays`. */
export function signalAlgebra(
  graph: Graph,
  delays: Delay[],
  { keepsZeros, tape, isFinal }: Manner,
  /** What keeps the past of signals for the present owner, if that has a sample period. */
  sampler: () => Pick<SignalAlgebra, 'delay'> | undefined,
): SignalAlgebra {
  // A tape comes back with new numbers for as long as it lives. Weak maps are dear to collect.
  const byData = <V>() => (tape ? new WeakMap<Float64Array, V>() : new Map<Float64Array, V>());
  const [parameters, tables] = [byData<number[]>(), byData<number>()];
  const keys = new WeakMap<Float64Array, Float64Array>();
  const once = <T>(asked: unknown, add: () => T) => (tape ? tape.once(asked, add) : add());

  function tableOf(data: Float64Array): number {
    let key = data;
    if (tape) keys.set(data, (key = keys.get(data) ?? tape.keyOf(data)));
    let place = tables.get(key);
    if (place === undefined) {
      tape?.grow();
      tables.set(key, (place = graph.layout.reserveParameters(key)));
    }
    return place;
  }

  /** Parameters go in memory, so that new numbers need no new code. Their zeros do not. */
  function nodesOf(value: Value): readonly number[] {
    if (!isNumbers(value)) return value.nodes ?? refuse('only the size of this is known here');
    const { data } = value;
    if (isFinal && data.length <= LARGEST_FINAL)
      return Array.from(data, (each) => graph.literal(each));
    const dropsZeros = !keepsZeros || data.length > LARGEST_WITH_ZEROS;
    if (value.literal || dropsZeros) tape?.pin(data, value.literal ? 'values' : 'zeros');
    let nodes = value.literal ? undefined : parameters.get(data);
    if (nodes) return nodes;
    nodes = new Array<number>(data.length);
    for (let i = 0, table = -1; i < data.length; i++) {
      if (value.literal) nodes[i] = graph.literal(data[i]);
      else if (data[i] === 0 && dropsZeros) nodes[i] = graph.zero;
      else nodes[i] = graph.slot((table < 0 ? (table = tableOf(data)) : table) + i, 0);
    }
    if (!value.literal) parameters.set(data, nodes);
    return nodes;
  }

  return {
    nodesOf,
    literal: (value) => graph.literal(value),
    unary: (name, a) => graph.unary(name, a),
    binary: (name, a, b) => graph.binary(name, a, b),
    select: (condition, then, otherwise) => graph.select(condition, then, otherwise),
    kink: (name, a, b, located) => (located ? graph.kink(name, a, b) : graph.binary(name, a, b)),
    element: (list, index) => graph.lookUp('element', index, tableOf(list), list.length),

    compare: (name, a, b, located) =>
      located && (graph.moves(a) || graph.moves(b))
        ? latchedComparison(graph, name, a, b)
        : graph.binary(name, a, b),

    jump(name, a, located) {
      if (!located) return unlocatedJump(graph, name, a);
      return name === 'sign' ? side(graph, name, a, graph.zero) : graph.latch(a, LatchKind[name]);
    },

    interval: (knots, a, located) =>
      located
        ? graph.latch(a, tableOf(knots), knots.length)
        : graph.unlatched(a, tableOf(knots), knots.length),

    product(left, right) {
      if (isFinal) return undefined;
      const factor = (value: Value): Factor => {
        if (!isNumbers(value)) return { count: value.rows * value.cols };
        const { data, cols } = value;
        return {
          table: tableOf(
            value === left ? data : transposed(data, cols, new Float64Array(data.length)),
          ),
        };
      };
      const args = [
        ...(left.nodes ?? []),
        ...transposed(right.nodes ?? [], right.cols, [] as number[]),
      ];
      const shape = { rows: left.rows, inner: left.cols, size: left.rows * right.cols };
      const call = {
        kind: 'product',
        left: factor(left),
        right: factor(right),
        args,
        ...shape,
      } as const;
      return once(call, () => graph.results(call));
    },

    pinv({ rows, cols, nodes: args = [] }) {
      if (!isFinal || args.some((node) => graph.varies[node] !== 0)) return undefined;
      const inC = `pinv_in_place(${rows}, ${cols}, (real[${rows * cols + Math.min(rows, cols) ** 2}]){0}, `;
      const results = graph.results({ kind: 'function', index: -1, inC, args, size: args.length });
      graph.labels?.add(graph.owner, results, 'pinv');
      return results;
    },

    pick(nodes, index) {
      const isRun = (node: number, i: number) =>
        graph.op[node] === Op.slot &&
        !graph.varies[node] &&
        graph.a[node] === graph.a[nodes[0]] + i;
      if (!isFinal || !nodes.every(isRun)) return undefined;
      return graph.lookUp('element', index, graph.a[nodes[0]], nodes.length);
    },

    delay(signal, time, initial, longest, known) {
      const own = sampler();
      const asked = [signal, time, initial, longest, own && known];
      return once(asked, () => {
        if (own)
          return own.delay(
            signal,
            known === undefined ? time : graph.literal(known),
            initial,
            longest,
          );
        const index =
          delays.push({ owner: graph.owner, signal: [...signal], time: [time], longest }) - 1;
        const past = graph.binary('subtract', graph.time, time);
        const piece = graph.latch(past, LatchKind.delay, index);
        const isEarly = graph.binary('less', piece, graph.zero);
        return graph
          .results({ kind: 'delay', index, args: [past, piece], size: signal.length })
          .map((node, i) => graph.select(isEarly, initial[i], node));
      });
    },
  };
}
