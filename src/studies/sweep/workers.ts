/**
 * Starts worker threads, and keeps idle ones for a while. A new one takes seconds to reach its full
 * speed, as V8 optimises the code of each thread apart.
 */
import type { Worker } from 'node:worker_threads';
import { builtins } from '../../node/builtins.js';

export interface ThreadData {
  modules: readonly string[];
  /** Shared memory: the position in its batch of the run under way. */
  position: Int32Array;
}

export interface Hired extends ThreadData {
  readonly worker: Worker;
}

/** Milliseconds for which an idle thread is kept. */
const LINGER = 30_000;

const idle: { hired: Hired; timer: NodeJS.Timeout }[] = [];

/** Beside the bundles, or in dist/ as seen from this source. A user's own bundle has none. */
export function threadProgram(): string | undefined {
  const { fs, path, url } = builtins();
  if (!import.meta.url?.startsWith('file:')) return undefined;
  const here = path.dirname(url.fileURLToPath(import.meta.url));
  return ['./sweep-thread.js', '../../../dist/sweep-thread.js']
    .map((name) => path.join(here, name))
    .find((file) => fs.existsSync(file));
}

function start(modules: readonly string[]): Hired {
  const program = threadProgram();
  if (!program) throw new Error('dist/sweep-thread.js is missing; run `npm run build`');
  const workerData: ThreadData = { modules, position: new Int32Array(new SharedArrayBuffer(4)) };
  const threads = process.getBuiltinModule('node:worker_threads');
  // The flags of the process, such as --input-type or --eval, are not for this program.
  const hired = {
    ...workerData,
    worker: new threads.Worker(program, { workerData, execArgv: [] }),
  };
  hired.worker.on('error', () => forget(hired)).on('exit', () => forget(hired));
  return hired;
}

function forget(hired: Hired): void {
  const place = idle.findIndex((each) => each.hired === hired);
  if (place >= 0) clearTimeout(idle.splice(place, 1)[0].timer);
}

/** A thread with these files of blocks. */
export function hire(modules: readonly string[]): Hired {
  const hired = modules.length === 0 ? idle.at(-1)?.hired : undefined;
  if (!hired) return start(modules);
  forget(hired);
  hired.worker.ref();
  return hired;
}

/**
 * Takes back a thread that has no work under way. An idle one does not keep the process alive. One
 * with a user's blocks ends at once, as those may hold state, and their files may change.
 */
export async function release(hired: Hired): Promise<void> {
  const end = async () => {
    forget(hired);
    await hired.worker.terminate();
  };
  if (hired.modules.length > 0) return end();
  hired.worker.unref();
  idle.push({ hired, timer: setTimeout(end, LINGER).unref() });
}
