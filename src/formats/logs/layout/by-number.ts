/** Finds a table by the look of its rows, for columns that are chosen by number. */
import { counted } from '../../../language/wording.js';
import { filledWidth, isMarked, isMissing, isSample, isValue } from '../cells.js';
import type { Grid, Row, Selection } from '../table.js';
import { firstRows, MOST_UNIT_ROWS, type Layout } from './layout.js';
import { isCaption } from './unit-rows.js';

/** The columns that hold values in the commonest kind of row. Of equals, the later kind wins. */
export function numericColumns(rows: readonly Row[]): number[] {
  const counts = new Map<string, number>();
  let best = { columns: [] as number[], count: 0 };
  for (const { cells } of rows) {
    if (!cells.some(isValue)) continue;
    const columns = [...cells.keys()].filter((column) => isSample(cells[column]));
    // Settings above a table, such as `Gain,5`, may outnumber its rows.
    const weight = cells.slice(0, columns[0]).some(isCaption) ? 1e-3 : 1;
    const count = (counts.get(columns.join()) ?? 0) + weight;
    counts.set(columns.join(), count);
    if (count >= best.count) best = { columns, count };
  }
  return best.columns;
}

export function numberedLayout(grid: Grid, { time, columns }: Selection): Layout {
  const rows = firstRows(grid);
  const numeric = numericColumns(rows);
  if (numeric.length === 0) throw grid.faultAt(1, 'there are no rows of numbers');
  const isTitle = ({ cells }: Row) =>
    isCaption(cells[numeric[0]]) ||
    (!numeric.some((column) => isSample(cells[column])) && !cells.every(isMissing));
  const full = rows.findIndex(
    (row) => numeric.every((column) => isSample(row.cells[column])) && !isTitle(row),
  );
  // Rows with gaps may come before the first full one, and comments among them.
  const above = rows.slice(0, Math.max(full, 0));
  const gapped = above.findIndex(
    (row, i) => !isTitle(row) && above.slice(i).every((each) => !isTitle(each) || isMarked(each)),
  );
  const preamble = gapped < 0 ? above : above.slice(0, gapped);
  const first = rows[preamble.length];

  const isHead = ({ cells }: Row) => cells.length > numeric[numeric.length - 1];
  const headsFrom = Math.max(
    preamble.findLastIndex((row) => !isHead(row)) + 1,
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
    throw grid.faultAt(first.line, message);
  }
  const firstLine = (preamble.at(-1)?.line ?? 0) + 1;
  return { grid, heads, titles: preamble.slice(0, headsFrom), times, signals, firstLine };
}
