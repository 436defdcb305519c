/** The shape of one expression, with its numbers if they are fixed. */
import type { Context } from '../language/context.js';
import { evaluate } from '../language/evaluate.js';
import { mentionsOf, type Expression, type Mention } from '../language/syntax.js';
import {
  isBlank,
  isNumbers,
  sameShape,
  sameValue,
  plainShape,
  SCALAR,
  shapeOf,
  UNKNOWN,
  type Numbers,
  type Shape,
  type Value,
} from '../language/value.js';
import {
  blaming,
  Cell,
  functionIn,
  isStored,
  namesIn,
  resolve,
  type Assembly,
  type Bound,
} from './cells.js';

export interface Outline {
  readonly value: Value;
  /** Whether it rests on taking an unknown signal for a column. */
  readonly isGuess: boolean;
  /** About how many it will take, as a signal. */
  readonly operations: number;
}

type Values = (Value | undefined)[];

/** The outlines of an expression, each with what every mention in it stood for. */
interface Recollection {
  readonly mentions: readonly Mention[];
  readonly known: { values: Values; digest: number; outline: Outline }[];
}

const MOST_RECALLED = 16;
const recalled = new WeakMap<Assembly, Map<Expression, Recollection>>();

const seen = ({ value, isTapped }: Cell) =>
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

const isAlike = (a: Value | undefined, b: Value | undefined, shapeOnly: boolean) =>
  a === b ||
  (!!a &&
    !!b &&
    sameShape(a, b) &&
    !a.keepsAxes === !b.keepsAxes &&
    !a.data === !b.data &&
    (shapeOnly || !isNumbers(a) || sameValue(a, b as Numbers)));

function recollectionOf({ unit: { assembly }, tree }: Bound): Recollection {
  let recollections = recalled.get(assembly);
  if (!recollections) recalled.set(assembly, (recollections = new Map()));
  let found = recollections.get(tree);
  if (!found) recollections.set(tree, (found = { mentions: mentionsOf(tree), known: [] }));
  return found;
}

function recall({ mentions, known }: Recollection, values: Values, digest: number) {
  for (let k = 0; k < known.length; k++) {
    if (known[k].digest !== digest) continue;
    let i = 0;
    while (i < values.length && isAlike(known[k].values[i], values[i], mentions[i].shapeOnly)) i++;
    if (i === values.length) return known[k].outline;
  }
  return undefined;
}

/** Blocks of one type mostly ask the same of the same values, and get the first one's answer. */
export function outline(bound: Bound, onGuess?: () => void): Outline {
  const { assembly, instance } = bound.unit;
  if (bound.formula || instance.equations.functions) return worked(bound, onGuess);
  const recollection = recollectionOf(bound);
  const { mentions, known } = recollection;
  const values: Values = new Array(mentions.length);
  /** Equal for values that are alike, and quicker to compare. */
  let digest = 0;
  for (let i = 0; i < mentions.length; i++) {
    const value = (values[i] = valueIn(bound, mentions[i].name));
    digest = 2 * digest + Number(value === UNKNOWN);
    const data = mentions[i].shapeOnly ? undefined : value?.data;
    // A tape must know of each reader of numbers, as they may come to differ.
    if (data && assembly.tape) return worked(bound, onGuess);
    if (data && Number.isFinite(data[0])) digest += data[0];
  }
  const earlier = recall(recollection, values, digest);
  if (earlier?.isGuess) onGuess?.();
  if (earlier) return earlier;
  const found = worked(bound, onGuess);
  if (known.unshift({ values, digest, outline: found }) > MOST_RECALLED) known.pop();
  return found;
}

/** The value that a cell has as far as the values of others are known. */
export function outlineOf(cell: Cell, onGuess?: () => void): Value {
  if (cell.source) return seen(cell.source);
  const { value, operations } = outline(cell.bound as Bound, onGuess);
  cell.operations = operations;
  if (!isStored(cell)) return value;
  cell.first = value.data;
  return shapeOf(value);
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
  return data ? plainShape(data[0], data[1] ?? 1) : UNKNOWN;
}
