/**
 * Finds the repeated structure in a routine. Its nodes are cut into trees, wherever a value is read
 * more than once. Trees of one shape that do not read each other can be the turns of a loop.
 */
import type { Graph } from '../graph.js';
import { ARITY, Op } from '../ops.js';

/** A tree's value goes to a position in `out`, or to a place in memory, or is read by others. */
export interface Turn {
  readonly node: number;
  readonly position?: number;
  readonly place?: number;
}

export interface Repeat {
  /** An even number of them, as two are taken at a time. */
  readonly turns: readonly Turn[];
  /** The shape of the trees, in postfix order: operations, and -1 for each input. */
  readonly shape: readonly number[];
  /** For each input, its node in each turn. */
  readonly inputs: readonly (readonly number[])[];
}

/** Fewer turns, or fewer operations in all, run faster when they are written out. */
const LEAST = { turns: 16, operations: 192 };
const LARGEST_TREE = 64;
const MOST_SHAPES = 2 ** 14;
/** Of the operands' shapes, in the key of a node. */
const WEIGHTS = [0, 1, 2].map((i) => 64 * MOST_SHAPES ** i);
/** Inputs are of one kind if they are found from the same address. */
const INPUT_KINDS = [Op.state, Op.stateSeed, Op.time, Op.timeSeed];

/** `order` has every node after its operands. `stores` says where the roots go. */
export function repeatsIn(
  graph: Graph,
  order: readonly number[],
  stores: readonly Turn[],
  isLeaf: (node: number) => boolean,
): Repeat[] {
  if (order.length < LEAST.operations) return [];
  const forest = new Forest(graph, order, stores, isLeaf);
  const groups = new Map<number, Turn[]>();
  const add = (turn: Turn, kind: number) => {
    const key = forest.keyOf(turn.node, kind > 0);
    if (key < 0) return;
    const group = groups.get(3 * key + kind) ?? [];
    if (group.push(turn) === 1) groups.set(3 * key + kind, group);
  };
  for (const node of order) if (forest.isShared(node)) add({ node }, 0);
  for (const store of stores) add(store, store.place === undefined ? 1 : 2);

  return [...groups.values()].flatMap((turns) => {
    if (turns.length < LEAST.turns) return [];
    if (turns.length % 2 === 1) turns.pop();
    const repeat = forest.repeatOf(turns);
    return repeat.shape.length * turns.length < LEAST.operations ? [] : [repeat];
  });
}

class Forest {
  /** By node: how often it is read, or 2 if it is the top of a tree for another reason. */
  private readonly reads: Uint8Array;
  private readonly shapes: Int16Array;
  /** How many trees lie below a node, one on another. */
  private readonly depths: Int32Array;

  constructor(
    private readonly graph: Graph,
    order: readonly number[],
    stores: readonly Turn[],
    private readonly isLeaf: (node: number) => boolean,
  ) {
    const reads = (this.reads = new Uint8Array(graph.size));
    const shapes = (this.shapes = new Int16Array(graph.size));
    const depths = (this.depths = new Int32Array(graph.size));
    for (const { node } of stores) reads[node] = Math.min(reads[node] + 1, 2);
    for (const node of order) {
      const weight = this.isPlain(node) ? 1 : 2;
      for (let i = 0, count = isLeaf(node) ? 0 : graph.arity(node); i < count; i++) {
        const operand = graph.operand(node, i);
        reads[operand] = Math.min(reads[operand] + weight, 2);
      }
    }
    const sizes = new Uint8Array(graph.size);
    const known = new Map<number, number>();
    for (const node of order) {
      let key = graph.op[node];
      let size = 1;
      for (let i = 0, count = isLeaf(node) ? 0 : graph.arity(node); i < count; i++) {
        const operand = graph.operand(node, i);
        const isInside = this.isInside(operand);
        depths[node] = Math.max(depths[node], depths[operand] + Number(!isInside));
        if (i < WEIGHTS.length) key += WEIGHTS[i] * this.shapeAsOperand(operand);
        if (isInside) size += sizes[operand];
      }
      if (!this.isPlain(node)) continue;
      const shape = known.get(key) ?? INPUT_KINDS.length + 1 + known.size;
      if (shape < MOST_SHAPES) known.set(key, (shapes[node] = shape));
      if (size > LARGEST_TREE || shape >= MOST_SHAPES) reads[node] = 2;
      sizes[node] = size;
    }
  }

  isShared(node: number): boolean {
    return this.reads[node] > 1 && this.shapes[node] > 0;
  }

  /** Equal for trees of one shape and depth, and -1 for one that no loop can take. */
  keyOf(node: number, isStored: boolean): number {
    const isCopy = isStored && !this.isInside(node);
    if (!isCopy && this.shapes[node] === 0) return -1;
    const shape = isCopy ? this.shapeAsOperand(node) : this.shapes[node];
    return this.depths[node] * MOST_SHAPES + shape;
  }

  repeatOf(turns: readonly Turn[]): Repeat {
    const { graph } = this;
    const [shape, inputs]: [number[], number[][]] = [[], []];
    const visit = (nodes: number[], isTop = false) => {
      if (!isTop && !this.isInside(nodes[0])) return void (shape.push(-1), inputs.push(nodes));
      for (let i = 0; i < graph.arity(nodes[0]); i++)
        visit(nodes.map((node) => graph.operand(node, i)));
      shape.push(graph.op[nodes[0]]);
    };
    const isStored = turns[0].position !== undefined || turns[0].place !== undefined;
    visit(
      turns.map(({ node }) => node),
      !isStored,
    );
    return { turns, shape, inputs };
  }

  /** Whether it is arithmetic on its operands alone. */
  private isPlain(node: number): boolean {
    const op = this.graph.op[node];
    return op >= Op.select && ARITY[op] > 0 && !this.isLeaf(node);
  }

  private isInside(node: number): boolean {
    return this.reads[node] === 1 && this.shapes[node] > 0;
  }

  private shapeAsOperand(node: number): number {
    return this.isInside(node) ? this.shapes[node] : 1 + INPUT_KINDS.indexOf(this.graph.op[node]);
  }
}
