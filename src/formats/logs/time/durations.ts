/** Lengths of time that carry their unit: `1.5 sec`, `1m30s`, `PT2S`, `0 days 00:00:01`. */
import { DECIMAL_MARKS, numberIn, type DecimalMark } from '../numbers.js';
import { secondsPer } from './units.js';

const TERM = /(\d[\d.,]*(?:e[-+]?\d+)?|[.,]\d+) ?(\p{L}+),? ?/iuy;
const CLOCK = /^\+?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$/;
const LONGEST = 60;

function partsOf(cell: string) {
  if (cell.length > LONGEST) return undefined;
  const isIso = /^-?P(\d+D)?T/.test(cell);
  const text = (isIso ? cell.replace(/[PT]/g, '') : cell).replace(/^[-+]/, '');
  const terms: RegExpExecArray[] = [];
  let end = (TERM.lastIndex = 0);
  for (let term; (term = TERM.exec(text)); end = TERM.lastIndex) terms.push(term);
  const clock = CLOCK.exec(text.slice(end));
  if (terms.length === 0 || (end < text.length && !clock)) return undefined;
  // Alone, an m may be metres.
  const minute = isIso || terms.length > 1 ? 60 : NaN;
  return {
    terms: terms.map(([, count, unit]) => ({
      count,
      seconds: /^m$/i.test(unit) ? minute : (secondsPer(unit) ?? NaN),
    })),
    clock: clock && +clock[1] * 3600 + +clock[2] * 60 + +clock[3].replace(',', '.'),
  };
}

/** The numbers in it that depend on the decimal mark. */
export const countsIn = (cell: string) => partsOf(cell)?.terms.map(({ count }) => count) ?? [];

/** In seconds, or NaN. The sign is not that of the clock: `-1 days +23:59:59` is -1 s. */
export function durationIn(cell: string, mark: DecimalMark): number {
  const parts = partsOf(cell);
  if (!parts) return NaN;
  let total = 0;
  for (const { count, seconds } of parts.terms) total += numberIn(count, mark) * seconds;
  return (cell.startsWith('-') ? -total : total) + (parts.clock ?? 0);
}

export const isDuration = (cell: string) =>
  DECIMAL_MARKS.some((mark) => !Number.isNaN(durationIn(cell, mark)));
