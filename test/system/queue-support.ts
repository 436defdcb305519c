import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { CLI, loopwright, startNode } from '../cli/support.js';
import { folderWith } from '../support.js';
import { MOODY_MODULE, moodyDiagram, textOf } from '../studies/sweep/support.js';

const PASSWORD = 'p@ss/hunter2';
export const WAITING = { timeout: 60_000, interval: 20 };

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A server of this test's own, which keeps nothing on disk. */
export async function startRedis(given) {
  const port = given ?? (await freePort());
  const args = [
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--requirepass',
    PASSWORD,
  ];
  const server = spawn('redis-server', args, { cwd: folderWith() });
  onTestFinished(() => void server.kill('SIGKILL'));
  let said = '';
  server.stdout.on('data', (text) => (said += text));
  await once(server, 'spawn');
  await vi.waitUntil(() => said.includes('Ready to accept'), WAITING);
  const stop = () => server.kill('SIGKILL') && once(server, 'close');
  return { port, stop, url: `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}` };
}

export function start(folder, ...args) {
  const started = startNode(folder, [CLI, ...args]);
  onTestFinished(() => void started.child.kill('SIGKILL'));
  return started;
}

/** In a folder that holds its own block modules and nothing else. */
export async function startWorker(
  url,
  blocks = ['--blocks', 'own.ts'],
  files = { 'own.ts': MOODY_MODULE },
) {
  const folder = folderWith(files);
  const worker = start(folder, 'worker', '--queue', url, '--jobs', '1', ...blocks);
  await vi.waitUntil(() => worker.said.stderr.includes('serving'), WAITING);
  return { ...worker, folder };
}

export const SWEEP =
  'sweep d.json --blocks moody.ts --vary k=normal(1,1) --samples 200 --out'.split(' ');
export const slowFolder = () =>
  folderWith({ 'd.json': moodyDiagram(25), 'moody.ts': MOODY_MODULE });

export async function expectAsOnThreads(folder) {
  await loopwright(folder, ...SWEEP, 'threads.csv');
  expect(textOf(folder, 'queue.csv')).toBe(textOf(folder, 'threads.csv'));
}

/** A connection for the test to look through. */
export function clientOf(url) {
  const client = new Redis(url);
  onTestFinished(() => client.disconnect());
  return client;
}
