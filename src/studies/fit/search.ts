/** One search from one start: in segments where the logs need that, and then ever more exactly. */
import { leastSquares, noiseOf, type Found } from '../../optimization/least-squares.js';
import { TIGHTEST_RTOL } from './experiment.js';
import { ROBUST_LOSSES, spreadOf } from './loss.js';
import { errorsOf } from './misfit.js';
import type { Objective, Point, Stage } from './objective.js';
import type { FitOptions } from './options.js';
import { growthIn } from './segments.js';

export type Outcome = Found<Point> | { point?: undefined; stall: string };
export type Strategy = Pick<FitOptions, 'loss' | 'segment'>;

/** The first segments have so many rows for each state and one more, and each stage has fewer. */
const SEGMENTS = { rowsPerState: 8, lengthening: 3, mostStates: 40 };
/** Segments are made no longer once a mode would grow by more than this within one. */
const MOST_GROWTH = 1000;
/** Outputs this many times the size of the data have run away. */
const RUNAWAY = 1e3;
/** A fit that leaves more than this share of the data's variance may be a false minimum. */
const POOR = 0.1;
/** In standard errors, how near a stage that is not the last must come to its minimum. */
const ROUGHLY = 0.1;
/** The solver's error is to stay below this share of the noise. */
const EXACT = 0.01;
const MOST_SPREADS = 20;

const PLAIN: Stage = { tightness: 1 };

export class Search {
  /** The last point that it stood on, of those that could be its answer. */
  latest?: Point;
  steps = 0;

  constructor(
    private readonly objective: Objective,
    private readonly strategy: Strategy,
    private readonly onStep?: (point: Point) => void,
  ) {}

  async from(values: Float64Array): Promise<Outcome> {
    for (const experiment of this.objective.experiments) experiment.forget();
    const found = await this.roughly(values);
    if (!found.point) return found;
    const outcome = await this.exactly(await this.robustly(found));
    this.latest = outcome.point;
    return outcome;
  }

  private async roughly(values: Float64Array): Promise<Outcome> {
    const { objective } = this;
    const { segment } = this.strategy;
    const rowsIn = (times: Float64Array) =>
      Math.max(
        2,
        Math.round(
          ((segment as number) * (times.length - 1)) / (times[times.length - 1] - times[0]),
        ),
      );
    if (segment !== undefined)
      return this.descend(await objective.begin(values, PLAIN, objective.cut(rowsIn)));

    const start = await objective.begin(values, PLAIN);
    const isAstray = typeof start === 'string' || start.cost > RUNAWAY ** 2 * this.variance();
    let whole = isAstray ? undefined : await this.descend(start);
    if (whole?.point && !whole.stall && whole.point.cost <= POOR * this.variance()) return whole;
    const cut = await this.inSegments(values);
    if (
      cut?.point?.parts.some(({ segments }) => segments.length > 0) &&
      !(whole?.point && whole.point.cost <= 2 * cut.point.cost)
    )
      return cut;
    whole ??= cut?.point && !cut.stall ? cut : await this.descend(start);
    const isWhole = cut?.point?.parts.every(({ segments }) => segments.length === 0);
    return cut?.point && isWhole && !(whole.point && whole.point.cost <= cut.point.cost)
      ? cut
      : whole;
  }

  /** Short segments first, and longer ones for as long as the plant that is found allows. */
  private async inSegments(values: Float64Array): Promise<Outcome | undefined> {
    const { objective } = this;
    const { stateCount } = objective.experiments[0];
    if (stateCount === 0 || stateCount > SEGMENTS.mostStates) return undefined;
    const kept = this.latest;
    let length = SEGMENTS.rowsPerState * (stateCount + 1);
    let cuts = objective.cut(() => length);
    if (cuts.every((segments) => segments.length === 0)) return undefined;
    let found = await this.descend(await objective.begin(values, PLAIN, cuts), ROUGHLY);
    while (found.point?.parts.some(({ segments }) => segments.length > 0)) {
      const { point } = found;
      const growth = Math.max(...point.parts.map(({ segments }) => growthIn(segments)));
      if (growth ** SEGMENTS.lengthening > MOST_GROWTH) return this.descend(point);
      length *= SEGMENTS.lengthening;
      cuts = objective.cut(() => length, point);
      const isLast = cuts.every((segments) => segments.length === 0);
      found = await this.descend(
        await objective.begin(point.values, PLAIN, cuts),
        isLast ? undefined : ROUGHLY,
      );
      this.latest = kept ?? this.latest;
    }
    return found;
  }

  /** The reach of a robust loss is set by the residuals, which it then changes. */
  private async robustly(found: Found<Point>): Promise<Found<Point>> {
    const { loss: name = 'squares' } = this.strategy;
    const loss = ROBUST_LOSSES[name];
    const { experiments } = this.objective;
    for (let round = 0; loss && round < MOST_SPREADS; round++) {
      const { point } = found;
      const errors = experiments.map(({ log }, i) => errorsOf(log, point.parts[i].misfit.response));
      const least = point.blur / Math.sqrt(this.objective.rows);
      const reaches = errors[0].map(
        (_, s) => loss.reach * Math.max(spreadOf(errors.map((all) => all[s])), least),
      );
      if (point.robustness?.reaches.every((old, s) => Math.abs(reaches[s] - old) <= 0.01 * old))
        break;
      const next = await this.again(point, { ...point, robustness: { loss: name, reaches } });
      if (!next.point) break;
      found = next;
    }
    return found;
  }

  private async exactly(found: Found<Point>): Promise<Found<Point>> {
    for (;;) {
      const { point } = found;
      const share = (EXACT * noiseOf(point)) / point.blur;
      if (share >= 1 || point.precision <= 1.01 * TIGHTEST_RTOL) return found;
      const tightness = point.tightness * Math.max(Math.min(share / 3, 0.1), 1e-3);
      const next = await this.again(point, { ...point, tightness });
      if (!next.point) return found;
      found = next;
    }
  }

  private async again(point: Point, stage: Stage): Promise<Outcome> {
    return this.descend(await this.objective.evaluate(point.values, { ...point, ...stage }));
  }

  private async descend(start: Point | string, closeEnough?: number): Promise<Outcome> {
    if (typeof start === 'string') return { stall: start };
    const { objective } = this;
    const stand = (point: Point) => {
      this.latest = point;
      this.onStep?.(point);
    };
    stand(start);
    const problem = {
      low: objective.low,
      high: objective.high,
      evaluate: (values: Float64Array, near: Point) => objective.evaluate(values, near),
      onStep: (point: Point) => (this.steps++, stand(point)),
    };
    return leastSquares(problem, start, closeEnough);
  }

  /** The cost that a constant for each series would leave. */
  private variance(): number {
    const series = this.objective.experiments.flatMap(({ log }) => log.series);
    return series.reduce((total, { values, factors }) => {
      const weights = factors.reduce((sum, factor) => sum + factor ** 2, 0);
      const mean =
        values.reduce((sum, value, i) => sum + value * factors[i] ** 2, 0) / (weights || 1);
      return values.reduce((sum, value, i) => sum + ((value - mean) * factors[i]) ** 2, total);
    }, 0);
  }
}
