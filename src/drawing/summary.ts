/** What happened in a run, as the tables that the terminal and the report share. */
import type { Result } from '../model/result.js';
import type { Sample } from '../language/value.js';
import { counted, grouped, listed, rounded } from '../language/wording.js';
import type { Table } from './content.js';

const MOST_TIMES = 4;

function eventRows({ events }: Result): string[][] {
  const groups = new Map<string, { name: string; block: string; times: number[] }>();
  for (const { t, block, name } of events) {
    const key = `${block} ${name}`;
    const group = groups.get(key) ?? { name, block, times: [] };
    groups.set(key, group);
    group.times.push(t);
  }
  return [...groups.values()].map(({ name, block, times }) => {
    const shown = times
      .slice(0, MOST_TIMES)
      .map((t) => rounded(t))
      .join(', ');
    const more = times.length > MOST_TIMES ? `, ... (${grouped(times.length)} times)` : '';
    return [name, `t = ${shown}${more}`, block];
  });
}

function workRows({ stats }: Result): string[][] {
  const { solver, states, steps, rejected, evaluations, jacobians, factorizations, switches } =
    stats;
  // A file may not say how its run went.
  if (solver === '') return [];
  const changes = listed(
    switches.map(({ t, to }) => `to ${to} at t = ${rounded(t, 4)}`),
    3,
  );
  const implicit =
    jacobians > 0 ? [counted(jacobians, 'Jacobian'), counted(factorizations, 'factorization')] : [];
  return [
    ['method', changes ? `${solver}, switching ${changes}` : solver],
    ['steps', `${grouped(steps)} (${grouped(rejected)} rejected) on ${counted(states, 'state')}`],
    ['work', [counted(evaluations, 'evaluation'), ...implicit].join(', ')],
  ];
}

function verificationTable({ verification }: Result): Table[] {
  if (!verification) return [];
  if ('withheld' in verification)
    return [{ title: 'Not verified', rows: [[verification.withheld]] }];
  const { solver, rtol, outputs, events, metrics } = verification;
  const rows = [
    ...Object.entries(outputs).map(([name, { difference, t, size }]) => [
      `output ${name}`,
      rounded(difference, 2),
      difference > 0 ? `at t = ${rounded(t)}; its size is ${rounded(size, 3)}` : '',
    ]),
    ...events.map(({ block, name, counts: [ours, theirs], difference }) => [
      `event ${block}.${name}`,
      Number.isNaN(difference) ? '' : `${rounded(difference, 2)} s`,
      ours === theirs ? '' : `it fired ${counted(ours, 'time')}, but ${theirs} in the tighter run`,
    ]),
    ...Object.entries(metrics).map(([name, gap]) => [`metric ${name}`, rounded(gap, 2), '']),
  ];
  return [{ title: `Largest differences from ${solver} at rtol ${rounded(rtol, 2)}`, rows }];
}

/** A diagram with no metrics shows where its outputs ended. */
export function summaryOf(result: Result): Table[] {
  const metrics = Object.entries(result.metrics);
  const last = result.t.at(-1);
  const ends =
    last === undefined
      ? []
      : Object.keys(result.signals).map((name) => [name, result.sample(name, -1)]);
  const tables: Table[] = [
    { title: 'Events', rows: eventRows(result) },
    metrics.length > 0
      ? { title: 'Metrics', rows: metrics }
      : { title: `Outputs at t = ${rounded(last ?? NaN)}`, rows: ends },
    { title: 'Solver', rows: workRows(result) },
    ...verificationTable(result),
  ];
  return tables.filter(({ rows }) => rows.length > 0).map(abridged);
}

const MOST_ROWS = 60;
const MOST_ELEMENTS = 100;

/** A large matrix is only counted, and rounding noise beside larger elements shows as 0. */
function short(cell: string | Sample): string | Sample {
  if (!Array.isArray(cell)) return cell;
  const elements = cell.flat();
  if (elements.length > MOST_ELEMENTS) return `(${grouped(elements.length)} numbers)`;
  const noise = 1e-11 * Math.max(0, ...elements.filter(Number.isFinite).map(Math.abs));
  const clean = (value: number) => (Math.abs(value) < noise ? 0 : value);
  return cell.map((row) => (Array.isArray(row) ? row.map(clean) : clean(row))) as Sample;
}

function abridged({ title, rows }: Table): Table {
  const rest = rows.length > MOST_ROWS ? [[`and ${grouped(rows.length - MOST_ROWS)} more`]] : [];
  return { title, rows: [...rows.slice(0, MOST_ROWS).map((row) => row.map(short)), ...rest] };
}
