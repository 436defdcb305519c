import { computeEach, foresee, type Context } from './context.js';
import { refuse } from './errors.js';
import type { Algebra, BinaryName, ComparisonName, UnaryName } from './scalar.js';
import {
  dimensions,
  isScalar,
  sameShape,
  SCALAR,
  sizeOf,
  UNKNOWN,
  type Shape,
  type Value,
} from './value.js';

/** The shape of operands taken element by element. Only scalars broadcast. */
export function commonShape(what: string, operands: readonly Value[]): Shape {
  let shape: Shape | undefined;
  for (const operand of operands) {
    if (operand === UNKNOWN || isScalar(operand)) continue;
    if (shape && !sameShape(shape, operand)) {
      refuse(`the sizes ${dimensions(shape)} and ${dimensions(operand)} do not fit in ${what}`);
    }
    shape ??= operand;
  }
  if (!shape && operands.includes(UNKNOWN)) return UNKNOWN;
  const { rows, cols } = (shape ??= SCALAR);
  let keepsAxes = false;
  for (const operand of operands)
    if (operand.keepsAxes && sameShape(operand, shape)) keepsAxes = true;
  return { rows, cols, keepsAxes };
}

export type Formula = (algebra: Algebra, a: number, b: number, c: number) => number;

/** A scalar serves every element. */
const at = (elements: ArrayLike<number> | undefined, i: number) =>
  elements ? elements[elements.length === 1 ? 0 : i] : NaN;

/** Applies a formula of up to three scalars to each element. */
export function elementwise(
  context: Context,
  what: string,
  operands: readonly Value[],
  formula: Formula,
): Value {
  const shape = commonShape(what, operands);
  if (shape === UNKNOWN) return UNKNOWN;
  foresee(context, operands, sizeOf(shape));
  return computeEach(context, shape, operands, (algebra, elements, i) =>
    formula(algebra, at(elements[0], i), at(elements[1], i), at(elements[2], i)),
  );
}

export const unaryFormula =
  (name: UnaryName): Formula =>
  (algebra, a) =>
    algebra.unary(name, a);

export const binaryFormula =
  (name: BinaryName): Formula =>
  (algebra, a, b) =>
    algebra.binary(name, a, b);

export const comparison =
  (name: ComparisonName, { located = false }: Context): Formula =>
  (algebra, a, b) =>
    algebra.compare(name, a, b, located);

/** 1 where `a` is not zero, else 0. */
export const truth = (algebra: Algebra, a: number, { located = false }: Context) =>
  algebra.compare('unequal', a, algebra.literal(0), located);
