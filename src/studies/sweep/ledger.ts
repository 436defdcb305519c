import { LIMITS } from '../../language/limits.js';
import { sizeOf, toSample, type Sample, type Shape } from '../../language/value.js';
import { grouped } from '../../language/wording.js';
import { badArgument, type Plan } from './plan.js';
import { STATUSES, type Outcome, type Status } from './runner.js';
import type { Setting } from './variation.js';

export interface SweepRow {
  /** Counts from 0. */
  run: number;
  /** By path. They can be given to `model.run({ set })` to see this run in full. */
  values: Record<string, Setting>;
  /** `refused` means that the diagram does not take these values. */
  status: Status;
  /** Empty unless the status is `ok`. */
  metrics: Record<string, Sample>;
  /** Why the status is not `ok`. */
  reason: string;
  /** Those of the run, on one line. */
  warnings: string;
}

const PENDING = -1;

/** The outcomes of a sweep so far, held compactly by the number of the run. */
export class Ledger {
  /** How many runs have an outcome. */
  done = 0;
  /** How many numbers the metrics of a run come to. */
  readonly width: number;
  readonly traces = new Map<number, Float32Array>();
  private readonly numbers: Float64Array;
  private readonly statuses: Int8Array;
  private readonly remarks = new Map<number, { reason: string; warnings: string }>();

  constructor(
    readonly plan: Plan,
    readonly shapes: ReadonlyMap<string, Shape>,
  ) {
    this.width = [...shapes.values()].reduce((width, shape) => width + sizeOf(shape), 0);
    if (plan.count * this.width > LIMITS.loggedValues) {
      const size = `${grouped(plan.count)} runs with ${grouped(this.width)} metric values each`;
      const excess = `are over the limit of ${grouped(LIMITS.loggedValues)} values held in memory`;
      throw badArgument('--vary', `${size} ${excess}`);
    }
    this.numbers = new Float64Array(plan.count * this.width);
    this.statuses = new Int8Array(plan.count).fill(PENDING);
  }

  statusOf(run: number): Status | undefined {
    return STATUSES[this.statuses[run]];
  }

  runsWhere(test: (status: Status | undefined, run: number) => boolean): number[] {
    const runs: number[] = [];
    for (let run = 0; run < this.plan.count; run++)
      if (test(this.statusOf(run), run)) runs.push(run);
    return runs;
  }

  /** Tells whether the run is new. One that is known keeps its row, and gains the trace. */
  add({ run, status, metrics, reason, warnings, trace }: Outcome): boolean {
    if (trace) this.traces.set(run, trace);
    if (this.statusOf(run)) return false;
    if (status === 'ok' && metrics.length !== this.width)
      throw new Error(`run ${run} came back with other metrics than this diagram has`);
    this.statuses[run] = STATUSES.indexOf(status);
    if (status === 'ok') this.numbers.set(metrics, run * this.width);
    if (reason || warnings) this.remarks.set(run, { reason, warnings });
    this.done++;
    return true;
  }

  /** Of a run that is done. */
  outcomeOf(run: number): Outcome {
    const status = STATUSES[this.statuses[run]];
    const from = run * this.width;
    const metrics = status === 'ok' ? [...this.numbers.subarray(from, from + this.width)] : [];
    return { run, status, metrics, reason: '', warnings: '', ...this.remarks.get(run) };
  }

  /** One element of the metrics, in each of some runs that are ok. */
  column(index: number, runs: readonly number[]): Float64Array {
    return Float64Array.from(runs, (run) => this.numbers[run * this.width + index]);
  }

  rowOf(run: number): SweepRow {
    const { status, metrics, reason, warnings } = this.outcomeOf(run);
    const named = [...(status === 'ok' ? this.shapes : [])].map(([name, shape]) => [
      name,
      toSample(shape, metrics.splice(0, sizeOf(shape))),
    ]);
    const values = this.plan.valuesAt(run);
    return { run, values, status, metrics: Object.fromEntries(named), reason, warnings };
  }
}
