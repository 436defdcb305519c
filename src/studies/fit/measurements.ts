/** Reads a log into what a fit needs of it. It is plain data, so that threads can be sent it. */
import type { Diagram } from '../../diagram/diagram.js';
import { DiagramError, type BlockError } from '../../diagram/faults.js';
import type { DataFile } from '../../diagram/files.js';
import { pathOf, type Feed } from '../../diagram/overrides.js';
import { readLog, type Log } from '../../formats/logs/read-log.js';
import { listed, quoted, rounded, suggestion } from '../../language/wording.js';
import { badArgument } from '../sweep/plan.js';
import { feedOf } from './feeds.js';
import type { Column, FitOptions } from './options.js';

/** One column that an output is to match, without its gaps. */
export interface Series {
  readonly name: string;
  /** For each value, its place among the log's `times`. */
  readonly rows: Int32Array;
  readonly values: Float64Array;
  /** The roots of the weights. */
  readonly factors: Float64Array;
}

export interface Measurements {
  readonly name: string;
  /** Each once. */
  readonly times: Float64Array;
  readonly series: readonly Series[];
  readonly feeds: Record<string, Feed>;
}

const FLAGS: Record<string, string> = {
  time: '--time',
  period: '--period',
  timeScale: '--time-scale',
  dateOrder: '--date-order',
  decimal: '--decimal',
  sheet: '--sheet',
  start: '--start',
};

export function logFileOf({ shelf, sheet }: Diagram, given: string | DataFile): DataFile {
  const place = { source: { name: '--data' }, path: [] };
  return typeof given === 'string' ? shelf.dataFile(given, [undefined, sheet.id], place) : given;
}

/** A log's faults speak of a block's parameters, which are options here. */
function asFault(error: unknown, { name }: DataFile): unknown {
  if (!(error instanceof Error) || error.name !== 'BlockError') return error;
  const { where } = error as BlockError;
  const message = error.message.replace(/"(\w+)"/g, (word, key) =>
    Object.hasOwn(FLAGS, key) &&
    new RegExp(`(ive|et|of|and|or|\\.) ${word}|^${word}`).test(error.message)
      ? FLAGS[key]
      : word,
  );
  return new DiagramError([{ ...(where && 'file' in where ? where : { file: name }), message }]);
}

/** For each input, the column of each of its elements. */
function columnsOfInputs({ sheet }: Diagram, { input = {}, inputs = {} }: FitOptions) {
  const declared = sheet.json.inputs ?? [];
  const columns = new Map<string, Column[]>();
  for (const [path, column] of Object.entries(input)) {
    const { steps, index = [0] } = pathOf(path);
    const name = steps.join('.');
    if (!declared.includes(name)) {
      const hint = suggestion(name, declared, 'It has') || '. List it in the diagram\'s "inputs".';
      throw badArgument(`--input ${path}`, `the diagram has no input ${quoted(name)}${hint}`);
    }
    if (index.length > 1 || index[0] >= Object.keys(input).length)
      throw badArgument(
        `--input ${path}`,
        `give each element of ${name} a column, from ${name}[0] on`,
      );
    columns.set(name, Object.assign(columns.get(name) ?? [], { [index[0]]: column }));
  }
  for (const [name, list] of columns) {
    const gap = [...list].indexOf(undefined as never);
    if (gap >= 0) throw badArgument('--input', `no column feeds ${name}[${gap}]`);
  }
  const open = declared.filter((name) => !columns.has(name) && !Object.hasOwn(inputs, name));
  if (open.length > 0)
    throw badArgument(
      '--input',
      `nothing feeds ${listed(open)}. Name a column, as in --input ${open[0]}=COLUMN.`,
    );
  return columns;
}

function checkWeights({ match, weight = {} }: FitOptions): void {
  if (Object.keys(match ?? {}).length === 0)
    throw badArgument('--match', 'name an output and its column');
  for (const [name, given] of Object.entries(weight)) {
    if (!Object.hasOwn(match, name))
      throw badArgument(
        `--weight ${name}`,
        `that is not matched${suggestion(name, Object.keys(match), 'There are')}`,
      );
    if (typeof given === 'number' && !(given > 0 && given < Infinity))
      throw badArgument(`--weight ${name}`, `a weight must be positive and finite, not ${given}`);
  }
}

function seriesOf(log: Log, name: string, values: Float64Array, weights: Float64Array): Series {
  const bad = weights.findIndex((weight) => weight < 0 || weight === Infinity);
  if (bad >= 0) throw log.faultAt(bad, `a weight cannot be ${rounded(weights[bad])}`);
  const kept = [...values.keys()].filter((row) => !Number.isNaN(values[row]) && weights[row] > 0);
  let place = -1;
  const places = log.times.map((t, row) => (t === log.times[row - 1] ? place : ++place));
  return {
    name,
    rows: Int32Array.from(kept, (row) => places[row]),
    values: Float64Array.from(kept, (row) => values[row]),
    factors: Float64Array.from(kept, (row) => Math.sqrt(weights[row])),
  };
}

export function measurementsOf(
  diagram: Diagram,
  given: string | DataFile,
  options: FitOptions,
): Measurements {
  const { match, weight = {}, interpolate = 'hold' } = options;
  checkWeights(options);
  const inputs = columnsOfInputs(diagram, options);
  const file = logFileOf(diagram, given);
  const weighing = Object.values(weight).flatMap((each) =>
    typeof each === 'number' ? [] : each.column,
  );
  const columns = [
    ...new Set([...Object.values(match), ...[...inputs.values()].flat(), ...weighing]),
  ];
  try {
    const log = readLog(file, { ...options, columns, missing: 'keep' });
    const { times, values } = log;
    if (values.length !== times.length * columns.length)
      throw badArgument(
        file.name,
        'each column must hold one number to a row, but one is a matrix',
      );
    const endless = values.findIndex((value) => Math.abs(value) === Infinity);
    if (endless >= 0)
      throw log.faultAt(Math.floor(endless / columns.length), 'a value is infinite');
    if (times[0] === times[times.length - 1]) throw badArgument(file.name, 'its rows span no time');
    const columnOf = (column: Column) => {
      const first = columns.indexOf(column);
      return times.map((_, row) => values[row * columns.length + first]);
    };
    const weightsOf = (own: (typeof weight)[string] = 1) =>
      typeof own === 'number' ? times.map(() => own) : columnOf(own.column);
    const fed = [...inputs].map(([name, list]) => [
      name,
      feedOf(times, list.map(columnOf), interpolate === 'hold'),
    ]);
    return {
      name: file.name,
      times: times.filter((t, row) => t !== times[row - 1]),
      series: Object.entries(match).map(([name, column]) =>
        seriesOf(
          log,
          name,
          columnOf(column),
          weightsOf(Object.hasOwn(weight, name) ? weight[name] : 1),
        ),
      ),
      feeds: Object.fromEntries(fed),
    };
  } catch (error) {
    throw asFault(error, file);
  }
}
