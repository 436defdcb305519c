/** Writes a value as a weighted sum of signals, with all that is slow gathered in the weights. */
import type { Graph } from '../graph.js';
import { Op } from '../ops.js';
import { needed } from '../traverse.js';

/** The weight of each signal. That of the node 1 is a constant term. */
export type Weights = ReadonlyMap<number, number>;

export class Weigher {
  private readonly known = new Map<number, Weights>();

  /** A sum of more than `most` terms counts as one signal. */
  constructor(
    private readonly graph: Graph,
    private readonly isSlow: (node: number) => boolean,
    private readonly most: number,
  ) {}

  weightsOf(root: number): Weights {
    const { graph, known } = this;
    for (const node of needed(graph, [root], (each) => known.has(each))) {
      if (known.has(node)) continue;
      graph.owner = graph.owners[node];
      const parts = this.isSlow(node) ? undefined : this.partsOf(node);
      known.set(node, parts && parts.size <= this.most ? parts : this.whole(node));
    }
    return known.get(root) as Weights;
  }

  private whole(node: number): Weights {
    const { one, zero } = this.graph;
    return new Map(node === zero ? [] : [this.isSlow(node) ? [one, node] : [node, one]]);
  }

  private partsOf(node: number): Weights | undefined {
    const { graph, isSlow } = this;
    const [a, b, c] = graph.operands(node);
    const scaled = (signal: number, change: (weight: number) => number) =>
      new Map([...this.at(signal)].map(([each, weight]) => [each, change(weight)]));
    switch (graph.op[node]) {
      case Op.negate:
        return scaled(a, (weight) => graph.unary('negate', weight));
      case Op.multiply:
        if (isSlow(a)) return scaled(b, (weight) => graph.binary('multiply', weight, a));
        if (isSlow(b)) return scaled(a, (weight) => graph.binary('multiply', weight, b));
        return this.unsigned(node);
      case Op.divide:
        return isSlow(b) ? scaled(a, (weight) => graph.binary('divide', weight, b)) : undefined;
      case Op.add:
        return this.joined('add', a, b);
      case Op.subtract:
        return this.joined('subtract', a, b);
      case Op.select:
        return isSlow(a) ? this.chosen(a, b, c) : undefined;
      default:
        return undefined;
    }
  }

  /** The sign of a product costs nothing in its weight. */
  private unsigned(product: number): Weights | undefined {
    const { graph } = this;
    const [a, b] = graph
      .operands(product)
      .sort((p, q) => Number(graph.op[q] === Op.negate) - Number(graph.op[p] === Op.negate));
    if (graph.op[a] !== Op.negate) return undefined;
    const opposite = graph.binary('multiply', graph.a[a], b);
    graph.labels?.inherit(product, opposite, '_negated');
    return new Map([[opposite, graph.literal(-1)]]);
  }

  /** A plain difference, such as an error, stays whole: it is then exactly 0 at rest. */
  private joined(name: 'add' | 'subtract', a: number, b: number): Weights | undefined {
    const { graph } = this;
    if (this.isWhole(a) && this.isWhole(b)) return undefined;
    const sum = new Map(this.at(a));
    for (const [signal, weight] of this.at(b)) {
      const signed = name === 'add' ? weight : graph.unary('negate', weight);
      sum.set(signal, graph.binary('add', sum.get(signal) ?? graph.zero, signed));
    }
    return sum;
  }

  /** A signal of one side alone counts as 0 on the other, where it need not be finite. */
  private chosen(condition: number, a: number, b: number): Weights | undefined {
    const { graph } = this;
    if (this.isWhole(a) && this.isWhole(b)) return undefined;
    const sides = [this.at(a), this.at(b)];
    const either = (value: (side: Weights) => number | undefined) =>
      graph.select(condition, value(sides[0]) ?? graph.zero, value(sides[1]) ?? graph.zero);
    const sum = new Map<number, number>();
    for (const signal of new Set(sides.flatMap((side) => [...side.keys()]))) {
      const used = either((side) =>
        signal === graph.one || side.has(signal) ? signal : undefined,
      );
      graph.labels?.inherit(signal, used, '_if_used');
      const weight = either((side) => side.get(signal));
      sum.set(used, graph.binary('add', sum.get(used) ?? graph.zero, weight));
    }
    return sum;
  }

  private isWhole(node: number): boolean {
    return this.isSlow(node) || this.at(node).has(node);
  }

  private at(node: number): Weights {
    return this.known.get(node) as Weights;
  }
}
