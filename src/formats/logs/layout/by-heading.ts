/** Finds a table by the headings that were asked for. */
import { suggestion } from '../../../language/wording.js';
import { filledWidth, isMarked, isMissing, isValue, isWord, looksNumeric } from '../cells.js';
import { columnsNamed } from '../headings.js';
import { shown, type Cell, type Column, type Grid, type Row, type Selection } from '../table.js';
import { firstRows, MOST_UNIT_ROWS, type Layout } from './layout.js';
import { unitRows } from './unit-rows.js';

export interface Candidate {
  readonly grid: Grid;
  readonly header: Row;
  readonly titles: readonly Row[];
  readonly score: number;
  /** Whether it has every heading. */
  readonly isComplete: boolean;
  readonly standsOverValues: boolean;
}

export const headingsIn = ({ time, columns }: Selection) =>
  [time, ...columns].filter((column) => typeof column === 'string');

const holdsNumber = (row?: Row) =>
  row?.cells.some((cell) => looksNumeric(cell) || (cell !== '' && isMissing(cell))) ?? false;

/** The cells of a row that may be headings. Numbers may be, but not in the midst of data. */
function wordsOf({ cells }: Row, above: Row | undefined, names: readonly string[]): string[] {
  const mayBeNumbers = cells.some(isWord) || !above?.cells.every(isValue);
  const isAsked = (cell: Cell) =>
    names.includes(String(cell)) ? mayBeNumbers : cell !== '' && !looksNumeric(cell);
  return [...new Set(cells)].filter(isAsked).map(String);
}

/** The row that has most of the headings. Of equals, the one that is followed by numbers wins. */
export function likeliestHeader(grids: readonly Grid[], selection: Selection) {
  const names = headingsIn(selection);
  let best: Candidate | undefined;
  for (const grid of grids) {
    const rows = firstRows(grid);
    const needsSeparator = grids.length > 1 && grid.separator !== '\n';
    for (const [i, header] of rows.entries()) {
      const { cells } = header;
      if (cells.length === 1 && needsSeparator) continue;
      const words = wordsOf(header, rows[i - 1], names);
      if (words.length === 0) continue;
      const found = names.filter((name) => columnsNamed(words, name).length > 0).length;
      const below = rows.slice(i + 1).filter((row) => !isMarked(row));
      const signs = [
        !cells.some(looksNumeric),
        cells.length > 1 && cells.length === below[0]?.cells.length,
        holdsNumber(below[0]),
      ];
      const score = found * (signs.length + 1) + signs.filter(Boolean).length;
      if (best && score <= best.score) continue;
      const isComplete = found === names.length;
      const standsOverValues = [
        ...rows.slice(i + 1, i + 2),
        ...below.slice(0, MOST_UNIT_ROWS + 1),
      ].some((row) => row.cells.length > 1 && row.cells.some(isValue));
      best = { grid, header, titles: rows.slice(0, i), score, isComplete, standsOverValues };
      if (isComplete && signs.every(Boolean)) return best;
    }
  }
  return best;
}

/** The places that `column` may mean: at least one. */
function placesOf({ grid, header }: Candidate, column: Column): number[] {
  const cells = header.cells.map(String);
  if (typeof column === 'number') {
    if (column <= cells.length) return [column - 1];
    const message = `there is no column ${column}: the header has ${filledWidth(header)}`;
    throw grid.faultAt(header.line, message);
  }
  const found = columnsNamed(cells, column);
  if (found.length > 0) return found;
  const headings = cells.filter(Boolean).map((cell) => shown(cell).slice(1, -1));
  const hint = /^\d+$/.test(column)
    ? ". A column's number takes no quotes."
    : suggestion(column, headings, 'The headings are');
  throw grid.faultAt(header.line, `there is no column ${shown(column)}${hint}`);
}

function onlyPlace({ grid, header }: Candidate, column: Column, places: number[]): number {
  if (places.length === 1) return places[0];
  const [one, other] = places.map((place) => `${shown(header.cells[place])} (${place + 1})`);
  const advice = "Give a heading that only one has, or the column's number.";
  throw grid.faultAt(header.line, `${shown(column)} fits both ${one} and ${other}. ${advice}`);
}

/** Where times are repeated before each signal, as by LabVIEW, a signal has those before it. */
function timesOf(candidate: Candidate, time: Column, signals: readonly number[]): number[] {
  const { header } = candidate;
  const places = placesOf(candidate, time);
  if (new Set(places.map((place) => header.cells[place])).size > 1) {
    return [onlyPlace(candidate, time, places)];
  }
  const leadsSignals =
    places[0] < Math.min(...signals) && !places.includes(filledWidth(header) - 1);
  if (!leadsSignals) return places;
  return places.filter((place, i) =>
    signals.some((signal) => signal > place && signal <= (places[i + 1] ?? Infinity)),
  );
}

export function layoutUnder(candidate: Candidate, { time, columns }: Selection): Layout {
  const { grid, header, titles } = candidate;
  const signals = columns.map((column) =>
    onlyPlace(candidate, column, placesOf(candidate, column)),
  );
  const times = time === undefined ? [] : timesOf(candidate, time, signals);
  const [asked, places] = [
    [time, ...columns],
    [times[0], ...signals],
  ];
  asked.forEach((name, i) => {
    const other = asked[places.indexOf(places[i])];
    if (typeof name !== 'string' || typeof other !== 'string' || other === name) return;
    throw grid.faultAt(header.line, `${shown(other)} and ${shown(name)} are one column`);
  });
  const heads = [header, ...unitRows(header, firstRows(grid, header.line + 1), { times, signals })];
  const firstLine = heads[heads.length - 1].line + 1;
  return { grid, header, heads, titles, times, signals, firstLine };
}
