/** Finds a table by the look of its rows, for columns that are chosen by number. */
import { counted } from '../../../language/wording.js';
import { filledWidth, isMarked, isMissing, isSample, isValue, isWord } from '../cells.js';
import { textAt, type Cell, type Grid, type Row, type Selection } from '../table.js';
import { isTimeUnit } from '../time/units.js';
import { firstRows, MOST_UNIT_ROWS, SURVEYED_ROWS, type Layout } from './layout.js';
import { isCaption, isUnitless } from './unit-rows.js';

/** How much a row says about the data. Settings, such as `Gain,5`, may outnumber its rows. */
export function weightOf({ cells }: Row): number {
  if (!cells.some(isValue)) return 0;
  return cells.slice(0, cells.findIndex(isSample)).some(isCaption) ? 1 / SURVEYED_ROWS : 1;
}

/** The columns that hold samples in the commonest kind of row. */
export function numericColumns(rows: readonly Row[]): number[] {
  const valued = rows.filter(({ cells }) => cells.some(isValue));
  const columnsWith = (test: (cell: Cell) => boolean) =>
    new Set(valued.flatMap(({ cells }) => [...cells.keys()].filter((i) => test(cells[i]))));
  const [withValues, withWords] = [isValue, isWord].map(columnsWith);
  // A mark such as NA may also stand among notes.
  const isNumeric = (cell: Cell, column: number) =>
    isSample(cell) && (withValues.has(column) || !withWords.has(column));
  const counts = new Map<string, number>();
  let best = { numeric: [] as number[], count: 0 };
  for (const row of valued) {
    const numeric = [...row.cells.keys()].filter((column) => isNumeric(row.cells[column], column));
    const count = (counts.get(numeric.join()) ?? 0) + weightOf(row);
    counts.set(numeric.join(), count);
    if (count >= best.count) best = { numeric, count };
  }
  return best.numeric;
}

/** Whether it has a cell for each of the `numeric` columns. */
const isWide = ({ cells }: Row, numeric: readonly number[]) =>
  cells.length > numeric[numeric.length - 1];

/** Whether a row above the first full one is something other than a row of data with gaps. */
function isTitle(row: Row, numeric: readonly number[], grid: Grid): boolean {
  const cells = numeric.map((column) => row.cells[column]);
  if (isCaption(cells[0]) || (cells.some(isCaption) && !cells.some(isValue))) return true;
  if (isWide(row, numeric)) return !cells.some(isSample) && !cells.every(isMissing);
  // Spaces cut a title such as `Rig 4` into cells.
  return !cells.some(isSample) || (grid.separator === ' ' && isCaption(row.cells[0]));
}

/** Whether the last of `rows` is data with a spoilt first cell: under a header it is no setting. */
function isSpoilt(rows: readonly Row[], numeric: readonly number[]): boolean {
  const [row, above] = [rows.at(-1), rows.at(-2)];
  if (!row || !above || isMarked(row) || numeric.length < 2) return false;
  return (
    numeric.every((column) => isCaption(above.cells[column])) &&
    numeric.slice(1).every((column) => isValue(row.cells[column])) &&
    !isTimeUnit(textAt(row, numeric[0]))
  );
}

/** The rows above the data. */
function preambleOf(rows: readonly Row[], numeric: readonly number[], grid: Grid): Row[] {
  const isData = (row: Row) => !isTitle(row, numeric, grid);
  const full = rows.findIndex(
    (row) => numeric.every((column) => isSample(row.cells[column])) && isData(row),
  );
  // Rows with gaps may come before the first full one, and comments among them.
  const above = rows.slice(0, Math.max(full, 0));
  const isSetApart = (i: number) => rows[i + 1].line > rows[i].line + 1;
  const lastTitle = above.findLastIndex(
    (row, i) => !isMarked(row) && (!isData(row) || (isCaption(row.cells[0]) && isSetApart(i))),
  );
  const gapped = above.findIndex((row, i) => i > lastTitle && isData(row));
  const preamble = gapped < 0 ? above : above.slice(0, gapped);
  const [next, ...later] = rows.slice(preamble.length);
  if (preamble.length > 0 && isUnitless(next, later)) return [...preamble, next];
  const endsInData = isSpoilt(preamble, numeric) && !isSetApart(preamble.length - 1);
  return endsInData ? preamble.slice(0, -1) : preamble;
}

export function numberedLayout(grid: Grid, { time, columns }: Selection): Layout {
  const rows = firstRows(grid);
  const numeric = numericColumns(rows);
  if (numeric.length === 0) throw grid.faultAt(1, 'there are no rows of numbers');
  const preamble = preambleOf(rows, numeric, grid);
  const headsFrom = Math.max(
    preamble.findLastIndex((row) => !isWide(row, numeric)) + 1,
    preamble.length - 1 - MOST_UNIT_ROWS,
  );
  const heads = preamble.slice(headsFrom);
  const [times, signals] = [time === undefined ? [] : [time], columns].map((chosen) =>
    chosen.map((column) => Number(column) - 1),
  );
  const width = Math.max(...rows.slice(headsFrom).map(filledWidth));
  const beyond = [...times, ...signals].find((place) => place >= width);
  if (beyond !== undefined) {
    const message = `there is no column ${beyond + 1}: the rows have ${counted(width, 'cell')}`;
    throw grid.faultAt(rows[preamble.length].line, message);
  }
  // An empty row under a header may be a sample. Under a mere title it is none.
  const isTitled = heads.length === 0 && preamble.length > 0;
  const firstLine = isTitled ? rows[preamble.length].line : (heads.at(-1)?.line ?? 0) + 1;
  return { grid, heads, titles: preamble.slice(0, headsFrom), times, signals, firstLine };
}
