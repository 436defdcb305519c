/** The tables of a fit, which the terminal and the page share, and its page. */
import type { Banner, Figure, ReportContent, Table } from '../../drawing/content.js';
import { renderContent } from '../../drawing/render.js';
import { counted, rounded } from '../../language/wording.js';
import type { Fit, FittedLog } from './result.js';

const MOST_CORRELATED = 12;

const labelOf = ({ name, isHeldOut }: FittedLog) => (isHeldOut ? `${name} (held out)` : name);

export function verdictOf({ status, reason, rss, rows, starts, inseparable }: Fit): Banner {
  const lines = [`The sum of squares is ${rounded(rss)} over ${counted(rows, 'value')}.`];
  if (starts.made > 1) lines.push(`${starts.agreeing} of ${starts.made} starts came to it.`);
  if (status === 'converged')
    return {
      title: 'The fit converged',
      tone: inseparable.length > 0 ? 'doubtful' : 'good',
      lines,
    };
  const title = status === 'stalled' ? 'The fit stalled' : 'The fit was interrupted';
  const why = status === 'stalled' ? [`It is not at a minimum: ${reason}.`] : [];
  return { title, tone: 'bad', lines: [...why, 'These are the best values so far.', ...lines] };
}

export function fitTables({ values, errors, correlations, onBound, logs }: Fit): Table[] {
  const names = Object.keys(values);
  const errorOf = (name: string) => {
    if (onBound.includes(name)) return 'on its bound';
    if (errors[name] === Infinity) return 'left open';
    return Number.isNaN(errors[name]) ? 'not known' : Number(errors[name].toPrecision(3));
  };
  const known = [...names.keys()].filter((j) => Number.isFinite(errors[names[j]]));
  const correlated = {
    title: 'Correlations',
    header: ['', ...known.map((j) => names[j])],
    rows: known.map((i) => [names[i], ...known.map((j) => Number(correlations[i][j].toFixed(3)))]),
  };
  return [
    {
      title: 'Values',
      header: ['path', 'value', 'standard error'],
      rows: names.map((name) => [name, values[name], errorOf(name)]),
    },
    {
      title: 'Errors',
      header: ['log', 'output', 'rms', 'fit, %'],
      rows: logs.flatMap((log) =>
        Object.entries(log.outputs).map(([name, { rms, fit }]) => [
          ...[labelOf(log), name],
          ...[rms, fit].map((number) => Number(number.toPrecision(4))),
        ]),
      ),
    },
    ...(known.length > 1 && known.length <= MOST_CORRELATED ? [correlated] : []),
  ];
}

function figuresOf(log: FittedLog): Figure[] {
  return Object.entries(log.outputs).flatMap(([name, { t, data, model, autocorrelation }]) => {
    const chance = 1.96 / Math.sqrt(t.length);
    const lags = Float64Array.from(autocorrelation.keys());
    const errors = data.map((value, i) => value - model[i]);
    const figures = [
      {
        title: `${name} in ${labelOf(log)}`,
        axis: name,
        lines: [
          { label: 'data', t, values: data },
          { label: 'model', t, values: model, isDashed: true },
        ],
      },
      {
        title: `Residuals of ${name} in ${log.name}`,
        axis: `error in ${name}`,
        lines: [{ label: 'data − model', t, values: errors }],
        levels: [0],
      },
      {
        title: `Autocorrelation of the residuals of ${name} in ${log.name}`,
        axis: 'correlation',
        across: { label: 'lag (rows)' },
        lines: [
          {
            label: 'white noise stays between the rules',
            t: lags,
            values: Float64Array.from(autocorrelation),
          },
        ],
        levels: [-chance, chance],
      },
    ];
    return figures.map((figure) => ({ ...figure, marks: [] }));
  });
}

export function fitContent(found: Fit): ReportContent {
  const [headline, ...tables] = fitTables(found);
  const { title, warnings, logs, provenance } = found;
  const [banner, figures] = [verdictOf(found), logs.flatMap(figuresOf)];
  return { title, warnings, banner, headline, tables, figures, drawings: [], provenance };
}

/** One offline HTML page with the values, and the data against the model. */
export const renderFit = (found: Fit): Promise<string> => renderContent(fitContent(found));
