/**
 * An unstable plant leaves its log however right its parameters are. So the log is cut into
 * segments, each of which starts from the states that suit it best. Those are found for every
 * trial, and what they can account for is taken out of its residuals and columns (variable
 * projection).
 */
import { Matrix } from 'ml-matrix';
import { eigenvalues } from '../../linear-algebra/index.js';
import type { Restart } from '../../model/sensitivities/restarts.js';
import { dot } from '../../linear-algebra/entries.js';
import { orthonormalize, remove } from '../../optimization/columns.js';
import type { Misfit } from './misfit.js';

export interface Segment extends Restart {
  /** Its rows of the problem. */
  readonly from: number;
  readonly to: number;
  /** How its best states change with each unknown. */
  slopes?: Float64Array[];
}

/** A state whose effect the others give to within this share is left as it is. */
const DEPENDENT = 1e-6;
const MOST_ROUNDS = 12;
/** The states are good enough once they could gain no more than this share of the cost. */
const SETTLED = 1e-6;

/** Solves R x = b, for a triangle by its columns. */
function solved(triangle: readonly Float64Array[], b: Float64Array): Float64Array {
  const x = b.slice();
  for (let j = x.length - 1; j >= 0; j--) {
    x[j] = triangle[j][j] === 0 ? 0 : x[j] / triangle[j][j];
    for (let i = 0; i < j; i++) x[i] -= triangle[j][i] * x[j];
  }
  return x;
}

/** Projects the rows of a segment in place. Gives the step to its best states, and its gain. */
function project(segment: Segment, { residuals, columns, stateColumns, costs }: Misfit) {
  const part = (vector: Float64Array) => vector.subarray(segment.from, segment.to);
  const units = stateColumns.map(part);
  const triangle = orthonormalize(units, DEPENDENT);
  const along = (vector: Float64Array) =>
    Float64Array.from(units, (unit) => -remove(part(vector), unit));
  const removed = along(residuals);
  segment.slopes = columns.map((column) => solved(triangle, along(column)));
  return {
    step: solved(triangle, removed),
    gain: dot(removed, removed),
    cost: part(costs).reduce((sum, cost) => sum + cost, 0),
    used: triangle.filter((column, j) => column[j] !== 0).length,
  };
}

/** The segments as they are likely to be after a change of the unknowns. */
export const foreseen = (segments: readonly Segment[], change: readonly number[]): Segment[] =>
  segments.map(({ t, from, to, values, slopes = [] }) => ({
    ...{ t, from, to },
    values: values?.map((value, i) =>
      slopes.reduce((sum, slope, k) => sum + slope[i] * change[k], value),
    ),
  }));

/**
 * Finds the states of `segments` by Gauss-Newton steps, all in each run. Gives the projected
 * misfit, by how much its cost is to be lowered, and how many states were of use.
 */
export async function settle(
  segments: readonly Segment[],
  evaluate: () => Promise<Misfit | string>,
): Promise<{ misfit: Misfit; gain: number; used: number } | string> {
  let last: { values: Float64Array; cost: number }[] | undefined;
  const halve = (segment: Segment, k: number) =>
    (segment.values = segment.values?.map(
      (value, i) => (value + (last?.[k].values[i] ?? value)) / 2,
    ));
  for (let round = 1; ; round++) {
    const misfit = await evaluate();
    if (typeof misfit === 'string') {
      if (!last || round >= MOST_ROUNDS) return misfit;
      segments.forEach(halve);
      continue;
    }
    const parts = segments.map((segment) => project(segment, misfit));
    const sum = (key: 'gain' | 'cost' | 'used') =>
      parts.reduce((total, part) => total + part[key], 0);
    const blur = misfit.response.precision ** 2 * misfit.energy;
    const isSettled = sum('gain') <= SETTLED * sum('cost') + blur;
    if (isSettled || round >= MOST_ROUNDS)
      return { misfit, gain: isSettled ? sum('gain') : 0, used: sum('used') };
    last = segments.map((segment, k) => {
      const own = { values: segment.values as Float64Array, cost: parts[k].cost };
      const isWorse = last && own.cost > 1.001 * last[k].cost + blur;
      if (isWorse) halve(segment, k);
      else segment.values = own.values.map((value, i) => value + parts[k].step[i]);
      return last && isWorse ? last[k] : own;
    });
  }
}

/** By what factor the fastest mode grows in a segment, in the mean. */
export function growthIn(segments: readonly Segment[]): number {
  const logarithms = segments.slice(1).flatMap(({ transition }) => {
    if (!transition?.flat().every((entry) => Math.abs(entry) < 1e100)) return [];
    const sizes = eigenvalues(new Matrix(transition)).map(({ re, im }) => Math.hypot(re, im));
    return Math.log(Math.max(...sizes, 1e-3));
  });
  return Math.exp(logarithms.reduce((sum, each) => sum + each, 0) / Math.max(logarithms.length, 1));
}
