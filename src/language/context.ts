import { refuse } from './errors.js';
import { arithmetic, type Algebra } from './scalar.js';
import {
  isBlank,
  isNumbers,
  shapeOf,
  sizeOf,
  withData,
  withNodes,
  type Shape,
  type Value,
} from './value.js';

/** The algebra of signals, which the compiler supplies. */
export interface SignalAlgebra extends Algebra {
  /** The nodes of a value; known numbers become constants. */
  nodesOf(value: Value): readonly number[];
  /** The nodes of a matrix product that runs as a loop, unless all are to be written out. */
  product(left: Value, right: Value): number[] | undefined;
  /** The nodes of `signal` as it was `time` ago, and of `initial` before the start. */
  delay(
    signal: readonly number[],
    time: number,
    initial: readonly number[],
    longest: number,
    /** The time, if it is fixed. */
    known?: number,
  ): number[];
  /** The nodes of its pseudoinverse, if it is a parameter that an export leaves open. */
  pinv(matrix: Value): number[] | undefined;
  /** The element at `index`, if the nodes lie side by side as a table does. */
  pick(nodes: readonly number[], index: number): number | undefined;
}

export interface Context {
  /** The value of a name, or undefined if there is none. */
  lookup(name: string, shapeOnly: boolean): Value | undefined;
  /** The names to suggest for a misspelt one. */
  names(): Iterable<string>;
  /** A function of the block's own. It hides a built-in one of that name. */
  callable?(name: string): ((args: Value[]) => Value) | undefined;
  readonly signals?: SignalAlgebra;
  /** Whether jumps are located as crossings; not inside `smooth`, nor in sampled equations. */
  readonly located?: boolean;
  readonly shapeOnly?: boolean;
  /** Told when a shape rests on taking an unknown signal for a column. */
  readonly onGuess?: () => void;
  /** Told how many operations a signal will take, while only its shape is worked out. */
  readonly onWork?: (operations: number) => void;
  /** Told of the value of each part of an expression. */
  readonly onValue?: (value: Value) => void;
}

type Elements = ArrayLike<number>;

/**
 * Computes a value of the given shape from `operands`: with plain arithmetic if all are known
 * numbers, as graph nodes if any is a signal, and not at all if any is only a shape.
 */
export function compute(
  context: Context,
  shape: Shape,
  operands: readonly Value[],
  fill: (algebra: Algebra, elements: Elements[], out: Record<number, number>) => void,
): Value {
  if (operands.some(isBlank)) return shapeOf(shape);
  if (operands.every(isNumbers)) {
    const data = new Float64Array(sizeOf(shape));
    fill(
      arithmetic,
      operands.map((operand) => operand.data),
      data,
    );
    return withData(
      shape,
      data,
      operands.every((operand) => operand.literal),
    );
  }
  const signals = context.signals ?? refuse('a signal cannot be used here');
  const nodes = new Array<number>(sizeOf(shape));
  fill(
    signals,
    operands.map((operand) => signals.nodesOf(operand)),
    nodes,
  );
  return withNodes(shape, nodes);
}

/** Notes the cost of what is about to be computed from `operands`. */
export function foresee(context: Context, operands: readonly Value[], operations: number): void {
  if (operands.some(isBlank)) context.onWork?.(operations);
}

/** As `compute`, for results whose elements are found one at a time. */
export function computeEach(
  context: Context,
  shape: Shape,
  operands: readonly Value[],
  element: (algebra: Algebra, elements: Elements[], index: number) => number,
): Value {
  return compute(context, shape, operands, (algebra, elements, out) => {
    for (let index = 0, size = sizeOf(shape); index < size; index++) {
      out[index] = element(algebra, elements, index);
    }
  });
}
