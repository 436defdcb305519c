/** Finds the table in a text log, by trying each way in which its lines may be split. */
import { BlockError } from '../../../diagram/faults.js';
import type { DataFile } from '../../../diagram/files.js';
import { isNumber, isValue } from '../cells.js';
import { tableOf } from '../layout/body.js';
import { headingsIn, layoutUnder, likeliestHeader } from '../layout/by-heading.js';
import { numberedLayout, weightOf } from '../layout/by-number.js';
import { firstRows, type Layout } from '../layout/layout.js';
import type { DecimalMark } from '../numbers.js';
import { shown, textAt } from '../table.js';
import type { Cell, Grid, Row, Selection, Table } from '../table.js';
import { isStamp } from '../time/stamps.js';
import { alignedRows, ALIGNMENTS } from './aligned.js';
import { delimitedRows } from './delimited.js';
import { decodeLog } from './encoding.js';

/** A comma comes late, as it also stands inside headings and numbers. */
const SEPARATORS = ['\t', ';', ',', '|', '\n'];

interface Splits {
  readonly delimited: readonly Grid[];
  readonly aligned: readonly Grid[];
}

const faultsIn = (file: string) => (line: number, message: string) =>
  new BlockError(message, { file, line });

function splitsOf({ name, bytes }: DataFile, headings: readonly string[]): Splits {
  const whole = decodeLog(bytes, headings).replace(/\r+\n|\r/g, '\n');
  const [declaration = '', declared] = /^"?sep=(.).*/i.exec(whole) ?? [];
  // Zeros that a card was padded with, and the end-of-file mark of DOS.
  let end = whole.length;
  while (whole[end - 1] === '\0' || whole[end - 1] === '\x1a') end--;
  const text = whole.slice(declaration.length, end);
  const faultAt = faultsIn(name);
  const delimited = (declared ? [declared] : SEPARATORS).map((separator) => ({
    faultAt,
    separator,
    rows: () => delimitedRows(text, separator),
  }));
  const aligned = (declared ? [] : ALIGNMENTS).map((alignment) => ({
    faultAt,
    separator: ' ',
    rows: () => alignedRows(text, alignment),
  }));
  return { delimited, aligned };
}

function byHeading({ delimited, aligned }: Splits, selection: Selection): Layout {
  let best = likeliestHeader(delimited, selection);
  if (!best?.isComplete) {
    const spaced = likeliestHeader(aligned, selection);
    if (spaced?.standsOverValues && spaced.score > (best?.score ?? 0)) best = spaced;
  }
  if (best) return layoutUnder(best, selection);
  const advice = 'Choose its columns by number, from 1 and without quotes.';
  throw delimited[0].faultAt(1, `the file has no row of headings. ${advice}`);
}

/** What a wrong separator leaves uncut, such as `5;1`. */
const isStump = (cell: Cell) =>
  !isValue(cell) &&
  String(cell)
    .split(/[\s;,|]/, 100)
    .filter(isValue).length > 1;

/** Of the splits that find values in many rows, the first that does not leave stumps in most. */
function likeliestSplit(grids: readonly Grid[]): Grid {
  const trials = grids.map((grid) => {
    const rows = firstRows(grid).filter(({ cells }) => cells.length > 1 || grid.separator === '\n');
    // Any title has spaces, but values between separators are data, even after a note.
    const isData = ({ cells }: Row) => grid.separator !== ' ' && cells.filter(isValue).length > 1;
    const weigh = (some: Row[]) =>
      some.reduce((sum, row) => sum + (isData(row) ? 1 : weightOf(row)), 0);
    const count = weigh(rows);
    const hasStumps = weigh(rows.filter(({ cells }) => cells.some(isStump))) > count / 2;
    return { grid, count, hasStumps };
  });
  const most = Math.max(...trials.map(({ count }) => count));
  const likely = trials.filter(({ count }) => count === most || count > most / 2);
  return (likely.find(({ hasStumps }) => !hasStumps) ?? likely[0]).grid;
}

/** The header shows whether a date and its time are one column, or else the time asked for does. */
function likeliestAlignment(grids: readonly Grid[], { time }: Selection): Grid {
  const trials = grids.map((grid) => {
    const { heads, firstLine } = numberedLayout(grid, { columns: [1] });
    return { grid, header: heads[0], first: firstRows(grid, firstLine)[0] };
  });
  const timed = trials.filter(({ first }) => time && isStamp(textAt(first, Number(time) - 1)));
  const likely = timed.length > 0 ? timed : trials;
  const headed = likely.find(({ header, first }) => header?.cells.length === first.cells.length);
  return (headed ?? likely[0]).grid;
}

/** Lines such as `0,5` are two columns, or one with a decimal comma. */
function isOneColumn(layout: Layout, single: Grid, decimal?: DecimalMark): boolean {
  const { grid, times, signals, heads, firstLine } = layout;
  if (grid.separator !== ',' || Math.max(...times, ...signals) > 0 || heads.length > 0)
    return false;
  const rows = firstRows(single, firstLine);
  if (!rows.every(({ cells }) => isNumber(String(cells[0])))) return false;
  if (decimal) return decimal === 'comma';
  const { line, cells } = rows.find((row) => String(row.cells[0]).includes(',')) ?? rows[0];
  const advice = 'Set "decimal" to "comma" for one column, or "point" for two.';
  throw grid.faultAt(line, `${shown(cells[0])} can be read in two ways. ${advice}`);
}

function byNumber(splits: Splits, selection: Selection, decimal?: DecimalMark): Layout {
  const { delimited, aligned } = splits;
  const single = delimited[delimited.length - 1];
  const grid = likeliestSplit([...delimited.slice(0, -1), ...aligned.slice(0, 1), single]);
  if (grid === aligned[0]) return numberedLayout(likeliestAlignment(aligned, selection), selection);
  const layout = numberedLayout(grid, selection);
  const isSingle = grid !== single && isOneColumn(layout, single, decimal);
  return isSingle ? numberedLayout(single, selection) : layout;
}

export function textTable(file: DataFile, selection: Selection, decimal?: DecimalMark): Table {
  const headings = headingsIn(selection);
  const splits = splitsOf(file, headings);
  return tableOf(
    headings.length > 0 ? byHeading(splits, selection) : byNumber(splits, selection, decimal),
  );
}
