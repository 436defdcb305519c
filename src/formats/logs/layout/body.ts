/** Picks the rows of data out of all that stands under a header. */
import {
  COMMENT_MARK,
  filledWidth,
  isBlank,
  isMarked,
  isMissing,
  isSample,
  isValue,
  isWord,
  looksNumeric,
} from '../cells.js';
import { shown, textAt, type Row, type Table } from '../table.js';
import { firstRows, survey, SURVEYED_ROWS, type Layout } from './layout.js';
import { widthCheck } from './widths.js';

type Role = 'data' | 'gap' | 'title' | 'header' | 'nothing';

/** Whether a row that begins as a comment does is a full row of data, with a note such as `#2`. */
function isNoted(row: Row, { header, times, signals }: Layout, typical?: Row): boolean {
  const { cells } = row;
  const chosen = [...times, ...signals];
  const width = Math.min(
    typical?.cells.length ?? Infinity,
    header ? filledWidth(header) : Infinity,
  );
  const isStruckOut =
    isValue(typical?.cells[0]) && isValue(textAt(row, 0).replace(COMMENT_MARK, ''));
  return (
    (cells.length >= width || chosen.every((column) => isValue(cells[column]))) &&
    !isStruckOut &&
    cells.some(isSample) &&
    !chosen.includes(0) &&
    (times.some((column) => isValue(cells[column])) ||
      !chosen.some((column) => isWord(cells[column])))
  );
}

function roleReader(layout: Layout): (row: Row) => Role {
  const { grid, heads, titles, times, firstLine } = layout;
  const typical = firstRows(grid, firstLine).find((row) => !isMarked(row));
  const keys = new Set(titles.map(({ cells }) => cells[0]));
  const beginsWithValue = isValue(typical?.cells[0]);
  // An empty line in a text of several columns lacks even the separators of a sample.
  const isOneCellARow = grid.separator === undefined || grid.separator === '\n';
  const repeatsHead = ({ cells }: Row) =>
    heads.some((head) => cells.every((cell, i) => cell === head.cells[i]));
  return (row) => {
    const { cells } = row;
    if (isBlank(row)) {
      return times.length === 0 && (isOneCellARow || cells.length > 1) ? 'gap' : 'nothing';
    }
    if (repeatsHead(row) || cells[0] === '***End_of_Header***') return 'header';
    if (looksNumeric(cells[0])) return 'data';
    if (isMarked(row)) return isNoted(row, layout, typical) ? 'data' : 'nothing';
    if (isWord(cells[0]) && (beginsWithValue || keys.has(cells[0]))) return 'title';
    return cells.some(isSample) || cells.every(isMissing) ? 'data' : 'title';
  };
}

/** Rows that count only if data follows them. Empty ones are many, so they are kept as runs. */
class Held {
  private runs: { row: Row; count: number }[] = [];

  get size(): number {
    return this.runs.length;
  }

  add(row: Row): void {
    const last = this.runs.at(-1);
    if (last && isBlank(last.row) && isBlank(row)) last.count++;
    else this.runs.push({ row, count: 1 });
  }

  *release(): Generator<Row> {
    for (const { row, count } of this.runs.splice(0)) {
      for (let i = 0; i < count; i++) yield { ...row, line: row.line + i };
    }
  }

  /** Forgets them all, and gives those that hold anything. */
  drop(): Row[] {
    return this.runs.splice(0).flatMap(({ row }) => (isBlank(row) ? [] : [row]));
  }
}

/** What leads up to a repeated header introduces a segment. Elsewhere it is data, if faulty. */
function* dataOf({ grid, firstLine }: Layout, roleOf: (row: Row) => Role): Generator<Row> {
  const held = new Held();
  let titles: Row[] | undefined;
  for (const row of grid.rows()) {
    if (row.line < firstLine) continue;
    const role = roleOf(row);
    if (role === 'nothing') continue;
    if (role === 'header') (titles ??= []).push(...held.drop());
    else if (role !== 'data' && held.size < SURVEYED_ROWS) held.add(row);
    else {
      if (held.size > 0) yield* held.release();
      yield titles ? { ...row, titles } : row;
      titles = undefined;
    }
  }
  yield* held.drop();
}

export function tableOf(layout: Layout): Table {
  const { grid, header, heads, titles, times, signals, firstLine } = layout;
  const roleOf = roleReader(layout);
  const surveyed = survey(dataOf(layout, roleOf));
  if (surveyed.length === 0) {
    throw grid.faultAt(header?.line ?? firstLine, 'there are no rows of data under the header');
  }
  const checkWidth = widthCheck(layout, surveyed);
  return {
    ...grid,
    heads,
    titles,
    times,
    signals,
    label: (column) => `column ${header?.cells[column] ? shown(header.cells[column]) : column + 1}`,
    *rows() {
      for (const row of dataOf(layout, roleOf)) {
        checkWidth(row);
        yield row;
      }
    },
  };
}
