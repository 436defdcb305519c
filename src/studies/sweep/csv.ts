/** A sweep as CSV, and its rows read back. Nothing in it depends on where or when it ran. */
import type { Ledger } from './ledger.js';
import { oneLine, STATUSES, type Outcome } from './runner.js';
import type { Setting } from './variation.js';
import { columnNames, csvLine } from '../../formats/results/csv.js';

const OWN_COLUMNS = ['run', 'status', 'reason', 'warnings'];

export const metricColumns = ({ shapes }: Ledger) => columnNames(Object.fromEntries(shapes));

/** As `--set` takes it. */
export function settingText(value: Setting): string {
  if (Array.isArray(value)) return `[${value.map(settingText).join(',')}]`;
  return typeof value === 'string' ? oneLine(value) : String(value);
}

export function headerOf(ledger: Ledger): string {
  const paths = ledger.plan.variations.map(({ path }) =>
    OWN_COLUMNS.includes(path) ? `params.${path}` : path,
  );
  const metrics = metricColumns(ledger).map((name) =>
    OWN_COLUMNS.includes(name) || paths.includes(name) ? `metrics.${name}` : name,
  );
  return csvLine(['run', ...paths, 'status', ...metrics, 'reason', 'warnings']);
}

export function lineOf({ plan, width }: Ledger, outcome: Outcome): string {
  const { run, status, metrics, reason, warnings } = outcome;
  const values = plan.variations
    .map((_, index) => plan.valueAt(run, index))
    .map((value) => (typeof value === 'number' ? value : settingText(value)));
  const cells = status === 'ok' ? metrics : new Array<string>(width).fill('');
  return csvLine([run, ...values, status, ...cells, reason, warnings]);
}

/** The header, and the runs that are done, in order. */
export function* sweepCsv(ledger: Ledger): Generator<string> {
  yield headerOf(ledger);
  for (const run of ledger.runsWhere(Boolean)) yield lineOf(ledger, ledger.outcomeOf(run));
}

const cellsOf = (line: string) =>
  Array.from(line.matchAll(/(?:"((?:[^"]|"")*)"|([^",\n]*))[,\n]/gy), ([, quoted, plain]) =>
    quoted === undefined ? plain : quoted.replaceAll('""', '"'),
  );

/** What a line says, if it is exactly as this sweep would write it. */
export function outcomeIn(ledger: Ledger, line: string): Outcome | undefined {
  const { plan, width } = ledger;
  const cells = cellsOf(line);
  const run = Number(cells[0]);
  const [word, ...rest] = cells.slice(1 + plan.variations.length);
  const status = STATUSES.find((known) => known === word);
  const isKnown = Number.isInteger(run) && run >= 0 && run < plan.count;
  if (!status || !isKnown || rest.length !== width + 2) return undefined;
  const [reason, warnings] = rest.splice(width);
  const metrics = status === 'ok' ? rest.map(Number) : [];
  const outcome = { run, status, metrics, reason, warnings };
  return lineOf(ledger, outcome) === line ? outcome : undefined;
}
