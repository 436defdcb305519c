/** Builds the nodes of every cell. */
import type { Equation } from '../diagram/definition.js';
import type { Context, SignalAlgebra } from '../language/context.js';
import { refuse } from '../language/errors.js';
import { evaluate } from '../language/evaluate.js';
import type { Expression } from '../language/syntax.js';
import { forEachComponent } from '../language/order.js';
import {
  describeShape,
  isBlank,
  isNumbers,
  isScalar,
  sameShape,
  SCALAR,
  shapeOf,
  sizeOf,
  withNodes,
  type Value,
} from '../language/value.js';
import { signalAlgebra, type Delay, type Foreign, type Manner } from './algebra.js';
import {
  bind,
  blaming,
  functionIn,
  Cell,
  isStored,
  namesIn,
  ranksOf,
  resolve,
  type Bound,
  type Unit,
} from './cells.js';
import { Graph } from './graph.js';
import type { Labels } from './labels.js';
import { HELD } from './ops.js';
import type { Part } from './sampling/part.js';
import type { Parts } from './sampling/parts.js';
import type { Tunables } from './tunables.js';

/** What messages call an equation that sees `dt`. */
export const OVER_TICK = 'over one tick, the new value of';

const needs = (cell: Cell) => (isStored(cell) || !isBlank(cell.value) ? [] : cell.needs('values'));

export interface Exporting {
  readonly labels?: Labels;
  readonly tunables?: Tunables;
}

export class Signals {
  readonly graph = new Graph();
  readonly delays: Delay[] = [];
  readonly foreign: Foreign[] = [];
  readonly algebra: SignalAlgebra;
  /** For each tapped cell, the slots that are added to it. They hold zero unless it is nudged. */
  readonly taps = new Map<Cell, number[]>();
  /** What each alias stands for. */
  readonly definitions = new Map<number, number>();

  /** If any block has a sample period. */
  parts?: Parts;
  private part?: Part;

  constructor(private readonly manner: Manner & Exporting = {}) {
    this.algebra = signalAlgebra(this.graph, this.delays, manner, () => this.part);
    this.graph.labels = manner.labels;
    manner.tunables?.buildIn(this.graph, this.algebra);
  }

  /** Stored cells must have their nodes already. */
  build(cells: readonly Cell[]): void {
    const order: Cell[] = [];
    forEachComponent(cells, needs, ranksOf(cells), (group) => {
      for (const cell of group) order.push(cell);
    });
    for (const cell of order) {
      if (isStored(cell) || isNumbers(cell.value)) continue;
      const value = cell.source ? this.wiredTo(cell) : this.evaluate(cell.bound as Bound);
      if (this.manner.tunables && !sameShape(value, cell.value))
        blaming(cell.bound as Bound, () => refuse('its size depends on a parameter'));
      if (!cell.source) this.graph.labels?.add(cell.unit.index, value.nodes, cell.name);
      const aliases = cell.value.nodes;
      if (aliases)
        this.algebra.nodesOf(value).forEach((node, i) => this.definitions.set(aliases[i], node));
      cell.value = value;
    }
  }

  /** Jumps are located unless the expression is evaluated only at instants. */
  evaluate(bound: Bound, located = bound.unit.kind === 'continuous'): Value {
    const { tape, tunables, labels } = this.manner;
    const part = this.parts?.of(bound.unit);
    const lookup: Context['lookup'] = (name, shapeOnly) => {
      const found = resolve(bound, name);
      if (found instanceof Cell)
        return shapeOnly && isBlank(found.value) ? found.value : this.seenBy(bound.unit, found);
      if (found) return (!shapeOnly && tunables?.valueOf(found)) || found;
      const isSpan = name === 'dt' && bound.what.startsWith(OVER_TICK);
      const node = name === 't' ? (part?.time ?? this.graph.time) : isSpan && part?.dt;
      return typeof node === 'number' ? withNodes(SCALAR, [node]) : undefined;
    };
    const evaluation = (tree: Expression, lookup: Context['lookup']) => {
      this.graph.owner = bound.unit.index;
      this.part = part;
      return evaluate(tree, {
        lookup,
        names: () => namesIn(bound),
        callable: (name: string) => this.callable(bound, name),
        signals: this.algebra,
        located,
        onValue: labels && (({ nodes }) => labels.add(bound.unit.index, nodes)),
      });
    };
    return blaming(bound, () =>
      tape ? tape.record(bound, lookup, evaluation) : evaluation(bound.tree, lookup),
    );
  }

  nodes(bound: Bound, located?: boolean): number[] {
    return [...this.algebra.nodesOf(this.evaluate(bound, located))];
  }

  /** The nodes of a derivative or a new value for `state`. A scalar serves every element. */
  nodesFor(state: Cell, equation: Equation, what: string, located?: boolean): number[] {
    const bound = bind(state.unit, equation, `${what} ${state.name}`);
    const value = this.evaluate(bound, located);
    if (!isScalar(value) && !sameShape(value, state.value)) {
      blaming(bound, () =>
        refuse(`this ${describeShape(value)}, but ${state.name} ${describeShape(state.value)}`),
      );
    }
    const nodes = this.algebra.nodesOf(value);
    return isScalar(value) ? new Array<number>(sizeOf(state.value)).fill(nodes[0]) : [...nodes];
  }

  private seenBy(reader: Unit, cell: Cell): Value {
    const value = this.read(cell);
    return this.parts?.seenBy(reader, cell, value) ?? value;
  }

  private wiredTo(input: Cell): Value {
    const value = this.read(input.source as Cell);
    return this.parts?.wiredTo(input, value) ?? value;
  }

  private callable(bound: Bound, name: string) {
    const own = functionIn(bound, name);
    return (
      own &&
      ((values: Value[]): Value => {
        const shape = own.shapeFor(values);
        const foreign = { name, shapes: values.map(shapeOf), shape, evaluate: own.evaluate };
        const args = values.flatMap((value) => this.algebra.nodesOf(value));
        const add = () => {
          const index = this.foreign.push(foreign) - 1;
          return this.graph.results({ kind: 'function', index, args, size: sizeOf(shape) });
        };
        return withNodes(shape, this.manner.tape?.once([foreign, args], add) ?? add());
      })
    );
  }

  tapOf(cell: Cell): number[] {
    const slots = this.taps.get(cell) ?? this.graph.slots(sizeOf(cell.value), HELD);
    this.taps.set(cell, slots);
    return slots;
  }

  /** As its readers see it. The choice on a tap marks the place at which a loop can be cut. */
  read(cell: Cell): Value {
    const { graph } = this;
    const value = this.untapped(cell);
    if (!cell.isTapped) return value;
    const tap = this.tapOf(cell);
    const tapped = (node: number, i: number) =>
      graph.select(tap[i], graph.binary('add', node, tap[i]), node);
    return withNodes(value, this.algebra.nodesOf(value).map(tapped));
  }

  /** A cell that is read before it is built lies in a feedback path, and gets aliases. */
  untapped(cell: Cell): Value {
    if (isBlank(cell.value)) {
      const { graph } = this;
      const reader = graph.owner;
      graph.owner = (cell.source ?? cell).unit.index;
      const nodes = Array.from({ length: sizeOf(cell.value) }, () => graph.leaf('alias'));
      cell.value = withNodes(cell.value, nodes);
      graph.owner = reader;
    }
    return cell.value;
  }
}
