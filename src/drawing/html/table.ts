/** Tables whose cells are text, numbers or matrices. */
import type { Sample } from '../../language/value.js';
import { rounded } from '../../language/wording.js';
import type { Table } from '../content.js';
import { penOf, swatchOf } from './legend.js';
import { element, escaped, textElement } from './markup.js';

type Cell = string | Sample;

/** About as many characters as fit across a third of the page. */
const NARROW = 46;
/** Prose longer than this wraps, rather than widening its table without end. */
const PROSE = 48;

function formatted(value: number): string {
  if (Number.isNaN(value)) return '—';
  // A count of 123456 steps must not read as 123460.
  const exact = Number.isInteger(value) && Math.abs(value) < 1e9;
  return (exact ? String(value) : rounded(value, 5)).replaceAll('-', '−');
}

const rowsOf = (sample: number[] | number[][]) =>
  sample.map((row) => (typeof row === 'number' ? [row] : row).map(formatted));

function cellContent(cell: Cell): string {
  if (typeof cell === 'string') return escaped(cell);
  if (typeof cell === 'number') return formatted(cell);
  const rows = rowsOf(cell).map((row) => `<tr><td>${row.join('</td><td>')}</td></tr>`);
  return element('table', { class: 'matrix' }, rows.join(''));
}

function characters(cell: Cell = ''): number {
  if (typeof cell === 'string') return Math.min(cell.length, PROSE);
  if (typeof cell === 'number') return formatted(cell).length;
  return rowsOf(cell).reduce((most, row) => Math.max(most, row.join('  ').length + 3), 0);
}

export function renderTable({ title, header, rows, isKey }: Table): string {
  const all = header ? [header, ...rows] : rows;
  const length = all.reduce((most, row) => Math.max(most, row.length), 0);
  const columns = Array.from({ length }, (_, column) => ({
    width: all.reduce((most, row) => Math.max(most, characters(row[column])), 0) + 3,
    numeric: rows.some((row) => typeof (row[column] ?? '') !== 'string'),
  }));
  const row = (tag: string, cells: Cell[], swatch = '') => {
    const written = columns.map(({ numeric }, column) => {
      const cell = cells[column] ?? '';
      const kinds = [numeric && 'numeric', typeof cell === 'string' && 'text'].filter(Boolean);
      const key = column === 0 ? swatch : '';
      return element(tag, { class: kinds.join(' ') }, key, cellContent(cell));
    });
    return element('tr', {}, written.join(''));
  };
  const width = columns.reduce((sum, column) => sum + column.width, 0);
  const size = width <= NARROW ? 'small' : width <= 1.6 * NARROW ? 'medium' : 'wide';
  const body = rows.map((cells, index) => row('td', cells, isKey ? swatchOf(penOf(index)) : ''));
  const table = element(
    'table',
    {},
    header ? element('thead', {}, row('th', header)) : '',
    element('tbody', {}, body.join('')),
  );
  return element(
    'section',
    { class: `card ${size}` },
    textElement('h2', {}, title),
    element('div', { class: 'scrolls' }, table),
  );
}
