/** The commands that do what the studies' panels do, for a POSIX shell. */
import { stemOf } from '../document/names.js';
import type { ExportSettings, FitSettings, MarginSettings } from '../study-protocol.js';
import type { Ranges, TuneSettings } from '../study-protocol.js';

/** The diagram's file, and the modules of `--blocks`. */
export interface Subject {
  root: string;
  modules: readonly string[];
}

type Value = string | number | boolean | undefined;

const shellWord = (word: string) =>
  /^[\w./:,+-][\w./:,+=-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** A file's name must not read as a flag. */
const asPath = (name: string) => (name.startsWith('-') ? `./${name}` : name);

function commandOf(verb: string, subject: Subject, flags: Record<string, Value | Value[]>) {
  const all = { blocks: subject.modules.map(asPath), ...flags };
  const words = Object.entries(all).flatMap(([flag, values]) =>
    [values].flat().flatMap((value: Value) => {
      if (value === undefined || value === false) return [];
      return value === true ? [`--${flag}`] : [`--${flag}`, `${value}`];
    }),
  );
  return ['loopwright', verb, asPath(subject.root), ...words].map(shellWord).join(' ');
}

const pairs = (record: object, textOf: (value: unknown) => string = String) =>
  Object.entries(record).map(([name, value]) => `${name}=${textOf(value)}`);

const ranges = (free: Ranges) =>
  Object.entries(free).map(([path, range]) =>
    range ? `${path}=${range.map((end) => (Number.isFinite(end) ? end : '')).join(':')}` : path,
  );

export const marginsCommand = (subject: Subject, { port, at, trim }: MarginSettings) =>
  commandOf('linearize', subject, { open: port, at, trim });

export function fitCommand(subject: Subject, settings: FitSettings): string {
  const { log, time, period, input, match, free, sheet, decimal, interpolate } = settings;
  return commandOf('fit', subject, {
    ...{ data: asPath(log), time, period },
    ...{ input: pairs(input), match: pairs(match), free: ranges(free) },
    ...{ 'time-scale': settings.timeScale, 'date-order': settings.dateOrder },
    ...{ sheet, decimal, interpolate },
  });
}

export const tuneCommand = (subject: Subject, { free, minimize, require, trials }: TuneSettings) =>
  commandOf('tune', subject, { free: ranges(free), minimize, require, trials });

export function exportCommand(subject: Subject, settings: ExportSettings): string {
  const { block, to, period, float, name, inputs } = settings;
  const stem = name ?? block?.split(/[./]/).at(-1) ?? stemOf(subject.root);
  const input = pairs(inputs, (value) => JSON.stringify(value));
  const out = to === 'c' ? '.' : asPath(`${stem}.fmu`);
  return commandOf('export', subject, { block, to, period, float, name, input, out });
}
