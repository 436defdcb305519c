/** The studies' forms as they were typed, and the settings that they mean. */
import { quoted } from '../../language/wording.js';
import { fieldValue } from '../document/values.js';
import type { ExportSettings, Findings, FitSettings, Generated } from '../study-protocol.js';
import type { MarginSettings, Ranges, Searched, TuneSettings } from '../study-protocol.js';

export type Panel = 'fit' | 'tune' | 'export';
export type Study = Panel | 'margins';

/** A list in a form, with a text for each of its fields. */
export type Rows = readonly (readonly string[])[];

export const blankForms = () => ({
  margins: { at: '', trim: false },
  fit: {
    ...{ log: '', time: '', period: '' },
    ...{ timeScale: '', sheet: '', decimal: '', dateOrder: '', interpolate: '' },
    input: [] as Rows,
    match: [['', '']] as Rows,
    free: [['', '', '']] as Rows,
  },
  tune: { free: [['', '', '']] as Rows, minimize: '', require: [['']] as Rows, trials: '' },
  export: {
    ...{ to: 'c' as ExportSettings['to'], block: '', period: '', float: false, name: '' },
    inputs: [] as Rows,
  },
});

export type Forms = ReturnType<typeof blankForms>;

export interface Answers {
  margins: Findings;
  fit: Searched;
  tune: Searched;
  export: Generated;
}

export interface Job<Answer> {
  /** What the diagram meant when the job began, and after its values were applied. */
  meaning: string;
  applied?: string;
  /** As it was filled in then. */
  form: object;
  /** For margins, where and when they are taken. */
  settings?: MarginSettings;
  /** How far it has come, for as long as it goes on. */
  status?: string;
  answer?: Answer;
  failure?: string;
}

export type Jobs = { [Name in Study]?: Job<Answers[Name]> };

function numberIn(typed: string, label: string): number | undefined {
  const value = fieldValue(typed);
  if (value === undefined || typeof value === 'number') return value;
  throw new Error(`${label} must be a number, not ${quoted(typed.trim())}.`);
}

/** Digits alone count the columns from 1. */
const columnIn = (text: string) => (/^\d+$/.test(text) ? Number(text) : text);

const filled = (rows: Rows) =>
  rows.map((row) => row.map((text) => text.trim())).filter((row) => row.some(Boolean));

function byName<T>(rows: Rows, noun: string, read: (row: string[]) => T): Record<string, T> {
  const all = filled(rows);
  const names = all.map(([name]) => name);
  if (names.includes('')) throw new Error(`Name the ${noun} in each row.`);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new Error(`The ${noun} ${twice} is listed twice.`);
  return Object.fromEntries(all.map((row) => [row[0], read(row)]));
}

const columnsIn = (rows: Rows, noun: string) =>
  byName(rows, noun, ([name, column]) => {
    if (column === '') throw new Error(`Choose a column for the ${noun} ${name}.`);
    return columnIn(column);
  });

function rangesIn(rows: Rows): Ranges {
  const ranges = byName(rows, 'parameter', ([path, least, greatest]): Ranges[string] => {
    const low = numberIn(least, `The least ${path}`);
    const high = numberIn(greatest, `The greatest ${path}`);
    return low === undefined && high === undefined ? null : [low ?? -Infinity, high ?? Infinity];
  });
  if (Object.keys(ranges).length === 0) throw new Error('Name a parameter to set free.');
  return ranges;
}

export const marginSettings = ({ at, trim }: Forms['margins'], port: string): MarginSettings => ({
  port,
  at: numberIn(at, 'The time'),
  trim,
});

export function fitSettings(form: Forms['fit']): FitSettings {
  const { log } = form;
  if (log === '') throw new Error('Choose a log.');
  const [time, period] = [form.time.trim(), numberIn(form.period, 'The period')];
  if ((time === '') === (period === undefined))
    throw new Error('Give either the column of times or the period between rows.');
  const [input, match] = [columnsIn(form.input, 'input'), columnsIn(form.match, 'output')];
  if (Object.keys(match).length === 0) throw new Error('Name an output to match, and its column.');
  return {
    ...{ log, period, input, match },
    time: columnIn(time) === '' ? undefined : columnIn(time),
    free: rangesIn(form.free),
    timeScale: numberIn(form.timeScale, 'The time scale'),
    sheet: form.sheet.trim() === '' ? undefined : columnIn(form.sheet.trim()),
    decimal: (form.decimal || undefined) as FitSettings['decimal'],
    dateOrder: (form.dateOrder || undefined) as FitSettings['dateOrder'],
    interpolate: (form.interpolate || undefined) as FitSettings['interpolate'],
  };
}

export function tuneSettings(form: Forms['tune']): TuneSettings {
  const [free, minimize] = [rangesIn(form.free), form.minimize.trim()];
  if (minimize === '') throw new Error('Say what to minimise.');
  const trials = numberIn(form.trials, 'The most trials');
  return { free, minimize, require: filled(form.require).flat(), trials };
}

export function exportSettings(form: Forms['export']): ExportSettings {
  const { to } = form;
  const sized = form.inputs.filter(([, value]) => value.trim() !== '');
  return {
    to,
    block: form.block.trim() || undefined,
    period: numberIn(form.period, 'The period'),
    float: to === 'c' && form.float,
    name: form.name.trim() || undefined,
    inputs: byName(sized, 'input', ([, value]) => fieldValue(value)),
  };
}
