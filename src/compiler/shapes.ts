/** Works out the shape of every signal, through feedback too. */
import { errorAt, type Faults } from '../diagram/faults.js';
import type { Context } from '../language/context.js';
import { evaluate } from '../language/evaluate.js';
import { components, isCycle } from '../language/order.js';
import type { Expression } from '../language/syntax.js';
import {
  isNumbers,
  sameShape,
  SCALAR,
  shapeOf,
  UNKNOWN,
  type Shape,
  type Value,
} from '../language/value.js';
import {
  blaming,
  cellsOf,
  cellsReadBy,
  functionIn,
  isCell,
  isStored,
  nameOf,
  namesIn,
  resolve,
  type Bound,
  type Cell,
  type Unit,
} from './cells.js';

/** How often a shape may be corrected before its loop is taken to grow without end. */
const MOST_CORRECTIONS = 4;

const seen = ({ value, isTapped }: Cell) =>
  isNumbers(value) && !isTapped ? value : shapeOf(value);

type Listeners = Pick<Context, 'onGuess' | 'onWork'>;

/** The shape of an expression, with its numbers if they are fixed. */
export function outline(bound: Bound, { onGuess, onWork }: Listeners = {}): Value {
  const lookup = (name: string) => {
    const found = resolve(bound, name);
    if (!isCell(found)) return found ?? (name === 't' ? SCALAR : undefined);
    return seen(found);
  };
  const evaluation = (tree: Expression, lookup: Context['lookup']) =>
    evaluate(tree, {
      lookup,
      names: () => namesIn(bound),
      callable: (name) => functionIn(bound, name)?.shapeFor,
      onGuess,
      onWork,
    });
  const { tree, place, unit } = bound;
  return blaming(bound, () =>
    unit.tape ? unit.tape.record(tree, place, lookup, evaluation, true) : evaluation(tree, lookup),
  );
}

/** As `outline`, for numbers that decide the structure, such as a size or a period. */
export function structural(bound: Bound): Value {
  const value = outline(bound);
  bound.unit.tape?.pin(value.data);
  return value;
}

/** The shape that an entry of a block's `sizes` stands for. */
export function sizeAskedBy(bound: Bound): Shape {
  const { data } = structural(bound);
  return data ? { rows: data[0], cols: data[1] ?? 1 } : UNKNOWN;
}

function infer(cell: Cell, onGuess?: () => void): Value {
  if (cell.source) return seen(cell.source);
  cell.operations = 0;
  const onWork = (operations: number) => (cell.operations = (cell.operations ?? 0) + operations);
  const value = outline(cell.bound as Bound, { onGuess, onWork });
  return isStored(cell) ? shapeOf(value) : value;
}

const needs = (cell: Cell) => (cell.source ? [cell.source] : cellsReadBy(cell.bound, 'all'));

const isSame = (a: Value, b: Value) =>
  sameShape(a, b) &&
  isNumbers(a) === isNumbers(b) &&
  (a.data?.every((element, i) => Object.is(element, b.data?.[i])) ?? true);

/**
 * In a loop, shapes that are certain come first. When none is left, a size that a block asks for
 * is taken, then a product with a column, and last a scalar, first where it sizes a state. A wrong
 * guess is then corrected.
 */
function inferLoop(group: readonly Cell[]): void {
  const readers = new Map(group.map((cell): [Cell, Cell[]] => [cell, []]));
  for (const cell of group) for (const need of needs(cell)) readers.get(need)?.push(cell);
  const waiting = new Set(group);
  const guesses = new Map<Cell, Value>();
  let hasAssumed = false;
  const settle = (cell: Cell, value: Value) => {
    cell.value = value;
    guesses.delete(cell);
    for (const reader of readers.get(cell) ?? []) waiting.add(reader);
  };
  const drain = (visit: (cell: Cell) => void) => {
    for (const cell of waiting) {
      waiting.delete(cell);
      visit(cell);
    }
  };
  const settleCertain = () =>
    drain((cell) => {
      if (cell.value !== UNKNOWN) return;
      let isGuess = false;
      let value = UNKNOWN;
      try {
        value = infer(cell, () => (isGuess = true));
      } catch (error) {
        // What does not fit a guess is no fault of the diagram.
        if (!isGuess && !hasAssumed) throw error;
      }
      if (value === UNKNOWN) return;
      if (isGuess) guesses.set(cell, value);
      else settle(cell, value);
    });
  const assume = (cell: Cell, value: Value) => {
    hasAssumed = true;
    if (cell.value === UNKNOWN && value !== UNKNOWN) settle(cell, value);
    settleCertain();
  };

  settleCertain();
  for (const cell of group)
    if (cell.size && cell.value === UNKNOWN) assume(cell, sizeAskedBy(cell.size));
  const sizing = new Set(group.filter(isStored).map(({ unit }) => unit));
  const sizingInputs = group.filter(({ role, unit }) => role === 'input' && sizing.has(unit));
  for (const cell of [...sizingInputs, ...group]) {
    for (const [guessed, value] of guesses) assume(guessed, value);
    assume(cell, SCALAR);
  }

  const corrections = new Map<Cell, number>();
  const misfits = new Map<Cell, unknown>();
  for (const cell of group) waiting.add(cell);
  drain((cell) => {
    let value: Value;
    try {
      value = infer(cell);
      misfits.delete(cell);
    } catch (error) {
      return void misfits.set(cell, error);
    }
    if (isSame(value, cell.value)) return void (cell.value = value);
    const count = (corrections.get(cell) ?? 0) + 1;
    corrections.set(cell, count);
    if (count <= MOST_CORRECTIONS) return settle(cell, value);
    throw errorAt(
      cell.unit.instance.place,
      `${nameOf(cell)} has no fixed size: it grows each time round its feedback loop`,
    );
  });
  for (const error of misfits.values()) throw error;
}

/**
 * Gives every cell its shape. Where equations do not fit, `meetsDemands` is asked first, as a
 * block's own account of the sizes that it needs is clearer than a failed product.
 */
export function inferShapes(
  units: readonly Unit[],
  faults: Faults,
  meetsDemands: (unit: Unit) => boolean,
): void {
  const faulty = new Set<Cell>();
  const failures: { group: Cell[]; error: unknown }[] = [];
  for (const group of components(cellsOf(units), needs)) {
    let isSound =
      faulty.size === 0 || !group.some((cell) => needs(cell).some((need) => faulty.has(need)));
    try {
      if (isSound && isCycle(group, needs)) inferLoop(group);
      else if (isSound) group[0].value = infer(group[0]);
    } catch (error) {
      failures.push({ group, error });
      isSound = false;
    }
    if (!isSound) for (const cell of group) faulty.add(cell);
  }
  const refused = new Set(units.filter((unit) => !faults.attempt(() => meetsDemands(unit))));
  for (const { group, error } of failures) {
    if (!group.some((cell) => refused.has(cell.unit))) faults.absorb(error);
  }
}
