import type { Instance, Plot } from '../diagram/instance.js';
import { FORMAT_VERSION } from '../diagram/schema.js';
import { intervalOf } from '../language/scalar.js';
import { sizeOf, toSample, type Sample, type Shape } from '../language/value.js';
import { quoted, suggestion } from '../language/wording.js';
import type { LoggedEvent } from '../scheduler/journal.js';
import type { Work } from '../solvers/ode.js';
import type { Verification } from './differences.js';
import { savedPlot, type Origin, type SavedPlot } from './origin.js';
import type { Provenance } from './provenance.js';

export interface Stats extends Work {
  solver: string;
  states: number;
}

/** The derivatives of a run by one parameter. */
export interface Sensitivity {
  /** Laid out as the signals of the result. Each row's is taken at that row's time. */
  signals: Record<string, Float64Array>;
  metrics: Record<string, Sample>;
  /** If they are differences of whole runs and not tangents, why. */
  byDifferences?: string;
}

/** What a run gives, as JSON holds it. A number that is not finite is written as null. */
export interface ResultJson {
  version: number;
  title?: string;
  description?: string;
  provenance?: Provenance;
  /** Those of the diagram, so that the page of the run can be drawn again. */
  plots?: SavedPlot[];
  shapes?: Record<string, Shape>;
  t: number[];
  signals: Record<string, Sample[]>;
  events: LoggedEvent[];
  metrics: Record<string, Sample>;
  warnings: string[];
  stats: Stats;
  /** Why the run ended early, if it did. */
  failure?: string;
  verification?: Verification;
  sensitivities?: Record<string, Omit<Sensitivity, 'signals'> & Pick<ResultJson, 'signals'>>;
}

/** They are kept apart, so that a result is plain data. A copy of one therefore has none. */
const origins = new WeakMap<Result, Origin>();

/** The diagram that was run, with its settings. A result that was read from a file has none. */
export const diagramBehind = (result: Result) => origins.get(result)?.root?.();

/** The same, for a result that is known to come from a run. */
export const originOf = (result: Result) => diagramBehind(result) as Instance;

export const headingBehind = (result: Result) => origins.get(result)?.heading();

export const plotsOf = (result: Result): readonly Plot[] => origins.get(result)?.plots() ?? [];

/** What a file needs, besides the run's own data, to say what made it and to draw its page. */
export const backgroundOf = (result: Result) => ({
  ...headingBehind(result),
  ...(result.provenance && { provenance: result.provenance }),
  plots: plotsOf(result).map(savedPlot),
  shapes: result.shapes,
});

export class Result {
  /** The time of each row. */
  declare readonly t: Float64Array;
  /** For each output its samples, one after another, a matrix row by row. */
  declare readonly signals: Readonly<Record<string, Float64Array>>;
  declare readonly shapes: Readonly<Record<string, Shape>>;
  declare readonly events: LoggedEvent[];
  declare readonly metrics: Readonly<Record<string, Sample>>;
  declare readonly warnings: string[];
  declare readonly stats: Stats;
  declare readonly failure?: string;
  /** Given if the run was asked to `verify`. */
  declare readonly verification?: Verification;
  /** Given if the run was asked for them, by path. */
  declare readonly sensitivities?: Readonly<Record<string, Sensitivity>>;

  /** @internal */
  constructor(parts: Omit<Result, 'sample' | 'at' | 'toJSON' | 'provenance'>, origin: Origin) {
    origins.set(this, origin);
    Object.assign(this, parts);
  }

  /** What made it. It is undefined only for a file that does not say. */
  get provenance(): Provenance | undefined {
    return origins.get(this)?.provenance();
  }

  /** An output in one row. Negative rows count from the end. */
  sample(name: string, row: number): Sample {
    if (!Object.hasOwn(this.signals, name)) {
      throw new RangeError(
        `there is no output ${quoted(name)}` +
          `${suggestion(name, Object.keys(this.signals), 'There are')}`,
      );
    }
    const index = row < 0 ? row + this.t.length : row;
    if (this.t[index] === undefined)
      throw new RangeError(`there is no row ${row} among ${this.t.length}`);
    return toSample(this.shapes[name], this.signals[name], index * sizeOf(this.shapes[name]));
  }

  /** An output in the row at time `t`, or else in the last row before it. */
  at(name: string, t: number): Sample {
    const slack = 1e-12 * Math.abs(t);
    const row = intervalOf(this.t, t + slack);
    if (row < 0 || t - slack > this.t[this.t.length - 1])
      throw new RangeError(`t = ${t} lies outside the run`);
    return this.sample(name, row);
  }

  toJSON(): ResultJson {
    const { events, metrics, warnings, stats, failure, verification } = this;
    const t = Array.from(this.t);
    const rowsOf = (signals: Result['signals']) =>
      Object.fromEntries(
        Object.entries(this.shapes).map(([name, shape]) => [
          name,
          t.map((_, row) => toSample(shape, signals[name], row * sizeOf(shape))),
        ]),
      );
    const sensitivities = Object.entries(this.sensitivities ?? {}).map(([path, each]) => [
      path,
      { ...each, signals: rowsOf(each.signals) },
    ]);
    return {
      version: FORMAT_VERSION,
      ...backgroundOf(this),
      t,
      signals: rowsOf(this.signals),
      events,
      metrics,
      warnings,
      stats,
      ...(failure && { failure }),
      ...(verification && { verification }),
      ...(this.sensitivities && { sensitivities: Object.fromEntries(sensitivities) }),
    };
  }
}

/** A run that could not be finished. `result` holds the rows up to then. */
export class RunError extends Error {
  constructor(
    readonly result: Result,
    /** The path of the block to blame; empty if none is. */
    readonly block: string,
    readonly t: number,
    options?: ErrorOptions,
  ) {
    super(result.failure, options);
    this.name = 'RunError';
  }
}

/** For `catch`: what a failed run did give. Any other error is thrown on. */
export function resultOfFailed(error: unknown): Result {
  if (error instanceof RunError) return error.result;
  throw error;
}
