/** All the logs of a fit as one least-squares problem. The shared unknowns come first. */
import type { Evaluation } from '../../optimization/least-squares.js';
import type { Free } from '../free.js';
import type { Conditions, Experiment } from './experiment.js';
import type { Robustness } from './loss.js';
import { layoutOf, misfitOf, type Layout, type Misfit } from './misfit.js';
import { foreseen, settle, type Segment } from './segments.js';

export interface Unknowns {
  /** Set to their values, and not searched. */
  readonly fixed: readonly Free[];
  readonly shared: readonly Free[];
  /** With a value for each log. */
  readonly each: readonly Free[];
}

/** How the logs are run and weighed in one stage of the search. */
export interface Stage {
  readonly tightness: number;
  readonly robustness?: Robustness;
}

export interface Point extends Evaluation, Stage {
  readonly parts: readonly { misfit: Misfit; segments: readonly Segment[] }[];
}

/** A trial may take so many times the steps of the point beside it, and this many besides. */
const STEP_ALLOWANCE = { factor: 30, besides: 20_000 };

export class Objective {
  readonly all: readonly Free[];
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** The values that are matched, in all. */
  readonly rows: number;
  runs = 0;
  private readonly layouts: Layout[];

  constructor(
    readonly experiments: readonly Experiment[],
    readonly unknowns: Unknowns,
    private readonly signal?: AbortSignal,
  ) {
    this.all = [...unknowns.shared, ...experiments.flatMap(() => unknowns.each)];
    this.low = Float64Array.from(this.all, ({ low }) => low);
    this.high = Float64Array.from(this.all, ({ high }) => high);
    this.layouts = experiments.map(({ log }) => layoutOf(log));
    this.rows = this.layouts.reduce((sum, { firsts }) => sum + firsts[firsts.length - 1], 0);
  }

  /** Where the unknowns of one log stand among all. */
  indicesOf(log: number): number[] {
    const { shared, each } = this.unknowns;
    return [...shared.keys(), ...each.map((_, i) => shared.length + log * each.length + i)];
  }

  /**
   * Cuts each log at every so many of its times. A segment starts from the states of an earlier one
   * at its time, if there was one. A short rest joins the last.
   */
  cut(lengthOf: (times: Float64Array) => number, earlier?: Point): Segment[][] {
    return this.experiments.map(({ log: { times } }, log) => {
      const [{ firsts }, length] = [this.layouts[log], lengthOf(times)];
      const count = Math.round(times.length / length);
      const known = new Map(earlier?.parts[log].segments.map(({ t, values }) => [t, values]));
      return Array.from({ length: count > 1 ? count : 0 }, (_, k) => ({
        t: times[k * length],
        from: firsts[k * length],
        to: firsts[k + 1 < count ? (k + 1) * length : times.length],
        values: known.get(times[k * length]),
      }));
    });
  }

  /** At the stage and with the segments of `near`. */
  evaluate(values: Float64Array, near: Point): Promise<Point | string> {
    const segments = near.parts.map((part, log) =>
      foreseen(
        part.segments,
        this.indicesOf(log).map((j) => values[j] - near.values[j]),
      ),
    );
    const steps = Math.max(...near.parts.map(({ misfit }) => misfit.response.steps));
    return this.begin(
      values,
      near,
      segments,
      STEP_ALLOWANCE.factor * steps + STEP_ALLOWANCE.besides,
    );
  }

  async begin(
    values: Float64Array,
    { tightness, robustness }: Stage,
    cuts: readonly Segment[][] = [],
    mostSteps?: number,
  ): Promise<Point | string> {
    const [residuals, columns] = [
      new Float64Array(this.rows),
      this.all.map(() => new Float64Array(this.rows)),
    ];
    const parts: Point['parts'][number][] = [];
    let [row, cost, blur, precision, freedom] = [0, 0, 0, 0, this.rows - this.all.length];
    for (const log of this.experiments.keys()) {
      const segments = cuts[log] ?? [];
      const conditions = { tightness, mostSteps, restarts: segments, signal: this.signal };
      const run = () => this.misfitAt(values, log, conditions, robustness);
      const whole = segments.length === 0 && (await run());
      const found =
        typeof whole === 'object'
          ? { misfit: whole, gain: 0, used: 0 }
          : whole || (await settle(segments, run));
      if (typeof found === 'string')
        return this.experiments.length > 1
          ? `on ${this.experiments[log].log.name}, ${found}`
          : found;
      const { misfit } = found;
      residuals.set(misfit.residuals, row);
      this.indicesOf(log).forEach((j, k) => columns[j].set(misfit.columns[k], row));
      row += misfit.residuals.length;
      cost += misfit.costs.reduce((sum, each) => sum + each, 0) - found.gain;
      blur = Math.hypot(blur, misfit.response.precision * Math.sqrt(misfit.energy));
      precision = Math.max(precision, misfit.response.precision);
      freedom -= found.used;
      parts.push({ misfit, segments });
    }
    if (!(
      cost < 1e300 && columns.every((column) => column.every((entry) => Math.abs(entry) < 1e150))
    ))
      return 'the outputs have diverged';
    return {
      values,
      cost: Math.max(cost, 0),
      residuals,
      columns,
      freedom,
      blur,
      precision,
      tightness,
      robustness,
      parts,
    };
  }

  private async misfitAt(
    values: Float64Array,
    log: number,
    conditions: Conditions,
    robustness?: Robustness,
  ) {
    const experiment = this.experiments[log];
    const indices = this.indicesOf(log);
    const free = indices.map((j) => ({ ...this.all[j], value: values[j] }));
    const typical = indices.map((j) => Math.abs(this.all[j].value) / 10);
    this.runs++;
    const response = await experiment.respond(this.unknowns.fixed, free, typical, conditions);
    if (typeof response === 'string') return response;
    return misfitOf(experiment.log, this.layouts[log], response, robustness);
  }
}
