/** Matrices as terms for each element, and the statements that store them. */
import { isScalar, plainShape, sizeOf, type Numbers, type Shape } from '../language/value.js';
import { ROUTINES, type RoutineName } from './routines.js';
import type { Statement } from './statements.js';
import {
  apply,
  at,
  counting,
  isPlain,
  number,
  read,
  readsOf,
  sameIndex,
  shifted,
  type Index,
  type OverRuns,
  type Read,
  type Term,
  type Variable,
} from './terms.js';

export interface Lazy {
  readonly shape: Shape;
  /** If they are known beforehand. */
  readonly numbers?: Numbers;
  /** If it fills a variable that nothing else reads, which may then be taken over. */
  readonly variable?: Variable;
  /** If it fills a variable that is not read again. */
  readonly spent?: Variable;
  at(row: Index, col: Index): Term;
}

export interface Stored extends Lazy {
  at(row: Index, col: Index): Read;
}

export const FIRST = at(0);

export const storedIn = (variable: Variable, shape: Shape): Stored => ({
  shape,
  at: (row, col) => read(variable, shifted(shifted(FIRST, row, shape.cols), col)),
});

export const scalarOf = (term: Term): Lazy => ({ shape: plainShape(1, 1), at: () => term });

export const transposed = <T extends Lazy>({ shape, at }: T) =>
  ({ shape: plainShape(shape.cols, shape.rows), at: (row, col) => at(col, row) }) as T;

export const partOf = <T extends Lazy>({ at }: T, top: Index, left: Index, shape: Shape) =>
  ({ shape, at: (row, col) => at(shifted(top, row), shifted(left, col)) }) as T;

/** An element whose row and column stand for any. */
function anyElementOf(matrix: Lazy) {
  const [down, across] = [0, 1].map(() => ({ name: 'i', count: 1 }));
  return { down, across, term: matrix.at(counting(down), counting(across)) };
}

const strideOf = ({ index }: Read, along: object) =>
  index.strides.find(([counter]) => counter === along)?.[1] ?? 0;

/** Collects the statements that matrices need. */
export class Workspace {
  body: Statement[] = [];
  /** The tables of known numbers, which are declared before all else. */
  readonly tables = new Map<Float64Array, Variable>();

  /** What `work` adds, apart from the rest. */
  apart(work: () => void): Statement[] {
    const [outer, inner] = [this.body, [] as Statement[]];
    this.body = inner;
    work();
    this.body = outer;
    return inner;
  }

  known(numbers: Numbers, name = 'table'): Lazy {
    const { data } = numbers;
    if (data.every((value) => Object.is(value, data[0])))
      return { shape: numbers, numbers, at: () => number(data[0]) };
    const element = (row: Index, col: Index) => {
      const table = this.tables.get(data) ?? { name, size: data.length };
      this.tables.set(data, table);
      return storedIn(table, numbers).at(row, col);
    };
    return { shape: numbers, numbers, at: element };
  }

  declared(shape: Shape, name = 'part'): Stored & { variable: Variable } {
    const variable = { name, size: sizeOf(shape) };
    this.body.push({ kind: 'declare', variable });
    return { ...storedIn(variable, shape), variable };
  }

  /** Loops over the elements. */
  forEach({ rows, cols }: Shape, visit: (row: Index, col: Index) => void): void {
    const over = (count: number, inner: (index: Index) => void) => {
      if (count <= 1) return count === 1 ? inner(FIRST) : undefined;
      const counter = { name: '', count };
      this.body.push({ kind: 'for', counter, body: this.apart(() => inner(counting(counter))) });
    };
    over(rows, (row) => over(cols, (col) => visit(row, col)));
  }

  /** A scalar serves every element. `value` may read the target. */
  store(target: Stored, value: Lazy): void {
    const { down, across, term } = anyElementOf(value);
    const { variable, index } = target.at(counting(down), counting(across));
    const isSpoilt = readsOf(term).some(
      ({ place, isRun }) =>
        place.variable === variable && (isRun || !sameIndex(place.index, index)),
    );
    let source = value;
    if (!isScalar(target.shape) && isSpoilt) source = this.copyOf(value);
    else if (isScalar(value.shape) && !isScalar(target.shape)) source = this.plain(value);
    this.forEach(target.shape, (row, col) => {
      const element = isScalar(source.shape) ? source.at(FIRST, FIRST) : source.at(row, col);
      this.body.push({ kind: 'set', target: target.at(row, col), value: element });
    });
  }

  copyOf(value: Lazy) {
    const copy = this.declared(value.shape);
    this.store(copy, value);
    return copy;
  }

  /** The same, with elements that cost nothing to read again. */
  plain(value: Lazy): Lazy {
    return isPlain(anyElementOf(value).term) ? value : this.copyOf(value);
  }

  /** The same in memory, with the distances from one row and one column to the next. */
  private strided(value: Lazy): { matrix: Stored; down: number; across: number } {
    const { down, across, term } = anyElementOf(value);
    if (term.kind !== 'read') return this.strided(this.copyOf(value));
    const matrix = value as Stored;
    return { matrix, down: strideOf(term, down), across: strideOf(term, across) };
  }

  product(left: Lazy, right: Lazy): Lazy {
    const [shape, count] = [plainShape(left.shape.rows, right.shape.cols), left.shape.cols];
    if (count === 1) {
      const [a, b] = [this.plain(left), this.plain(right)];
      return { shape, at: (row, col) => apply('multiply', a.at(row, FIRST), b.at(FIRST, col)) };
    }
    const [a, b] = [this.strided(left), this.strided(right)];
    const runsAt = (row: Index, col: Index) => [
      { first: a.matrix.at(row, FIRST), stride: a.across },
      { first: b.matrix.at(FIRST, col), stride: b.down },
    ];
    return {
      shape,
      at: (row, col) => ({ kind: 'runs', name: 'dot', count, runs: runsAt(row, col), args: [] }),
    };
  }

  /** Over all the elements of each, in order. */
  overAll(name: OverRuns['name'], values: readonly Lazy[]): Lazy {
    const runOf = (value: Lazy): OverRuns['runs'][number] => {
      const [{ rows, cols }, { matrix, down, across }] = [value.shape, this.strided(value)];
      if (rows > 1 && cols > 1 && down !== cols * across) return runOf(this.copyOf(value));
      return { first: matrix.at(FIRST, FIRST), stride: cols > 1 ? across : down };
    };
    const count = sizeOf(values[0].shape);
    return scalarOf({ kind: 'runs', name, count, runs: values.map(runOf), args: [] });
  }

  reduced(name: 'add' | 'multiply' | 'min' | 'max', value: Lazy, empty: number): Lazy {
    if (isScalar(value.shape)) return value;
    const total = this.copyOf(scalarOf(number(empty)));
    const target = total.at(FIRST, FIRST);
    this.forEach(value.shape, (row, col) =>
      this.body.push({ kind: 'set', target, value: apply(name, target, value.at(row, col)) }),
    );
    return total;
  }

  /** The block matrix [a, b; c, d]. */
  joined(shape: Shape, rows: readonly (readonly Lazy[])[]): Lazy {
    const whole = this.declared(shape);
    let top = 0;
    for (const row of rows) {
      const parts = row.filter((part) => sizeOf(part.shape) > 0);
      let left = 0;
      for (const part of parts) {
        this.store(partOf<Stored>(whole, at(top), at(left), part.shape), part);
        left += part.shape.cols;
      }
      top += parts[0]?.shape.rows ?? 0;
    }
    return whole;
  }

  /** Normal numbers, row by row. */
  drawn(shape: Shape): Lazy {
    const numbers = this.declared(shape);
    this.forEach(shape, (row, col) =>
      this.body.push({ kind: 'draw', target: numbers.at(row, col) }),
    );
    return numbers;
  }

  called(routine: RoutineName, ...args: Lazy[]): Lazy {
    const sizes = [args[0].shape.rows, ...args.map(({ shape }) => shape.cols)];
    const result = this.declared(plainShape(...ROUTINES[routine].shapeFor(sizes)));
    const body = this.apart(() => {
      const given = args.map((arg) => arg.variable ?? arg.spent ?? this.copyOf(arg).variable);
      this.body.push({ kind: 'call', routine, sizes, given, result: result.variable });
    });
    this.body.push({ kind: 'block', body });
    return result;
  }
}
