import type { Comparison } from './compare.js';
import type { ReportContent, Table } from '../../drawing/content.js';
import { overlaid } from '../../drawing/overlay.js';
import { drawingsBehind, renderContent } from '../../drawing/render.js';
import { troubleOf } from './verdict.js';

/** The bare names of the files, unless two would then be alike. */
function labelsOf({ contenders }: Comparison): string[] {
  const short = contenders.map(({ file }) => file.replace(/^.*[\\/]|\.json$/g, ''));
  return new Set(short).size === short.length ? short : contenders.map(({ file }) => file);
}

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
      troubleOf(contender.status, contender.result) ?? contender.status,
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

export function comparisonContent(comparison: Comparison): ReportContent {
  const { title, contenders, provenance } = comparison;
  const labels = labelsOf(comparison);
  const { figures, notice } = overlaid(
    contenders.map(({ status, result }, index) => ({
      label: labels[index],
      result,
      trouble: troubleOf(status, result),
    })),
  );
  return {
    title,
    description: notice,
    warnings: comparisonWarnings(comparison),
    headline: { ...comparisonTable(comparison), title: 'Comparison', isKey: true },
    tables: [],
    figures,
    drawings: drawingsBehind(contenders[0].result).slice(0, 1),
    provenance,
  };
}

/** One offline HTML page with the table and the overlaid plots. */
export const renderComparison = (comparison: Comparison): Promise<string> =>
  renderContent(comparisonContent(comparison));
