/** What kind of thing a cell holds, as far as that shows without knowing the file's conventions. */
import { DECIMAL_MARKS, numberIn } from './numbers.js';
import type { Cell, Row } from './table.js';
import { isDuration } from './time/durations.js';
import { isStamp } from './time/stamps.js';

/** `nA` is a unit. */
export const isMissing = (cell: Cell = '') =>
  typeof cell === 'number'
    ? Number.isNaN(cell)
    : /^(|-+|\?|[-+]?nan|#?n\/?a|n\.a\.|<na>|nat|#nv|null|none)$/i.test(cell) && cell !== 'nA';

export const isNumber = (cell: string) =>
  DECIMAL_MARKS.some((mark) => !Number.isNaN(numberIn(cell, mark)));

export const isFormula = (cell: string) => /^=[^=]/.test(cell);

/** Stands where a number was due, as #DIV/0! does. */
export const isFailure = (cell: string) =>
  /^#[A-Z/0]+[!?]$/.test(cell) || /^[-+]?inf(inity)?$/i.test(cell) || isFormula(cell);

/** A number or a time, or the failure to give one. */
export const isValue = (cell: Cell = '') =>
  typeof cell === 'number' ||
  isNumber(cell) ||
  isStamp(cell) ||
  isDuration(cell) ||
  isFailure(cell);

/** A value, or a mark such as NA in its place. */
export const isSample = (cell: Cell = '') => cell !== '' && (isValue(cell) || isMissing(cell));

/** A value, or what may be a misspelt one. Not the unit 1/min. */
export const looksNumeric = (cell: Cell = '') =>
  typeof cell === 'number' || /^[-+−]?[.,]?\d(?!\/[a-z])|\d:\d\d/i.test(cell) || isValue(cell);

export const isWord = (cell: Cell = '') => !looksNumeric(cell) && !isMissing(cell);

export const isBlank = ({ cells }: Row) => cells.every((cell) => cell === '');

export const COMMENT_MARK = /^(?:#|%|\/\/)\s*/;

/** Whether it begins as a comment does. */
export const isMarked = ({ cells: [first] }: Row) =>
  typeof first === 'string' && COMMENT_MARK.test(first) && !isSample(first);

/** How many cells it has, without the empty ones at its end. */
export const filledWidth = ({ cells }: Row) => cells.findLastIndex((cell) => cell !== '') + 1;
