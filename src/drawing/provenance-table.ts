/** Provenance in words. */
import { isRecord } from '../diagram/json.js';
import type { Provenance } from '../model/provenance.js';
import type { ReportContent, Table } from './content.js';

const LONGEST_VALUE = 2000;
const MOST_FILES = 40;
/** Of a file's hash: enough to tell two apart. */
const SHORT_HASH = 12;

/** As the command line takes it. */
export function settingText(value: unknown): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

const pairs = (record: object, between: string) =>
  Object.entries(record)
    .map(([name, value]) => `${name} = ${settingText(value)}`)
    .join(between);

function studyRows({ command, ...options }: NonNullable<Provenance['study']>): string[][] {
  const textOf = (value: unknown) => {
    if (Array.isArray(value)) return value.map(settingText).join(', ');
    if (!isRecord(value)) return settingText(value);
    const entries = Object.entries(value);
    return entries
      .map(([name, own]) => (own === null ? name : pairs({ [name]: own }, '')))
      .join('\n');
  };
  const given = Object.entries(options).map(([name, value]) => [name, textOf(value)]);
  return [['command', command], ...given];
}

function tableOf(provenance: Provenance, subject: string): Table {
  const { loopwright, sha256, files, set, swap, inputs, simulation, steered, study } = provenance;
  const listed = files
    .slice(0, MOST_FILES)
    .map((file) => `${file.name} (${file.sha256.slice(0, SHORT_HASH)})`);
  if (files.length > MOST_FILES) listed.push(`and ${files.length - MOST_FILES} more`);
  const rows = [
    ...(study ? studyRows(study) : []),
    ['set', pairs(set, '\n')],
    ['swap', pairs(swap, '\n')],
    ['inputs', pairs(inputs, '\n')],
    ['changed during the run', steered?.join(', ') ?? ''],
    ['simulation', pairs(simulation, ', ')],
    ['files used', listed.join('\n')],
    ['SHA-256 of all', sha256],
    ['version', `Loopwright ${loopwright}`],
  ];
  return { title: `What made ${subject}`, rows: rows.filter(([, text]) => text !== '') };
}

export const provenanceTables = ({ provenance, provenances = [] }: ReportContent): Table[] =>
  provenance
    ? [tableOf(provenance, 'this')]
    : provenances.map((each) => tableOf(each.provenance, `"${each.label}"`));

/** For a picture that leaves its page. */
export const provenanceJson = ({ provenance, provenances }: ReportContent): string | undefined =>
  JSON.stringify(provenance ?? provenances);
