/** What every format is turned into before its cells are read as times and numbers. */
import type { BlockError } from '../../diagram/faults.js';

/** Text has no quotes or outer spaces. Only binary formats hold numbers as such. */
export type Cell = string | number;

export interface Row {
  /** Where it begins, from 1. */
  readonly line: number;
  readonly cells: readonly Cell[];
  /** On the first row of a later segment, the rows that introduce it. */
  readonly titles?: readonly Row[];
}

/** A heading, or a place counted from 1. */
export type Column = string | number;

export interface Selection {
  readonly time?: Column;
  readonly columns: readonly Column[];
}

export interface Origin {
  faultAt(line: number, message: string): BlockError;
  /** What parts the cells of a text file: a space if they are aligned, a line feed if only one. */
  readonly separator?: string;
  /** Whether the format gives reason to think that a column, which begins so, counts days. */
  mayCountDays?(column: number, first: number): boolean;
}

/** A sheet, or one way to split a text, with its titles and empty rows still in it. */
export interface Grid extends Origin {
  rows(): Iterable<Row>;
}

/** Places in a row, from 0. */
export interface Places {
  /** None for a log without times. Several must agree. */
  readonly times: readonly number[];
  readonly signals: readonly number[];
}

export interface Preamble {
  /** The header and the rows of units, if there are any. */
  readonly heads: readonly Row[];
  /** The rows above those. */
  readonly titles: readonly Row[];
}

export interface Table extends Origin, Places, Preamble {
  /** A column as a message names it. */
  label(column: number): string;
  /** The rows of data, of which there is at least one. */
  rows(): Iterable<Row>;
}

export const textAt = ({ cells }: Row, column: number) => String(cells[column] ?? '');

/** A cell as a message shows it. */
export function shown(cell: Cell): string {
  const text = String(cell);
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}
