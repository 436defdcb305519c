import { curvesOf, traceLine } from '../model/plots.js';
import type { Result } from '../model/result.js';
import type { Instance } from '../diagram/instance.js';
import type { Figure } from './content.js';

const MOST_CURVES = 32;
const MOST_FIGURES = 24;

const marksOf = ({ events }: Result, names?: readonly string[]) =>
  events
    .filter(({ name }) => names?.includes(name) ?? true)
    .map(({ t, name }) => ({ t, label: name }));

/** The plots that a diagram declares, or else one for each output. */
export function figuresOf({ interior }: Instance, result: Result): Figure[] {
  const { t, signals, shapes } = result;
  const plots = interior?.plots.filter(({ lines }) => lines.size > 0) ?? [];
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
