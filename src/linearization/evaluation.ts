/** Evaluates the graph with slopes. It can take either side of any edge, which a run cannot. */
import { isCorner } from '../compiler/algebra.js';
import type { Graph } from '../compiler/graph.js';
import { isBinary, isUnary, LatchKind, Op, OP_NAMES } from '../compiler/ops.js';
import { binaryTangent, slopeOf, type Rules } from '../compiler/tangent.js';
import { needed } from '../compiler/traverse.js';
import { arithmetic, BINARY, elementOf, UNARY, type BinaryName } from '../language/scalar.js';
import { staircaseOf } from '../scheduler/crossings/staircases.js';
import type { Machine } from '../scheduler/machine/machine.js';
import { resultsOf } from './calls.js';
import { chained, gapsOf, still, type Decision, type Dual } from './dual.js';

export interface Manner {
  /** By key: -1 for below the edge, 0 for on it, and 1 for above. */
  readonly sides?: ReadonlyMap<string, number>;
  /** Takes every limit to be out of the way. */
  readonly isUnlimited?: boolean;
}

/** What the leaves stand for. `first` is what a delay gives before its past begins. */
export interface Leaves {
  at(node: number): Dual;
  delayed(delay: number, element: number, first: Dual): Dual;
}

const NUMBERS: Rules = { ...arithmetic, zero: 0, one: 1, known: () => undefined };
const COMPARISONS = new Set(['less', 'lessOrEqual', 'equal', 'unequal']);
/** A time this near an edge, as a share of its level's terms, is on the side that the run took. */
const ROUNDING = 1e-9;

export const keyOf = (guard: number, kind: number) => `${guard}:${kind}`;

export class Evaluation {
  readonly decisions = new Map<string, Decision>();
  private readonly graph: Graph;
  private readonly duals = new Map<number, Dual>();
  private readonly results = new Map<number, Dual[]>();

  constructor(
    private readonly machine: Machine,
    private readonly leaves: Leaves,
    private readonly manner: Manner,
  ) {
    this.graph = machine.system.plan.graph;
  }

  of(roots: readonly number[]): Dual[] {
    const { duals } = this;
    for (const node of needed(this.graph, roots, (each) => duals.has(each)))
      if (!duals.has(node)) duals.set(node, this.evaluate(node));
    return roots.map((root) => duals.get(root) as Dual);
  }

  private evaluate(node: number): Dual {
    const { graph, machine } = this;
    const [name, owner] = [OP_NAMES[graph.op[node]], graph.owners[node]];
    const operands = graph.operands(node).map((operand) => this.duals.get(operand) as Dual);
    const [a, b] = operands;
    if (name === 'literal') return still(graph.literals[graph.a[node]]);
    if (name === 'call') return (this.results.set(node, this.call(node, operands)), still(0));
    if (name === 'result') return this.results.get(graph.a[node])?.[graph.b[node]] ?? still(0);
    if (name === 'select') return this.select(node, operands);
    if (name === 'latch' || name === 'interval')
      return this.stair(node, a, graph.b[node], graph.c[node]);
    if (name === 'sign' || name === 'floor') return this.stair(node, a, LatchKind[name], 0);
    if (name === 'element') {
      const table = machine.memory.subarray(graph.b[node], graph.b[node] + graph.c[node]);
      const gaps = gapsOf([a], { kind: 'steps', owner });
      return { ...still(elementOf(table, a.value)), gaps };
    }
    if (name === 'abs') {
      const side = this.sideOf(keyOf(graph.a[node], LatchKind.sign), node, a, true);
      return chained(Math.abs(a.value), operands, () => side, owner);
    }
    if (isUnary(name)) {
      const value = UNARY[name](a.value);
      return chained(value, operands, () => slopeOf(NUMBERS, name, a.value, value), owner);
    }
    if (!isBinary(name)) return this.leaves.at(node);
    if (name === 'min' || name === 'max' || COMPARISONS.has(name))
      return this.compared(node, name, a, b);
    const values = [BINARY[name](a.value, b.value), a.value, b.value];
    const partialOf = (i: number) => binaryTangent(NUMBERS, name, values, [1 - i, i]);
    return chained(values[0], operands, partialOf, owner);
  }

  private call(node: number, args: Dual[]): Dual[] {
    const { graph, machine, manner } = this;
    const inside = (given: ReadonlyMap<number, Dual>, roots: readonly number[]) => {
      const at = (leaf: number) => given.get(graph.a[leaf]) ?? this.leaves.at(leaf);
      const body = new Evaluation(machine, { ...this.leaves, at }, manner);
      return { duals: body.of(roots), decisions: body.decisions };
    };
    const note = (decision: Decision) => this.decisions.set(decision.key, decision);
    const owner = graph.owners[node];
    return resultsOf(graph.calls[graph.a[node]], args, { machine, owner, inside, note });
  }

  private select(node: number, [condition, then, otherwise]: Dual[]): Dual {
    const { graph } = this;
    const owner = graph.owners[node];
    if (condition.tap)
      return condition.tap === 'cut'
        ? { ...condition, tap: undefined, value: then.value }
        : { ...then, tap: undefined };
    const last = graph.c[node];
    const call = graph.op[last] === Op.result ? graph.calls[graph.a[graph.a[last]]] : undefined;
    if (call?.kind === 'delay') return this.leaves.delayed(call.index, graph.b[last], then);

    const [chosen, other] = condition.value !== 0 ? [then, otherwise] : [otherwise, then];
    if (chosen.slopes.size > 0) return chosen;
    const reasons = gapsOf([condition], { kind: 'flat', owner });
    const isLimit = reasons.size > 0;
    if (this.manner.isUnlimited && isLimit && other.slopes.size > 0) return other;
    const lost = gapsOf([{ ...other, gaps: reasons }], { kind: isLimit ? 'flat' : 'off', owner });
    return { ...still(chosen.value), gaps: gapsOf([chosen, { ...still(0), gaps: lost }]) };
  }

  private compared(node: number, name: BinaryName, a: Dual, b: Dual): Dual {
    const { graph } = this;
    const owner = graph.owners[node];
    const isKink = name === 'min' || name === 'max';
    const flat = (value: number) => ({
      ...still(value),
      gaps: gapsOf([a, b], { kind: 'flat', owner }),
    });
    if (a.slopes.size + b.slopes.size === 0) return flat(BINARY[name](a.value, b.value));
    // A comparison and its mirror image are one decision.
    const way = graph.a[node] < graph.b[node] ? 1 : -1;
    const key = graph.operands(node).toSorted().join('-');
    const gap = chained(way * (a.value - b.value), [a, b], (i) => (i === 0 ? way : -way), owner);
    const side = way * this.sideOf(key, node, gap, isKink);
    if (!isKink) return flat(BINARY[name](side, 0));
    const isFree = side === 0 || (this.manner.isUnlimited && a.slopes.size * b.slopes.size === 0);
    const chosen = (isFree ? a.slopes.size > 0 : side < 0 === (name === 'min')) ? a : b;
    return chosen.slopes.size > 0 ? chosen : flat(chosen.value);
  }

  private stair(node: number, guard: Dual, kind: number, extent: number): Dual {
    const { graph, machine } = this;
    if (kind === LatchKind.delay) return still(0);
    const stairs = staircaseOf({ kind, extent }, machine.memory, []);
    let value = stairs.valueAt(guard.value);
    const [low, high] = [stairs.lowEdge(value), stairs.highEdge(value)];
    const edge = guard.value - low < high - guard.value ? low : high;
    const level = { ...guard, value: guard.value - edge };
    const key = keyOf(graph.a[node], kind);
    const isLatch = graph.op[node] === Op.latch;
    if (guard.slopes.size > 0 && Number.isFinite(guard.value)) {
      const side = this.sideOf(key, node, level, isLatch && isCorner(graph, node));
      if (side !== Math.sign(level.value))
        value = side === 0 ? stairs.valueAt(edge) : stairs[side > 0 ? 'above' : 'below'](edge);
    } else if (isLatch && guard.gaps.size === 0 && this.isRounding(level.value, graph.a[node])) {
      value = machine.memory[machine.system.places.get(node) ?? -1] ?? value;
    }
    const isLimit = kind === LatchKind.sign || kind >= 0;
    const gaps = gapsOf([guard], { kind: isLimit ? 'flat' : 'steps', owner: graph.owners[node] });
    return { ...still(value), gaps };
  }

  private isRounding(level: number, guard: number): boolean {
    const parts = [guard, ...this.graph.operands(guard)].map((part) => this.duals.get(part)?.value);
    const terms = Math.max(...parts.map((value) => Math.abs(value ?? 0)));
    return terms < Infinity && Math.abs(level) <= ROUNDING * terms;
  }

  private sideOf(key: string, node: number, { value, slopes }: Dual, isCorner: boolean): number {
    if (slopes.size === 0 || !Number.isFinite(value)) return Math.sign(value);
    const known = this.decisions.get(key);
    if (!known || (known.isCorner && !isCorner)) {
      const owner = this.graph.owners[node];
      this.decisions.set(key, { key, owner, level: value, slopes, isCorner });
    }
    return this.manner.sides?.get(key) ?? Math.sign(value);
  }
}
