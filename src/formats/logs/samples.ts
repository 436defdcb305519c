/** Reads the chosen columns of a table as times and numbers. */
import type { BlockError } from '../../diagram/faults.js';
import { LIMITS } from '../../language/limits.js';
import { grouped } from '../../language/wording.js';
import { isMissing } from './cells.js';
import { NumberReader } from './number-reader.js';
import type { DecimalMark } from './numbers.js';
import { shown, textAt, type Row, type Table } from './table.js';
import { clockOf, notationOf, type Clock, type TimeSettings } from './time/clock.js';
import { countsIn } from './time/durations.js';
import { refuseDates } from './time/scale.js';

export interface Reading extends TimeSettings {
  readonly decimal?: DecimalMark;
  readonly keepsMissing: boolean;
}

export interface Samples {
  readonly origin: number;
  /** From `origin`, in the file's unit. Without a time column, the numbers of the rows from 0. */
  readonly times: Float64Array;
  /** Row by row. */
  readonly values: Float64Array;
  faultAt(row: number, message: string): BlockError;
}

/** A list that grows outside the heap, which a long log would fill. */
class Doubles {
  private data = new Float64Array(1024);
  length = 0;

  push(value: number): void {
    if (this.length === this.data.length) {
      const old = this.data;
      (this.data = new Float64Array(2 * old.length)).set(old);
    }
    this.data[this.length++] = value;
  }

  get all(): Float64Array {
    return this.data.subarray(0, this.length);
  }
}

/** Without the rows that say nothing: where there are times, a row with none is no sample. */
function withoutVoids(table: Table, keepsMissing: boolean): Table {
  if (table.times.length === 0) return table;
  const chosen = [...table.times, ...table.signals];
  const isVoid = ({ cells }: Row) =>
    chosen.every((column) =>
      keepsMissing ? isMissing(cells[column]) : (cells[column] ?? '') === '',
    );
  return {
    ...table,
    *rows() {
      let isEmpty = true;
      for (const row of table.rows()) {
        if (isVoid(row)) continue;
        isEmpty = false;
        yield row;
      }
      if (isEmpty) throw table.faultAt(table.heads[0]?.line ?? 1, 'these columns hold no numbers');
    },
  };
}

/** Gives each row's time, once it is sure that there is one and that it does not fall. */
function timeReader(table: Table, clock: Clock) {
  const [column, ...twins] = table.times;
  let latest = -Infinity;
  let before: Row;
  return (row: Row) => {
    const time = clock.timeOf(row);
    if (Number.isNaN(time)) throw table.faultAt(row.line, 'this row has no time');
    for (const twin of twins) {
      if (row.cells[twin] === row.cells[column]) continue;
      const message = `the times in columns ${column + 1} and ${twin + 1} differ`;
      throw table.faultAt(row.line, `${message}. Read each signal apart, with its own times.`);
    }
    if (time < latest) {
      const [from, to] = [before, row].map((each) => shown(textAt(each, column)));
      const advice = row.titles ? '. To join segments, give "period" in place of "time".' : '';
      throw table.faultAt(row.line, `time runs backwards, from ${from} to ${to}${advice}`);
    }
    latest = time;
    before = row;
    return time;
  };
}

function readersOf(table: Table, reading: Reading) {
  const [first] = table.rows();
  const [column] = table.times;
  const notation = column === undefined ? undefined : notationOf(textAt(first, column), reading);
  const plain = notation === 'number' ? [column, ...table.signals] : table.signals;
  const numbersOf = (row: Row) => [
    ...(notation === 'duration' ? countsIn(textAt(row, column)) : []),
    ...plain.map((place) => row.cells[place]),
  ];
  const numbers = new NumberReader(table, numbersOf, reading.decimal);
  return { notation, numbers, clock: notation && clockOf(table, numbers, reading) };
}

function refuseEmptyColumns(table: Table, values: Float64Array, line: number): void {
  const width = table.signals.length;
  table.signals.forEach((column, place) => {
    while (Number.isNaN(values[place])) place += width;
    if (place < values.length) return;
    throw table.faultAt(table.heads[0]?.line ?? line, `${table.label(column)} holds no numbers`);
  });
}

/** Apart from its caller, so that it keeps nothing of the file's text alive. */
const faultsByRow =
  (faultAt: Table['faultAt'], lines: Uint32Array) => (row: number, message: string) =>
    faultAt(lines[row], message);

export function samplesOf(whole: Table, reading: Reading): Samples {
  const table = withoutVoids(whole, reading.keepsMissing);
  const { notation, numbers, clock } = readersOf(table, reading);
  const [times, values, lines] = [new Doubles(), new Doubles(), new Doubles()];
  const timeOf = clock ? timeReader(table, clock) : () => times.length;
  for (const row of table.rows()) {
    times.push(timeOf(row));
    lines.push(row.line);
    for (const column of table.signals) {
      const value = numbers.at(row, column);
      if (Number.isNaN(value) && !reading.keepsMissing) {
        const advice = 'Set "missing" to "skip" to interpolate across such cells.';
        throw table.faultAt(row.line, `${table.label(column)} has no value. ${advice}`);
      }
      values.push(value);
    }
    if (values.length > LIMITS.loggedValues) {
      const most = grouped(LIMITS.loggedValues);
      throw table.faultAt(row.line, `these columns hold over the limit of ${most} values`);
    }
  }
  const origin = clock?.origin ?? 0;
  if (notation === 'number' && !reading.isScaled)
    refuseDates(table, lines.all[0], origin, times.all);
  refuseEmptyColumns(table, values.all, lines.all[0]);
  const faultAt = faultsByRow(table.faultAt, Uint32Array.from(lines.all));
  return { origin, times: times.all, values: values.all, faultAt };
}
