/** What the adaptive solvers share. */
import type { Ode, SolverOptions } from './ode.js';

/** A state this large has diverged, whatever operation then overflows. */
export const DIVERGED = 1e100;

export const UNIT = Float64Array.of(1);

/** The root mean square of `error`, in units of the tolerance at the larger of two states. */
export function errorNorm(
  error: Float64Array,
  a: Float64Array,
  b: Float64Array,
  rtol: number,
  atol: Float64Array,
): number {
  let sum = 0;
  for (let i = 0; i < error.length; i++) {
    const size = Math.max(Math.abs(a[i]), Math.abs(b[i]));
    // The last term turns an infinite state into NaN; else it would excuse any error.
    const ratio = error[i] / (atol[i] + rtol * size) + 0 * size;
    sum += ratio * ratio;
  }
  return Math.sqrt(sum / error.length);
}

/** The shortest step that still moves the time by several units in the last place. */
export const shortestStep = (t: number) => Math.max(4 * Number.EPSILON * Math.abs(t), 1e-200);

/** The same in a script. */
export const shortestStepIn = (t: string) => `max(${4 * Number.EPSILON}*abs(${t}), 1e-200)`;

/** Where a step of about `h` ends: on `limit` if it gets there, and never a sliver short of it. */
export const stepEnd = (t: number, h: number, limit: number) =>
  t + 1.01 * h >= limit ? limit : t + h;

export function isFiniteVector(vector: Float64Array): boolean {
  let zero = 0;
  for (let i = 0; i < vector.length; i++) zero += 0 * vector[i];
  return zero === 0;
}

/** A first step from the sizes of x, x' and x'' (Hairer, Norsett and Wanner, section II.4). */
export function firstStep(
  ode: Ode,
  options: SolverOptions,
  from: { t: number; x: Float64Array; slope: Float64Array; limit: number },
  order: number,
  [trial, change]: readonly Float64Array[],
): number {
  const { t, x, slope, limit } = from;
  // A state that is yet to move has almost no tolerance, and would make the step far too short.
  const widest = new Float64Array(x.length).fill(options.atol);
  const norm = (vector: Float64Array) => errorNorm(vector, x, x, options.rtol, widest);
  const [size, speed] = [norm(x), norm(slope)];
  const probe = Math.min(
    size > 1e-5 && speed > 1e-5 ? (0.01 * size) / speed : 1e-6 * (options.stop - options.start),
    // A probe of the whole way could land on the same phase of a periodic input.
    (limit - t) / 97,
  );
  ode.combine(trial, x, probe, UNIT, [slope]);
  ode.derivatives(t + probe, trial, change);
  ode.combine(change, change, -1, UNIT, [slope]);
  const bend = norm(change) / probe;
  const step = Math.min(100 * probe, (0.01 / Math.max(speed, bend)) ** (1 / (order + 1)));
  return Math.max(step || probe || 0, 10 * shortestStep(t));
}
