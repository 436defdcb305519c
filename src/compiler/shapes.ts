/** Works out the shape of every signal, through feedback too. */
import { errorAt, type Faults } from '../diagram/faults.js';
import { forEachComponent, isCycle } from '../language/order.js';
import { isNumbers, sameShape, SCALAR, shapeOf, UNKNOWN, type Value } from '../language/value.js';
import {
  cellsReadBy,
  isStored,
  nameOf,
  ranksOf,
  type Assembly,
  type Bound,
  type Cell,
  type Unit,
} from './cells.js';
import { outline, seen, sizeAskedBy } from './outline.js';

/** How often a shape may be corrected before its loop is taken to grow without end. */
const MOST_CORRECTIONS = 4;

function infer(cell: Cell, onGuess?: () => void): Value {
  if (cell.source) return seen(cell.source);
  const { value, operations } = outline(cell.bound as Bound, onGuess);
  cell.operations = operations;
  if (!isStored(cell)) return value;
  cell.first = value.data;
  return shapeOf(value);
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
  /** Those that were assumed, or that read one which was settled after them. */
  const doubtful = new Set<Cell>();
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
      if (cell.value !== UNKNOWN) return void doubtful.add(cell);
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
    if (cell.value === UNKNOWN && value !== UNKNOWN) {
      settle(cell, value);
      doubtful.add(cell);
    }
    settleCertain();
  };

  settleCertain();
  for (const cell of group) {
    const size = cell.value === UNKNOWN && cell.size;
    if (size) assume(cell, sizeAskedBy(size));
  }
  const sizing = new Set(group.filter(isStored).map(({ unit }) => unit));
  const sizingInputs = group.filter(({ role, unit }) => role === 'input' && sizing.has(unit));
  for (const cell of [...sizingInputs, ...group]) {
    for (const [guessed, value] of guesses) assume(guessed, value);
    assume(cell, SCALAR);
  }

  const corrections = new Map<Cell, number>();
  const misfits = new Map<Cell, unknown>();
  for (const cell of group) if (doubtful.has(cell)) waiting.add(cell);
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
  { units, cells }: Assembly,
  faults: Faults,
  meetsDemands: (unit: Unit) => boolean,
): void {
  const faulty = new Set<Cell>();
  const failures: { group: Cell[]; error: unknown }[] = [];
  forEachComponent(cells, needs, ranksOf(cells), (group) => {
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
  });
  const refused = new Set(units.filter((unit) => !faults.attempt(() => meetsDemands(unit))));
  for (const { group, error } of failures) {
    if (!group.some((cell) => refused.has(cell.unit))) faults.absorb(error);
  }
}
