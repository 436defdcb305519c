/** From a result to what the scopes draw. */
import { curvesOf } from '../../model/plots.js';
import { originOf } from '../../model/result.js';
import type { Instance } from '../../diagram/instance.js';
import type { Result } from '../../index.js';
import type { Line } from '../../drawing/content.js';
import { figuresOf } from '../../drawing/figures.js';
import type { Scope } from '../protocol.js';

const MOST_CURVES = 32;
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

/** The watched ports, and then the diagram's own plots. */
export function scopesOf(root: Instance, result: Result, watch: readonly string[]): Scope[] {
  const { t, signals, shapes, events } = result;
  const marks = events.slice(0, MOST_MARKS).map(({ t, name }) => ({ t, label: name }));
  const watched = watch.map((port): Scope => {
    const label = port.slice(port.lastIndexOf('.') + 1);
    const lines = curvesOf(label, shapes[port], t, signals[port], MOST_CURVES);
    return { title: port, port, lines, marks };
  });
  const own = figuresOf(root, result).filter(({ title }) => !watch.includes(title));
  return [...watched, ...own].map((scope) => ({
    ...scope,
    lines: scope.lines.map((line) => enveloped(line)),
    marks: scope.marks.slice(0, MOST_MARKS),
  }));
}

/** The diagram's own plots of a run that has ended. */
export const ownScopesOf = (result: Result) => scopesOf(originOf(result), result, []);
