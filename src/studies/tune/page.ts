/** The tables of a tuning, which the terminal and the page share, and its page. */
import type { Banner, Figure, Line, ReportContent, Table } from '../../drawing/content.js';
import { pageFigures } from '../../drawing/figures.js';
import { agrees } from '../../drawing/likeness.js';
import { renderContent } from '../../drawing/render.js';
import { counted, rounded } from '../../language/wording.js';
import type { Result } from '../../model/result.js';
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

/** A line that the tuning leaves as it was, such as the reference, is drawn once. */
function overlaid(before: Result, after: Result): Figure[] {
  const earlier = pageFigures(before);
  return pageFigures(after).map((figure, i) => {
    const olds = earlier[i].lines;
    const hasMoved = figure.lines.map(
      (line, k) =>
        k < olds.length && !(line.t.length === olds[k].t.length && agrees(line, olds[k])),
    );
    if (!hasMoved.includes(true)) return figure;
    const lines = figure.lines.flatMap((line, k): Line[] => {
      if (!hasMoved[k]) return [{ ...line, isReference: true }];
      return [
        { ...line, label: `${line.label} after` },
        { ...olds[k], label: `${line.label} before`, isDashed: true },
      ];
    });
    return { ...figure, lines };
  });
}

export function tuningContent(tuning: Tuning): ReportContent {
  const [headline, ...tables] = tuningTables(tuning);
  const { title, warnings, failure, provenance } = tuning;
  const ran = (when: 'before' | 'after') =>
    tuning.run(when === 'before' && tuning.before.failure ? 'after' : when);
  const figures = failure ? [] : overlaid(ran('before'), ran('after'));
  const banner = verdictOf(tuning);
  return { title, warnings, banner, headline, tables, figures, drawings: [], provenance };
}

/** One offline HTML page with the values, the metrics and the plots, before and after. */
export const renderTuning = (tuning: Tuning): Promise<string> =>
  renderContent(tuningContent(tuning));
