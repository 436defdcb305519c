import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compile, load, saveDiagram } from '../../src/index.js';
import { loopwright, ROOT, startNode } from '../cli/support.js';
import { variablesIn } from '../formats/mat-reader.js';
import { expectNear, folderWith } from '../support.js';
import { surfaceOf } from './surface.js';

const released = (...path) => join(import.meta.dirname, ...path);
const textOf = (file) => readFileSync(file, 'utf8');
const linesOf = (name) => textOf(released(name)).trim().split(/\r?\n/);

/** The release read these metrics off the rows, which are too coarse here to give true values. */
const FROM_ROWS = ['duty', 'peakError', 'settling'];

/** The bytes that the release saved under a name, and those that the same run saves today. */
async function thenAndNow(name, ...args) {
  const out = join(folderWith(), name);
  const diagram = name.replace(/\.\w+$/, '');
  const said = await loopwright(released('diagrams'), 'run', diagram, ...args, '--out', out);
  expect(said).toMatchObject({ code: 0, stderr: '' });
  return [readFileSync(released('results', name)), readFileSync(out)];
}

/** All of `then` is in `now`. Solvers may change, so numbers need only agree to a tolerance. */
function expectKept(now, then) {
  if (typeof then === 'number') return expectNear(now, then, 1e-5 * (1 + Math.abs(then)));
  if (typeof then !== 'object' || then === null) return expect(now).toBe(then);
  if (Array.isArray(then)) expect(now).toHaveLength(then.length);
  for (const [key, value] of Object.entries(then)) expectKept(now[key], value);
}

test('every export, type, command, flag, block type and parameter is still there', async () => {
  const today = new Set(await surfaceOf(ROOT));
  expect(linesOf('surface.txt').filter((line) => !today.has(line))).toEqual([]);
});

test.each(linesOf('results/blocks.jsonl').map((line) => JSON.parse(line)))(
  'the example of $type has the ports and values that it had',
  async ({ diagram, files, signals }) => {
    const folder = folderWith({ ...files, 'example.json': diagram });
    const result = (await compile(join(folder, 'example.json'))).run();
    for (const [port, samples] of Object.entries(signals))
      expectKept(Array.from(result.signals[port]), samples.flat(2));
  },
);

test.each([
  ['memory-mrac.json', ['--set', 'simulation.outputStep=1']],
  ['thermostat.json', ['--set', 'simulation.outputStep=300']],
  ['rig.json', []],
])('%s gives the rows and events that it gave, under the same keys', async (name, args) => {
  const [then, now] = (await thenAndNow(name, ...args)).map((bytes) => JSON.parse(bytes));
  const { stats, metrics, ...rest } = then;
  expectKept(now, rest);
  // The solver's work is free to change.
  expect(Object.keys(now.stats)).toEqual(expect.arrayContaining(Object.keys(stats)));
  expect(Object.keys(now.metrics)).toEqual(Object.keys(metrics));
  for (const [metric, value] of Object.entries(metrics))
    if (!FROM_ROWS.includes(metric)) expectKept(now.metrics[metric], value);
});

test('a CSV result has the same columns', async () => {
  const [then, now] = (await thenAndNow('rig.csv')).map((bytes) => {
    const [header, ...rows] = bytes.toString().trim().split(/\r?\n/);
    return { header, rows: rows.map((row) => row.split(',').map(Number)) };
  });
  expectKept(now, then);
});

test('a MAT result has the same variables', async () => {
  const [then, now] = (await thenAndNow('rig.mat')).map(variablesIn);
  expectKept(now, then);
});

test('a saved sweep is taken up again, with the same draws', async () => {
  const saved = textOf(released('results/sweep.csv'));
  const folder = folderWith({ 'sweep.csv': saved.slice(0, saved.indexOf('\n3,') + 1) });
  const args = '--vary kp=uniform(1,3) --vary simulation.stop=6,-1 --samples 2 --seed 5 --resume';
  const rig = released('diagrams/rig.json');
  const said = await loopwright(folder, 'sweep', rig, ...args.split(' '), '--out', 'sweep.csv');
  expect(said.code).toBe(0);
  expect(textOf(join(folder, 'sweep.csv'))).toBe(saved);
});

test('a diagram with comments is opened and saved whole', async () => {
  const folder = folderWith();
  cpSync(released('diagrams'), folder, { recursive: true });
  const file = join(folder, 'memory-mrac.json');
  await saveDiagram(await load(file), file);
  expect(textOf(file)).toBe(textOf(released('diagrams/memory-mrac.json')));
});

test.each([
  ['build-and-edit.mjs', 'settles at 0.7500\n'],
  ['function-block.mjs', 'speed 1.000\npipe failed at t = '],
  ['margins.mjs', 'slowest pole -0.2063\ngain margin 2.000 at 1.732 rad/s\n'],
  ['observe.mjs', 'alarm at 2.5\ntotal at 4: 6.0\nTimeoutError\n'],
  ['save-results.cjs', 'settles at 3.9\n'],
  ['step-from-outside.mjs', 'level 0.8889 then 0.8000\n'],
])('%s prints what it did', async (name, said) => {
  const { done } = startNode(folderWith(), [released('programs', name)]);
  expect(await done).toEqual({ code: 0, stdout: expect.stringContaining(said), stderr: '' });
});
