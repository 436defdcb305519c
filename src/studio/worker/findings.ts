/** From a fit or a tuning to what its panel shows. */
import { rounded, type Fit, type Tuning } from '../../index.js';
import { counted } from '../../language/wording.js';
import type { Scope } from '../protocol.js';
import type { Findings } from '../study-protocol.js';
import { enveloped, scopesOf } from './scopes.js';

const FIT_VERDICTS = {
  converged: ['The fit converged', 'good'],
  stalled: ['The fit stalled', 'bad'],
  interrupted: ['Stopped: the best so far', 'doubtful'],
} as const;

const TUNING_VERDICTS = {
  tuned: ['Tuned', 'good'],
  unmet: ['No values were found that meet the conditions. These come nearest', 'bad'],
  interrupted: FIT_VERDICTS.interrupted,
} as const;

export function findingsOfFit(found: Fit): Findings {
  const { status, reason, values, errors, onBound, inseparable, rss, rows, warnings } = found;
  const [verdict, tone] = FIT_VERDICTS[status];
  const errorOf = (path: string) => {
    if (onBound.includes(path)) return 'on its bound';
    if (errors[path] === Infinity) return 'left open';
    return Number.isNaN(errors[path]) ? 'not known' : `± ${rounded(errors[path], 3)}`;
  };
  const outputs = Object.entries(found.logs[0].outputs);
  const figures = outputs.flatMap(([name, { t, data, model }]): Scope[] => {
    const lineOf = (label: string, each: Float64Array) => enveloped({ label, t, values: each });
    const residuals = data.map((value, row) => value - model[row]);
    return [
      { title: name, lines: [lineOf('data', data), lineOf('model', model)], marks: [] },
      { title: `Residuals of ${name}`, lines: [lineOf('data − model', residuals)], marks: [] },
    ];
  });
  return {
    verdict,
    tone: tone === 'good' && inseparable.length > 0 ? 'doubtful' : tone,
    notes: [
      ...(status === 'stalled' ? [`It is not at a minimum: ${reason}.`] : []),
      `The sum of squares is ${rounded(rss)} over ${counted(rows, 'value')}.`,
    ],
    warnings,
    tables: [
      {
        title: 'Values',
        header: ['value', 'standard error'],
        rows: Object.entries(values).map(([path, value]) => [path, rounded(value), errorOf(path)]),
      },
      {
        title: 'Errors',
        header: ['rms', 'fit, %'],
        rows: outputs.map(([name, { rms, fit }]) => [name, rounded(rms, 4), rounded(fit, 4)]),
      },
    ],
    figures,
  };
}

/** But for the error of the solver. */
function isSame(a: Float64Array, b: Float64Array): boolean {
  const size = a.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) <= 1e-4 * size);
}

/** A line that the tuning leaves as it was, such as the reference, is drawn once. */
function beforeAndAfter(tuning: Tuning): Scope[] {
  if (tuning.failure) return [];
  const earlier = tuning.before.failure ? [] : scopesOf(tuning.run('before'));
  return scopesOf(tuning.run('after')).map((scope, index) => ({
    ...scope,
    lines: scope.lines.flatMap((line, place) => {
      const old = earlier[index]?.lines[place];
      if (!old || isSame(line.values, old.values)) return line;
      return [line, { ...old, label: `${line.label} before`, isDashed: true }];
    }),
  }));
}

function standingOf({ isMet, value }: Tuning['conditions'][number]): string {
  if (Number.isNaN(value)) return 'has no value';
  return `${isMet ? 'met' : 'fails'}, at ${rounded(value, 4)}`;
}

export function findingsOfTuning(tuning: Tuning): Findings {
  const { before, values, metrics, conditions, minimize, objective, failure, warnings } = tuning;
  const [verdict, tone] = TUNING_VERDICTS[tuning.status];
  const header = ['before', 'after'];
  const reached = Number.isNaN(objective) ? 'has no value' : `is ${rounded(objective)}`;
  const tables = {
    Values: Object.entries(values).map(([path, value]) => [
      path,
      rounded(before.values[path]),
      rounded(value),
    ]),
    Conditions: conditions.map((each, index) => [
      each.condition,
      standingOf(before.conditions[index]),
      standingOf(each),
    ]),
    Metrics: Object.entries(metrics).map(([name, value]) => [name, before.metrics[name], value]),
  };
  return {
    verdict,
    tone,
    notes: [
      ...(failure ? [`The run gives nothing: ${failure}`] : []),
      `${minimize} ${reached}, after ${counted(tuning.trials, 'trial')}.`,
    ],
    warnings,
    tables: Object.entries(tables)
      .filter(([, rows]) => rows.length > 0)
      .map(([title, rows]) => ({ title, header, rows })),
    figures: beforeAndAfter(tuning),
  };
}
