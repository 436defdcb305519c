/** Several runs in one set of scopes, and in one table. */
import type { Line } from '../../../drawing/content.js';
import { stemOf } from '../../document/names.js';
import { fieldText } from '../../document/values.js';
import type { Cell, Scope } from '../../protocol.js';
import type { Run } from '../../state/store.js';

export interface Curve extends Line {
  /** The place of its run among those shown. The newest is 0. */
  run: number;
  colour: number;
}

export interface Overlay extends Omit<Scope, 'lines'> {
  /** Unlike the title, it is unique. */
  key: string;
  curves: Curve[];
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

/** Scopes of the same title are joined. Those that the newest run has come first. */
export function overlaid(runs: readonly Run[]): Overlay[] {
  const labels = labelsOf(runs);
  const overlays = new Map<string, Overlay>();
  runs.forEach(({ scopes }, run) => {
    scopes.forEach(({ lines, ...scope }, index) => {
      const twins = scopes.slice(0, index).filter(({ title }) => title === scope.title);
      const key = `${twins.length} ${scope.title}`;
      if (scope.port && run > 0 && !overlays.has(key)) return;
      const overlay = overlays.get(key) ?? { ...scope, key, curves: [] };
      overlays.set(key, overlay);
      for (const line of lines) {
        const label = runs.length > 1 ? `${line.label} · ${labels[run]}` : line.label;
        overlay.curves.push({ ...line, label, run, colour: overlay.curves.length });
      }
    });
  });
  return [...overlays.values()];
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
