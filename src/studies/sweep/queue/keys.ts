/** What Loopwright keeps in Redis. Every key expires, unless a live sweep or worker renews it. */
import type { Redis } from 'ioredis';

export const QUEUE = 'loopwright';

/** Seconds for which the diagram, jobs and replies of a sweep outlive it if it is killed. */
export const LIFETIME = 120;

/** The diagram and its files are stored once for a sweep, under this key. */
export const setupKey = (sweep: string) => `loopwright:sweep:${sweep}`;

/** A list. BullMQ's own way back is a stream that all sweeps share, which keeps what was read. */
export const repliesKey = (sweep: string) => `${setupKey(sweep)}:replies`;

/** It exists while any worker is alive. */
export const WORKERS_KEY = 'loopwright:workers';

/** The key of a job by its id, or one of BullMQ's own. */
export const queueKey = (name: string) => `bull:${QUEUE}:${name}`;

/** Those of BullMQ that all sweeps share. It gives them no lifetime itself. */
const SHARED_KEYS = ['wait', 'active', 'stalled', 'marker', 'events', 'id', 'meta'].map(queueKey);

const script = (redis: Redis, lua: string, keys: readonly string[], ...args: string[]) =>
  redis.eval(lua, keys.length, ...keys, LIFETIME, ...args);

const RENEW = `
  local found = {}
  for i, key in ipairs(KEYS) do found[i] = redis.call('EXPIRE', key, ARGV[1]) end
  return found`;

/**
 * Gives keys a new lifetime, and tells which of them exist. The lists of jobs are renewed in the
 * same step, so that no job outlives its place in them.
 */
export async function renew(redis: Redis, keys: readonly string[]): Promise<boolean[]> {
  const found = (await script(redis, RENEW, [...keys, ...SHARED_KEYS])) as number[];
  return found.slice(0, keys.length).map(Boolean);
}

const LIMIT = `
  for _, key in ipairs(KEYS) do
    if redis.call('PTTL', key) == -1 then redis.call('EXPIRE', key, ARGV[1]) end
  end`;

/** Gives a lifetime to the shared keys that a worker has made, and lengthens none. */
export const limitSharedKeys = (redis: Redis) => script(redis, LIMIT, SHARED_KEYS);

const REPLY = `
  if redis.call('EXISTS', KEYS[1]) == 1 then
    redis.call('LPUSH', KEYS[2], ARGV[2])
    redis.call('EXPIRE', KEYS[2], ARGV[1])
  end`;

/** A reply to a sweep that has ended is dropped. */
export const sendReply = (redis: Redis, sweep: string, reply: string) =>
  script(redis, REPLY, [setupKey(sweep), repliesKey(sweep)], reply);

const TAKE = `
  local all = redis.call('LRANGE', KEYS[1], 0, -1)
  redis.call('DEL', KEYS[1])
  return all`;

/** Waits some seconds for a reply, which blocks the connection, and takes all that are there. */
export async function takeReplies(redis: Redis, sweep: string): Promise<string[]> {
  const key = repliesKey(sweep);
  const first = await redis.brpop(key, 5);
  return first ? [first[1], ...((await script(redis, TAKE, [key])) as string[])] : [];
}
