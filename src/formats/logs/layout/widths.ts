/** Refuses a line of text with a cell too many or too few, as its others may have moved. */
import { counted } from '../../../language/wording.js';
import { filledWidth, isBlank, isNumber, isSample, isValue, isWord } from '../cells.js';
import { textAt, type Row } from '../table.js';
import type { Layout } from './layout.js';

/** The columns with more values than words. A mark such as NA may also stand among notes. */
function numericIn(rows: readonly Row[]): number[] {
  const counts: { values: number; words: number; samples: number }[] = [];
  for (const { cells } of rows) {
    cells.forEach((cell, i) => {
      const count = (counts[i] ??= { values: 0, words: 0, samples: 0 });
      count.values += +isValue(cell);
      count.words += +isWord(cell);
      count.samples += +isSample(cell);
    });
  }
  return counts.flatMap(({ values, words, samples }, column) =>
    (words > 0 ? values > words : samples > 0) ? [column] : [],
  );
}

const upperMedian = (numbers: number[]) => numbers.sort((a, b) => a - b)[numbers.length >> 1];

/** Spaces mark no empty cell, so a heading without one leaves open which cell is whose. */
function refuseSpareHeadings({ grid, header }: Layout, rows: readonly Row[]): void {
  const most = Math.max(...rows.map(filledWidth));
  if (!header || header.cells.length <= most) return;
  const counts = `there are ${header.cells.length} headings over rows of ${counted(most, 'cell')}`;
  throw grid.faultAt(header.line, `${counts}. Choose the columns by number.`);
}

/** `rows` are the first rows of data. They show which cells a row may leave out, such as notes. */
export function widthCheck(layout: Layout, rows: readonly Row[]): (row: Row) => void {
  const { grid, header, heads } = layout;
  // In a sheet, a cell has its address.
  if (grid.separator === undefined) return () => {};
  const isAligned = grid.separator === ' ';
  if (isAligned) refuseSpareHeadings(layout, rows);
  const median = upperMedian(rows.map(({ cells }) => cells.length));
  const most = header ? filledWidth(header) : Math.max(median, ...heads.map(filledWidth));
  const numeric = numericIn(rows).filter((column) => column < (isAligned ? most : median));
  const usual = isAligned ? (numeric.at(-1) ?? 0) + 1 : median;

  const hasLostCell = ({ cells }: Row) =>
    numeric.some(
      (column) => isWord(cells[column]) || (column >= cells.length - 1 && !isSample(cells[column])),
    );
  const hasExtraCell = (row: Row) => {
    if (row.cells.length <= (header?.cells.length ?? most) || filledWidth(row) <= most)
      return false;
    const endsInNote = !numeric.includes(most - 1) && !isNumber(textAt(row, most - 1));
    if (isAligned && endsInNote) return false;
    return header !== undefined || !isWord(row.cells[most]);
  };
  return (row) => {
    const { length } = row.cells;
    if (hasExtraCell(row)) {
      const others = header ? 'the header has' : 'the others have';
      const counts = `this row has ${filledWidth(row)} cells, but ${others} ${most}`;
      const advice = grid.separator === ',' ? '. A number with a comma in it needs quotes.' : '';
      throw grid.faultAt(row.line, counts + advice);
    }
    const mayBeShort = length < usual || (isAligned && isWord(row.cells[usual - 1]));
    if (!mayBeShort || isBlank(row) || !hasLostCell(row)) return;
    const cause =
      length < usual
        ? `this row has ${counted(length, 'cell')}, but the others have ${usual}`
        : 'this row has text where the others have a number';
    const advice = 'It has lost a cell, or ends in the middle. Mend or delete it.';
    throw grid.faultAt(row.line, `${cause}. ${advice}`);
  };
}
