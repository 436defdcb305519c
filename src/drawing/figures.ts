import { curvesOf, traceLine } from '../model/plots.js';
import { plotsOf, type Result } from '../model/result.js';
import type { Plot } from '../diagram/instance.js';
import type { Figure } from './content.js';

export const MOST_CURVES = 32;
const MOST_FIGURES = 24;
/** In characters. A longer expression would not fit beside an axis. */
const LONGEST_EXPRESSION = 24;

export const marksOf = ({ events }: Result, names?: readonly string[]) =>
  events
    .filter(({ name }) => names?.includes(name) ?? true)
    .map(({ t, name }) => ({ t, label: name }));

export const withLines = (plots: readonly Plot[]) => plots.filter(({ lines }) => lines.size > 0);

/** Without plots, one figure for each output. */
export function figuresFrom(plots: readonly Plot[], result: Result): Figure[] {
  const { t, signals, shapes } = result;
  if (plots.length === 0) {
    return Object.keys(signals)
      .slice(0, MOST_FIGURES)
      .map((name) => ({
        title: name,
        lines: curvesOf(name, shapes[name], t, signals[name], MOST_CURVES),
        marks: marksOf(result),
      }));
  }
  return plots.map(({ title, axis, log, lines, marks = [] }) => ({
    title,
    axis,
    log,
    lines: [...lines].flatMap(([label, formula]) => {
      const { shape, samples } = traceLine(formula, result);
      return curvesOf(label, shape, t, samples, MOST_CURVES);
    }),
    marks: marksOf(result, marks),
  }));
}

/** What a line shows: `norm(e)` says more than a label such as `norm`. */
export const quantityOf = (label: string, written: unknown) =>
  String(written).length <= LONGEST_EXPRESSION ? String(written) : label;

/** Lines that name nothing but outputs share an axis. Bounds and other expressions only join it. */
function axisOf({ lines }: Plot, { signals }: Result): string {
  return [...lines]
    .filter(([, { written }], index) => index === 0 || Object.hasOwn(signals, String(written)))
    .map(([label, { written }]) => quantityOf(label, written))
    .join(', ');
}

/** The plots of a result, with a name on every axis. */
export function pageFigures(result: Result): Figure[] {
  const plots = withLines(plotsOf(result));
  const named = plots.map((plot) => ({ ...plot, axis: plot.axis ?? axisOf(plot, result) }));
  return figuresFrom(named, result);
}
