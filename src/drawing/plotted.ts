/** A result's plots as numbers, for those who draw them in a way of their own. */
import type { Model } from '../model/model.js';
import { curvesOf } from '../model/plots.js';
import { plotsOf, type Result } from '../model/result.js';
import type { Figure } from './content.js';
import { figuresFrom, marksOf, MOST_CURVES, withLines } from './figures.js';

export interface FigureOptions {
  /** Gives a figure for each of these outputs or watched ports, in the place of the plots. */
  outputs?: readonly string[];
  /** For rows that are gathered while it runs: the model whose plots to draw. */
  model?: Model;
}

/** The plots that the diagram declares, or else one for each output. */
export function figuresOf(
  rows: Pick<Result, 't' | 'signals' | 'shapes' | 'events' | 'metrics'>,
  { outputs, model }: FigureOptions = {},
): Figure[] {
  const result = rows as Result;
  const { t, signals, shapes } = rows;
  const plots = () => (model ? (model.builder.base.root().interior?.plots ?? []) : plotsOf(result));
  if (!outputs) return figuresFrom(withLines(plots()), result);
  return outputs.map((name) => ({
    title: name,
    lines: curvesOf(
      name.slice(name.lastIndexOf('.') + 1),
      shapes[name],
      t,
      signals[name],
      MOST_CURVES,
    ),
    marks: marksOf(result),
  }));
}
