/** Splits text into rows of cells, one at a time, so that a long log is never held twice. */
import { isSample } from '../cells.js';
import type { Row } from '../table.js';

export function lineEnd(text: string, from: number): number {
  const at = text.indexOf('\n', from);
  return at < 0 ? text.length : at;
}

const plainCells = (line: string, separator: string) =>
  line.split(separator).map((cell) => cell.trim());

/**
 * Whether two quotes on different lines are only marks, such as dittos or inches, and enclose
 * nothing. They are if each line is a row by itself, with a sample or a lone quote in the same
 * column.
 */
function areMarks(text: string, opening: number, closing: number, separator: string): boolean {
  const lineOf = (at: number) => text.slice(text.lastIndexOf('\n', at) + 1, lineEnd(text, at));
  const [upper, lower] = [opening, closing].map((at) => quotedRow(lineOf(at), 0, separator).cells);
  const column = upper.findIndex((cell) => cell.startsWith('"'));
  const areDittos = column > 0 && upper[column] === '"' && lower[column] === '"';
  if (areDittos) return true;
  return lower.length > column && upper.some((cell, i) => isSample(cell) && isSample(lower[i]));
}

/** The cells of the row at `from`, and where it ends. A quote that encloses no cell is text. */
function quotedRow(text: string, from: number, separator: string) {
  const endsCell = (at: number) => at >= text.length || text[at] === separator || text[at] === '\n';
  const afterSpaces = (at: number) => {
    while (text[at] === ' ') at++;
    return at;
  };
  const closingQuote = (opening: number) => {
    let at = text.indexOf('"', opening + 1);
    while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
    if (at < 0 || !endsCell(afterSpaces(at + 1))) return -1;
    const spansLines = text.slice(opening, at).includes('\n');
    return spansLines && areMarks(text, opening, at, separator) ? -1 : at;
  };
  const cells: string[] = [];
  let end = from - 1;
  do {
    const first = (end = afterSpaces(end + 1));
    const closing = text[first] === '"' ? closingQuote(first) : -1;
    if (closing >= 0) end = closing;
    while (!endsCell(end)) end++;
    const cell = closing >= 0 ? text.slice(first + 1, closing) : text.slice(first, end);
    cells.push(closing >= 0 ? cell.replaceAll('""', '"').trim() : cell.trim());
  } while (text[end] === separator && separator !== '\n');
  return { cells, end };
}

/** Two dittos in one line look like a quoted cell, but leave the row short of `width`. */
function withDittos(cells: string[], line: string, separator: string, width: number): string[] {
  if (cells.length >= width) return cells;
  const plain = plainCells(line, separator);
  const areLone = plain.every((cell) => cell === '"' || !cell.includes('"'));
  return areLone && plain.length === width ? plain : cells;
}

/** Every line of `text` must end with a line feed alone. */
export function* delimitedRows(text: string, separator: string): Generator<Row> {
  let width = 0;
  for (let [from, line] = [0, 1]; from < text.length; line++) {
    let stop = lineEnd(text, from);
    const content = text.slice(from, stop);
    const quoted = content.includes('"') ? quotedRow(text, from, separator) : undefined;
    const cells = quoted
      ? withDittos(quoted.cells, content, separator, width)
      : plainCells(content, separator);
    yield { line, cells };
    if (cells.length > 1) width = cells.length;
    for (; quoted && stop < quoted.end; line++) stop = lineEnd(text, stop + 1);
    from = stop + 1;
  }
}
