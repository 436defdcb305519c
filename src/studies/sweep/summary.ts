import type { Ledger } from './ledger.js';
import { STATUSES } from './runner.js';
import { moments, percentile, sortedFinite } from './statistics.js';
import { grouped } from '../../language/wording.js';
import type { Table } from '../../drawing/content.js';
import { metricColumns } from './csv.js';

const MOST_METRICS = 40;
const MOST_MISHAPS = 5;

/** The first columns of metrics, over the runs that are ok. The diagram's own scalars lead. */
export function leadingMetrics(ledger: Ledger, runs: readonly number[]) {
  const rank = (name: string) => 2 * Number(name.includes('/')) + Number(name.includes('['));
  return metricColumns(ledger)
    .map((name, index) => ({ name, index }))
    .sort((a, b) => rank(a.name) - rank(b.name))
    .slice(0, MOST_METRICS)
    .map(({ name, index }) => ({ name, values: ledger.column(index, runs) }));
}

function metricTable(ledger: Ledger): Table {
  const runs = ledger.runsWhere((status) => status === 'ok');
  const metrics = runs.length > 0 ? leadingMetrics(ledger, runs) : [];
  const cut = ledger.width > MOST_METRICS ? ` (${MOST_METRICS} of ${grouped(ledger.width)})` : '';
  return {
    title: `Metrics${cut}, over the runs in which they are finite`,
    header: ['metric', 'runs', 'mean', 'sd', 'min', '5%', 'median', '95%', 'max'],
    rows: metrics.map(({ name, values }) => {
      const sorted = sortedFinite(values);
      const { mean, deviation } = moments(sorted);
      const percentiles = [0, 5, 50, 95, 100].map((percent) => percentile(sorted, percent));
      return [name, grouped(sorted.length), mean, deviation, ...percentiles];
    }),
  };
}

/** How the runs ended, how the metrics spread, and why the first runs that are not ok are not. */
export function sweepSummary(ledger: Ledger): Table[] {
  const groups = STATUSES.map((name) => ({ name, runs: ledger.runsWhere((is) => is === name) }));
  const present = groups.filter(({ runs }) => runs.length > 0);
  const mishaps = present
    .flatMap(({ name, runs }) => (name === 'ok' ? [] : runs.slice(0, MOST_MISHAPS)))
    .map((run) => ledger.outcomeOf(run));
  const warned = groups[0].runs.filter((run) => ledger.outcomeOf(run).warnings !== '').length;
  const tables: Table[] = [
    {
      title: 'Runs',
      rows: present.map(({ name, runs }) => [
        name,
        grouped(runs.length) +
          (name === 'ok' && warned > 0 ? `, ${grouped(warned)} of them with warnings` : ''),
      ]),
    },
    metricTable(ledger),
    {
      title: 'The first runs that did not finish',
      header: ['run', 'status', 'reason'],
      rows: mishaps.map(({ run, status, reason }) => [String(run), status, reason]),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}
