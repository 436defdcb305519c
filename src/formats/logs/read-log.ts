/** The one way in: chosen columns of a text log, a MAT file or a workbook, as numbers. */
import { BlockError } from '../../diagram/faults.js';
import type { DataFile } from '../../diagram/files.js';
import { formatOf } from './file-format.js';
import { matTable } from './mat/table.js';
import { samplesOf, type Reading, type Samples } from './samples.js';
import type { Column, Selection, Table } from './table.js';
import { textTable } from './text/table.js';
import { workbookTable } from './workbook/table.js';

/** A column is given by its heading, or by its number from 1. */
export interface LogOptions {
  time?: string | number;
  /** The time between rows, in place of `time`. */
  period?: number;
  columns: readonly (string | number)[];
  /** A workbook's sheet, by name or by number from 1. Needed only if several would do. */
  sheet?: string | number;
  /** Moves the first row to this time. */
  start?: number;
  /** Multiplies the times. Without it, times that may not be in seconds are refused. */
  timeScale?: number;
  decimal?: 'point' | 'comma';
  dateOrder?: 'ymd' | 'dmy' | 'mdy';
  /** With `keep`, a missing value is NaN. By default it is refused. */
  missing?: 'refuse' | 'keep';
}

export interface Log {
  /** One for each row. They never fall, but may repeat. */
  readonly times: Float64Array;
  /** Row by row. A MAT file's matrix gives all of its columns. */
  readonly values: Float64Array;
  /** An error that points at a row, counted from 0, by its place in the file. */
  faultAt(row: number, message: string): BlockError;
}

interface Request extends Selection, Reading {
  readonly sheet?: Column;
}

function check({ time, period, columns, sheet, start, timeScale }: LogOptions): void {
  if ((time === undefined) === (period === undefined)) {
    throw new BlockError('give one of "time", a column, and "period", the time between rows');
  }
  if (columns.length === 0) throw new BlockError('name a column', { param: 'columns' });
  for (const [param, given] of Object.entries({ time: [time], columns, sheet: [sheet] })) {
    if (given.some((place) => typeof place === 'number' && !(Number.isInteger(place) && place > 0)))
      throw new BlockError(`"${param}" counts in whole numbers from 1`, { param });
  }
  for (const [param, factor = 1] of Object.entries({ period, timeScale })) {
    if (!(factor > 0 && factor < Infinity))
      throw new BlockError(`"${param}" must be a positive number`, { param });
  }
  if (start !== undefined && !Number.isFinite(start)) {
    throw new BlockError('the start must be finite', { param: 'start' });
  }
}

function tableOf(file: DataFile, request: Request): Table {
  const format = formatOf(file);
  if (format === 'workbook') return workbookTable(file, request, request.sheet);
  if (request.sheet !== undefined) {
    throw new BlockError(`${file.name} is not a workbook, so it has no sheets`, { param: 'sheet' });
  }
  return format === 'mat' ? matTable(file, request) : textTable(file, request, request.decimal);
}

/** A sweep builds a block for every run, but reads its file once. */
const cache = new WeakMap<DataFile, Map<string, Samples>>();

function cachedSamples(file: DataFile, request: Request): Samples {
  const known = cache.get(file) ?? new Map<string, Samples>();
  const key = JSON.stringify(request);
  const samples = known.get(key) ?? samplesOf(tableOf(file, request), request);
  cache.set(file, known.set(key, samples));
  return samples;
}

/**
 * Reads columns of a text log, a MAT file or a workbook, as the block `from-file` does. Throws a
 * `BlockError` if the file is faulty or can be read in two ways. The arrays are the caller's own.
 */
export function readLog(file: DataFile, options: LogOptions): Log {
  check(options);
  const { time, period, columns, sheet, start, timeScale, decimal, dateOrder, missing } = options;
  const { origin, times, values, faultAt } = cachedSamples(file, {
    time,
    columns,
    sheet,
    decimal,
    dateOrder,
    isScaled: timeScale !== undefined,
    isInMinutes: timeScale === 60,
    keepsMissing: missing === 'keep',
  });
  const scale = (period ?? 1) * (timeScale ?? 1);
  const shift = start === undefined ? origin : -times[0];
  return {
    times: times.map((logged) => (start ?? 0) + (logged + shift) * scale),
    values: values.slice(),
    faultAt,
  };
}
