import { tap, type Observable } from 'rxjs';
import { ownPartOf } from '../compiler/plan.js';
import { errorAt } from '../diagram/faults.js';
import { LIMITS } from '../language/limits.js';
import { sizeOf, toSample, type Numbers } from '../language/value.js';
import { grouped, rounded } from '../language/wording.js';
import { Failure } from '../scheduler/failure.js';
import type { LoggedEvent } from '../scheduler/journal.js';
import { Rows } from '../scheduler/rows.js';
import type { RowBatch } from '../scheduler/outlet.js';
import { Run } from '../scheduler/run.js';
import { NoTangents } from '../scheduler/variation/guard-tangents.js';
import { isFiniteVector } from '../solvers/step-control.js';
import type { Build } from './build.js';
import { metricsFrom } from './metrics/metrics.js';
import { followReadings, type Teller } from './metrics/readings.js';
import { RunOrigin } from './origin.js';
import { Result, RunError, type Sensitivity } from './result.js';
import { MetricTangents } from './sensitivities/metric-tangents.js';

/** Events are objects, and so take far more room than a logged number. */
const MOST_EVENTS = 1_000_000;

function rowsToKeep({ simulation, outputs, directions }: Build): number {
  const rows = new Rows(simulation).count;
  const width = outputs.reduce((sum, { shape }) => sum + sizeOf(shape), 0);
  const values = rows * (1 + width * (1 + (directions?.each.length ?? 0)));
  if (values <= LIMITS.loggedValues) return rows;
  const excess =
    `a log of ${rounded(values, 3)} values is over ` +
    `the limit of ${grouped(LIMITS.loggedValues)}`;
  throw errorAt(
    simulation.place,
    `${excess} held in memory. Raise simulation.outputStep, or log less.`,
  );
}

const samplesOf = (metrics: Map<string, Numbers>) =>
  Object.fromEntries([...metrics].map(([name, each]) => [name, toSample(each, each.data)]));

/** A run, and the subscribers that turn its streams into a result. */
export class Recording {
  readonly run: Run;
  private readonly times: Float64Array;
  private readonly columns: {
    name: string;
    offset: number;
    size: number;
    samples: Float64Array;
    isSound: boolean;
  }[];
  private readonly events: LoggedEvent[] = [];
  private readonly tellers: Teller[];
  private readonly metricTangents?: MetricTangents;
  private steered?: Set<string>;
  private count = 0;
  private thrown?: { error: unknown };

  constructor(
    private readonly build: Build,
    private readonly keepsRows = true,
  ) {
    const { system, program, simulation, outputs, directions } = build;
    const rows = keepsRows ? rowsToKeep(build) : 1;
    this.times = new Float64Array(rows);
    // The tangents of a row follow it, one direction after another.
    const copies = [undefined, ...(directions?.each ?? [])];
    this.columns = copies.flatMap((direction, copy) =>
      outputs.map(({ name, offset, shape }) => ({
        name: direction ? `${name}, as differentiated by ${direction.unknown.path},` : name,
        offset: offset + (copy * system.log.roots.length) / copies.length,
        size: sizeOf(shape),
        samples: new Float64Array(rows * sizeOf(shape)),
        isSound: true,
      })),
    );
    this.run = new Run(system, program, simulation);
    this.run.outlet.rowBatches.subscribe((batch) => this.keep(batch));
    this.run.outlet.events.subscribe(({ t, block, name }) => {
      if (this.events.length < MOST_EVENTS) this.events.push({ t, block, name });
      else this.run.journal.warn('', `only the first ${grouped(MOST_EVENTS)} events are listed`);
    });
    const tangents = (this.metricTangents =
      directions && new MetricTangents(this.run, build, directions));
    this.tellers = followReadings(this.run, build.metrics.readings, build.probes, tangents?.pieces);
  }

  /** Takes the run one step on. Throws a `RunError`. */
  advance(until?: number): void {
    try {
      this.run.advance(until);
    } catch (error) {
      throw this.explained(error);
    }
    if (this.thrown) throw this.thrown.error;
  }

  /** Notes that a script has given an input or a path a new value during the run. */
  noteSteering(name: string): void {
    (this.steered ??= new Set()).add(name);
  }

  guarded<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.explained(error);
    }
  }

  /** Subscribes to one of the run's streams. What `visit` throws comes out of `advance`. */
  follow<T>(stream: Observable<T>, visit: (value: T) => void): void {
    stream.pipe(tap(visit)).subscribe({ error: (error) => (this.thrown = { error }) });
  }

  private explained(error: unknown): unknown {
    this.run.end();
    if (error instanceof NoTangents)
      return new RunError(this.result(error.message), '', this.run.t);
    if (!(error instanceof Failure)) return error;
    const { t } = this.run.journal;
    const message = `${error.block || 'the run'} failed at t = ${rounded(t, 9)}: ${error.message}`;
    return new RunError(this.result(message), error.block, t, { cause: error.cause });
  }

  /** What has been recorded so far. Without `keepsRows`, that is the last row alone. */
  result(failure?: string): Result {
    const { build, run, count, tellers } = this;
    const metrics = metricsFrom(build.metrics, tellers, build.probes, build.metricShapes);
    return new Result(
      {
        t: this.times.subarray(0, count),
        signals: this.signalsOf(0),
        shapes: Object.fromEntries(build.outputs.map(({ name, shape }) => [name, shape])),
        events: [...this.events],
        metrics: samplesOf(metrics),
        warnings: [...build.notices, ...run.journal.warnings],
        stats: {
          solver: build.simulation.solver,
          states: ownPartOf(build.system.plan, build.system.plan.derivatives).length,
          ...run.work,
          switches: [...run.work.switches],
        },
        failure,
        ...(build.directions && !failure && { sensitivities: this.guarded(() => this.tangents()) }),
      },
      new RunOrigin(build, this.steered && [...this.steered]),
    );
  }

  private signalsOf(copy: number): Record<string, Float64Array> {
    const { outputs } = this.build;
    return Object.fromEntries(
      outputs.map(({ name }, i) => {
        const { samples, size } = this.columns[copy * outputs.length + i];
        return [name, samples.subarray(0, this.count * size)];
      }),
    );
  }

  /** For the end of a run, as it takes the scales out of the rows for good. */
  private tangents(): Record<string, Sensitivity> {
    const metrics = this.metricTangents?.results(this.tellers) ?? [];
    const sensitivities: Record<string, Sensitivity> = {};
    this.build.directions?.each.forEach(({ unknown, scale }, k) => {
      const signals = this.signalsOf(k + 1);
      for (const slopes of scale === 1 ? [] : Object.values(signals))
        for (let i = 0, factor = 1 / scale; i < slopes.length; i++) slopes[i] *= factor;
      sensitivities[unknown.path] = { signals, metrics: samplesOf(metrics[k]) };
    });
    return sensitivities;
  }

  private keep({ count, times, values }: RowBatch): void {
    const width = this.run.outlet.lastRow.length;
    const from = this.keepsRows ? 0 : count - 1;
    const row = this.keepsRows ? this.count : 0;
    this.count = row + count - from;
    for (let index = from; index < count; index++) this.times[row + index - from] = times[index];
    // It stays zero unless a value is not finite.
    let zero = 0;
    for (let i = 0; i < from * width; i++) zero += 0 * values[i];
    for (const { size, samples, offset } of this.columns) {
      for (let i = 0; i < size; i++) {
        const end = count * width;
        for (let at = from * width + offset + i, to = row * size + i; at < end; at += width) {
          zero += 0 * (samples[to] = values[at]);
          to += size;
        }
      }
    }
    for (let index = 0; zero !== 0 && index < count; index++) {
      for (const column of this.columns) {
        const first = index * width + column.offset;
        if (column.isSound && !isFiniteVector(values.subarray(first, first + column.size)))
          this.warnOfGap(column, times[index]);
      }
    }
  }

  private warnOfGap(column: Recording['columns'][number], t: number): void {
    column.isSound = false;
    this.run.journal.warn('', `output ${column.name} is not finite, first at t = ${rounded(t)}`);
  }
}
