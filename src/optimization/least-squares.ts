/**
 * Bounded least squares by a trust region. Each unknown is measured by its effect on the residuals,
 * so its unit does not matter.
 */
import { norm, triangleOf } from './columns.js';
import { gainLeftIn, movableIn, stepWithin, type Bounds, type Local } from './trust-region.js';

export interface Evaluation {
  readonly values: Float64Array;
  /** The sum of squares, or a loss with the same slope. */
  readonly cost: number;
  readonly residuals: Float64Array;
  /** The derivatives of the residuals by each unknown. */
  readonly columns: readonly Float64Array[];
  /** The rows that are left to judge the noise by. */
  readonly freedom: number;
  /** How far the residuals may be off, as a norm, and the columns, as a share. */
  readonly blur: number;
  readonly precision: number;
}

export interface Problem<E extends Evaluation> extends Bounds {
  /** Or why there is none. `near` is the point that the search stands on. */
  evaluate(values: Float64Array, near: E): Promise<E | string>;
  /** Told of each point that the search moves to. */
  onStep?(point: E): void;
}

export interface Found<E> {
  readonly point: E;
  /** Why it is not known to be a minimum, if it is not. */
  readonly stall?: string;
}

/** In standard errors, the step that is left when the search ends, and the most that may be. */
const CLOSE = { aimed: 1e-6, allowed: 0.1 };
/** The first step may change the residuals by about this share of what the unknowns account for. */
const FIRST_RADIUS = 0.3;
/** A step after which an unknown has lost all but this share of its effect has gone too far. */
const EVAPORATED = 1e-3;
const MOST_TRIALS = 3000;
/** So many trials in a row that gain nothing of note end the search. */
const PATIENCE = 40;

export const noiseOf = ({ cost, freedom }: Evaluation) => Math.sqrt(cost / Math.max(freedom, 1));

export function localOf(point: Evaluation, { low, high }: Bounds): Local {
  const negligible = Math.max(1e-9, 10 * point.precision);
  return {
    ...triangleOf(point.columns, point.residuals),
    values: point.values,
    low,
    high,
    negligible,
  };
}

/**
 * A trial is often refused for a sign, as of a delay. The next step then stays on this side of zero,
 * which lets the other unknowns go on. Undefined if no sign changed.
 */
function withSignsKept(local: Local, refused: Float64Array): Local | undefined {
  const { values } = local;
  const hasTurned = (j: number) => refused[j] * values[j] <= 0 && values[j] !== 0;
  if (!values.some((_, j) => hasTurned(j))) return undefined;
  const narrowed = (bounds: Float64Array, side: number) =>
    bounds.map((bound, j) => (hasTurned(j) && side * values[j] > 0 ? values[j] / 3 : bound));
  return { ...local, low: narrowed(local.low, 1), high: narrowed(local.high, -1) };
}

export async function leastSquares<E extends Evaluation>(
  problem: Problem<E>,
  start: E,
  closeEnough = CLOSE.aimed,
): Promise<Found<E>> {
  let [point, local] = [start, localOf(start, problem)];
  const scales = Float64Array.from(local.columns, norm);
  const reach = norm(scales.map((scale, j) => scale * start.values[j]));
  let radius =
    reach > 0
      ? Math.max(FIRST_RADIUS * reach, 1e-3 * Math.sqrt(start.cost))
      : Math.sqrt(start.cost);
  let walled = local;
  let left = gainLeftIn(local);
  let refusal: string | undefined;
  const isWithin = (errors: number, blurs: number) =>
    Math.sqrt(left) <= Math.max(errors * noiseOf(point), blurs * point.blur);

  for (let trials = 0, idle = 0; !isWithin(closeEnough, 0.1); trials++, idle++) {
    const step = stepWithin(walled, scales, radius);
    if (trials === MOST_TRIALS || idle === PATIENCE || !(step.gain > 0)) {
      if (isWithin(CLOSE.allowed, 10)) break;
      if (trials === MOST_TRIALS)
        return { point, stall: `it was still going after ${trials} trials` };
      const why = refusal ?? 'the model may have a jump or a corner here, or an unknown no bound';
      return { point, stall: `no step gains what the derivatives promise: ${why}` };
    }
    const trial = await problem.evaluate(step.values, point);
    if (typeof trial === 'string') {
      const narrowed = withSignsKept(walled, step.values);
      if (!narrowed) radius = step.length / 4;
      [refusal, walled] = [trial, narrowed ?? walled];
      continue;
    }
    const next = localOf(trial, problem);
    const nextLeft = gainLeftIn(next);
    // Where the costs cannot be told apart, the slopes still can.
    const doubt = 2 * point.blur * Math.sqrt(point.cost / Math.max(point.freedom, 1));
    const isFaint = step.gain < doubt && Math.abs(point.cost - trial.cost) < doubt;
    const agreement = isFaint
      ? Number(nextLeft < 0.9 * left)
      : (point.cost - trial.cost) / step.gain;
    const hasEvaporated = movableIn(local).some(
      (j) => norm(next.columns[j]) < EVAPORATED * norm(local.columns[j]) && !isOn(next, j),
    );
    const isRash = hasEvaporated && trial.cost > EVAPORATED * point.cost && idle < 4;
    if (agreement < 0.25 || isRash) radius = step.length * (agreement < 0 ? 0.25 : 0.5);
    else if (agreement > 0.75) radius = Math.max(radius, 2 * step.length);
    if (!(agreement > 1e-4) || isRash) {
      if (isFaint && isWithin(CLOSE.allowed, 10) && idle > 1) break;
      continue;
    }
    if (point.cost - trial.cost > 1e-4 * noiseOf(point) ** 2 || nextLeft < 0.8 * left)
      [idle, refusal] = [-1, undefined];
    [point, local, walled, left] = [trial, next, next, nextLeft];
    local.columns.forEach((column, j) => (scales[j] = Math.max(scales[j], norm(column))));
    problem.onStep?.(point);
  }
  const isFlat =
    scales.length > 0 && local.columns.every((column) => norm(column) === 0) && point.cost > 0;
  return isFlat ? { point, stall: 'no unknown has any effect on the outputs here' } : { point };
}

const isOn = ({ values, low, high }: Local, j: number) =>
  values[j] <= low[j] || values[j] >= high[j];
