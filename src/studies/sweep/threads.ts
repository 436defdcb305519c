/** Worker threads that can be stopped from outside, whatever a block is doing in them. */
import type { Worker } from 'node:worker_threads';
import { SLICE, type Crew } from './lanes.js';
import { mishap, timedOut, type Outcome, type Setup, type Task } from './runner.js';
import { builtins } from '../../node/builtins.js';
import type { Fingerprint } from './fingerprints.js';

export interface ThreadData {
  modules: readonly string[];
  /** Shared memory: the position in its batch of the run under way. */
  position: Int32Array;
}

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

/** Beside the bundles, or in dist/ as seen from this source. A user's own bundle has none. */
export function threadProgram(): string | undefined {
  const { fs, path, url } = builtins();
  if (!import.meta.url?.startsWith('file:')) return undefined;
  const here = path.dirname(url.fileURLToPath(import.meta.url));
  return ['./sweep-thread.js', '../../../dist/sweep-thread.js']
    .map((name) => path.join(here, name))
    .find((file) => fs.existsSync(file));
}

class Overdue extends Error {}

/** A thread that holds one compiled sweep. If it hangs or dies, the next batch gets a new one. */
export class Thread {
  /** The id of the sweep that is compiled. */
  sweep?: string;
  private worker?: Worker;
  private waiting?: { resolve(reply: Reply): void; reject(error: Error): void };
  private readonly position = new Int32Array(new SharedArrayBuffer(4));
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
    Atomics.store(this.position, 0, 0);
    try {
      return await ask({ tasks, slice }, 1000 * setup.timeout + slice + GRACE + this.compiling);
    } catch (error) {
      if (this.isClosed) throw error;
      const { run } = tasks[Atomics.load(this.position, 0)];
      await this.stop();
      if (error instanceof Overdue) return [timedOut(run, setup.timeout)];
      return [mishap(run, 'failed', `the run ended its thread: ${(error as Error).message}`)];
    }
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.waiting?.reject(new Error('the thread was closed'));
    return this.stop();
  }

  ask(request: Request, patience = Infinity): Promise<Reply> {
    let timer: NodeJS.Timeout;
    return new Promise<Reply>((resolve, reject) => {
      if (this.isClosed) throw new Error('the thread was closed');
      this.waiting = { resolve, reject };
      timer = setTimeout(() => reject(new Overdue()), Math.min(patience, LONGEST_TIMER));
      (this.worker ??= this.start()).postMessage(request);
    }).finally(() => clearTimeout(timer));
  }

  private start(): Worker {
    const program = threadProgram();
    if (!program) throw new Error('dist/sweep-thread.js is missing; run `npm run build`');
    const workerData: ThreadData = { modules: this.modules, position: this.position };
    // The flags of the process, such as --input-type or --eval, are not for this program.
    const threads = process.getBuiltinModule('node:worker_threads');
    const worker = new threads.Worker(program, { workerData, execArgv: [] });
    const lose = (error: unknown) => {
      if (this.worker !== worker) return;
      this.worker = this.sweep = undefined;
      this.waiting?.reject(error instanceof Error ? error : new Error(String(error)));
    };
    return worker
      .on('message', (reply: Reply) => this.worker === worker && this.waiting?.resolve(reply))
      .on('error', lose)
      .on('exit', (code) => lose(`exit code ${code}`));
  }

  private async stop(): Promise<void> {
    const { worker } = this;
    this.worker = this.sweep = undefined;
    await worker?.terminate();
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
