/** Dates and times of day. `Date.parse` would guess the order and apply the local time zone. */

export const DATE_ORDERS = ['ymd', 'dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

const WEEKDAY = /(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?/;
const MONTH = `(?:${MONTHS.join('|')})[a-z]{0,6}`;
const DATE = new RegExp(`(\\d{1,4}|${MONTH})([-/. ]) ?(\\d\\d?|${MONTH})[-/., ] ?(\\d{1,4})`);
/** After a colon, two digits are no fraction: 01:02:03:04 may have days first or frames last. */
const CLOCK = /(\d+):(\d\d)(?::(\d\d))?(?:(?:[.,]|:(?=\d{3}))(\d+))?\s?(?:([ap])\.?m\.?)?/;
const ZONE = / ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?/;
const STAMP = new RegExp(
  `^(?:${WEEKDAY.source}${DATE.source}(?:$|t|,?\\s+|_))?(?:${CLOCK.source}${ZONE.source})?$`,
  'i',
);

/** ISO 8601's basic format, and what stands for it in the names of files. */
const COMPACT =
  /^((?:19|20)\d\d)([-/.]?)(\d\d)\2(\d\d)[t_ -]?(\d\d)([-:.]?)(\d\d)(?:\6(\d\d)(\d{3})?)?(?!\d)/i;
/** As C's `ctime` has it, with the year last. */
const YEAR_LAST = /^([a-z]{3} [a-z]{3}) +(\d\d?) (\d\d:[\d:.]+) (\d{4})$/i;

function partsOf(cell: string) {
  if (cell === '') return null;
  const spelt = (...[, year, , month, day, hour, , minute, second, ms]: string[]) =>
    `${year}-${month}-${day}T${hour}:${minute}:${second ?? '00'}${ms ? `.${ms}` : ''}`;
  return (
    STAMP.exec(cell) ?? STAMP.exec(cell.replace(COMPACT, spelt).replace(YEAR_LAST, '$1 $2 $4 $3'))
  );
}

export const isStamp = (cell: string) => partsOf(cell) !== null;

/** Whether it is a date without a time of day. */
export const isDate = (cell: string) => /^\w+[-/. ]\w+[-/., ]+\d+$/.test(cell) && isStamp(cell);

/** Whether it is a time of day, or a duration, without a date. */
export const isClock = (cell: string) => /^\d+:/.test(cell);

/** Such as 12:30, which may be hours and minutes or minutes and seconds. */
export const isShortClock = (cell: string) => /^\d+:\d\d$/.test(cell);

/** Seconds since 1970 at the start of the day, or NaN if there is no such day in this order. */
function dayOf(parts: readonly string[], mark: string, order: DateOrder): number {
  const [year, month, day] = ['y', 'm', 'd'].map((part) => parts[order.indexOf(part)]);
  // Nobody writes the month first with dots.
  if (day.length > 2 || year.length % 2 === 1 || (mark === '.' && order === 'mdy')) return NaN;
  const index = (Number(month) || MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1) - 1;
  const date = new Date(Date.UTC(Number(year) + (year.length === 2 ? 2000 : 0), index, +day));
  return date.getUTCMonth() === index ? date.getTime() / 1000 : NaN;
}

/** Whole seconds and their fraction are kept apart, as one double cannot hold both exactly. */
function instantOf(cell: string, order: DateOrder): [number, number] {
  const match = partsOf(cell);
  if (!match) return [NaN, NaN];
  const [, first, mark, second, third, ...clock] = match;
  const [lead = '0', middle = '0', last, fraction, half, sign, zoneHours, zoneMinutes] = clock;
  const day = first ? dayOf([first, second, third], mark, order) : 0;
  const lacksHours = last === undefined && !first && !half;
  const [hours, minutes, seconds] = lacksHours
    ? [0, +lead, +middle]
    : [+lead, +middle, +(last ?? 0)];
  const hour = half ? (hours % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const zone = sign ? Number(`${sign}1`) * (+zoneHours * 60 + +(zoneMinutes ?? 0)) : 0;
  if (+middle > 59 || seconds > 60 || (first && hour > 24)) return [NaN, NaN];
  return [day + hour * 3600 + (minutes - zone) * 60 + seconds, Number(`0.${fraction ?? 0}`)];
}

/** Reads a stamp as seconds after `origin`, or NaN. */
export function secondsSince(origin: string, order: DateOrder): (cell: string) => number {
  const [whole, fraction] = instantOf(origin, order);
  return (cell) => {
    const instant = instantOf(cell, order);
    return isClock(cell) === isClock(origin) ? instant[0] - whole + (instant[1] - fraction) : NaN;
  };
}
