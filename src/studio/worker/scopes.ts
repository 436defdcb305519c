/** From a result to what the scopes draw. */
import { figuresOf, type Figure, type Model, type Result } from '../../index.js';
import type { Scope } from '../protocol.js';

type Line = Figure['lines'][number];

const MOST_MARKS = 200;
/** More would keep the page busy, and show only at a zoom of over twenty. */
const MOST_POINTS = 20_000;

/** The least and greatest value of each stretch, in their order, at times that all lines share. */
export function enveloped(line: Line, most = MOST_POINTS): Line {
  const count = line.t.length;
  if (count <= most) return line;
  const [t, values] = [new Float64Array(most), new Float64Array(most)];
  for (let point = 0; point < most; point += 2) {
    const [first, end] = [point, point + 2].map((edge) => Math.floor((edge * count) / most));
    let [least, greatest] = [first, first];
    for (let row = first; row < end; row++) {
      if (line.values[row] < line.values[least]) least = row;
      if (line.values[row] > line.values[greatest]) greatest = row;
    }
    t.set([line.t[first], line.t[end - 1]], point);
    values[point] = line.values[Math.min(least, greatest)];
    values[point + 1] = line.values[Math.max(least, greatest)];
  }
  return { label: line.label, t, values };
}

interface Watching {
  model?: Model;
  /** The ports whose wires were clicked, and all that are logged besides the outputs. */
  plotted?: readonly string[];
  watch?: readonly string[];
}

/** The plotted ports, and then the diagram's own plots. */
export function scopesOf(
  rows: Result,
  { model, plotted = [], watch = [] }: Watching = {},
): Scope[] {
  const ports = figuresOf(rows, { outputs: plotted }).map((each) => ({
    ...each,
    port: each.title,
  }));
  const own = figuresOf(rows, { model }).filter(({ title }) => !watch.includes(title));
  return [...ports, ...own].map((scope) => ({
    ...scope,
    lines: scope.lines.map((line) => enveloped(line)),
    marks: scope.marks.slice(0, MOST_MARKS),
  }));
}
