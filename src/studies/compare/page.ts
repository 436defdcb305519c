import type { Comparison, Contender } from './compare.js';
import { normsOf, traceLine } from '../../model/plots.js';
import { originOf } from '../../model/result.js';
import { isScalar } from '../../language/value.js';
import { rounded } from '../../language/wording.js';
import type { Figure, Table } from '../../drawing/content.js';
import { csvLine } from '../../formats/results/csv.js';
import { drawingsOf } from '../../drawing/drawings.js';
import { renderContent } from '../../drawing/render.js';

/** The bare names of the files, unless two would then be alike. */
function labelsOf({ contenders }: Comparison): string[] {
  const short = contenders.map(({ file }) => file.replace(/^.*[\\/]|\.json$/g, ''));
  return new Set(short).size === short.length ? short : contenders.map(({ file }) => file);
}

const statusOf = ({ status, result }: Contender) =>
  result.failure ? `${status} after t = ${rounded(result.t.at(-1) ?? NaN, 4)}` : status;

export function comparisonTable(comparison: Comparison): Table {
  const { columns, contenders, title } = comparison;
  const labels = labelsOf(comparison);
  return {
    title,
    header: ['controller', ...columns, 'ms', 'must be told', 'status'],
    rows: contenders.map((contender, i) => [
      labels[i],
      ...columns.map((name) => Number(contender.scores[name].toPrecision(3))),
      Number(contender.milliseconds.toPrecision(2)),
      contender.told.join(', ') || 'nothing',
      statusOf(contender),
    ]),
  };
}

/** Why runs failed, and what their blocks warned of. */
export function comparisonWarnings(comparison: Comparison): string[] {
  const labels = labelsOf(comparison);
  return comparison.contenders.flatMap(({ result: { failure, warnings } }, i) =>
    [
      ...(failure ? [failure] : []),
      ...warnings.filter((warning) => !warning.startsWith('dropped for want')),
    ].map((text) => `${labels[i]}: ${text}`),
  );
}

export function comparisonCsv({ columns, contenders }: Comparison): string[] {
  const rows = contenders.map(({ file, scores, milliseconds, told, status, result }) => [
    file,
    ...columns.map((name) => scores[name]),
    milliseconds,
    told.join(' '),
    status,
    result.failure ?? '',
  ]);
  return [['file', ...columns, 'milliseconds', 'told', 'status', 'failure'], ...rows].map(csvLine);
}

/** The first line of each plot, or else each output. */
function tracesOf({ result }: Contender) {
  const plots = originOf(result).interior?.plots ?? [];
  if (plots.length === 0)
    return Object.entries(result.signals).map(([title, samples]) => ({
      title,
      log: false,
      shape: result.shapes[title],
      samples,
    }));
  return plots.flatMap(({ title, log = false, lines }) =>
    [...lines.values()].slice(0, 1).map((line) => ({ title, log, ...traceLine(line, result) })),
  );
}

/** One curve for each contender. A vector is shown as its norm, on a log axis. */
export function comparisonFigures(comparison: Comparison): Figure[] {
  const labels = labelsOf(comparison);
  const figures = new Map<string, Figure>();
  // Each contender keeps its place, and so its colour, also in a figure that it has nothing for.
  const absent = () =>
    labels.map((label) => ({
      label: `${label} (none)`,
      t: new Float64Array(),
      values: new Float64Array(),
    }));
  comparison.contenders.forEach((contender, i) => {
    const { t } = contender.result;
    for (const { title, log, shape, samples } of tracesOf(contender)) {
      const isNorm = !isScalar(shape);
      const figure = figures.get(title) ?? {
        title,
        axis: isNorm ? 'norm' : undefined,
        log: log || isNorm,
        lines: absent(),
        marks: [],
      };
      figures.set(title, figure);
      figure.lines[i] = {
        label: labels[i],
        t,
        values: isNorm ? normsOf(shape, samples, t.length) : samples,
      };
    }
  });
  return [...figures.values()];
}

/** One offline HTML page with the table and the overlaid plots. */
export const renderComparison = (comparison: Comparison): Promise<string> =>
  renderContent({
    title: comparison.title,
    warnings: comparisonWarnings(comparison),
    headline: { ...comparisonTable(comparison), title: 'Comparison' },
    tables: [],
    figures: comparisonFigures(comparison),
    drawings: drawingsOf(originOf(comparison.contenders[0].result)).slice(0, 1),
  });
