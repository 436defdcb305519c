/** How well a fitted model follows a log. */
import { dot } from '../../linear-algebra/entries.js';
import { ROBUST_LOSSES } from './loss.js';
import { errorsOf } from './misfit.js';
import type { Objective, Point } from './objective.js';

export interface FittedOutput {
  /** The weighted sum of squares, and the plain root mean square, of the errors. */
  rss: number;
  rms: number;
  /** In percent: 100 less the errors' norm over that of the data about their mean. */
  fit: number;
  /** Of the errors, at lags of 0, 1, 2, ... rows. */
  autocorrelation: number[];
  t: Float64Array;
  data: Float64Array;
  model: Float64Array;
}

export interface FittedLog {
  name: string;
  isHeldOut: boolean;
  /** Those of its own. */
  values: Record<string, number>;
  /** If it was followed in segments, about how long each is. */
  segment?: number;
  outputs: Record<string, FittedOutput>;
}

const MOST_LAGS = 50;

function centred(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}

function autocorrelationOf(errors: Float64Array): number[] {
  const length = Math.min(MOST_LAGS, errors.length >> 2) + 1;
  const sums = Array.from({ length }, (_, lag) => dot(errors.subarray(lag), errors));
  return sums.map((sum) => sum / sums[0]);
}

export function judged(
  objective: Objective,
  point: Point,
  index: number,
  isHeldOut: boolean,
): FittedLog {
  const { log } = objective.experiments[index];
  const { misfit, segments } = point.parts[index];
  const weighted = errorsOf(log, misfit.response);
  const outputs = log.series.map(({ name, rows, values: data }, s) => {
    const model = misfit.response.outputs[s];
    const [errors, swing] = [model.map((value, i) => value - data[i]), centred(data)];
    const output: FittedOutput = {
      rss: dot(weighted[s], weighted[s]),
      rms: Math.sqrt(dot(errors, errors) / errors.length),
      fit: 100 * (1 - Math.sqrt(dot(errors, errors) / dot(swing, swing))),
      autocorrelation: autocorrelationOf(centred(weighted[s])),
      t: Float64Array.from(rows, (row) => log.times[row]),
      data,
      model,
    };
    return [name, output] as const;
  });
  const own = objective.indicesOf(index).slice(objective.unknowns.shared.length);
  return {
    name: log.name,
    isHeldOut,
    values: Object.fromEntries(own.map((j) => [objective.all[j].path, point.values[j]])),
    ...(segments.length > 1 && { segment: segments[1].t - segments[0].t }),
    outputs: Object.fromEntries(outputs),
  };
}

/** The variance of a residual. Under a robust loss it is Huber's, for the reweighted columns. */
export function varianceAt({ experiments, rows }: Objective, point: Point): number {
  const { robustness, freedom, cost } = point;
  const loss = robustness && ROBUST_LOSSES[robustness.loss];
  if (freedom < 1) return NaN;
  if (!loss) return cost / freedom;
  let [pulls, bends, weights] = [0, 0, 0];
  experiments.forEach(({ log }, i) =>
    errorsOf(log, point.parts[i].misfit.response).forEach((errors, s) => {
      for (const error of errors) {
        const z = error / robustness.reaches[s] || 0;
        pulls += (error * loss.weight(z)) ** 2;
        bends += loss.bend(z);
        weights += loss.weight(z);
      }
    }),
  );
  return ((pulls / freedom) * (weights / rows)) / (bends / rows) ** 2;
}
