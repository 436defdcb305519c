/**
 * Turns expressions over matrices into terms and loops. The language's own evaluator still gives
 * each shape and each formula for one element, so the two cannot come to differ.
 */
import type { Context, SignalAlgebra } from '../language/context.js';
import { refuse } from '../language/errors.js';
import { evaluate } from '../language/evaluate.js';
import { elementary } from '../language/functions/elementary.js';
import { wholeNumber } from '../language/indexing.js';
import { identity } from '../language/products.js';
import { unlocatedJump } from '../language/scalar.js';
import { childrenOf, withChildren, type Expression, type Subscript } from '../language/syntax.js';
import {
  dimensions,
  isNumbers,
  isScalar,
  isVector,
  plainShape,
  SCALAR,
  shapeOf,
  withNodes,
  type Shape,
  type Value,
} from '../language/value.js';
import { FIRST, partOf, scalarOf, storedIn, transposed } from './matrices.js';
import type { Lazy, Workspace } from './matrices.js';
import { apply, at, counting, indexOf, liesWithin, number, type Term } from './terms.js';

const ELEMENTWISE = new Set([...Object.keys(elementary), 'min', 'max', 'smooth']);
for (const name of ['delay', 'interval']) ELEMENTWISE.delete(name);
/** These read an argument more than once. */
const REREADING = new Set(['^', '.^', 'pow', 'hypot', 'mod', 'round']);

const REDUCTIONS = {
  sum: ['add', 0],
  prod: ['multiply', 1],
  min: ['min', Infinity],
  max: ['max', -Infinity],
  all: ['min', 1],
  any: ['max', 0],
} as const;

const outlineOf = ({ numbers, shape }: Lazy): Value => numbers ?? shapeOf(shape);

/** Evaluates the topmost operation of `node` on these operands. */
function evaluateTop(node: Expression, operands: readonly Value[], signals?: SignalAlgebra) {
  let count = 0;
  const top = withChildren(node, ({ at }) => ({ kind: 'name', name: String(count++), at }));
  const lookup: Context['lookup'] = (name) => operands[Number(name)];
  return evaluate(top, { lookup, names: () => [], signals });
}

function elementOf(node: Expression, operands: readonly Term[]): Term {
  const terms = [...operands];
  const add = (term: Term) => terms.push(term) - 1;
  const applied = (name: Parameters<typeof apply>[0], ...args: number[]) =>
    add(apply(name, ...args.map((arg) => terms[arg])));
  const algebra: Partial<SignalAlgebra> & Pick<SignalAlgebra, 'literal' | 'unary' | 'binary'> = {
    literal: (value: number) => add(number(value)),
    unary: applied,
    binary: applied,
    select: (...args: number[]) => applied('select', ...args),
    compare: (name, a, b) => applied(name, a, b),
    kink: (name, a, b) => applied(name, a, b),
    jump: (name, a): number => unlocatedJump(algebra, name, a),
    nodesOf: ({ nodes, data }): readonly number[] => nodes ?? [algebra.literal(data?.[0] ?? NaN)],
  };
  const signals = algebra as SignalAlgebra;
  const values = operands.map((_, i) => withNodes(SCALAR, [i]));
  return terms[signals.nodesOf(evaluateTop(node, values, signals))[0]];
}

export class Expressions {
  constructor(
    private readonly space: Workspace,
    private readonly lookup: (name: string) => Lazy,
  ) {}

  of(node: Expression): Lazy {
    switch (node.kind) {
      case 'name':
        return this.lookup(node.name);
      case 'chain':
        return node.links.reduce((left, link) => {
          const pair = { ...node, links: [link] };
          const isDecided =
            this.truthOf(left) === { '&&': false, '||': true }[link.operator as '&&'];
          if (isDecided && this.truthOf(left) !== undefined) return this.top(pair, [left, left]);
          return this.top(pair, [left, this.of(link.operand)]);
        }, this.of(node.first));
      case 'conditional': {
        const test = this.of(node.condition);
        const truth = this.truthOf(test);
        if (truth !== undefined) return this.of(truth ? node.then : node.otherwise);
        return this.top(node, [test, this.of(node.then), this.of(node.otherwise)]);
      }
      case 'index':
        return this.partOf(this.of(node.target), node.subscripts);
      default:
        return this.top(
          node,
          childrenOf(node).map((child) => this.of(child)),
        );
    }
  }

  /** If it is known beforehand. */
  truthOf({ numbers }: Lazy): boolean | undefined {
    return numbers && isScalar(numbers) ? numbers.data[0] !== 0 : undefined;
  }

  wholeOf(node: Expression, what: string): number {
    return wholeNumber(outlineOf(this.of(node)), what);
  }

  partOf<T extends Lazy>(whole: T, subscripts: readonly Subscript[]): T {
    const { rows, cols } = whole.shape;
    if (subscripts.length > 2 || (subscripts.length === 1 && !isVector(whole.shape)))
      refuse(`this is ${dimensions(whole.shape)}, so it needs two indices: [row, col]`);
    const all: Subscript = { kind: 'range' };
    const pair =
      subscripts.length === 2 || cols === 1 ? [...subscripts, all] : [all, subscripts[0]];
    const [down, across] = [this.spanOf(pair[0], rows), this.spanOf(pair[1], cols)];
    return partOf(whole, down.first, across.first, plainShape(down.count, across.count));
  }

  private spanOf(subscript: Subscript, length: number) {
    if (subscript.kind === 'range') {
      const from = subscript.from ? this.wholeOf(subscript.from, 'the start of a slice') : 0;
      const to = subscript.to ? this.wholeOf(subscript.to, 'the end of a slice') : length;
      if (from > to || to > length) refuse(`the slice ${from}:${to} is not within 0:${length}`);
      return { first: at(from), count: to - from };
    }
    const given = this.of(subscript.index);
    if (!isScalar(given.shape)) refuse('in a step, an index is one number or a slice');
    const value = given.at(FIRST, FIRST);
    const index = indexOf(value);
    if (index && liesWithin(index, length)) return { first: index, count: 1 };
    if (value.kind === 'number' || length === 0)
      refuse(`this index is not one of 0 to ${length - 1}; indices count from 0`);
    if (length === 1) return { first: FIRST, count: 1 };
    const counter = { name: 'place', count: length };
    this.space.body.push({ kind: 'pick', counter, value });
    return { first: counting(counter), count: 1 };
  }

  private top(node: Expression, operands: Lazy[]): Lazy {
    const { space } = this;
    const name = nameOf(node);
    const [a, b] = operands;
    if (operands.length === 1 && (name === 'svd' || name === 'pinv')) return space.called(name, a);
    if (operands.length === 1 && name === 'triangle') return space.called(name, this.tall(a));
    if (operands.length === 1 && name === 'randn') return space.drawn(a.shape);
    const outline = evaluateTop(node, operands.map(outlineOf));
    if (isNumbers(outline)) return space.known(outline);
    if (node.kind === 'matrix') {
      const rest = operands.toReversed();
      const rows = node.rows.map((row) => row.map(() => rest.pop() as Lazy));
      return space.joined(outline, rows);
    }
    if (name === "'") return transposed(a);
    if (name === '*' && !isScalar(a.shape) && !isScalar(b.shape)) return space.product(a, b);
    if (name === '\\' && !isScalar(a.shape)) return this.solved(a, b);
    if (name === '/' && !isScalar(b.shape))
      return transposed(this.solved(transposed(b), transposed(a)));
    if (name === '^' && !isScalar(a.shape)) refuse('in a step, write a power as a product');
    const isWhole = node.kind === 'call' && (name in REDUCTIONS ? !b : !ELEMENTWISE.has(name));
    return isWhole ? this.whole(name, operands, outline) : this.each(node, operands, outline);
  }

  private each(node: Expression, operands: readonly Lazy[], shape: Shape): Lazy {
    const isReread = (operand: Lazy) =>
      REREADING.has(nameOf(node)) || (isScalar(operand.shape) && !isScalar(shape));
    const ready = operands.map((each) => (isReread(each) ? this.space.plain(each) : each));
    return {
      shape,
      at: (row, col) =>
        elementOf(
          node,
          ready.map((each) => (isScalar(each.shape) ? each.at(FIRST, FIRST) : each.at(row, col))),
        ),
    };
  }

  /** A function that does not go element by element. */
  private whole(name: string, operands: Lazy[], shape: Shape): Lazy {
    const { space } = this;
    const [a] = operands;
    if (name in REDUCTIONS) {
      const [operation, empty] = REDUCTIONS[name as keyof typeof REDUCTIONS];
      const truths: Lazy = {
        shape: a.shape,
        at: (row, col) => apply('unequal', a.at(row, col), number(0)),
      };
      return space.reduced(operation, name === 'all' || name === 'any' ? truths : a, empty);
    }
    switch (name) {
      case 'norm':
        if (isScalar(a.shape)) return scalarOf(apply('abs', a.at(FIRST, FIRST)));
        return space.overAll(name, operands);
      case 'dot':
        return space.overAll(name, operands);
      case 'inv':
        return space.called('solve', a, space.known(identity(shape.rows)));
      case 'vec':
      case 'reshape': {
        const { variable } = space.copyOf(transposed(a));
        return transposed(storedIn(variable, plainShape(shape.cols, shape.rows)));
      }
      case 'diag': {
        if (!isVector(a.shape)) return { shape, at: (row) => a.at(row, row) };
        const [square, column] = [space.declared(shape), a.shape.cols > 1 ? transposed(a) : a];
        space.store(square, scalarOf(number(0)));
        space.store({ shape: column.shape, at: (row) => square.at(row, row) }, column);
        return square;
      }
    }
    return refuse(`a step can use ${name} only on numbers that are known beforehand`);
  }

  private tall(matrix: Lazy): Lazy {
    const { rows, cols } = matrix.shape;
    const zeros = { ...scalarOf(number(0)), shape: plainShape(cols - rows, cols) };
    return rows < cols ? this.space.joined(plainShape(cols, cols), [[matrix], [zeros]]) : matrix;
  }

  private solved(matrix: Lazy, right: Lazy): Lazy {
    const { space } = this;
    if (matrix.shape.rows >= matrix.shape.cols) return space.called('solve', matrix, right);
    return space.product(space.called('pinv', matrix), right);
  }
}

function nameOf(node: Expression): string {
  if (node.kind === 'call') return node.name;
  if (node.kind === 'chain') return node.links[0].operator;
  return node.kind === 'unary' ? node.operator : node.kind;
}
