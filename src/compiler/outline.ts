/** The shape of one expression, with its numbers if they are fixed. */
import type { Context } from '../language/context.js';
import { evaluate } from '../language/evaluate.js';
import { mentionsOf, type Expression } from '../language/syntax.js';
import {
  isBlank,
  isNumbers,
  sameShape,
  SCALAR,
  shapeOf,
  UNKNOWN,
  type Shape,
  type Value,
} from '../language/value.js';
import { blaming, Cell, functionIn, namesIn, resolve, type Assembly, type Bound } from './cells.js';

export interface Outline {
  readonly value: Value;
  /** Whether it rests on taking an unknown signal for a column. */
  readonly isGuess: boolean;
  /** About how many it will take, as a signal. */
  readonly operations: number;
}

/** The outlines of an expression that read only shapes, each with the shape of every mention. */
type Recollection = { shapes: (Shape | undefined)[]; outline: Outline }[];

const MOST_RECALLED = 8;
const recalled = new WeakMap<Assembly, Map<Expression, Recollection>>();

export const seen = ({ value, isTapped }: Cell) =>
  isBlank(value) || (isNumbers(value) && !isTapped) ? value : shapeOf(value);

function valueIn(bound: Bound, name: string): Value | undefined {
  const found = resolve(bound, name);
  return found instanceof Cell ? seen(found) : (found ?? (name === 't' ? SCALAR : undefined));
}

/** `onGuess` is told even if the expression then turns out faulty. */
function worked(bound: Bound, onGuess?: () => void): Outline {
  let [isGuess, operations] = [false, 0];
  const evaluation = (tree: Expression, lookup: Context['lookup']) =>
    evaluate(tree, {
      lookup,
      names: () => namesIn(bound),
      callable: (name) => functionIn(bound, name)?.shapeFor,
      onGuess: () => ((isGuess = true), onGuess?.()),
      onWork: (count) => (operations += count),
    });
  const { tape } = bound.unit.assembly;
  const lookup = (name: string) => valueIn(bound, name);
  const value = blaming(bound, () =>
    tape ? tape.record(bound, lookup, evaluation, true) : evaluation(bound.tree, lookup),
  );
  return { value, isGuess, operations };
}

/** Undefined if more than the shapes of what it mentions may matter. */
function shapesReadBy(bound: Bound): (Shape | undefined)[] | undefined {
  if (bound.formula || bound.unit.instance.equations.functions) return undefined;
  const shapes: (Shape | undefined)[] = [];
  for (const { name, shapeOnly } of mentionsOf(bound.tree)) {
    const value = valueIn(bound, name);
    if (value?.data && !shapeOnly) return undefined;
    shapes.push(value);
  }
  return shapes;
}

const isAlike = (a?: Value, b?: Value) =>
  a === b ||
  (!!a && !!b && sameShape(a, b) && !a.keepsAxes === !b.keepsAxes && !a.data === !b.data);

/** Blocks of one type mostly ask the same of the same shapes, and get the first one's answer. */
export function outline(bound: Bound, onGuess?: () => void): Outline {
  const shapes = shapesReadBy(bound);
  if (!shapes) return worked(bound, onGuess);
  const { assembly } = bound.unit;
  let recollections = recalled.get(assembly);
  if (!recollections) recalled.set(assembly, (recollections = new Map()));
  const known = recollections.get(bound.tree) ?? [];
  for (const each of known) {
    if (!each.shapes.every((shape, i) => isAlike(shape, shapes[i]))) continue;
    if (each.outline.isGuess) onGuess?.();
    return each.outline;
  }
  const found = worked(bound, onGuess);
  recollections.set(bound.tree, [{ shapes, outline: found }, ...known].slice(0, MOST_RECALLED));
  return found;
}

/** For numbers that decide the structure, such as a size or a period. */
export function structural(bound: Bound): Value {
  const { value } = outline(bound);
  bound.unit.assembly.tape?.pin(value.data);
  return value;
}

/** The shape that an entry of a block's `sizes` stands for. */
export function sizeAskedBy(bound: Bound): Shape {
  const { data } = structural(bound);
  return data ? { rows: data[0], cols: data[1] ?? 1 } : UNKNOWN;
}
