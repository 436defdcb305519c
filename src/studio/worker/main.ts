/** The engine's side of a worker: it answers calls by name. */
import { messageOf } from '../../language/wording.js';
import type { Bundle, RunRequest, Trace } from '../protocol.js';
import type { FitRequest, TuneRequest } from '../study-protocol.js';
import { catalogue, inspect, swap } from './checking.js';
import { generate } from './generating.js';
import { marginsAt } from './margins.js';
import { loadModules } from './modules.js';
import { exported, run } from './running.js';
import { fitted, interrupt, searchReport, tuned } from './searches.js';

/** `blocks` is the address of the script of `--blocks`. It comes before the first call. */
export type Message = { blocks: string } | { id: number; method: keyof Methods; args: unknown[] };

export type Reply =
  { id: number; value?: unknown; error?: string } | { progress: Trace } | { status: string };

const reply = (message: Reply) => postMessage(message);
const tellStatus = (status: string) => reply({ status });

/** Gives the reason why the modules could not be loaded, if there is one. */
let loading: Promise<string | undefined> | undefined;

const methods = {
  catalogue,
  inspect: async (bundle: Bundle) => inspect(bundle, await loading),
  swap,
  exported,
  run: (request: RunRequest) => run(request, (progress) => reply({ progress })),
  margins: marginsAt,
  fit: (request: FitRequest) => fitted(request, tellStatus),
  tune: (request: TuneRequest) => tuned(request, tellStatus),
  interrupt,
  searchReport,
  generate,
};

export type Methods = typeof methods;

async function answer(method: keyof Methods, args: unknown[]): Promise<unknown> {
  const failure = await loading;
  // The editor still opens, and shows the reason among the diagram's faults.
  const isForEditor = method === 'catalogue' || method === 'inspect';
  if (failure !== undefined && !isForEditor) throw new Error(failure);
  return Reflect.apply(methods[method], undefined, args);
}

addEventListener('message', async ({ data }: MessageEvent<Message>) => {
  if ('blocks' in data) {
    loading = loadModules(data.blocks).then(() => undefined, messageOf);
    return;
  }
  try {
    reply({ id: data.id, value: await answer(data.method, data.args) });
  } catch (error) {
    reply({ id: data.id, error: messageOf(error) });
  }
});
