/** How far a response lies from its log, as rows of a least-squares problem in order of time. */
import type { Response } from './experiment.js';
import { ROBUST_LOSSES, type Robustness } from './loss.js';
import type { Measurements } from './measurements.js';

export interface Misfit {
  readonly response: Response;
  readonly residuals: Float64Array;
  readonly columns: Float64Array[];
  readonly stateColumns: Float64Array[];
  /** What each row adds to the loss. */
  readonly costs: Float64Array;
  /** The sum of the weighted squares of the outputs themselves. */
  readonly energy: number;
}

/** For each series of a log, the row of the problem that each of its values has. */
export interface Layout {
  readonly positions: Int32Array[];
  /** For each of the log's times, its first row, and then the count of all. */
  readonly firsts: Int32Array;
}

export function layoutOf({ series, times }: Measurements): Layout {
  const firsts = new Int32Array(times.length + 1);
  for (const { rows } of series) for (const row of rows) firsts[row + 1]++;
  for (let row = 0; row < times.length; row++) firsts[row + 1] += firsts[row];
  const next = firsts.slice();
  return { firsts, positions: series.map(({ rows }) => rows.map((row) => next[row]++)) };
}

/** For each series, the model less the data, times the root of the weight. */
export const errorsOf = ({ series }: Measurements, { outputs }: Response) =>
  series.map(({ values, factors }, s) =>
    values.map((value, i) => (outputs[s][i] - value) * factors[i]),
  );

export function misfitOf(
  log: Measurements,
  { positions, firsts }: Layout,
  response: Response,
  robustness?: Robustness,
): Misfit {
  const vector = () => new Float64Array(firsts[firsts.length - 1]);
  const [residuals, costs, factors] = [vector(), vector(), vector()];
  let energy = 0;
  errorsOf(log, response).forEach((errors, s) => {
    const { factors: own, values } = log.series[s];
    const reach = robustness?.reaches[s] ?? 0;
    const loss = robustness && reach > 0 ? ROBUST_LOSSES[robustness.loss] : undefined;
    for (let i = 0; i < errors.length; i++) {
      const [row, error] = [positions[s][i], errors[i]];
      const root = loss ? Math.sqrt(loss.weight(error / reach)) : 1;
      factors[row] = root * own[i];
      residuals[row] = root * error;
      costs[row] = loss ? reach * reach * loss.cost(error / reach) : error * error;
      energy += (factors[row] * values[i]) ** 2;
    }
  });
  const columnOf = (curves: readonly Float64Array[]) => {
    const column = vector();
    curves.forEach((curve, s) => {
      const rows = positions[s];
      for (let i = 0; i < curve.length; i++) column[rows[i]] = curve[i] * factors[rows[i]];
    });
    return column;
  };
  const [columns, stateColumns] = [response.byUnknowns, response.byStates].map((all) =>
    all.map(columnOf),
  );
  return { response, residuals, columns, stateColumns, costs, energy };
}
