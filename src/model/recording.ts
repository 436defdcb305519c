import { tap, type Observable } from 'rxjs';
import { errorAt } from '../diagram/faults.js';
import { LIMITS } from '../language/limits.js';
import { sizeOf, toSample } from '../language/value.js';
import { grouped, rounded } from '../language/wording.js';
import { Failure } from '../scheduler/failure.js';
import type { LoggedEvent } from '../scheduler/journal.js';
import { Rows } from '../scheduler/rows.js';
import type { RowBatch } from '../scheduler/outlet.js';
import { Run } from '../scheduler/run.js';
import { isFiniteVector } from '../solvers/step-control.js';
import type { Build } from './build.js';
import { followMetrics } from './metrics/metrics.js';
import { Result, RunError } from './result.js';

/** Events are objects, and so take far more room than a logged number. */
const MOST_EVENTS = 1_000_000;

function rowsToKeep({ simulation, outputs }: Build): number {
  const rows = new Rows(simulation).count;
  const values = rows * outputs.reduce((width, { shape }) => width + sizeOf(shape), 1);
  if (values <= LIMITS.loggedValues) return rows;
  const excess =
    `a log of ${rounded(values, 3)} values is over ` +
    `the limit of ${grouped(LIMITS.loggedValues)}`;
  throw errorAt(
    simulation.place,
    `${excess} held in memory. Raise simulation.outputStep, or log less.`,
  );
}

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
  private readonly metrics: ReturnType<typeof followMetrics>;
  private count = 0;
  private thrown?: { error: unknown };

  constructor(
    private readonly build: Build,
    private readonly keepsRows = true,
  ) {
    const { system, program, simulation, outputs } = build;
    const rows = keepsRows ? rowsToKeep(build) : 1;
    this.times = new Float64Array(rows);
    this.columns = outputs.map(({ name, offset, shape }) => ({
      name,
      offset,
      size: sizeOf(shape),
      samples: new Float64Array(rows * sizeOf(shape)),
      isSound: true,
    }));
    this.run = new Run(system, program, simulation);
    this.run.outlet.rowBatches.subscribe((batch) => this.keep(batch));
    this.run.outlet.events.subscribe(({ t, block, name }) => {
      if (this.events.length < MOST_EVENTS) this.events.push({ t, block, name });
      else this.run.journal.warn('', `only the first ${grouped(MOST_EVENTS)} events are listed`);
    });
    this.metrics = followMetrics(this.run, build.metrics, build.probes, build.metricShapes);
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
    if (!(error instanceof Failure)) return error;
    const { t } = this.run.journal;
    const message = `${error.block || 'the run'} failed at t = ${rounded(t, 9)}: ${error.message}`;
    return new RunError(this.result(message), error.block, t, { cause: error.cause });
  }

  /** What has been recorded so far. Without `keepsRows`, that is the last row alone. */
  result(failure?: string): Result {
    const { build, run, count, columns } = this;
    return new Result(
      {
        t: this.times.subarray(0, count),
        signals: Object.fromEntries(
          columns.map(({ name, size, samples }) => [name, samples.subarray(0, count * size)]),
        ),
        shapes: Object.fromEntries(build.outputs.map(({ name, shape }) => [name, shape])),
        events: [...this.events],
        metrics: Object.fromEntries(
          [...this.metrics()].map(([name, numbers]) => [name, toSample(numbers, numbers.data)]),
        ),
        warnings: [...build.notices, ...run.journal.warnings],
        stats: {
          solver: build.simulation.solver,
          states: build.system.plan.x0.length,
          ...run.work,
          switches: [...run.work.switches],
        },
        failure,
      },
      build.root,
    );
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
