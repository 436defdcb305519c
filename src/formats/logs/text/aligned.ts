/** Splits lines whose columns are set apart by spaces. */
import { isSample, isValue } from '../cells.js';
import { SURVEYED_ROWS } from '../layout/layout.js';
import type { Row } from '../table.js';
import { isDuration } from '../time/durations.js';
import { isClock, isStamp } from '../time/stamps.js';
import { lineEnd } from './delimited.js';

/** A single space may lie inside a cell or between two, so a file is tried in each way. */
export interface Alignment {
  /** Whether it takes two spaces to end a heading, as in `Flow rate  Level`. */
  readonly hasWideHeadings: boolean;
  /** Whether `2024-03-01 12:00:00` and `2 sec` are one cell. */
  readonly joinsTimes: boolean;
}

export const ALIGNMENTS: readonly Alignment[] = [true, false].flatMap((joinsTimes) =>
  [true, false].map((hasWideHeadings) => ({ hasWideHeadings, joinsTimes })),
);

const BRACKETED = /[([][^()[\]]{0,80}[)\]]/.source;
/** A word keeps the unit in brackets that follows it, and a time its AM or PM. */
const WORD = new RegExp(
  `(?:"[^"]{1,300}"|${BRACKETED})(?!\\S)|\\S+(?: ${BRACKETED}| [ap]m(?!\\S))?`,
  'gi',
);

const unquoted = (cell: string) => (/^".+"$/.test(cell) ? cell.slice(1, -1).trim() : cell);

function withTimesJoined(words: readonly string[]): string[] {
  const cells: string[] = [];
  for (const word of words) {
    const mayJoin = cells.length > 0 && (isClock(word) || /^\p{L}/u.test(word));
    const joined = mayJoin ? `${cells.at(-1)} ${word}` : '';
    if (mayJoin && (isStamp(joined) || isDuration(joined))) cells[cells.length - 1] = joined;
    else cells.push(word);
  }
  return cells;
}

function cellsOf(line: string, { hasWideHeadings, joinsTimes }: Alignment): string[] {
  // The mark of a comment is no column.
  const text = line.trim().replace(/^(#|%|\/\/)\s+/, '$1');
  const words = (text.match(WORD) ?? ['']).map(unquoted);
  // A small number after a word may belong to it, as in `Heater 1`.
  const isData =
    isSample(words[0]) ||
    words.some((word, i) => isValue(word) && !(i > 0 && /^\d\d?$/.test(word)));
  if (isData) return joinsTimes ? withTimesJoined(words) : words;
  const wide = text.split(/\s{2,}|\t/).map(unquoted);
  const headings = hasWideHeadings && wide.length > 1 ? wide : words;
  // Nor is a label a column, as in `Data:  y  x`.
  const isLabelled = headings[0].endsWith(':') && !headings.some(isValue);
  return isLabelled && headings.length > 2 ? headings.slice(1) : headings;
}

/** pandas and R number their rows, in a first column that has no heading. */
function standsOverRowNumbers(line: string, below: string): boolean {
  const number = /^(?:\d+|"1")(?= )/.exec(below)?.[0];
  if (number === undefined || cellsOf(below, ALIGNMENTS[0])[0] !== unquoted(number)) return false;
  const words: string[] = line.match(WORD) ?? [];
  const isPlaced =
    number === '"1"'
      ? line.startsWith('"') && words.length + 1 === below.match(WORD)?.length
      : line.search(/\S/) > number.length && line.length === below.length;
  return isPlaced && !isSample(unquoted(words[0]));
}

export function* alignedRows(text: string, alignment: Alignment): Generator<Row> {
  for (let [from, line] = [0, 1]; from < text.length; line++) {
    const stop = lineEnd(text, from);
    const content = text.slice(from, stop);
    const cells = cellsOf(content, alignment);
    const isIndexed =
      line <= SURVEYED_ROWS &&
      standsOverRowNumbers(content, text.slice(stop + 1, lineEnd(text, stop + 1)));
    yield { line, cells: isIndexed ? ['', ...cells] : cells };
    from = stop + 1;
  }
}
