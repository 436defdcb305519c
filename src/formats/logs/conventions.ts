/** Settles how a log spells its numbers and dates, from the cells themselves. */
import { DECIMAL_MARKS, numberIn, type DecimalMark } from './numbers.js';
import { shown, type Cell, type Row, type Table } from './table.js';
import { DATE_ORDERS, secondsSince, type DateOrder } from './time/stamps.js';

/**
 * Drops each convention that cannot read a cell which another can. If several are left and they
 * disagree, `doubt` is the first cell on which they do.
 */
function eliminate<Convention>(
  table: Table,
  cellsOf: (row: Row) => string[],
  conventions: readonly Convention[],
  read: (cell: string, convention: Convention) => number,
) {
  let left = conventions;
  let doubt: { line: number; cell: string } | undefined;
  for (const row of table.rows()) {
    for (const cell of cellsOf(row)) {
      const values = left.map((convention) => read(cell, convention));
      if (values.every((value) => Object.is(value, values[0]))) continue;
      left = left.filter((_, i) => !Number.isNaN(values[i]));
      if (left.length === 1) return { left };
      if (new Set(values.filter(Number.isFinite)).size > 1) doubt ??= { line: row.line, cell };
    }
  }
  return { left, doubt };
}

export const needsMark = (cell: Cell): cell is string =>
  typeof cell === 'string' && /[.,]/.test(cell);

export function decimalMarkOf(table: Table, numbersOf: (row: Row) => Cell[]): DecimalMark {
  const cellsOf = (row: Row) => numbersOf(row).filter(needsMark);
  const { left, doubt } = eliminate(table, cellsOf, DECIMAL_MARKS, numberIn);
  // Points group thousands only where tabs or semicolons separate cells, or in a sheet's text.
  const isPlain = [',', ' ', '\n'].includes(table.separator ?? '');
  if (!doubt || (doubt.cell.includes('.') && isPlain)) return left[0];
  const readings = left.map((mark) => `"${mark}" for ${numberIn(doubt.cell, mark)}`).join(' or ');
  const message = `${shown(doubt.cell)} can be read in two ways. Set "decimal" to ${readings}.`;
  throw table.faultAt(doubt.line, message);
}

/** Reads a stamp as seconds after the first row's. */
export function stampReader(table: Table, stampOf: (row: Row) => string, given?: DateOrder) {
  const [first] = table.rows();
  const orders = given ? [given] : DATE_ORDERS;
  const readers = orders.map((order) => ({ order, read: secondsSince(stampOf(first), order) }));
  const { left, doubt } = eliminate(
    table,
    (row) => [stampOf(row)],
    readers,
    (cell, { read }) => read(cell),
  );
  if (!doubt) return left[0].read;
  const choices = left.map(({ order }) => `"${order}"`).join(' or ');
  const message = `the date in ${shown(doubt.cell)} is ambiguous. Set "dateOrder" to ${choices}.`;
  throw table.faultAt(doubt.line, message);
}
