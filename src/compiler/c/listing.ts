/**
 * The graph as statements. What has a name in the diagram, or is read twice, gets a variable, and
 * all else stands within an expression.
 */
import { components, groupedBy, isCycle } from '../../language/order.js';
import type { Statement } from '../../procedure/statements.js';
import { isTruth, read, type Read, type Term, type Variable } from '../../procedure/terms.js';
import type { Graph } from '../graph.js';
import type { Label } from '../labels.js';
import { Op } from '../ops.js';
import { needed } from '../traverse.js';
import { rolled } from './rolling.js';
import { termOf, type Places } from './terms.js';
import { writesOf } from './writes.js';

export interface Setting extends Places {
  readonly graph: Graph;
  /** What a block is called in C, and in a comment. */
  nameOf(owner: number): string;
  noteOf(owner: number): string;
}

export interface Write {
  readonly target: Read;
  readonly value: number;
}

/** Larger expressions are cut up. A sum may be far longer, as it will be a dot product. */
const LARGEST = { expression: 60, sum: 3000 };

/** Nodes that are worked out together: an array, one number, or choices with one condition. */
type Item = number[];

const inC = ({ calls, a }: Graph, call: number) => (calls[a[call]] as { inC?: string }).inC;

class Listing {
  private readonly graph: Graph;
  private readonly statements: Statement[] = [];
  private readonly known: Map<number, Term>;
  /** What is worked out whichever way the forks go. */
  private readonly eager: Set<number>;
  private readonly forks: Set<number>;
  private readonly stored = new Set<number>();
  private lastOwner = -1;

  constructor(
    private readonly setting: Setting,
    private readonly writes: readonly Write[],
    outer?: ReadonlyMap<number, Term>,
  ) {
    const graph = (this.graph = setting.graph);
    const roots = writes.map(({ value }) => value);
    this.known = new Map(outer);
    const all = needed(graph, roots, (node) => this.isLeaf(node)).filter(
      (node) => !this.isLeaf(node),
    );
    this.forks = new Set(
      all.filter((node) => graph.labels?.forks.has(node) && graph.op[node] === Op.select),
    );
    const starts = [...roots, ...[...this.forks].flatMap((fork) => [graph.a[fork], fork])];
    const found = new Set(
      needed(graph, starts, (node) => this.isLeaf(node) || this.forks.has(node)),
    );
    this.eager = new Set(all.filter((node) => found.has(node)));
    this.chooseStored(roots);
  }

  result(): Statement[] {
    for (const item of this.itemsInOrder()) {
      this.note(item[0]);
      if (this.forks.has(item[0])) this.addFork(item);
      else if (this.graph.op[item[0]] === Op.call) this.addCall(item[0]);
      else this.addValues(item);
    }
    const sets = this.writes.map(({ target, value }) => ({
      target,
      value,
      term: this.term(value),
    }));
    for (const { value, statements } of writesOf(sets)) {
      if (value !== undefined && !this.isLeaf(value)) this.note(value);
      this.statements.push(...statements);
    }
    return this.statements;
  }

  private isLeaf(node: number): boolean {
    return this.known.has(node) || this.setting.leaf(node) !== undefined;
  }

  private term(node: number): Term {
    return termOf(this.graph, node, {
      ...this.setting,
      leaf: (each) => this.known.get(each) ?? this.setting.leaf(each),
    });
  }

  /** For a fork, all that its two sides need of what is worked out anyway. */
  private operandsOf(node: number): number[] {
    const { graph, eager } = this;
    const operands = graph.operands(node);
    const all = this.forks.has(node)
      ? needed(graph, operands, (each) => eager.has(each) || this.isLeaf(each))
      : operands;
    return all.filter((each) => eager.has(each));
  }

  private chooseStored(roots: readonly number[]): void {
    const { graph, eager, forks, stored } = this;
    const uses = new Map<number, number>();
    const use = (node: number, count: number) => uses.set(node, (uses.get(node) ?? 0) + count);
    for (const root of roots) use(root, 1);
    for (const node of eager)
      for (const operand of this.operandsOf(node)) use(operand, forks.has(node) ? 2 : 1);
    const isCheap = (node: number) =>
      (graph.op[node] === Op.negate ||
        (graph.op[node] === Op.unequal && graph.b[node] === graph.zero)) &&
      this.isLeaf(graph.a[node]);
    const isShared = (node: number) => (uses.get(node) as number) > 1 && !isCheap(node);
    const shared = new Set(
      [...eager].filter(isShared).map((node) => graph.labels?.of(node)?.label),
    );
    const [written, sizes] = [new Set(roots), new Map<number, number>()];
    for (const node of eager) {
      if (graph.op[node] === Op.call) {
        // Otherwise each of its results reads its arguments.
        for (const each of inC(graph, node) ? [node] : this.operandsOf(node)) stored.add(each);
        continue;
      }
      if (graph.op[node] === Op.result && stored.has(graph.a[node])) continue;
      const label = graph.labels?.of(node)?.label;
      const size = graph
        .operands(node)
        .reduce((sum, operand) => sum + (sizes.get(operand) ?? 1), 1);
      const isLarge = size > (graph.op[node] === Op.add ? LARGEST.sum : LARGEST.expression);
      const isNamed = label && (shared.has(label) || (label.name && !written.has(node)));
      if (isShared(node) || isNamed || isLarge || forks.has(node)) stored.add(node);
      else sizes.set(node, size);
    }
  }

  /** The variables that the term of a node reads. */
  private needsOf(node: number): number[] {
    const { graph, stored, eager } = this;
    const below = needed(
      graph,
      this.operandsOf(node),
      (each) => stored.has(each) || !eager.has(each),
    );
    return below.filter((each) => stored.has(each));
  }

  private itemsInOrder(): Item[] {
    const { graph, stored, forks } = this;
    const needs = new Map([...stored].map((node) => [node, this.needsOf(node)]));
    const levels = new Map<number, number>();
    for (const node of [...stored].sort((a, b) => a - b)) {
      const below = (needs.get(node) as number[]).reduce(
        (top, each) => Math.max(top, levels.get(each) as number),
        0,
      );
      levels.set(node, below + Number(forks.has(node)));
    }
    // Elements of one array may need each other, or something that needs others of them.
    for (const split = new Set<number>(); ;) {
      const items = new Map<string | number | Label, Item>();
      const itemOf = new Map<number, Item>();
      for (const node of stored) {
        const label = split.has(node) ? undefined : graph.labels?.of(node)?.label;
        const key = forks.has(node) ? `${graph.a[node]} ${levels.get(node)}` : (label ?? node);
        const item = items.get(key) ?? [];
        item.push(node);
        items.set(key, item);
        itemOf.set(node, item);
      }
      const needsOf = (item: Item) =>
        item.flatMap((node) => needs.get(node) ?? []).map((node) => itemOf.get(node) as Item);
      const order = components(items.values(), needsOf);
      const tangled = order.filter((group) => isCycle(group, needsOf)).flat(2);
      if (tangled.length === 0) return order.flat();
      for (const node of tangled) split.add(node);
    }
  }

  private note(node: number): void {
    const owner = this.graph.labels?.of(node)?.label.owner ?? this.graph.owners[node];
    const text = this.setting.noteOf(owner);
    if (owner !== this.lastOwner && text) this.statements.push({ kind: 'note', text });
    this.lastOwner = owner;
  }

  /** Puts nodes with one label in its order, and gives them their variable. */
  private variableFor(nodes: Item, isTruth = false): Variable {
    const { labels, owners } = this.graph;
    nodes.sort((a, b) => (labels?.of(a)?.index ?? 0) - (labels?.of(b)?.index ?? 0));
    const { owner = owners[nodes[0]], name = 'part' } = labels?.of(nodes[0])?.label ?? {};
    const block = this.setting.nameOf(owner);
    return { name: block ? `${block}_${name}` : name, size: nodes.length, isTruth };
  }

  private addValues(item: Item): void {
    const only = item.length === 1 ? this.term(item[0]) : undefined;
    const variable = this.variableFor(item, only && isTruth(only));
    this.statements.push({ kind: 'declare', variable, value: only });
    if (!only) this.statements.push(...this.storing(variable, item));
    item.forEach((node, i) => this.known.set(node, read(variable, i)));
  }

  private addCall(call: number): void {
    const { graph } = this;
    const args = graph.operands(call);
    const variable = { ...this.variableFor([graph.result(call, 0)]), size: args.length };
    this.statements.push({ kind: 'declare', variable }, ...this.storing(variable, args), {
      kind: 'change',
      callee: inC(graph, call) as string,
      variable,
    });
    args.forEach((_, i) => this.known.set(graph.result(call, i), read(variable, i)));
  }

  private storing(variable: Variable, nodes: readonly number[]): Statement[] {
    return rolled(
      nodes.map((node, i) => ({ kind: 'set', target: read(variable, i), value: this.term(node) })),
    );
  }

  private addFork(item: Item): void {
    const { graph, known, setting } = this;
    const arrays = groupedBy(item, (node) => graph.labels?.of(node)?.label ?? node);
    const places = [...arrays.values()].flatMap((nodes) => {
      const variable = this.variableFor(nodes);
      this.statements.push({ kind: 'declare', variable });
      return nodes.map((node, i) => ({ node, target: read(variable, i) }));
    });
    const [body, otherwise] = [1, 2].map((side) => {
      const writes = places.map(({ node, target }) => ({
        target,
        value: graph.operand(node, side),
      }));
      return new Listing(setting, writes, known).result();
    });
    this.statements.push({ kind: 'if', test: this.term(graph.a[item[0]]), body, otherwise });
    for (const { node, target } of places) known.set(node, target);
    this.lastOwner = -1;
  }
}

/** Makes the writes as if all at once: each value is from before any of them. */
export const listingOf = (setting: Setting, writes: readonly Write[]) =>
  new Listing(setting, writes).result();
