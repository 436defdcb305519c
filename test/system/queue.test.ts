import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';
import { expect, test, vi } from 'vitest';
import { version } from '../../package.json';
import { pack } from '../../src/diagram/parcel.js';
import { load, sweep, tune } from '../../src/index.js';
import { loopwright } from '../cli/support.js';
import { around, diagramOf, folderWith } from '../support.js';
import { DECAY, textOf, untilSaved } from '../studies/sweep/support.js';
import {
  expectAsOnThreads,
  slowFolder,
  start,
  startRedis,
  startWorker,
  SWEEP,
  WAITING,
} from './queue-support.js';

test('with one of two workers killed mid-sweep, no row is lost or doubled', async () => {
  const [{ url }, folder] = [await startRedis(), slowFolder()];
  const [doomed, survivor] = await Promise.all([startWorker(url), startWorker(url)]);
  const { done } = start(folder, ...SWEEP, 'queue.csv', '--queue', url);
  await untilSaved(folder, 'queue.csv', 40);
  doomed.child.kill('SIGKILL');
  expect((await done).code).toBe(0);
  const runs = textOf(folder, 'queue.csv').match(/^\d+(?=,[^,]+,ok,)/gm);
  expect(runs.map(Number)).toEqual([...Array(200).keys()]);
  await expectAsOnThreads(folder);
  survivor.child.kill('SIGTERM');
  expect(await survivor.done).toMatchObject({
    code: 0,
    stderr: expect.not.stringMatching('hunter'),
  });
});

test('a tuning on a queue finds what it does on threads', async () => {
  const { url } = await startRedis();
  await startWorker(url);
  const diagram = { version: 1, params: { k: 5 }, blocks: {}, metrics: { f: 'abs(k - 2)' } };
  const options = { free: { k: [0, 10] }, minimize: 'f', trials: 200 };
  const { values } = await tune(diagram, { ...options, queue: url });
  expect(values.k).toBeCloseTo(2, 2);
  expect(values).toEqual((await tune(diagram, options)).values);
});

test('a sweep waits for a worker, and outlasts a restart of Redis', async () => {
  const [{ url, port, stop }, folder] = [await startRedis(), slowFolder()];
  const { done, said } = start(folder, ...SWEEP, 'queue.csv', '--queue', url);
  await vi.waitUntil(() => said.stderr.includes('waiting for a worker'), WAITING);
  await startWorker(url);
  await untilSaved(folder, 'queue.csv', 20);
  await stop();
  await startRedis(port);
  expect((await done).code).toBe(0);
  await expectAsOnThreads(folder);
});

test('a sweep that loses Redis ends, and is finished on threads', async () => {
  const [{ url, stop }, folder] = [await startRedis(), slowFolder()];
  const worker = await startWorker(url);
  const { done } = start(folder, ...SWEEP, 'queue.csv', '--queue', url);
  await untilSaved(folder, 'queue.csv', 20);
  await stop();
  expect(await done).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/lost the use of Redis at redis:\/\/127[^]*--resume/),
  });
  worker.child.kill('SIGTERM');
  expect((await worker.done).code).toBe(0);
  await loopwright(folder, ...SWEEP, 'queue.csv', '--resume');
  await expectAsOnThreads(folder);
});

test('workers need no files, serve two sweeps at once, and send traces and inf', async () => {
  const { url } = await startRedis();
  await startWorker(url);
  const data = { type: 'from-csv', file: 'a.csv', time: 't', columns: ['v'] };
  const folder = folderWith({
    'top.json': diagramOf({
      ...around({ type: 'subsystem', use: 'inner' }),
      params: { k: 1 },
      metrics: { end: 'k*final(y)' },
    }),
    'inner.json': { version: 1, blocks: { data }, outputs: { y: 'data.y' } },
    'a.csv': 't,v\n0,0\n1,5\n',
  });
  const top = await load(join(folder, 'top.json'));
  const options = { vary: { k: '2,-inf' }, timeout: Infinity };
  await sweep(top, { ...options, report: join(folder, 'threads.html') });
  for (const name of ['top.json', 'inner.json', 'a.csv']) rmSync(join(folder, name));
  const [rows, others] = await Promise.all([
    sweep(top, { ...options, queue: url, report: join(folder, 'queue.html') }),
    sweep(DECAY, { vary: { k: '0', x0: '3,4' }, queue: url }),
  ]);
  expect([...rows, ...others].map(({ metrics }) => metrics.end)).toEqual([10, -Infinity, 3, 4]);
  expect(textOf(folder, 'queue.html')).toBe(textOf(folder, 'threads.html'));
});

test("a worker does not load the sweep's --blocks, and the sweep says what it lacks", async () => {
  const [{ url }, folder] = [await startRedis(), slowFolder()];
  await startWorker(url, []);
  const args = SWEEP.map((arg) => (arg === 'moody.ts' ? join(folder, arg) : arg));
  expect(await loopwright(folder, ...args, 'a.csv', '--queue', url)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/a worker cannot run this sweep: .*unknown block type "moody"/),
  });
  expect(readdirSync(folder)).toEqual(['d.json', 'moody.ts']);
});

test('a worker refuses a job that names a file, is malformed or has another version', async () => {
  const { url } = await startRedis();
  await startWorker(url);
  const connection = new Redis(url, { maxRetriesPerRequest: null });
  const queue = new Queue('loopwright', { connection });
  const events = new QueueEvents('loopwright', { connection });
  const answer = async (data) => (await queue.add('runs', data)).waitUntilFinished(events);
  try {
    const use = join(folderWith({ 'inner.json': DECAY }), 'inner.json');
    const parcel = pack(await load({ version: 1, blocks: { inner: { type: 'subsystem', use } } }));
    const setup = { id: 'a', parcel, changes: {}, timeout: 1 };
    await connection.set('loopwright:sweep:a', JSON.stringify(setup));
    const job = { version, sweep: 'a', tasks: [{ run: 0, set: {}, isTraced: false }] };
    await expect(answer(job)).rejects.toThrow(/no file or shipped diagram is called/);
    await expect(answer({ version })).rejects.toThrow(/did not put there/);
    await expect(answer({ ...job, version: '0.0.0' })).rejects.toThrow(/from Loopwright 0.0.0/);
  } finally {
    await Promise.all([events.close(), queue.close()]);
    connection.disconnect();
  }
});

test('a wrong password is reported, and not repeated', async () => {
  const { port } = await startRedis();
  const url = `redis://:swordfish@127.0.0.1:${port}`;
  const { code, stderr } = await loopwright(folderWith(), 'worker', '--queue', url);
  expect([code, stderr.includes('swordfish')]).toEqual([1, false]);
  expect(stderr).toContain('WRONGPASS');
});
