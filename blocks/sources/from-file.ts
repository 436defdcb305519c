import { WrapperMatrix1D } from 'ml-matrix';
import * as z from 'zod';
import {
  defineBlock,
  param,
  readLog,
  rounded,
  type EventRule,
  type Log,
  type Param,
} from '../../src/block-api.js';
import { bridgeGaps } from './gaps.js';
import { interpolate, timetable } from './timetable.js';

const nameOrNumber = z.union([z.string(), z.number()], 'expected a name, or a number from 1');

const optionalName = (about: string): Param<string | number | undefined> => ({
  about,
  optional: true,
  kind: 'name or number',
  schema: nameOrNumber,
  read: (reader) => reader.plain(nameOrNumber),
});

const columns: Param<(string | number)[]> = {
  ...param.texts({ about: 'The columns that make up y: their headings, or numbers from 1' }),
  schema: z.array(nameOrNumber),
  read: (reader) => reader.plain(z.array(nameOrNumber)),
};

/** Two rows at one time make a jump, which leaves no place for a row between them. */
function refuseThirdRow({ times, faultAt }: Log): void {
  const row = times.findIndex((time, i) => i > 1 && time === times[i - 2]);
  if (row < 0) return;
  const time = rounded(times[row], 12);
  const cause = `this is the third row at t = ${time}, so the second would be lost`;
  const advice = 'If the clock is coarser than the rows, give "period" in place of "time".';
  throw faultAt(row, `${cause}. ${advice}`);
}

/** A row stands for the time up to the next, so a run may pass either end by one mean interval. */
function warningsOutside(times: Float64Array, file: string): Record<string, EventRule> {
  const [first, last] = [times[0], times[times.length - 1]];
  const margin = (1.001 * (last - first)) / Math.max(times.length - 1, 1);
  const [begins, ends] = [first, last].map((time) => `t = ${rounded(time, 12)}`);
  return {
    beforeData: {
      when: `t < ${rounded(first - margin, 15)}`,
      warn: `${file} begins at ${begins}, so its first row is held until then. "start" moves it`,
    },
    afterData: {
      when: `t > ${rounded(last + margin, 15)}`,
      warn: `${file} ends at ${ends}, so its last row is held from then on`,
    },
  };
}

export const fromFile = defineBlock({
  type: 'from-file',
  summary: 'Plays columns of a measured log: text, a MAT file or an .xlsx workbook.',
  about: `It finds the format, the separator, the encoding, the header and the decimal mark, and
refuses a file that can be read in two ways. \`times\` and \`values\` below are the file's rows. See
[Measured data](measured-data.md).`,
  params: {
    file: param.file({ about: 'The log, looked up beside the diagram' }),
    time: optionalName('The column of times or time stamps'),
    columns,
    sheet: optionalName("A workbook's sheet, if several have these columns"),
    interpolate,
    period: param.positive({ optional: true, about: 'Time between rows, in place of `time`' }),
    start: param.number({ optional: true, about: 'Shifts the log so that it begins at this time' }),
    timeScale: param.positive({ optional: true, about: 'Multiplies the times: 0.001 for ms' }),
    decimal: param.choice(['point', 'comma'], {
      optional: true,
      about: 'The decimal mark, if the file leaves it open',
    }),
    dateOrder: param.choice(['ymd', 'dmy', 'mdy'], {
      optional: true,
      about: 'The order of day, month and year, if the file leaves it open',
    }),
    missing: param.choice(['refuse', 'skip'], {
      default: 'refuse',
      about: 'What to do with an empty or NaN cell; `skip` interpolates across it',
    }),
    outside: param.choice(['warn', 'hold'], {
      default: 'warn',
      about: 'Beyond either end the nearest row holds, with a warning or without',
    }),
  },
  build({ file, interpolate, missing, outside, ...options }) {
    const log = readLog(file, { ...options, missing: missing === 'skip' ? 'keep' : 'refuse' });
    refuseThirdRow(log);
    if (missing === 'skip') bridgeGaps(log, interpolate === 'linear');
    const { times, values } = log;
    return {
      ...timetable(interpolate, 't'),
      constants: { times, values: new WrapperMatrix1D(values, { rows: times.length }) },
      events: outside === 'warn' ? warningsOutside(times, file.name) : {},
    };
  },
  aliases: ['from workspace', 'from spreadsheet'],
  face: ({ file }) => ({ text: file.name.replace(/^.*[\\/]/, '') }),
  example: {
    params: { file: 'log.csv', time: 'Time', columns: ['Flow'] },
    files: { 'log.csv': 'Time (s);Flow (l/min)\n0;0,5\n4;1,5\n10;1\n' },
  },
});

export const fromCsv = defineBlock({
  ...fromFile,
  type: 'from-csv',
  summary: 'Plays columns of a measured log.',
  about: 'Another name for `from-file`.',
  aliases: [],
});
