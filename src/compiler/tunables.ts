/** Parameters that stay inputs of the graph, with all that follows from them worked out in it. */
import type { Formula, Scope } from '../diagram/formula.js';
import type { SignalAlgebra } from '../language/context.js';
import { refuse } from '../language/errors.js';
import { evaluate } from '../language/evaluate.js';
import { mentionsOf, type Expression } from '../language/syntax.js';
import { shapeOf, sizeOf, withNodes, type Numbers, type Value } from '../language/value.js';
import { Cell, resolve, type Assembly, type Bound } from './cells.js';
import type { Graph } from './graph.js';

/** How a parameter follows from others. `obstacle` names a block whose own code does it. */
export type Derivation = Pick<Formula, 'tree' | 'scope'> & { readonly obstacle?: string };

const valuesReadBy = (tree: Expression) => mentionsOf(tree).filter(({ shapeOnly }) => !shapeOnly);

export class Tunables {
  private readonly values = new Map<Float64Array, Value>();
  private readonly moved = new Map<Float64Array | Cell, boolean>();
  private builder?: { graph: Graph; algebra: SignalAlgebra };

  /** Both go by the arrays of the parameters. */
  constructor(
    private readonly free: ReadonlySet<Float64Array>,
    private readonly derivations: ReadonlyMap<Float64Array, Derivation>,
  ) {}

  /** Whether it changes with a free parameter. */
  isMoved(found: Cell | Numbers | undefined): boolean {
    if (!found) return false;
    const key = found instanceof Cell ? found : found.data;
    let isMoved = this.moved.get(key);
    if (isMoved === undefined) {
      this.moved.set(key, false);
      this.moved.set(key, (isMoved = key instanceof Cell ? this.movesCell(key) : this.moves(key)));
    }
    return isMoved;
  }

  private bearsOn(bound: Bound): boolean {
    return valuesReadBy(bound.tree).some(({ name }) => this.isMoved(resolve(bound, name)));
  }

  /** Cells whose numbers were known become signals, if those can change. */
  release(assembly: Assembly): void {
    assembly.isTunable = (bound) => this.bearsOn(bound);
    for (const cell of assembly.cells.filter((each) => this.isMoved(each))) {
      cell.value = shapeOf(cell.value);
      cell.first = undefined;
    }
  }

  buildIn(graph: Graph, algebra: SignalAlgebra): void {
    this.builder = { graph, algebra };
  }

  /** As an expression sees it: its nodes if it can change, and else itself. */
  valueOf(numbers: Numbers): Value {
    const { builder, values } = this;
    if (!builder || !this.isMoved(numbers)) return numbers;
    let value = values.get(numbers.data);
    if (!value) {
      const { owner } = builder.graph;
      const nodes = this.free.has(numbers.data)
        ? builder.graph.slots(sizeOf(numbers), 0, numbers.data)
        : this.derived(this.derivations.get(numbers.data) as Derivation, builder.algebra);
      if (nodes.length !== sizeOf(numbers)) refuse('a size depends on it');
      values.set(numbers.data, (value = withNodes(numbers, nodes)));
      builder.graph.owner = owner;
    }
    return value;
  }

  private derived({ tree, scope, obstacle }: Derivation, signals: SignalAlgebra) {
    if (obstacle) refuse(`${obstacle}: it has code of its own`);
    const lookup = (name: string, shapeOnly: boolean) => {
      const numbers = scope.get(name);
      return numbers && !shapeOnly ? this.valueOf(numbers) : numbers;
    };
    return signals.nodesOf(evaluate(tree, { lookup, names: () => scope.keys(), signals }));
  }

  private moves(data: Float64Array): boolean {
    const { tree, scope }: { tree?: Expression; scope?: Scope } = this.derivations.get(data) ?? {};
    if (this.free.has(data) || !tree) return this.free.has(data);
    return valuesReadBy(tree).some(({ name }) => this.isMoved(scope?.get(name)));
  }

  private movesCell(cell: Cell): boolean {
    if (!cell.value.data && !cell.first) return false;
    return cell.source ? this.isMoved(cell.source) : this.bearsOn(cell.bound as Bound);
  }
}
