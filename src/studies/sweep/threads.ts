/** Worker threads that can be stopped from outside, whatever a block is doing in them. */
import { SLICE, type Crew } from './lanes.js';
import { mishap, timedOut, type Outcome, type Setup, type Task } from './runner.js';
import type { Fingerprint } from './fingerprints.js';
import { hire, release, type Hired } from './workers.js';

type ThreadSetup = Setup & { fingerprints?: Fingerprint[] };

/** `fit` is one search of a fit, which is answered by `found`. */
export type Request = { setup: ThreadSetup } | { tasks: Task[]; slice: number } | { fit: unknown };
export type Reply = { outcomes: Outcome[]; found?: unknown } | { refusal: string };

/** Milliseconds past its time limit in which a thread may still end a run by itself. */
const GRACE = 1000;
/** A longer timer fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;
const MOST_THREADS = 256;

export const threadCount = (jobs = process.getBuiltinModule('node:os').availableParallelism()) =>
  Math.min(jobs, MOST_THREADS);

class Overdue extends Error {}

/** A thread that holds one compiled sweep. If it hangs or dies, the next batch gets a new one. */
export class Thread {
  /** The id of the sweep that is compiled. */
  sweep?: string;
  private hired?: Hired;
  /** Those who asked, until the thread has answered. */
  private waiting?: { resolve(reply: Reply): void; reject(error: Error): void };
  /** How long the sweep took to compile. A run may need that again, outside its time limit. */
  private compiling = 0;
  private isClosed = false;

  constructor(private readonly modules: readonly string[]) {}

  async run(setup: ThreadSetup, tasks: Task[], slice: number): Promise<Outcome[]> {
    const ask = async (request: Request, patience?: number) => {
      const reply = await this.ask(request, patience);
      if ('refusal' in reply) throw new Error(reply.refusal);
      return reply.outcomes;
    };
    if (this.sweep !== setup.id) {
      this.sweep = undefined;
      const began = performance.now();
      await ask({ setup });
      this.sweep = setup.id;
      this.compiling = performance.now() - began;
    }
    const position = this.hired?.position ?? new Int32Array(1);
    Atomics.store(position, 0, 0);
    try {
      return await ask({ tasks, slice }, 1000 * setup.timeout + slice + GRACE + this.compiling);
    } catch (error) {
      if (this.isClosed) throw error;
      const { run } = tasks[Atomics.load(position, 0)];
      await this.stop();
      if (error instanceof Overdue) return [timedOut(run, setup.timeout)];
      return [mishap(run, 'failed', `the run ended its thread: ${(error as Error).message}`)];
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const { waiting } = this;
    waiting?.reject(new Error('the thread was closed'));
    if (waiting) return this.stop();
    const hired = this.letGo();
    if (hired) await release(hired);
  }

  ask(request: Request, patience = Infinity): Promise<Reply> {
    let timer: NodeJS.Timeout;
    return new Promise<Reply>((resolve, reject) => {
      if (this.isClosed) throw new Error('the thread was closed');
      this.waiting = { resolve, reject };
      timer = setTimeout(() => reject(new Overdue()), Math.min(patience, LONGEST_TIMER));
      (this.hired ??= this.start()).worker.postMessage(request);
    }).finally(() => clearTimeout(timer));
  }

  private readonly hear = (reply: Reply) => {
    this.waiting?.resolve(reply);
    this.waiting = undefined;
  };

  private readonly lose = (cause: unknown) => {
    this.letGo();
    const message = typeof cause === 'number' ? `exit code ${cause}` : String(cause);
    this.waiting?.reject(cause instanceof Error ? cause : new Error(message));
  };

  private start(): Hired {
    const hired = hire(this.modules);
    hired.worker.on('message', this.hear).on('error', this.lose).on('exit', this.lose);
    return hired;
  }

  private letGo(): Hired | undefined {
    const { hired } = this;
    this.hired = this.sweep = undefined;
    hired?.worker.off('message', this.hear).off('error', this.lose).off('exit', this.lose);
    return hired;
  }

  private async stop(): Promise<void> {
    await this.letGo()?.worker.terminate();
  }
}

/** Each thread starts when it is first given work. */
export function threadCrew(setup: Setup, modules: readonly string[], jobs?: number): Crew {
  const threads = Array.from({ length: threadCount(jobs) }, () => new Thread(modules));
  return {
    lanes: threads.map((thread) => (tasks) => thread.run(setup, tasks, SLICE)),
    close: async () => void (await Promise.all(threads.map((thread) => thread.close()))),
  };
}
