/** Searches from several starts, on the calling thread and on others. */
import type { Registry } from '../../diagram/flatten.js';
import type { Changes } from '../../diagram/overrides.js';
import { pack, unpack, type Parcel } from '../../diagram/parcel.js';
import { gaussians } from '../../linear-algebra/gaussian.js';
import { isNode } from '../../node/builtins.js';
import { spansDecades, type Free } from '../free.js';
import { Thread, threadCount } from '../sweep/threads.js';
import { threadProgram } from '../sweep/workers.js';
import { Experiment } from './experiment.js';
import type { Measurements } from './measurements.js';
import { Objective, type Unknowns } from './objective.js';
import type { FitOptions } from './options.js';
import { Search, type Outcome, type Strategy } from './search.js';

/** All that another thread needs for one search. */
export interface Errand {
  parcel: Parcel;
  changes: Changes;
  logs: Measurements[];
  unknowns: Unknowns;
  strategy: Strategy;
  start: Float64Array;
}

/** Evenly within a range, or in its logarithm; with none, within about a decade of the value. */
function drawn(free: Free, normal: () => number): number {
  const { low, high, value } = free;
  const unit = Math.exp(-(normal() ** 2 + normal() ** 2) / 2);
  if (spansDecades(free)) return low * (high / low) ** unit;
  if (Number.isFinite(high - low)) return low + (high - low) * unit;
  return Math.min(Math.max(value === 0 ? normal() : value * 10 ** (2 * unit - 1), low), high);
}

function startOf(all: readonly Free[], index: number, seed: number): Float64Array {
  const normals = gaussians(`${seed} start ${index}`);
  return Float64Array.from(all, (free) =>
    index === 0 ? free.value : drawn(free, () => normals.next().value),
  );
}

/** The part of a thread. */
export async function searchApart(errand: Errand, registry: Registry) {
  const { parcel, changes, logs, unknowns, strategy, start } = errand;
  const diagram = unpack(parcel);
  const experiments = logs.map((log) => new Experiment(diagram, registry, changes, log));
  return new Search(new Objective(experiments, unknowns), strategy).from(start);
}

type Options = FitOptions & { modules?: readonly string[] };

/** The outcome of each start that has one. After an interruption, that is where it stood. */
export async function searchAll(objective: Objective, changes: Changes, options: Options) {
  const { starts = 1, seed = 0, jobs, loss, segment, signal, blocks = [], modules = [] } = options;
  const { experiments, unknowns, all } = objective;
  const strategy = { loss, segment };
  const outcomes: Outcome[] = [];
  let [next, startsDone] = [0, 0];
  const search: Search = new Search(objective, strategy, ({ cost }) =>
    options.onProgress?.({ steps: search.steps, rss: cost, startsDone }),
  );
  const work = async (searchFrom: (start: Float64Array) => Promise<Outcome>) => {
    for (let index; (index = next++) < starts; startsDone++)
      outcomes[index] = await searchFrom(startOf(all, index, seed));
  };
  const canSend = (blocks.length === 0 || modules.length > 0) && isNode() && threadProgram();
  const count = canSend ? Math.min(threadCount(jobs), starts) - 1 : 0;
  const threads = Array.from({ length: count }, () => new Thread(modules));
  const close = () => Promise.all(threads.map((thread) => thread.close()));
  const apart = (thread: Thread) => async (start: Float64Array) => {
    const [parcel, logs] = [
      pack(experiments[0].builder.diagram),
      experiments.map(({ log }) => log),
    ];
    const reply = await thread.ask({ fit: { parcel, changes, logs, unknowns, strategy, start } });
    if ('refusal' in reply) throw new Error(reply.refusal);
    return reply.found as Outcome;
  };
  signal?.addEventListener('abort', close);
  const lanes = [work((start) => search.from(start)), ...threads.map((each) => work(apart(each)))];
  const ends = await Promise.allSettled(lanes);
  signal?.removeEventListener('abort', close);
  await close();
  const failed = ends.find((end) => end.status === 'rejected');
  if (failed && !(signal?.aborted && search.latest)) throw failed.reason;
  if (failed && search.latest) outcomes.push({ point: search.latest, stall: INTERRUPTED });
  return { outcomes: outcomes.filter(Boolean), isInterrupted: Boolean(failed) };
}

export const INTERRUPTED = 'it was interrupted';
