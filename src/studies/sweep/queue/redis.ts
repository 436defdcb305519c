/** The connection to Redis. BullMQ and ioredis are optional, and loaded only here. */
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import { badArgument } from '../plan.js';

/** Milliseconds that Redis has to answer at first. */
const PATIENCE = 5000;

export interface Link {
  bull: typeof Bull;
  redis: Redis;
  /** For BullMQ's queues and workers. */
  queueOptions: { connection: Redis; skipVersionCheck: boolean };
  /** The URL without its user and password. */
  address: string;
  /** The message of an error, without the password. */
  describe(error: unknown): string;
  /** The error to end with, when a command has failed for good. */
  unusable(error: unknown): Error;
}

function optionalPackages() {
  const load = process.getBuiltinModule('node:module').createRequire(import.meta.url);
  try {
    const { Redis: Client } = load('ioredis') as { Redis: typeof Redis };
    return { bull: load('bullmq') as typeof Bull, Client };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    const advice = 'Install them beside Loopwright: npm install bullmq ioredis';
    throw badArgument('--queue', `a queue needs the packages bullmq and ioredis. ${advice}`);
  }
}

/** A host that serves many names picks by this one. TLS forbids an address in its place. */
const tlsFor = (host: string) =>
  process.getBuiltinModule('node:net').isIP(host) ? {} : { servername: host.replace(/\.$/, '') };

/** A text that is refused is not repeated, as it may hold a password. */
function partsOf(text: string) {
  try {
    const url = new URL(text);
    const isPlain = url.search + url.hash === '' && /^(\/\d*)?$/.test(url.pathname);
    if (/^rediss?:$/.test(url.protocol) && url.hostname && isPlain) {
      const host = url.hostname.replace(/^\[|\]$/g, '');
      const options = {
        host,
        port: Number(url.port || 6379),
        db: Number(url.pathname.slice(1)),
        username: decodeURIComponent(url.username) || undefined,
        password: decodeURIComponent(url.password) || undefined,
        tls: url.protocol === 'rediss:' ? tlsFor(host) : undefined,
      };
      return { options, address: `${url.protocol}//${url.host}${url.pathname}` };
    }
  } catch {
    // Refused below.
  }
  const form = 'redis://[[user]:password@]host[:port][/database], or rediss:// for TLS';
  throw badArgument('--queue', `expected ${form}. Percent-encode any signs in the password.`);
}

/** Rejects if `work` takes longer. BullMQ itself waits for a lost server for ever. */
export function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout;
  const late = new Promise<never>((_, reject) => {
    const error = new Error(`no reply in ${milliseconds / 1000} s`);
    timer = setTimeout(() => reject(error), milliseconds);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** Does `work`, which must not reject, after each pause. Gives the function that stops it. */
export function repeat(milliseconds: number, work: () => Promise<unknown>): () => void {
  let timer: NodeJS.Timeout | undefined;
  const later = () => (timer = setTimeout(() => work().then(() => timer && later()), milliseconds));
  later();
  return () => {
    clearTimeout(timer);
    timer = undefined;
  };
}

/** Whether Redis forbids or lacks a command or a key, so that trying again cannot help. */
export const isDenial = (error: unknown) =>
  error instanceof Error &&
  error.name === 'ReplyError' &&
  /NOPERM|ACL failure|user executing the script|unknown (redis )?command/i.test(error.message);

/** Rejects unless Redis answers now. A connection that breaks later is made again. */
export async function connect(url: string): Promise<Link> {
  const { options, address } = partsOf(url);
  const { bull, Client } = optionalPackages();
  const describe = (error: unknown) => {
    const { message, code } = error as NodeJS.ErrnoException;
    const text = message || code || String(error);
    return options.password ? text.replaceAll(options.password, '***') : text;
  };
  const unusable = (error: unknown) => {
    const trouble = isDenial(error)
      ? `the queue needs a command that is denied by Redis at ${address}`
      : `lost the use of Redis at ${address}`;
    return new Error(`${trouble}: ${describe(error)}`);
  };
  const redis = new Client({
    ...options,
    enableReadyCheck: false,
    maxRetriesPerRequest: null,
    retryStrategy: () => 500,
    disconnectTimeout: 100,
  });
  try {
    await within(
      PATIENCE,
      new Promise((resolve, reject) => redis.on('error', reject).once('ready', resolve)),
    );
    // Many servers keep INFO from ordinary users. Only these two checks need it.
    const hasInfo = await within(PATIENCE, redis.info('server')).then(
      () => true,
      (error) => (isDenial(error) ? false : Promise.reject(error)),
    );
    redis.options.enableReadyCheck = hasInfo;
    const queueOptions = { connection: redis, skipVersionCheck: !hasInfo };
    return { bull, redis, queueOptions, address, describe, unusable };
  } catch (error) {
    redis.disconnect();
    // eslint-disable-next-line preserve-caught-error -- the cause may hold the password.
    throw new Error(`Redis does not answer at ${address}: ${describe(error)}`);
  }
}
