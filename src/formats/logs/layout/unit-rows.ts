/** Tells the rows of units under a header from the first rows of data. */
import { isMarked, isValue, isWord } from '../cells.js';
import { textAt, type Cell, type Places, type Row } from '../table.js';
import { isDuration } from '../time/durations.js';
import { isTimeUnit } from '../time/units.js';
import { MOST_UNIT_ROWS } from './layout.js';

/** A range or a step with its unit, such as `4-20mA` or `10 mV/div`. */
const SCALED_UNIT = /^[-+]?\d[\d.,e+-]{0,20}(?: [\p{L}%°]|[µμumk]?[VA]\b)/u;

/** A unit, or a line ruled under a heading. */
export const isCaption = (cell?: Cell) =>
  isWord(cell) ||
  /^-{4,}$/.test(String(cell)) ||
  (SCALED_UNIT.test(String(cell)) && !isValue(cell));

/** Dashes stand for columns without a unit, unless the log also writes its gaps so. */
export function isUnitless({ cells }: Row, later: readonly Row[]): boolean {
  const dashed = [...cells.keys()].filter((column) => cells[column] === '-');
  return (
    dashed.length > 1 &&
    cells.every((cell) => cell === '-' || cell === '') &&
    !later.some((row) => dashed.some((column) => row.cells[column] === '-'))
  );
}

function holdsUnits(row: Row, later: readonly Row[], places: Places, width: number): boolean {
  const { times, signals } = places;
  const cells = row.cells.slice(0, width);
  const isNumeric = (column: number) => later.some((each) => isValue(each.cells[column]));
  // Above plain numbers, `10 ms` is their unit.
  const holdsValue = (column: number) =>
    isDuration(textAt(row, column))
      ? later.length === 0 || later.some((each) => isDuration(textAt(each, column)))
      : isValue(cells[column]);
  if ([...times, ...signals].some(holdsValue)) return false;
  // A row with neither a time nor a value has nothing to lose. Without times, it has its place.
  if (times.length > 0) return true;
  const numeric = [...cells.keys()].filter(isNumeric);
  if (numeric.some(holdsValue)) return isWord(cells[numeric[0]]);
  return numeric.some((column) => isCaption(cells[column]));
}

/** `below` are the rows under the header. */
export function unitRows(header: Row, below: readonly Row[], places: Places): Row[] {
  const namesUnit = (row: Row) => places.times.some((column) => isTimeUnit(textAt(row, column)));
  const rows = below.filter((row, i) => !isMarked(row) || (i < MOST_UNIT_ROWS && namesUnit(row)));
  const count = rows
    .slice(0, MOST_UNIT_ROWS + 1)
    .findIndex(
      (row, i) =>
        !namesUnit(row) &&
        !(i === 0 && isUnitless(row, rows.slice(1))) &&
        !holdsUnits(row, rows.slice(i + 1), places, header.cells.length),
    );
  // Under units, all rows of data may begin as comments do.
  const isAllMarked = rows.length <= MOST_UNIT_ROWS && rows.length < below.length;
  return count < 0 && isAllMarked ? rows : rows.slice(0, Math.max(count, 0));
}
