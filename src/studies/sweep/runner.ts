/** Turns the values of a run into its outcome, wherever that is done. */
import { DiagramError } from '../../diagram/faults.js';
import type { Registry } from '../../diagram/flatten.js';
import type { Changes } from '../../diagram/overrides.js';
import { unpack, type Parcel } from '../../diagram/parcel.js';
import { describeShape, sameShape, sizeOf } from '../../language/value.js';
import { messageOf } from '../../language/wording.js';
import type { Build } from '../../model/build.js';
import { Builder } from '../../model/builder.js';
import { Recording } from '../../model/recording.js';
import { traceLayoutOf, tracer, type TraceLayout } from './traces.js';
import type { Setting } from './variation.js';

/** All that a thread or a machine needs to know of a sweep. */
export interface Setup {
  id: string;
  parcel: Parcel;
  changes: Changes;
  /** Seconds of the wall clock for one run. */
  timeout: number;
}

export interface Task {
  run: number;
  set: Record<string, Setting>;
  isTraced: boolean;
}

export const STATUSES = ['ok', 'failed', 'refused', 'timeout'] as const;
export type Status = (typeof STATUSES)[number];

export interface Outcome {
  run: number;
  status: Status;
  /** Every element of every metric; none unless the status is ok. */
  metrics: number[];
  reason: string;
  warnings: string;
  /** It was refused, or failed before it had got anywhere. */
  failedAtStart?: boolean;
  trace?: Float32Array;
}

const LONGEST_TEXT = 400;
/** Reading the clock costs as much as a small step. */
const STEPS_PER_LOOK = 8;

/** A row takes one line of the file, and must survive its encoding. */
export function oneLine(text: string): string {
  const letters = [...text.replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ').trim()];
  return letters.slice(0, LONGEST_TEXT).join('') + (letters.length > LONGEST_TEXT ? '...' : '');
}

export const mishap = (run: number, status: Status, reason: string): Outcome => ({
  run,
  status,
  metrics: [],
  reason: oneLine(reason),
  warnings: '',
});

/** It says nothing of how far the run got, as that differs from machine to machine. */
export const timedOut = (run: number, timeout: number) =>
  mishap(run, 'timeout', `passed the time limit of ${timeout} s`);

/** A solver may creep on a little before it gives up. */
function isAtStart({ run }: Recording): boolean {
  const { start, stop } = run.simulation;
  return !(run.t - start > 1e-6 * (stop - start));
}

export interface BatchOptions {
  /** No run is begun after this many milliseconds. */
  slice: number;
  /** Told the position in the batch of each run as it begins. */
  onBegin?(position: number): void;
  /** Awaited every slice during a long run. What it throws ends the batch. */
  breathe?(): Promise<void>;
}

export class Runner {
  private readonly builder: Builder;
  private readonly layout: TraceLayout;
  private readonly timeout: number;

  constructor({ parcel, changes, timeout }: Setup, registry: Registry) {
    this.builder = new Builder(unpack(parcel), registry, changes);
    this.layout = traceLayoutOf(this.builder.base);
    this.timeout = timeout;
  }

  /** The outcomes of as many tasks as there is time for, and of one at least. */
  async batch(tasks: readonly Task[], options: BatchOptions): Promise<Outcome[]> {
    const { slice, onBegin, breathe } = options;
    const outcomes: Outcome[] = [];
    const end = performance.now() + slice;
    for (const task of tasks) {
      onBegin?.(outcomes.length);
      const stages = this.stages(task, slice);
      try {
        let stage = stages.next();
        for (; !stage.done; stage = stages.next()) await breathe?.();
        outcomes.push(stage.value);
      } finally {
        stages.return(undefined as never);
      }
      if (performance.now() > end) break;
    }
    return outcomes;
  }

  /** Does one run, pausing after every `slice` milliseconds. */
  private *stages({ run, set, isTraced }: Task, slice: number): Generator<void, Outcome> {
    let recording: Recording | undefined;
    try {
      const build = this.builder.with(set);
      recording = new Recording(build, false);
      const traced = isTraced ? tracer(this.layout, build) : undefined;
      if (traced) recording.follow(recording.run.outlet.rows, traced.add);
      const deadline = performance.now() + 1000 * this.timeout;
      for (let steps = 1, pause = performance.now() + slice; !recording.run.isOver; steps++) {
        recording.advance();
        if (steps % STEPS_PER_LOOK > 0) continue;
        const now = performance.now();
        if (now > deadline) break;
        if (now < pause) continue;
        yield;
        pause = performance.now() + slice;
      }
      if (performance.now() > deadline) return timedOut(run, this.timeout);
      return {
        run,
        status: 'ok',
        reason: '',
        ...this.read(build, recording),
        trace: traced?.trace,
      };
    } catch (error) {
      const outcome =
        error instanceof DiagramError
          ? mishap(run, 'refused', error.faults.map(({ message }) => message).join('; '))
          : mishap(run, 'failed', messageOf(error));
      return { ...outcome, failedAtStart: !recording || isAtStart(recording) };
    } finally {
      recording?.run.close();
    }
  }

  /** The metrics, laid out as those of the diagram before it was varied. */
  private read(build: Build, recording: Recording) {
    const result = recording.result();
    const warnings = result.warnings.slice(build.notices.length);
    const metrics = [...this.builder.base.metricShapes].flatMap(([name, shape]) => {
      const own = build.metricShapes.get(name);
      if (own && sameShape(own, shape)) return [result.metrics[name]].flat(2);
      const found = own ? describeShape(own) : 'is missing';
      warnings.push(`metric ${name} ${found} in this run, and does not fit its columns`);
      return new Array<number>(sizeOf(shape)).fill(NaN);
    });
    return { metrics, warnings: oneLine(warnings.join('; ')) };
  }
}
