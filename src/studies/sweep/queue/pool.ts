/** The threads of a worker, which serve one sweep after another. */
import type { Outcome, Task } from '../runner.js';
import type { QueuedSetup } from './messages.js';
import { Thread } from '../threads.js';
import { passTrials } from '../trials.js';

/** Milliseconds of work in a job, which costs more to send than a message to a thread. */
const SLICE = 500;

export class Pool {
  private readonly idle: Thread[] = [];
  /** With the sweep that each works for. */
  private readonly busy = new Map<Thread, string>();
  /** The sweep whose trials each thread has passed. */
  private readonly tried = new WeakMap<Thread, string>();
  private isClosed = false;

  constructor(private readonly modules: readonly string[]) {}

  get sweeps(): string[] {
    return [...new Set(this.busy.values())];
  }

  /** Gives no outcomes if it is stopped, so that a sweep that still lives hands them out again. */
  async run(setup: QueuedSetup, tasks: Task[]): Promise<Outcome[]> {
    if (this.isClosed) return [];
    const warm = this.idle.findIndex(({ sweep }) => sweep === setup.id);
    const [thread = new Thread(this.modules)] = this.idle.splice(Math.max(warm, 0), 1);
    this.busy.set(thread, setup.id);
    try {
      if (this.tried.get(thread) !== setup.id)
        await passTrials(setup.trials, (task) => thread.run(setup, [task], SLICE));
      this.tried.set(thread, setup.id);
      return await thread.run(setup, tasks, SLICE);
    } catch (error) {
      if (this.busy.has(thread)) throw error;
      return [];
    } finally {
      if (this.busy.delete(thread)) this.idle.push(thread);
    }
  }

  /** Ends the runs under way for a sweep, which might otherwise never end. */
  async abandon(sweep: string): Promise<void> {
    const threads = [...this.busy.keys()].filter((thread) => this.busy.get(thread) === sweep);
    for (const thread of threads) this.busy.delete(thread);
    await Promise.all(threads.map((thread) => thread.close()));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([
      ...this.sweeps.map((sweep) => this.abandon(sweep)),
      ...this.idle.map((thread) => thread.close()),
    ]);
  }
}
