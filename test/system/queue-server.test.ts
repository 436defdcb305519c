/** What the queue asks of a Redis server, and what it leaves there. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { Worker } from 'bullmq';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sweep } from '../../src/index.js';
import { CLI, loopwright, ROOT, startNode } from '../cli/support.js';
import { folderWith } from '../support.js';
import { DECAY, untilSaved } from '../studies/sweep/support.js';
import {
  clientOf,
  slowFolder,
  start,
  startRedis,
  startWorker,
  SWEEP,
  WAITING,
} from './queue-support.js';

const QUICK = 'sweep d.json --vary x0=3,4 --out a.csv --queue'.split(' ');
const quickSweep = (url) => loopwright(folderWith({ 'd.json': DECAY }), ...QUICK, url);

async function immortalKeys(redis) {
  const keys = await redis.keys('*');
  const lifetimes = await Promise.all(keys.map((key) => redis.ttl(key)));
  return keys.filter((_, index) => lifetimes[index] === -1 || lifetimes[index] > 120);
}

/** Keys of a sweep or a job have the sweep's id, which is made of numbers. */
const keysOfSweeps = (redis) => redis.keys('*[0-9]-[0-9]*');

async function userWithout(server, ...rules) {
  await clientOf(server.url).acl('SETUSER', 'limited', 'on', '>secret', '~*', '+@all', ...rules);
  return `redis://limited:secret@127.0.0.1:${server.port}`;
}

test('a finished sweep leaves no result in Redis, and no key for ever', async () => {
  const { url } = await startRedis();
  const [redis, worker] = [clientOf(url), await startWorker(url)];
  await sweep(DECAY, { vary: { k: '0', x0: '31415.5,27182.5' }, queue: url });
  worker.child.kill('SIGHUP');
  expect((await worker.done).code).toBe(0);
  expect(await keysOfSweeps(redis)).toEqual([]);
  expect(`${await redis.xrange('bull:loopwright:events', '-', '+')}`).not.toContain('31415.5');
  expect(await immortalKeys(redis)).toEqual([]);
});

test.each(['SIGINT', 'SIGHUP'])('a sweep takes its jobs away on %s', async (signal) => {
  const { url } = await startRedis();
  const { child, done, said } = start(slowFolder(), ...SWEEP, 'a.csv', '--queue', url);
  await vi.waitUntil(() => said.stderr.includes('waiting for a worker'), WAITING);
  child.kill(signal);
  expect((await done).code).toBe(130);
  expect(await keysOfSweeps(clientOf(url))).toEqual([]);
});

test('all that a killed sweep leaves expires, and a worker drops what is listed', async () => {
  const { url } = await startRedis();
  const redis = clientOf(url);
  const { child, done, said } = start(slowFolder(), ...SWEEP, 'a.csv', '--queue', url);
  await vi.waitUntil(() => said.stderr.includes('waiting for a worker'), WAITING);
  child.kill('SIGKILL');
  await done;
  expect(await redis.llen('bull:loopwright:wait')).toBe(200);
  expect(await immortalKeys(redis)).toEqual([]);

  // As after two minutes in which another sweep has kept the list alive.
  await redis.del(await keysOfSweeps(redis));
  const worker = await startWorker(url);
  expect((await quickSweep(url)).code).toBe(0);
  await vi.waitFor(async () => {
    expect([await keysOfSweeps(redis), await immortalKeys(redis)]).toEqual([[], []]);
  }, WAITING);
  expect(worker.said.stderr).toMatch(/^serving .*\n$/);
});

test('a worker gives up an endless run once its sweep has gone', async () => {
  const { url } = await startRedis();
  await startWorker(url);
  const args = 'sweep d.json --blocks moody.ts --vary moody.mode=1 --timeout inf --out a.csv';
  const { child } = start(slowFolder(), ...args.split(' '), '--queue', url);
  const redis = clientOf(url);
  await vi.waitUntil(() => redis.llen('bull:loopwright:active'), WAITING);
  child.kill('SIGINT');
  expect((await quickSweep(url)).code).toBe(0);
});

test('a user without INFO, XREAD, CLIENT or any dangerous command can sweep and work', async () => {
  const url = await userWithout(await startRedis(), '-@dangerous', '-info', '-xread', '-client');
  const worker = await startWorker(url);
  expect(await quickSweep(url)).toMatchObject({ code: 0, stderr: '' });
  expect(worker.said.stderr).toMatch(/^serving .*\n$/);
});

test('the rights that the manual lists are enough, also to tidy up', async () => {
  const server = await startRedis();
  const manual = readFileSync(join(ROOT, 'docs/sweeps.md'), 'utf8');
  const redis = clientOf(server.url);
  await redis.acl(.../^ACL (SETUSER .*)/m.exec(manual)[1].split(' '));
  const url = `redis://sweeps:PASSWORD@127.0.0.1:${server.port}`;
  const { child, done, said } = start(slowFolder(), ...SWEEP, 'a.csv', '--queue', url);
  await vi.waitUntil(() => said.stderr.includes('waiting for a worker'), WAITING);
  child.kill('SIGINT');
  await done;
  expect(await keysOfSweeps(redis)).toEqual([]);
  const worker = await startWorker(url);
  expect(await quickSweep(url)).toMatchObject({ code: 0, stderr: '' });
  expect(worker.said.stderr).toMatch(/^serving .*\n$/);
});

test.each(['set', 'brpop', 'xadd', '@scripting'])(
  'a sweep that is denied %s ends',
  async (name) => {
    const { code, stderr } = await quickSweep(await userWithout(await startRedis(), `-${name}`));
    expect([code, stderr]).toEqual([1, expect.stringContaining('denied by Redis at')]);
  },
);

test.each(['set', 'bzpopmin', 'rpoplpush'])('a worker that is denied %s ends', async (name) => {
  const url = await userWithout(await startRedis(), `-${name}`);
  const { code, stderr } = await start(folderWith(), 'worker', '--queue', url).done;
  expect([code, stderr]).toEqual([1, expect.stringContaining('denied by Redis at')]);
});

test('jobs that vanish unanswered are not sent for ever', async () => {
  const { url } = await startRedis();
  const mute = new Worker('loopwright', async () => {}, { connection: { url } });
  const { code, stderr } = await quickSweep(url).finally(() => mute.close());
  expect([code, stderr]).toEqual([1, expect.stringContaining('with no reply')]);
});

test('a sweep waits for a worker when the last has died, and not while one is busy', async () => {
  const [{ url }, folder] = [await startRedis(), slowFolder()];
  const worker = await startWorker(url);
  const args = 'sweep d.json --blocks moody.ts --vary moody.mode=1,1 --timeout 6 --out a.csv';
  const { said } = start(folder, ...args.split(' '), '--queue', url);
  await untilSaved(folder, 'a.csv', 1);
  expect(said.stderr).toBe('');
  worker.child.kill('SIGKILL');
  await vi.waitFor(() => expect(said.stderr).toContain('waiting for a worker'), WAITING);
});

test('rediss:// names the server on every connection, unless it is an address', async () => {
  const [server, folder] = [await startRedis(), folderWith({ 'd.json': DECAY })];
  const request =
    'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost ' +
    '-addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' });
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name)));
  const names = new Set();
  const front = createServer({ key, cert }, (socket) => {
    names.add(socket.servername);
    const back = connect(server.port, '127.0.0.1').on('error', () => socket.destroy());
    socket.on('error', () => back.destroy());
    socket.pipe(back).pipe(socket);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void front.close());
  await once(front, 'listening');

  await startWorker(server.url);
  const trusting = { ...process.env, NODE_EXTRA_CA_CERTS: join(folder, 'cert.pem') };
  const sweepAt = (host, env) => {
    const { password } = new URL(server.url);
    const url = `rediss://:${password}@${host}:${front.address().port}`;
    names.clear();
    return startNode(folder, [CLI, ...QUICK, url], env).done;
  };
  expect(await sweepAt('localhost', trusting)).toMatchObject({ code: 0, stderr: '' });
  expect([...names]).toEqual(['localhost']);
  expect(await sweepAt('127.0.0.1', trusting)).toMatchObject({ code: 0, stderr: '' });
  expect([...names]).toEqual([false]);
  expect((await sweepAt('localhost')).stderr).toContain('self-signed certificate');
});
