/** The program of a worker thread. It is bundled on its own, as dist/sweep-thread.js. */
import { parentPort, workerData } from 'node:worker_threads';
import { searchApart, type Errand } from '../studies/fit/starts.js';
import { Runner } from '../studies/sweep/runner.js';
import { registryWith } from '../model/library/registry.js';
import { loadBlocks } from './block-modules.js';
import { checkFingerprints } from '../studies/sweep/fingerprints.js';
import type { Reply, Request } from '../studies/sweep/threads.js';
import type { ThreadData } from '../studies/sweep/workers.js';

const { modules, position } = workerData as ThreadData;
const registry = registryWith(await loadBlocks(modules));
let runner: Runner;

async function answer(request: Request): Promise<Reply> {
  if ('tasks' in request) {
    const onBegin = (index: number) => void Atomics.store(position, 0, index);
    return { outcomes: await runner.batch(request.tasks, { slice: request.slice, onBegin }) };
  }
  try {
    if ('fit' in request)
      return { outcomes: [], found: await searchApart(request.fit as Errand, registry) };
    runner = new Runner(request.setup, registry);
    // Each thread loads the files for itself, and they may have changed since the worker began.
    checkFingerprints(request.setup.fingerprints ?? [], registry);
    return { outcomes: [] };
  } catch (error) {
    return { refusal: (error as Error).message };
  }
}

parentPort?.on('message', async (request: Request) =>
  parentPort?.postMessage(await answer(request)),
);
