/** Reads the time column, whichever way it is written. */
import { isMissing, isNumber } from '../cells.js';
import { stampReader } from '../conventions.js';
import { columnsNamed } from '../headings.js';
import type { NumberReader } from '../number-reader.js';
import { shown, textAt, type Row, type Table } from '../table.js';
import { durationIn, isDuration } from './durations.js';
import { refuseHeadedUnit } from './scale.js';
import { acrossSegments } from './segments.js';
import { isClock, isDate, isShortClock, isStamp, type DateOrder } from './stamps.js';

export interface TimeSettings {
  readonly dateOrder?: DateOrder;
  /** Whether the user has said what a unit of the time column is worth. */
  readonly isScaled: boolean;
  /** Whether the user has said that 12:30 is hours and minutes. */
  readonly isInMinutes: boolean;
}

export interface Clock {
  /** What the times are counted from. */
  readonly origin: number;
  /** It must be given the rows in order. NaN for one that has no time. */
  timeOf(row: Row): number;
}

export type Notation = 'number' | 'stamp' | 'duration';

const DAY = 86400;

export function notationOf(cell: string, { isScaled }: TimeSettings): Notation {
  // 20240301235959 is a date, unless it is said to have a unit.
  if (isNumber(cell))
    return !isScaled && /^\d{14}$/.test(cell) && isStamp(cell) ? 'stamp' : 'number';
  if (isStamp(cell)) return 'stamp';
  return isDuration(cell) ? 'duration' : 'number';
}

function dateColumnOf({ heads, times: [column] }: Table, first: Row) {
  const headings = heads[0]?.cells.map(String) ?? [];
  const named = ['date', 'datum', 'fecha'].flatMap((name) => columnsNamed(headings, name));
  const beside = isShortClock(textAt(first, column)) ? [] : [column - 1];
  return [...named, ...beside].find((place) => isDate(textAt(first, place)));
}

/** A fall of half a day or more is midnight. After that, such a rise is a row out of order. */
function acrossMidnight(read: (row: Row) => number, day: number) {
  let [before, days] = [0, 0];
  return (row: Row) => {
    const time = read(row);
    const fall = before - time;
    if (fall >= day / 2 && fall < day) days++;
    else if (days > 0 && -fall > day / 2) days--;
    before = time;
    return time + days * day;
  };
}

const orRefusal = (table: Table, row: Row, cell: string, time: number) => {
  if (!Number.isNaN(time) || isMissing(cell)) return time;
  throw table.faultAt(row.line, `${shown(cell)} is not a valid date or time here`);
};

function stampClock(table: Table, first: Row, settings: TimeSettings): Clock {
  const [column] = table.times;
  const opening = textAt(first, column);
  const dates = isClock(opening) ? dateColumnOf(table, first) : undefined;
  const isDateless = isClock(opening) && dates === undefined;
  if (isDateless && isShortClock(opening) && !settings.isScaled) {
    const advice = 'Set "timeScale" to 60 for hours and minutes, or 1 for minutes and seconds.';
    throw table.faultAt(first.line, `${shown(opening)} can be read in two ways. ${advice}`);
  }
  const stampOf = (row: Row) =>
    dates === undefined ? textAt(row, column) : `${textAt(row, dates)} ${textAt(row, column)}`;
  const secondsOf = stampReader(table, stampOf, settings.dateOrder);
  const timeOf = (row: Row) => {
    const stamp = stampOf(row);
    const seconds = secondsOf(stamp);
    // Python follows 23:59:59 with "1 day, 0:00:00".
    const time = Number.isNaN(seconds)
      ? durationIn(stamp, 'point') + secondsOf('0:00:00')
      : seconds;
    return orRefusal(table, row, stamp, time);
  };
  const day = isShortClock(opening) && settings.isInMinutes ? DAY / 60 : DAY;
  return { origin: 0, timeOf: isDateless ? acrossMidnight(timeOf, day) : timeOf };
}

/** Unix nanoseconds have more digits than a double, but their differences do not. */
const isLongWhole = (cell: string) => /^\d{16,20}$/.test(cell);

function numberClock(table: Table, first: Row, numbers: NumberReader): Clock {
  const [column] = table.times;
  const read = (row: Row) => numbers.at(row, column);
  if (!isLongWhole(textAt(first, column))) {
    return { origin: 0, timeOf: acrossSegments(table.titles, read) };
  }
  const exact = BigInt(first.cells[column]);
  const origin = Number(exact);
  const timeOf = (row: Row) =>
    isLongWhole(textAt(row, column))
      ? Number(BigInt(row.cells[column]) - exact)
      : read(row) - origin;
  return { origin, timeOf };
}

export function clockOf(table: Table, numbers: NumberReader, settings: TimeSettings): Clock {
  const [first] = table.rows();
  const [column] = table.times;
  switch (notationOf(textAt(first, column), settings)) {
    case 'stamp':
      return stampClock(table, first, settings);
    case 'duration':
      return {
        origin: 0,
        timeOf(row) {
          const cell = textAt(row, column);
          return orRefusal(table, row, cell, durationIn(cell, numbers.markFor(cell)));
        },
      };
    case 'number':
      if (!settings.isScaled) refuseHeadedUnit(table);
      return numberClock(table, first, numbers);
  }
}
