/** Whatever goes wrong, no file of the user's is lost, and none of ours is left. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { compile, load, runToCsv, saveDiagram, saveResult, sweep } from '../../src/index.js';
import { around, diagramOf, failure, folderWith, refusal } from '../support.js';
import { textOf } from '../studies/sweep/support.js';
import { CLI, loopwright, ROOT, startNode } from './support.js';

const LIBRARY = JSON.stringify(join(ROOT, 'dist/index.cjs'));
const isPosix = process.platform !== 'win32';
const command = (folder, line) => loopwright(folder, ...line.split(' '));
const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, textOf(folder, name)]));

const LOG = 't,v\n0,0\n1,5\n';
const logged = (file) => ({ type: 'from-csv', file, time: 't', columns: ['v'] });
const partOf = (data) => ({ version: 1, blocks: { data }, outputs: { y: 'data.y' } });
const RIG = {
  'd.json': diagramOf({
    params: { k: 1 },
    blocks: { data: logged('log.csv'), part: { type: 'subsystem', use: 'part' } },
    outputs: { y: 'data.y + part.y' },
  }),
  'part.json': partOf({ type: 'subsystem', use: 'deep.json' }),
  'deep.json': partOf(logged('deep.csv')),
  'spare.json': partOf(logged('spare.csv')),
  'mine.mjs': `import table from './table.json' with { type: 'json' };
    export default { type: 'mine', summary: '', outputs: table };`,
  'table.json': { y: 1 },
  ...Object.fromEntries(['log', 'deep', 'spare', 'other'].map((name) => [`${name}.csv`, LOG])),
};

describe('a file that the diagram names or reads', () => {
  test.each([
    'run d.json --set data.file=other.csv --out log.csv',
    'run d.json --set data.file=other.csv --out other.csv',
    'run d.json --swap part=spare --out part.json',
    'run d.json --swap part=spare --out deep.csv',
    'run d.json --swap part=spare --set part.data.file=other.csv --out spare.csv',
    'run d.json --blocks mine.mjs --out table.json',
    'compare d.json --swap part=spare,deep --out part.json',
    'compare d.json --swap part=spare,deep --out spare.csv',
    'linearize d.json --swap part=spare --out deep.json',
    'sweep d.json --set data.file=other.csv --vary k=1 --out log.csv',
    'sweep d.json --vary data.file=spare.csv,other.csv --out other.csv',
  ])('is not overwritten by %s', async (line) => {
    const folder = folderWith(RIG);
    const before = contentsOf(folder);
    const { code, stderr } = await command(folder, line);
    expect([code, stderr]).toEqual([2, expect.stringContaining('would overwrite')]);
    expect(contentsOf(folder)).toEqual(before);
  });

  test.runIf(isPosix)('is known through a link', async () => {
    const folder = folderWith(RIG);
    symlinkSync('log.csv', join(folder, 'link.html'));
    const { code } = await command(
      folder,
      'run d.json --set data.file=other.csv --report link.html',
    );
    expect([code, textOf(folder, 'log.csv')]).toEqual([2, LOG]);
  });

  test('is not overwritten by the library, and any other is', async () => {
    const folder = folderWith(RIG);
    const [top, before] = [join(folder, 'd.json'), contentsOf(folder)];
    const set = { 'data.file': 'other.csv' };
    const model = await compile(top, { set });
    const writers = [
      (file) => saveResult(model.run(), file),
      (file) => runToCsv(model, file),
      (out) => sweep(top, { set, vary: { k: '1' }, out }),
      (report) => sweep(top, { set, vary: { k: '1' }, report }),
      async (file) => saveDiagram(await load(top), file),
    ];
    for (const write of writers)
      for (const name of ['log.csv', 'deep.csv'])
        expect(await refusal(write(join(folder, name)))).toContain(`${name}: this would overwrite`);
    expect(contentsOf(folder)).toEqual(before);
    await saveResult(structuredClone(model.run()), join(folder, 'spare.csv'));
    expect(textOf(folder, 'spare.csv')).toMatch(/^t,y\n0,0\n/);
  });
});

describe('a run that fails at its start', () => {
  const doomed = diagramOf(around({ type: 'integrator' }, { u: 'sqrt(t - 1)' }));
  const files = {
    'd.json': diagramOf({ ...around({ type: 'subsystem', use: 'doomed' }), params: { k: 1 } }),
    'doomed.json': doomed,
    'old.csv': 'good',
    'old.json': 'good',
    'old.mat': 'good',
    'old.html': 'good',
  };

  test.each([
    'run d.json --out old.csv',
    'run d.json --out old.mat',
    'run d.json --out old.json --report old.html',
    'compare d.json --swap block=doomed,doomed --out old.csv --report old.html',
    'sweep d.json --vary simulation.stop=1,-1 --out old.csv --report old.html',
  ])('leaves the old files of %s, and says so', async (line) => {
    const folder = folderWith(files);
    const before = contentsOf(folder);
    const { code, stdout, stderr } = await command(folder, line);
    expect([code, contentsOf(folder)]).toEqual([1, before]);
    expect(stderr).toMatch(/failed at t = 0/);
    expect(stderr).toMatch(/old\.\w+ is left as it was/);
    expect(stdout + stderr).not.toMatch(/Wrote|--resume/);
  });

  test('leaves the old file of runToCsv', async () => {
    const folder = folderWith(files);
    await failure(runToCsv(await compile(doomed), join(folder, 'old.csv')));
    expect(textOf(folder, 'old.csv')).toBe('good');
  });

  test('is saved where it replaces nothing', async () => {
    const folder = folderWith(files);
    await command(folder, 'run d.json --out new.json');
    expect(JSON.parse(textOf(folder, 'new.json')).failure).toMatch(/failed at t = 0/);
  });

  test.each(['run', 'sweep --vary k=1'])('is told from a later failure by %s', async (head) => {
    const folder = folderWith(files);
    await command(folder, `${head} d.json --set block.u.y=sqrt(0.5-t) --out old.csv`);
    expect(textOf(folder, 'old.csv')).toMatch(/^(t|run),/);
  });
});

describe('a reader that has gone', () => {
  const events = { half: { when: 't - 0.5', warn: 'half way' } };
  const warning = diagramOf(around({ type: 'equations', outputs: { y: 't' }, events }));

  test.each([
    ['run d.json --out a.csv', 0],
    ['sweep d.json --vary simulation.stop=1,-1 --out a.csv', 0],
    ['run d.json --set nothing=1 --out a.csv', 2],
    ['run --nonsense', 2],
  ])('leaves the exit code of %s at %i', async (line, code) => {
    const folder = folderWith({ 'd.json': warning });
    const { child, done } = startNode(folder, [CLI, ...line.split(' ')]);
    child.stdout.destroy();
    child.stderr.destroy();
    expect([(await done).code, existsSync(join(folder, 'a.csv'))]).toEqual([code, code === 0]);
  });
});

describe.runIf(isPosix)('a write that fails', () => {
  /** With files limited to a few kilobytes. */
  const cramped = (cwd, line) =>
    spawnSync('sh', ['-c', `ulimit -f 4; exec "$0" "$1" ${line}`, process.execPath, CLI], {
      cwd,
      encoding: 'utf8',
    });

  test.each([
    ['run memory-mrac --out', 'a.csv'],
    ['run memory-mrac --out', 'a.mat'],
    ['linearize memory-mrac --report', 'a.html'],
    ['compare first-order --swap controller=classical,ideal --out', 'a.json'],
  ])('in %s %s names the file, and leaves the old one', (line, name) => {
    const folder = folderWith({ [name]: 'good' });
    const { status, stderr } = cramped(folder, `${line} ${name}`);
    expect([status, stderr]).toEqual([1, `cannot write ${name}: EFBIG: file too large\n`]);
    expect(contentsOf(folder)).toEqual({ [name]: 'good' });
  });

  test('in a sweep names the part', () => {
    const folder = folderWith({ 'd.json': diagramOf(around({ type: 'constant', value: 1 })) });
    const line = 'sweep d.json --vary "block.value=uniform(0,1)" --samples 999 --out a.csv';
    expect(cramped(folder, line).stderr).toMatch(/^cannot write a.csv.part: EFBIG/m);
  });

  test('to standard output is told', () => {
    const { status, stderr } = cramped(
      folderWith({ 'list.txt': ' '.repeat(9999) }),
      'list >> list.txt',
    );
    expect([status, stderr]).toEqual([1, expect.stringContaining('cannot write standard output')]);
  });

  test("in the library keeps the system's code", async () => {
    const file = join(folderWith({ plain: '' }), 'plain', 'a.json');
    await expect(saveDiagram(await load('thermostat'), file)).rejects.toMatchObject({
      message: expect.stringContaining(`cannot write ${file}: `),
      code: expect.stringMatching(/ENOTDIR|EEXIST/),
    });
  });
});

describe.runIf(isPosix)('a signal', () => {
  const endless = {
    'old.csv': 'good',
    'd.json': diagramOf({
      blocks: { bell: { type: 'bell' } },
      simulation: { stop: 5e7, outputStep: 1 },
    }),
    'bell.js': `import { map } from 'rxjs';
      const ring = map(({ t }) => (t === 5e4 && console.log('rung'), {}));
      export default { type: 'bell', summary: '', on: { period: 1 }, stream: ring };`,
  };

  test.each([
    ['SIGHUP', 'run'],
    ['SIGTERM', 'run'],
    ['SIGKILL', 'run'],
    ['SIGHUP', 'sweep --vary simulation.start=0'],
    ['SIGKILL', 'sweep --vary simulation.start=0'],
  ])('such as %s leaves nothing of %s', async (signal, head) => {
    const folder = folderWith(endless);
    const before = contentsOf(folder);
    const args = `${head} d.json --blocks bell.js --out old.csv`.split(' ');
    const { child, said, done } = startNode(folder, [CLI, ...args]);
    await vi.waitUntil(() => said.stdout.includes('rung'), 60_000);
    child.kill(signal);
    expect((await done).code).not.toBe(0);
    expect(contentsOf(folder)).toEqual(before);
  });

  /** A script that gets a signal just before its file is renamed. */
  async function savingUnder(signal, head = '') {
    const script = `${head}
      const { load, saveDiagram } = require(${LIBRARY});
      const { fsyncSync } = fs;
      fs.fsyncSync = (file) => (process.kill(process.pid, '${signal}'), fsyncSync(file));
      load('thermostat').then((diagram) => saveDiagram(diagram, 'a.json'))
        .then(() => console.log('went on'));`;
    const folder = folderWith();
    const { child, done } = startNode(folder, ['-e', script]);
    const { stdout } = await done;
    return { stdout, signal: child.signalCode, files: readdirSync(folder) };
  }

  test.each(['SIGHUP', 'SIGINT', 'SIGTERM'])('such as %s waits for a rename', async (signal) => {
    expect(await savingUnder(signal)).toEqual({ stdout: '', signal, files: ['a.json'] });
  });

  test('that a script handles is left to it', async () => {
    const head = "process.once('SIGHUP', () => console.log('heard'));";
    expect(await savingUnder('SIGHUP', head)).toEqual({
      stdout: 'heard\nwent on\n',
      signal: null,
      files: ['a.json'],
    });
  });
});

test('a file of many megabytes is written byte for byte', async () => {
  const file = join(folderWith(), 'a.csv');
  const simulation = { stop: 7e5, outputStep: 1 };
  await saveResult(
    (await compile({ version: 1, blocks: {}, outputs: { y: '-t' }, simulation })).run(),
    file,
  );
  const rows = Array.from({ length: 7e5 + 1 }, (_, t) => `${t},${-t}\n`);
  expect(textOf(file, '') === `t,y\n${rows.join('')}`).toBe(true);
});
