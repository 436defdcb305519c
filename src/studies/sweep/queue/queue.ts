/** The side of the queue that hands out a sweep's runs and gathers their outcomes. */
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Crew, Lane } from '../lanes.js';
import type { Outcome, Task } from '../runner.js';
import {
  LIFETIME,
  QUEUE,
  queueKey,
  renew,
  repliesKey,
  setupKey,
  takeReplies,
  WORKERS_KEY,
} from './keys.js';
import { readReply, writeJob, writeSetup, type QueuedSetup } from './messages.js';
import { connect, repeat, within, type Link } from './redis.js';

/** How many jobs wait or run at a time, unless told otherwise. */
const JOBS = 256;
const MOST_JOBS = 4096;
/** Milliseconds between checks that Redis still has the sweep and its jobs. */
const HEARTBEAT = 3000;
/** Milliseconds for which Redis may be away. */
const OUTAGE = 20_000;
/** How many times jobs may vanish with no reply between. */
const MOST_LOSSES = 3;

interface Pending {
  resolve(outcomes: Outcome[]): void;
  reject(error: Error): void;
  /** Was not in Redis at the last heartbeat. Its outcomes may just be on their way. */
  isMissing?: boolean;
}

/** One sweep's jobs, from when they are sent until they are answered or lost. */
class Dispatcher {
  private readonly queue: Queue;
  private readonly listener: Redis;
  private readonly pending = new Map<string, Pending>();
  private readonly stopBeating: () => void;
  private failure?: Error;
  private sent = 0;
  private losses = 0;
  private isUnattended = false;

  constructor(
    private readonly link: Link,
    private readonly setup: QueuedSetup,
    private readonly onNotice?: (notice: string) => void,
  ) {
    // Errors of the connection are left to the heartbeat, which allows for a short outage.
    this.queue = new link.bull.Queue(QUEUE, link.queueOptions).on('error', () => {});
    this.listener = link.redis.duplicate().on('error', () => {});
    this.stopBeating = repeat(HEARTBEAT, () => within(OUTAGE, this.beat()).catch(this.lose));
    this.listen().catch(this.lose);
  }

  async publish(): Promise<void> {
    await this.link.redis.set(setupKey(this.setup.id), writeSetup(this.setup), 'EX', LIFETIME);
    // Lists that a dead sweep left may be about to expire.
    await renew(this.link.redis, []);
  }

  send(tasks: Task[]): Promise<Outcome[]> {
    const jobId = `${this.setup.id}-${this.sent++}`;
    return new Promise<Outcome[]>((resolve, reject) => {
      if (this.failure) throw this.failure;
      this.pending.set(jobId, { resolve, reject });
      const options = { jobId, removeOnComplete: true, removeOnFail: true };
      this.queue
        .add('runs', writeJob(this.setup.id, tasks), options)
        .then(() => renew(this.link.redis, [queueKey(jobId)]))
        .catch(this.lose);
    });
  }

  async close(): Promise<void> {
    const { link, queue, setup } = this;
    this.fail(new Error('the queue was closed'));
    this.stopBeating();
    this.listener.disconnect();
    const tidying = Promise.allSettled([
      link.redis.del(setupKey(setup.id), repliesKey(setup.id)),
      ...[...this.pending.keys()].map((jobId) => queue.remove(jobId)),
    ]).then(() => renew(link.redis, [...this.pending.keys()].map(queueKey)));
    await within(HEARTBEAT, tidying).catch(() => {});
    await within(HEARTBEAT, queue.close()).catch(() => {});
    link.redis.disconnect();
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const { reject } of this.pending.values()) reject(this.failure);
  }

  private readonly lose = (error: unknown) => this.fail(this.link.unusable(error));

  private settle(jobId: string, outcomes: Outcome[]): void {
    this.pending.get(jobId)?.resolve(outcomes);
    this.pending.delete(jobId);
  }

  private async listen(): Promise<void> {
    while (!this.failure) {
      for (const reply of (await takeReplies(this.listener, this.setup.id)).map(readReply)) {
        this.losses = 0;
        if ('outcomes' in reply) this.settle(reply.job, reply.outcomes);
        else this.fail(new Error(`a worker cannot run this sweep: ${reply.refusal}`));
      }
    }
  }

  /** A job that has vanished, as when Redis restarts, gives no outcomes and so is sent again. */
  private async beat(): Promise<void> {
    const jobs = [...this.pending];
    const keys = [setupKey(this.setup.id), ...jobs.map(([jobId]) => queueKey(jobId))];
    const [isPublished, ...exists] = await renew(this.link.redis, keys);
    if (this.failure) return;
    // After a restart, workers need a moment to show themselves again.
    await (isPublished ? this.lookForWorkers() : this.publish());

    const lost = jobs.filter(([, { isMissing }], index) => isMissing && !exists[index]);
    jobs.forEach(([, job], index) => (job.isMissing = !exists[index]));
    if (lost.length > 0 && ++this.losses > MOST_LOSSES) {
      const causes = 'A worker may have an older Loopwright, or Redis may be evicting keys.';
      this.fail(new Error(`jobs keep leaving ${this.link.address} with no reply. ${causes}`));
    }
    for (const [jobId] of lost) this.settle(jobId, []);
  }

  private async lookForWorkers(): Promise<void> {
    const isUnattended = !(await this.link.redis.exists(WORKERS_KEY));
    if (isUnattended && !this.isUnattended)
      this.onNotice?.('waiting for a worker; start one with: loopwright worker --queue URL');
    this.isUnattended = isUnattended;
  }
}

export async function queueCrew(
  setup: QueuedSetup,
  url: string,
  jobs = JOBS,
  onNotice?: (notice: string) => void,
): Promise<Crew> {
  const link = await connect(url);
  const dispatcher = new Dispatcher(link, setup, onNotice);
  await within(OUTAGE, dispatcher.publish()).catch(async (error) => {
    await dispatcher.close();
    throw link.unusable(error);
  });
  return {
    lanes: new Array<Lane>(Math.min(jobs, MOST_JOBS)).fill((tasks) => dispatcher.send(tasks)),
    close: () => dispatcher.close(),
  };
}
