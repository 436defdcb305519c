/** Several runs in one set of scopes, and in one table. */
import type { Line } from '../../../drawing/content.js';
import { stemOf } from '../../document/names.js';
import { fieldText } from '../../document/values.js';
import type { Cell, Scope } from '../../protocol.js';
import { homeOf, lineKey, scopeKey, scopeOfLine, type Placement } from '../../state/placement.js';
import type { Run } from '../../state/store.js';

export interface Curve extends Line {
  /** The place of its run among those shown. The newest is 0. */
  run: number;
  colour: number;
}

/** What one plot draws. The curves are in the order of their runs. */
export interface Plotted extends Omit<Scope, 'lines' | 'port'> {
  curves: Curve[];
}

export interface Overlay extends Plotted {
  /** Unlike the title, it is unique. */
  key: string;
  /** The key of each curve's line. */
  lines: string[];
  /** Those that it shows because their wires were clicked. */
  ports: string[];
}

const differing = (runs: readonly Run[]) =>
  [...new Set(runs.flatMap(({ settings }) => Object.keys(settings)))].filter(
    (path) => new Set(runs.map(({ settings }) => fieldText(settings[path]))).size > 1,
  );

const isFile = (value: unknown) => typeof value === 'string' && value.endsWith('.json');

/** Each run by what sets it apart from the others: a subsystem's file, or a setting. */
export function labelsOf(runs: readonly Run[]): string[] {
  const paths = differing(runs);
  const labels = runs.map(({ settings }) => {
    const held = paths.filter((path) => settings[path] !== undefined);
    const words = held.map((path) =>
      isFile(settings[path])
        ? stemOf(`${settings[path]}`)
        : `${path.split('.').at(-1)} = ${fieldText(settings[path]).slice(0, 16)}`,
    );
    return words.slice(0, 2).join(', ');
  });
  return labels.map((label, index) => {
    const age = index === 0 ? 'latest' : `kept ${index}`;
    if (label === '') return age;
    return labels.filter((other) => other === label).length > 1 ? `${label} (${age})` : label;
  });
}

interface Member {
  key: string;
  line: Line;
  scope: Scope;
  run: number;
}

/** Scopes of the same title count as one. A wire shows only while the newest run has it. */
function membersOf(runs: readonly Run[]): Member[] {
  const ports = runs[0].scopes.map(({ port }) => port);
  return runs.flatMap(({ scopes }, run) =>
    scopes.flatMap((scope, index) => {
      if (scope.port && !ports.includes(scope.port)) return [];
      const twins = scopes.slice(0, index).filter(({ title }) => title === scope.title);
      const own = scopeKey(scope.title, twins.length);
      return scope.lines.map((line) => ({ key: lineKey(own, line.label), line, scope, run }));
    }),
  );
}

const distinct = <T>(values: readonly T[]) => [...new Set(values)];

/** Among the lines of other scopes, a label must say whose it is. */
function labelAmong({ key, line: { label }, scope: { port, title } }: Member, all: Member[]) {
  if (all.every((other) => scopeOfLine(other.key) === scopeOfLine(key))) return label;
  if (port) return port.slice(0, port.lastIndexOf('.') + 1) + label;
  const hasTwin = all.some((other) => other.line.label === label && other.key !== key);
  return hasTwin && title !== label ? `${title}: ${label}` : label;
}

function overlayOf(key: string, members: Member[], runLabels: readonly string[]): Overlay {
  const scopes = distinct(members.map(({ scope }) => scope));
  const newest = distinct(members.flatMap(({ scope, run }) => (run > members[0].run ? [] : scope)));
  const marks = newest.flatMap((scope) => scope.marks);
  const isSplitOff = key !== scopeOfLine(key) && members.every((each) => each.key === key);
  const title = distinct(scopes.map((scope) => scope.title)).join(', ');
  return {
    key,
    title: isSplitOff ? `${title}: ${members[0].line.label}` : title,
    axis: distinct(scopes.flatMap(({ axis }) => axis ?? [])).join(', ') || undefined,
    log: scopes.every(({ log }) => log),
    marks: [...new Map(marks.map((mark) => [`${mark.t} ${mark.label}`, mark])).values()],
    ports: distinct(scopes.flatMap(({ port }) => port ?? [])),
    lines: members.map((member) => member.key),
    curves: members.map((member, colour) => {
      const own = labelAmong(member, members);
      const label = runLabels.length > 1 ? `${own} · ${runLabels[member.run]}` : own;
      return { ...member.line, label, run: member.run, colour };
    }),
  };
}

/** The scopes in view. Those that the newest run has come first. */
export function overlaid(runs: readonly Run[], placement: Placement): Overlay[] {
  const homes = new Map<string, Member[]>();
  for (const member of membersOf(runs)) {
    const home = homeOf(placement, member.key);
    homes.set(home, [...(homes.get(home) ?? []), member]);
  }
  const labels = labelsOf(runs);
  const moved = Object.keys(placement);
  // Lines that join a scope follow in the order of their coming, so all keep their colours.
  const rank = (home: string, { key }: Member) =>
    scopeOfLine(key) === scopeOfLine(home)
      ? -1
      : moved.indexOf(key in placement ? key : scopeOfLine(key));
  return [...homes].map(([home, members]) => {
    const ordered = members.toSorted((a, b) => a.run - b.run || rank(home, a) - rank(home, b));
    return overlayOf(home, ordered, labels);
  });
}

export interface Comparison {
  title: string;
  /** `cells` has one for each run. */
  rows: { name: string; note?: string; cells: (Cell | undefined)[] }[];
}

export function compared(runs: readonly Run[]): Comparison[] {
  const tables = new Map<string, Map<string, Comparison['rows'][number]>>();
  runs.forEach((run, column) => {
    for (const { title, rows } of run.tables) {
      const table = tables.get(title) ?? new Map();
      tables.set(title, table);
      for (const [name, cell, note] of rows) {
        const key = `${name} ${note}`;
        if (!table.has(key)) table.set(key, { name, note, cells: runs.map(() => undefined) });
        table.get(key).cells[column] = cell;
      }
    }
  });
  const order = (title: string) =>
    title === 'Solver' ? 2 : Number(title === 'Events') * (runs.length > 1 ? 1 : -1);
  return [...tables]
    .map(([title, rows]) => ({ title, rows: [...rows.values()] }))
    .sort((a, b) => order(a.title) - order(b.title));
}
