/** A workbook keeps dates and times as numbers of days. Only a cell's format tells them apart. */
import { elementsIn } from './xml.js';

/** `whole` shows no fraction. `elapsed` counts hours past 24. */
export type Style = 'number' | 'whole' | 'date' | 'elapsed';

/** The built-in formats that are dates or times, the East Asian and Thai ones included. */
const DATE_FORMATS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];
const BUILT_IN: Readonly<Record<string, string>> = { 1: '0', 46: '[h]:mm:ss' };
const LONGEST_FORMAT = 255;

function styleOf(id: number, code: string | undefined): Style {
  if (code === undefined) {
    return DATE_FORMATS.some(([from, to]) => id >= from && id <= to) ? 'date' : 'number';
  }
  if (code === '0') return 'whole';
  const fields = code.slice(0, LONGEST_FORMAT).replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(h+|m+|s+)\]/i.test(fields)) return 'elapsed';
  return /[ymdhs]/i.test(fields.replace(/\[[^\]]*\]/g, '')) ? 'date' : 'number';
}

/** By the number that a cell gives as its style. */
export function stylesIn(source: string): Style[] {
  const formats = elementsIn(source, 'numFmt', 'numFmts');
  const codes = new Map(formats.map(({ numFmtId, formatCode }) => [numFmtId, formatCode]));
  return elementsIn(source, 'xf', 'cellXfs').map(({ numFmtId = '0' }) =>
    styleOf(Number(numFmtId), codes.get(numFmtId) ?? BUILT_IN[numFmtId]),
  );
}

/** The day that is 1 January 1970, in the two systems of dates. */
export const UNIX_DAY = { from1900: 25569, from1904: 24107 };
/** Before March 1900 a number is a time of day, or a duration. */
const FIRST_DATE = 61;
const LAST_DATE = 2958465;

const padded = (whole: number, digits = 2) => String(whole).padStart(digits, '0');

/** Fifteen digits of days are good to some microseconds, which must not blur whole milliseconds. */
function microsecondsIn(days: number, blur: number): number {
  const exact = days * 86400e6;
  const nearest = Math.round(exact / 1000) * 1000;
  return Math.abs(exact - nearest) < blur ? nearest : Math.round(exact);
}

function clockOf(microseconds: number): string {
  const seconds = Math.floor(microseconds / 1e6);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = microseconds % 1e6 === 0 ? '' : `.${padded(microseconds % 1e6, 6)}`;
  return parts.map((part) => padded(part)).join(':') + fraction;
}

/** A number of days as a text log would have it. One that is no date stays as it is. */
export function stampOf(days: number, style: Style, unixDay: number): string | number {
  if (!(days >= 0 && days < LAST_DATE)) return days;
  if (style === 'elapsed' || days < FIRST_DATE) return clockOf(microsecondsIn(days, 0));
  const microseconds = microsecondsIn(days % 1, 10);
  const day = Math.floor(days) + Math.floor(microseconds / 86400e6);
  const date = new Date((day - unixDay) * 86400e3).toISOString().slice(0, 10);
  return microseconds % 86400e6 === 0 ? date : `${date} ${clockOf(microseconds)}`;
}
