/** The side of the queue that runs jobs. It reads no file and loads no code that a job names. */
import type { Job } from 'bullmq';
import type { Redis } from 'ioredis';
import { checkWhole } from '../plan.js';
import { limitSharedKeys, QUEUE, sendReply, setupKey, WORKERS_KEY } from './keys.js';
import { readJob, readSetup, sweepOf, writeReply, type QueuedSetup } from './messages.js';
import { Pool } from './pool.js';
import { connect, isDenial, repeat, within, type Link } from './redis.js';
import { threadCount } from '../threads.js';

/** The jobs of a worker that has died go to another after about 15 s. */
const STALLING = { lockDuration: 10_000, stalledInterval: 2500, maxStalledCount: 10 };
/** A job that has expired has lost its own options too. */
const KEEPING = { removeOnComplete: { count: 0 }, removeOnFail: { count: 0 } };
/** Milliseconds between signs of life. */
const HEARTBEAT = 1000;
/** Seconds for which a sign of life holds. */
const PRESENCE = 5;

export interface WorkerOptions {
  queue: string;
  jobs?: number;
  /** Files of block types. */
  modules: readonly string[];
  signal: AbortSignal;
  onNotice(notice: string): void;
}

/** Answers a job with its outcomes, or with the reason why it cannot be run here. */
function processorOf({ redis, describe }: Link, pool: Pool) {
  let latest: QueuedSetup | undefined;
  const setupOf = async (sweep: string) => {
    const known = latest;
    if (known?.id === sweep) return (await redis.exists(setupKey(sweep))) ? known : undefined;
    const text = await redis.get(setupKey(sweep));
    return text === null ? undefined : (latest = readSetup(text));
  };
  return async ({ id: job = '', name, data }: Job) => {
    // A job that has expired may still be listed, by its id alone.
    if (!name) return;
    const sweep = sweepOf(data);
    try {
      const tasks = readJob(data);
      const setup = await setupOf(sweep);
      const outcomes = setup?.id === sweep ? await pool.run(setup, tasks) : [];
      await sendReply(redis, sweep, writeReply({ job, outcomes }));
    } catch (error) {
      await sendReply(redis, sweep, writeReply({ job, refusal: describe(error) }));
      throw error;
    }
  };
}

async function beat(redis: Redis, pool: Pool): Promise<void> {
  await redis.set(WORKERS_KEY, '', 'EX', PRESENCE);
  await limitSharedKeys(redis);
  for (const sweep of pool.sweeps)
    if (!(await redis.exists(setupKey(sweep)))) await pool.abandon(sweep);
}

/** Serves every sweep on the queue until the signal is aborted, or Redis denies it a command. */
export async function serve(options: WorkerOptions): Promise<void> {
  const { queue, jobs, modules, onNotice } = options;
  if (jobs !== undefined) checkWhole('--jobs', jobs, 1);
  const link = await connect(queue);
  const { bull, redis, address, describe } = link;
  const pool = new Pool(modules);
  const failed = new AbortController();
  const signal = AbortSignal.any([options.signal, failed.signal]);
  const fail = (error: unknown) => signal.aborted || failed.abort(link.unusable(error));

  let lastTrouble = '';
  const complain = (error: unknown) => {
    if (isDenial(error)) fail(error);
    const trouble = describe(error);
    if (trouble !== lastTrouble && !signal.aborted) onNotice((lastTrouble = trouble));
  };
  const concurrency = threadCount(jobs);
  const settings = { ...link.queueOptions, ...STALLING, ...KEEPING, concurrency };
  const worker = new bull.Worker(QUEUE, processorOf(link, pool), settings)
    .on('error', complain)
    .on('failed', (_, error) => complain(error));
  Promise.all([worker.waitUntilReady(), beat(redis, pool)]).then(() => {
    if (!signal.aborted) onNotice(`serving ${address}, ${concurrency} at a time; Ctrl-C stops`);
  }, fail);
  const stopBeating = repeat(HEARTBEAT, () => beat(redis, pool).catch(complain));

  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
  stopBeating();
  const leaving = worker.close().then(() => limitSharedKeys(redis));
  await Promise.all([within(3000, leaving).catch(() => {}), pool.close()]);
  redis.disconnect();
  failed.signal.throwIfAborted();
}
