/**
 * Bounded least squares by a trust region. Each unknown is measured by its effect on the residuals,
 * so its unit does not matter.
 */
import { dot } from '../linear-algebra/entries.js';
import { norm, triangleOf } from './columns.js';
import {
  gainLeftIn,
  movableIn,
  stepWithin,
  type Bounds,
  type Local,
  type Step,
} from './trust-region.js';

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
/** A step below this share of a standard error that fails has crossed a corner. */
const CORNER = 0.01;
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
 * A trial is often refused for a sign, as of a delay. The next step then stays on this side of
 * zero, which lets the other unknowns go on. Undefined if no sign changed.
 */
function withSignsKept(local: Local, refused: Float64Array): Local | undefined {
  const { values } = local;
  const hasTurned = (j: number) => refused[j] * values[j] <= 0 && values[j] !== 0;
  if (!values.some((_, j) => hasTurned(j))) return undefined;
  const narrowed = (bounds: Float64Array, side: number) =>
    bounds.map((bound, j) => (hasTurned(j) && side * values[j] > 0 ? values[j] / 3 : bound));
  return { ...local, low: narrowed(local.low, 1), high: narrowed(local.high, -1) };
}

/**
 * The model on a corner: of the slopes on its two sides, the mix that promises least. Its step goes
 * along the corner, and where it promises nothing the corner is a minimum.
 */
function onCorner(local: Local, point: Evaluation, beyond: Evaluation): Local {
  const { columns, residuals } = local;
  // The residuals with which this side's triangle gives the other side's slope.
  const other = new Float64Array(residuals.length);
  columns.forEach((column, j) => {
    const rest = dot(beyond.columns[j], point.residuals) - dot(column, other);
    other[j] = column[j] > local.negligible * norm(column) ? rest / column[j] : residuals[j];
  });
  const change = other.map((value, j) => value - residuals[j]);
  const share = Math.min(Math.max(-dot(residuals, change) / dot(change, change) || 0, 0), 1);
  return { ...local, residuals: residuals.map((value, j) => value + share * change[j]) };
}

const isOn = ({ values, low, high }: Local, j: number) =>
  values[j] <= low[j] || values[j] >= high[j];

const hasEvaporated = (before: Local, after: Local) =>
  movableIn(before).some(
    (j) => norm(after.columns[j]) < EVAPORATED * norm(before.columns[j]) && !isOn(after, j),
  );

class Descent<E extends Evaluation> {
  private local: Local;
  /** The same, with bounds that refusals have suggested. */
  private walled: Local;
  /** What the best step of that model would gain. */
  private left: number;
  private readonly scales: Float64Array;
  private radius: number;
  /** Trials since the last that gained anything of note. */
  private idle = 0;
  private refusal?: string;
  /** Whether the model is that of a corner. */
  private isCornered = false;
  /** Whether it is near enough, and further trials are of no use. */
  private isStuck = false;

  constructor(
    private readonly problem: Problem<E>,
    private point: E,
  ) {
    this.walled = this.local = localOf(point, problem);
    this.left = gainLeftIn(this.local);
    this.scales = Float64Array.from(this.local.columns, norm);
    const reach = norm(this.scales.map((scale, j) => scale * point.values[j]));
    const misfit = Math.sqrt(point.cost);
    this.radius = reach > 0 ? Math.max(FIRST_RADIUS * reach, 1e-3 * misfit) : misfit;
  }

  async run(closeEnough: number): Promise<Found<E>> {
    for (let trials = 0; !this.isWithin(closeEnough, 0.1); trials++, this.idle++) {
      const { point } = this;
      const step = stepWithin(this.walled, this.scales, this.radius);
      if (trials === MOST_TRIALS || this.idle === PATIENCE || this.isStuck || !(step.gain > 0)) {
        if (this.isWithin(CLOSE.allowed, 10)) break;
        if (trials === MOST_TRIALS)
          return { point, stall: `it was still going after ${trials} trials` };
        const why = this.refusal ?? 'the model may have a jump here, or an unknown no bound';
        return { point, stall: `no step gains what the derivatives promise: ${why}` };
      }
      const trial = await this.problem.evaluate(step.values, point);
      if (typeof trial === 'string') this.refused(step, trial);
      else this.weigh(step, trial);
    }
    const { point, scales, local } = this;
    const isFlat = scales.length > 0 && local.columns.every((column) => norm(column) === 0);
    if (!isFlat || point.cost === 0) return { point };
    return { point, stall: 'no unknown has any effect on the outputs here' };
  }

  /** Whether the step that is left is within so many standard errors, or blurs. */
  private isWithin(errors: number, blurs: number): boolean {
    const { left, point } = this;
    return Math.sqrt(left) <= Math.max(errors * noiseOf(point), blurs * point.blur);
  }

  private refused(step: Step, reason: string): void {
    const narrowed = withSignsKept(this.walled, step.values);
    if (narrowed) this.walled = narrowed;
    else this.radius = step.length / 4;
    this.refusal = reason;
  }

  private weigh(step: Step, trial: E): void {
    const { point, local, left } = this;
    const next = localOf(trial, this.problem);
    const [nextLeft, gain] = [gainLeftIn(next), point.cost - trial.cost];
    // Where the costs cannot be told apart, the slopes still can.
    const doubt = 2 * point.blur * noiseOf(point);
    const isFaint = step.gain < doubt && Math.abs(gain) < doubt;
    const agreement = isFaint ? Number(nextLeft < 0.9 * left) : gain / step.gain;
    const isRash =
      this.idle < 4 && trial.cost > EVAPORATED * point.cost && hasEvaporated(local, next);
    if (agreement < 0.25 || isRash) this.radius = step.length * (agreement < 0 ? 0.25 : 0.5);
    else if (agreement > 0.75) this.radius = Math.max(this.radius, 2 * step.length);
    if (!(agreement > 1e-4) || isRash) {
      this.isStuck =
        (isFaint || this.isCornered) && this.idle > 1 && this.isWithin(CLOSE.allowed, 10);
      if (!this.isCornered && step.length < CORNER * noiseOf(point)) this.turnCorner(trial);
      return;
    }
    if (gain > 1e-4 * noiseOf(point) ** 2 || nextLeft < 0.8 * left)
      [this.idle, this.refusal] = [-1, undefined];
    [this.point, this.local, this.walled, this.left, this.isCornered] = [
      trial,
      next,
      next,
      nextLeft,
      false,
    ];
    next.columns.forEach((column, j) => (this.scales[j] = Math.max(this.scales[j], norm(column))));
    this.problem.onStep?.(trial);
  }

  /** So short a step has failed that the slopes must change between its ends. */
  private turnCorner(beyond: E): void {
    if (this.isWithin(CLOSE.allowed, 10)) return;
    const local = onCorner(this.local, this.point, beyond);
    const left = gainLeftIn(local);
    if (!(left < 0.99 * this.left)) return;
    [this.local, this.walled, this.left, this.isCornered] = [local, local, left, true];
    this.radius = Math.max(this.radius, Math.sqrt(left));
    this.isStuck = this.isWithin(CLOSE.allowed, 10);
  }
}

export const leastSquares = <E extends Evaluation>(
  problem: Problem<E>,
  start: E,
  closeEnough = CLOSE.aimed,
) => new Descent(problem, start).run(closeEnough);
