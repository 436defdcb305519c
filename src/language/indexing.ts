import { computeEach, type Context } from './context.js';
import { refuse } from './errors.js';
import { rearrange } from './structure.js';
import {
  describeShape,
  isNumbers,
  isScalar,
  isVector,
  sizeOf,
  UNKNOWN,
  type Value,
} from './value.js';

/** A subscript with its expressions evaluated. */
export type Selector = { index: Value } | { from?: Value; to?: Value };

/** A count or position, which has to be known before the run. */
export function wholeNumber(value: Value, what: string): number {
  if (!isNumbers(value)) refuse(`${what} must be known before the run, so it cannot be a signal`);
  if (!isScalar(value)) refuse(`${what} must be one number, but it ${describeShape(value)}`);
  const number = value.data[0];
  if (!Number.isInteger(number) || number < 0) {
    refuse(`${what} must be a whole number from 0 up, not ${number}`);
  }
  return number;
}

function positions(selector: Selector, length: number): number[] {
  if ('index' in selector) {
    const { index } = selector;
    if (!isNumbers(index)) refuse('a signal can index only on its own, or beside another index');
    return Array.from(index.data, (position) => {
      if (Number.isInteger(position) && position >= 0 && position < length) return position;
      return refuse(`index ${position} is not one of 0 to ${length - 1}; indices count from 0`);
    });
  }
  const from = selector.from ? wholeNumber(selector.from, 'the start of a slice') : 0;
  const to = selector.to ? wholeNumber(selector.to, 'the end of a slice') : length;
  if (from > to || to > length) refuse(`the slice ${from}:${to} does not lie within 0:${length}`);
  return Array.from({ length: to - from }, (_, offset) => from + offset);
}

/** For each element of `index`, the element of `target` there, counting row by row. */
function pickBySignal(context: Context, target: Value, index: Value): Value {
  if (sizeOf(target) === 0) refuse('there is nothing to index');
  if (isNumbers(target)) {
    return computeEach(context, index, [index], (algebra, [indices], i) =>
      algebra.element(target.data, indices[i]),
    );
  }
  return computeEach(context, index, [target, index], (algebra, [elements, indices], i) => {
    const whole = context.signals?.pick(elements as number[], indices[i]);
    if (whole !== undefined) return whole;
    let picked = elements[0];
    for (let position = 1; position < elements.length; position++) {
      const reached = algebra.binary('lessOrEqual', algebra.literal(position), indices[i]);
      picked = algebra.select(reached, elements[position], picked);
    }
    return picked;
  });
}

/** `target[row, col]` where the row is a signal. The columns may be a signal or fixed. */
function pickRowBySignal(context: Context, target: Value, row: Value, columns: Selector): Value {
  const col: Value =
    'index' in columns ? columns.index : numbersRow(positions(columns, target.cols));
  if (!isScalar(row)) refuse(`a row index must be a scalar, but this one ${describeShape(row)}`);
  const flat = computeEach(context, col, [row, col], (algebra, [rows, cols], i) => {
    const inside = (index: number, length: number) => {
      const whole = algebra.jump('floor', index, context.located ?? false);
      const positive = algebra.binary('max', whole, algebra.literal(0));
      return algebra.binary('min', positive, algebra.literal(length - 1));
    };
    const start = algebra.binary(
      'multiply',
      inside(rows[0], target.rows),
      algebra.literal(target.cols),
    );
    return algebra.binary('add', start, inside(cols[i], target.cols));
  });
  return pickBySignal(context, target, flat);
}

const numbersRow = (numbers: number[]): Value => ({
  rows: 1,
  cols: numbers.length,
  data: Float64Array.from(numbers),
  literal: true,
});

const isSignalIndex = (selector: Selector): selector is { index: Value } =>
  'index' in selector && !isNumbers(selector.index);

/** What can be said of a selection from a signal whose own shape is not yet known. */
function selectFromUnknown(selectors: readonly Selector[]): Value {
  const [rows, cols = 1] = selectors.map((selector) => {
    if ('index' in selector) return sizeOf(selector.index);
    return selector.to ? positions(selector, Infinity).length : undefined;
  });
  const open = selectors.some((selector) => !('index' in selector) && !selector.to);
  return rows === undefined || open ? UNKNOWN : { rows, cols };
}

export function select(context: Context, target: Value, selectors: readonly Selector[]): Value {
  if (selectors.length > 2) refuse('a matrix takes at most two indices');
  if (selectors.some((selector) => Object.values(selector).includes(UNKNOWN))) return UNKNOWN;
  if (target === UNKNOWN) return selectFromUnknown(selectors);
  const [first, second] = selectors;
  if (second) {
    if ('index' in first && selectors.some(isSignalIndex)) {
      return pickRowBySignal(context, target, first.index, second);
    }
    const rows = positions(first, target.rows);
    const cols = positions(second, target.cols);
    const keepsAxes = !('index' in first) && !('index' in second);
    const shape = { rows: rows.length, cols: cols.length, keepsAxes };
    const source = (i: number) =>
      rows[Math.floor(i / shape.cols)] * target.cols + cols[i % shape.cols];
    return rearrange(context, target, shape, source);
  }
  if (!isVector(target))
    refuse(`this ${describeShape(target)}, so it needs two indices: [row, col]`);
  if (isSignalIndex(first)) {
    const whole = computeEach(context, first.index, [first.index], (algebra, [indices], i) =>
      algebra.jump('floor', indices[i], context.located ?? false),
    );
    return pickBySignal(context, target, whole);
  }
  const picked = positions(first, sizeOf(target));
  // A list written out picks from the vector as it lies; any other index lends its own shape.
  const along =
    target.cols === 1 ? { rows: picked.length, cols: 1 } : { rows: 1, cols: picked.length };
  const { index } = first as { index?: Value };
  const shape = index && !(index.literal && isVector(index)) ? index : along;
  return rearrange(context, target, shape, (i) => picked[i]);
}
