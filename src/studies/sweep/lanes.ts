/** Sharing the runs of a sweep among threads, machines, or the caller alone. */
import type { Outcome, Runner, Task } from './runner.js';

/** Milliseconds of work in a batch: long beside the cost of a message, short to a person. */
export const SLICE = 100;
const MOST_IN_BATCH = 500;

/** A place to run one batch at a time. It may give the outcomes of only some of the tasks. */
export type Lane = (tasks: Task[]) => Promise<Outcome[]>;

export interface Crew {
  lanes: Lane[];
  /** Stops whatever is still running. */
  close(): Promise<void>;
}

/** Runs on the calling thread, and lets its event loop turn. */
export function callingThread(runner: Runner): Crew {
  const stopper = new AbortController();
  const breathe = async () => {
    await new Promise((resolve) => setTimeout(resolve));
    stopper.signal.throwIfAborted();
  };
  const lane: Lane = async (tasks) => {
    await breathe();
    return runner.batch(tasks, { slice: SLICE / 2, breathe });
  };
  return { lanes: [lane], close: async () => stopper.abort() };
}

export interface Errand {
  runs: readonly number[];
  taskOf(run: number): Task;
  keep(outcomes: Outcome[]): void;
  signal?: AbortSignal;
}

/** Gives `keep` the outcome of each run exactly once. Nothing is kept after this has rejected. */
export function spread(lanes: readonly Lane[], errand: Errand): Promise<void> {
  const { runs, taskOf, keep, signal } = errand;
  const returned: Task[] = [];
  let next = 0;
  let isOver = false;

  const take = (wanted: number) => {
    // Batches shrink towards the end, so that the lanes finish together.
    const share = Math.ceil((runs.length - next + returned.length) / (2 * lanes.length));
    const size = Math.min(wanted, share, MOST_IN_BATCH);
    const tasks = returned.splice(0, size);
    while (tasks.length < size) tasks.push(taskOf(runs[next++]));
    return tasks;
  };
  const work = async (lane: Lane) => {
    for (let tasks = take(1); tasks.length > 0;) {
      const outcomes = await lane(tasks);
      if (isOver) return;
      const open = new Map(tasks.map((task) => [task.run, task]));
      keep(outcomes.filter(({ run }) => open.delete(run)));
      returned.push(...open.values());
      tasks = take(open.size === 0 ? 2 * tasks.length : Math.max(1, outcomes.length));
    }
  };

  return new Promise<void>((resolve, reject) => {
    signal?.throwIfAborted();
    const fail = (error: unknown) => {
      isOver = true;
      reject(error);
    };
    const abort = () => fail(signal?.reason);
    signal?.addEventListener('abort', abort);
    Promise.all(lanes.map(work))
      .then(() => resolve(), fail)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}
