/** The tables of a tuning, which the terminal and the page share, and its page. */
import type { Banner, Figure, Table } from '../../drawing/content.js';
import { figuresOf } from '../../drawing/figures.js';
import { renderContent } from '../../drawing/render.js';
import { counted, rounded } from '../../language/wording.js';
import { originOf, type Result } from '../../model/result.js';
import type { Standing } from './goal.js';
import type { Tuning } from './tune.js';

const standingOf = ({ isMet, value, limit }: Standing) => {
  if (Number.isNaN(value - limit) && !isMet) return 'has no value';
  return isMet
    ? `met, at ${rounded(value, 4)}`
    : `fails by ${rounded(Math.abs(value - limit), 3)}, at ${rounded(value, 4)}`;
};

export function verdictOf(tuning: Tuning): Banner {
  const { status, minimize, objective, conditions, failure, trials, plants } = tuning;
  const over = plants > 1 ? `, in the worst case of ${plants} plants` : '';
  const lines = [
    ...conditions
      .filter(({ isMet }) => !isMet)
      .map((each) => `${each.condition} ${standingOf(each)}.`),
    ...(failure ? [`The run gives nothing: ${failure}`] : []),
    `${minimize} ${Number.isNaN(objective) ? 'has no value' : `is ${rounded(objective)}`}${over}, after ${counted(trials, 'trial')}.`,
  ];
  if (status === 'tuned') return { title: 'Tuned', tone: 'good', lines };
  if (status === 'interrupted')
    return { title: 'Interrupted: the best so far', tone: 'doubtful', lines };
  return {
    title: 'No values were found that meet the conditions. These come nearest',
    tone: 'bad',
    lines,
  };
}

export function tuningTables({ before, values, metrics, conditions }: Tuning): Table[] {
  const header = ['', 'before', 'after'];
  const tables = [
    {
      title: 'Values',
      header,
      rows: Object.keys(values).map((path) => [path, before.values[path], values[path]]),
    },
    {
      title: 'Conditions',
      header,
      rows: conditions.map((each, i) => [
        each.condition,
        standingOf(before.conditions[i]),
        standingOf(each),
      ]),
    },
    {
      title: 'Metrics',
      header,
      rows: Object.keys(metrics).map((name) => [name, before.metrics[name], metrics[name]]),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

const figuresIn = (result: Result) => figuresOf(originOf(result), result);

/** But for the error of the solver. */
function isSame(a: Float64Array, b: Float64Array): boolean {
  const size = a.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) <= 1e-4 * size);
}

/** A line that the tuning leaves as it was, such as the reference, is drawn once. */
function overlaid(before: Result, after: Result): Figure[] {
  const earlier = figuresIn(before);
  return figuresIn(after).map((figure, i) => ({
    ...figure,
    lines: figure.lines.flatMap((line, k) => {
      const old = earlier[i].lines[k];
      if (!old || isSame(line.values, old.values)) return line;
      return [
        { ...line, label: `${line.label} after` },
        { ...old, label: `${line.label} before`, isDashed: true },
      ];
    }),
  }));
}

/** One offline HTML page with the values, the metrics and the plots, before and after. */
export function renderTuning(tuning: Tuning): Promise<string> {
  const [headline, ...tables] = tuningTables(tuning);
  const { title, warnings, failure } = tuning;
  const ran = (when: 'before' | 'after') =>
    tuning.run(when === 'before' && tuning.before.failure ? 'after' : when);
  const figures = failure ? [] : overlaid(ran('before'), ran('after'));
  return renderContent({
    title,
    warnings,
    banner: verdictOf(tuning),
    headline,
    tables,
    figures,
    drawings: [],
  });
}
