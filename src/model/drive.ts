import type { ObservableInput } from 'rxjs';
import { toleranceAt } from '../solvers/time.js';
import { Feeds, type Taken, type TimedValue } from './feeds.js';
import type { Recording } from './recording.js';

export type { TimedValue };

/** How long a run keeps the thread before others get a turn, in milliseconds. */
const SLICE = 10;
/** Reading the clock costs as much as a small step. */
const STEPS_PER_LOOK = 8;

export interface DriveOptions {
  /** Stops the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Told the share of the run that is done, a hundred times a second at most. */
  onProgress?(done: number): void;
  /**
   * Values for the diagram's inputs, in order of time. The run waits until each stream has told
   * it what comes next or has completed. A paced run does not wait: a late value acts at once.
   * A generator or other iterable is pulled only a few values ahead of the run.
   */
  inputs?: Readonly<Record<string, ObservableInput<TimedValue>>>;
  /** Simulated seconds to a second of the wall clock. By default the run goes as fast as it can. */
  pace?: number;
}

const pause = (milliseconds: number) =>
  new Promise((resolve) =>
    milliseconds === 0 && typeof setImmediate === 'function'
      ? setImmediate(resolve)
      : setTimeout(resolve, milliseconds),
  );

/** Runs to the end in slices, letting the event loop turn between them. It fills `taken`. */
export async function drive(
  recording: Recording,
  { signal, onProgress, inputs = {}, pace }: DriveOptions,
  taken?: Taken,
): Promise<void> {
  if (pace !== undefined && !(pace > 0))
    throw new RangeError(`the pace must be positive, not ${pace}`);
  const { run } = recording;
  const { start, stop } = run.simulation;
  const feeds = new Feeds(recording, inputs, taken);
  const began = performance.now();
  try {
    for (let isWaiting = false; !run.isOver;) {
      await pause(isWaiting ? 2 : 0);
      signal?.throwIfAborted();
      const { known, pulled } = feeds.flush();
      const now = performance.now();
      const due = pace === undefined ? known : start + (pace * (now - began)) / 1000;
      const horizon = Math.min(due, pulled);
      const canGoOn = () =>
        run.hasBegun ? horizon - run.t > toleranceAt(run.t, start) : horizon >= start;
      for (let steps = 1; !run.isOver && !(isWaiting = !canGoOn()); steps++) {
        signal?.throwIfAborted();
        recording.advance(horizon);
        if (steps % STEPS_PER_LOOK === 0 && performance.now() > now + SLICE) break;
      }
      if (feeds.pull()) isWaiting = false;
      onProgress?.((run.t - start) / (stop - start));
    }
  } finally {
    feeds.subscription.unsubscribe();
  }
}
