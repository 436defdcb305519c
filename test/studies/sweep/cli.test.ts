import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CLI, loopwright, ROOT, startNode } from '../../cli/support.js';
import { folderWith } from '../../support.js';
import { DECAY, MOODY_MODULE, moodyDiagram, textOf, untilSaved } from './support.js';

const MOODY = ['sweep', 'd.json', '--blocks', 'moody.ts'];
const moodyFolder = (pause) =>
  folderWith({ 'd.json': moodyDiagram(pause), 'moody.ts': MOODY_MODULE });

test('a sweep prints a summary, and leaves its two files and no others', async () => {
  const folder = folderWith({ 'd.json': DECAY });
  const args = 'sweep d.json --vary k=0,0 --vary simulation.stop=1,-1 --set x0=3';
  const said = await loopwright(folder, ...`${args} --out a.csv --report a.html`.split(' '));
  expect(said).toMatchObject({ code: 0, stderr: 'warning: 2 of 4 runs did not finish\n' });
  expect(said.stdout).toMatch(/ok +2\n +refused +2\n[^]*end +2 +3 +0 +3/);
  expect(readdirSync(folder)).toEqual(['a.csv', 'a.csv-metadata.json', 'a.html', 'd.json']);
});

test.each([
  ['--vary controller.kphy=1,2 --out a.csv', /--vary controller.kphy: .*Did you mean "kphi"/],
  ['--vary A --out a.csv', /takes a name and a value/],
  ['--vary Q=1 --vary Q=2 --out a.csv', /varied twice/],
  ['--vary controller.kphi=1 --samples many --out a.csv', /Give a number/],
  ['--vary controller.kphi=1 --out a.txt', /must end in .csv/],
  ['--vary controller.kphi=1', /--out/],
  ['--out a.csv', /--vary/],
])('sweep %s is exit 2, and writes nothing', async (args, message) => {
  const folder = folderWith();
  const { code, stderr } = await loopwright(folder, 'sweep', 'memory-mrac', ...args.split(' '));
  expect({ code, files: readdirSync(folder) }).toEqual({ code: 2, files: [] });
  expect(stderr).toMatch(message);
});

test('a block that never returns, or ends its thread, costs one row', async () => {
  const folder = moodyFolder(0);
  const args = '--vary moody.mode=0,0,0,0,1,0,0,2,0,0,0,0,0,0 --timeout 1 --jobs 1 --out a.csv';
  expect((await loopwright(folder, ...MOODY, ...args.split(' '))).code).toBe(0);
  const rows = textOf(folder, 'a.csv').trim().split('\n').slice(1);
  expect(rows).toHaveLength(14);
  expect(rows.filter((row) => !row.includes(',ok,'))).toEqual([
    '4,1,timeout,,,,,,,passed the time limit of 1 s,',
    '7,2,failed,,,,,,,the run ended its thread: exit code 7,',
  ]);
});

test.each(['SIGKILL', 'SIGINT'])('after %s, --resume gives the same bytes', async (signal) => {
  const folder = moodyFolder(25);
  const args = [...MOODY, ...'--vary k=normal(1,1) --samples 100 --jobs 2 --out'.split(' ')];
  const { child, done } = startNode(folder, [CLI, ...args, 'a.csv']);
  await untilSaved(folder, 'a.csv', 5);
  child.kill(signal);
  const { code, stderr } = await done;
  expect([code, /of 100 runs are saved; .* --resume/.test(stderr)]).toEqual(
    signal === 'SIGINT' ? [130, true] : [null, false],
  );
  expect(readdirSync(folder)).not.toContain('a.csv');
  await Promise.all([
    loopwright(folder, ...args, 'a.csv', '--resume'),
    loopwright(folder, ...args, 'b.csv'),
  ]);
  expect(textOf(folder, 'a.csv')).toBe(textOf(folder, 'b.csv'));
});

describe.each([
  ['sweep', ['sweep', 'memory-mrac', '--vary', 'controller.kphi=1', '--out', 'a.csv']],
  ['worker', ['worker']],
])('%s with a queue', (_, command) => {
  /** A server on this machine that hangs up on everyone. */
  async function deafPort() {
    const server = createServer((socket) => socket.resetAndDestroy()).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    return server.address().port;
  }

  test('says that Redis does not answer, without the password', async () => {
    const [folder, address] = [folderWith(), `127.0.0.1:${await deafPort()}`];
    const said = await loopwright(folder, ...command, '--queue', `redis://me:hunter2@${address}`);
    expect(said.code).toBe(1);
    expect(said.stderr).toContain(`Redis does not answer at redis://${address}`);
    expect(said.stdout + said.stderr).not.toContain('hunter2');
    expect(readdirSync(folder)).toEqual([]);
  });

  test.each(['', 'hunter2', 'redis://', 'redis://:hunter2/x@', 'redis:///hunter2'])(
    'refuses the URL "%s" without repeating it',
    async (url) => {
      const { code, stderr } = await loopwright(folderWith(), ...command, '--queue', url);
      expect([code, stderr.includes('hunter2')]).toEqual([2, false]);
      expect(stderr).toContain('expected redis://');
    },
  );

  test('says what to install if the packages are missing', async () => {
    const folder = folderWith({ 'package.json': { type: 'module' } });
    for (const name of ['dist', 'diagrams'])
      cpSync(join(ROOT, name), join(folder, name), { recursive: true });
    mkdirSync(join(folder, 'node_modules'));
    for (const name of readdirSync(join(ROOT, 'node_modules'))) {
      if (name !== 'bullmq' && !name.startsWith('.'))
        symlinkSync(
          join(ROOT, 'node_modules', name),
          join(folder, 'node_modules', name),
          'junction',
        );
    }
    const url = `redis://127.0.0.1:${await deafPort()}`;
    const { code, stderr } = await startNode(folder, ['dist/cli.js', ...command, '--queue', url])
      .done;
    expect([code, stderr]).toEqual([2, expect.stringContaining('npm install bullmq ioredis')]);
  });
});

test('a worker has no default queue', async () => {
  const { code, stderr } = await loopwright(folderWith(), 'worker');
  expect([code, stderr]).toEqual([2, expect.stringContaining('--queue')]);
});
