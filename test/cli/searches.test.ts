/** `fit` and `tune` through the built command line. The values are closed forms. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectNear, folderWith } from '../support.js';
import { loopwright } from './support.js';

const read = (...path) => readFileSync(join(...path), 'utf8');
const caseOf = (name) => JSON.parse(read(import.meta.dirname, 'searches', name));

async function outcomeOf({ command, diagram, files, args }, ...more) {
  const folder = folderWith({ ...files, 'case.json': diagram });
  return { folder, ...(await loopwright(folder, command, 'case.json', ...args, ...more)) };
}

test.each(readdirSync(join(import.meta.dirname, 'searches')))('%s holds', async (name) => {
  const spec = caseOf(name);
  const { folder, code, stderr } = await outcomeOf(spec, '--out', 'out.json');
  expect(code, stderr).toBe(0);
  for (const word of spec.says ?? []) expect(stderr).toContain(word);
  const found = JSON.parse(read(folder, 'out.json'));
  for (const [keys, value, tolerance] of spec.fields)
    expectNear(
      keys.reduce((inner, key) => inner[key], found),
      value,
      tolerance,
    );
});

test('--save may write over the diagram itself, but no output may write over a log', async () => {
  const spec = caseOf('fit-bounces.json');
  const saved = await outcomeOf(spec, '--save', 'case.json');
  expectNear(JSON.parse(read(saved.folder, 'case.json')).params.g, 9.81, 1e-4);
  const { folder, code } = await outcomeOf(spec, '--save', 'log.csv');
  expect([code, read(folder, 'log.csv')]).toEqual([2, spec.files['log.csv']]);
});

test('a tuning that meets no condition exits with 1, and saves no diagram', async () => {
  const more = ['--require', 'effort < 0.5', '--require', 'cost < 3', '--save', 'tuned.json'];
  const { folder, code, stderr } = await outcomeOf(caseOf('tune-regulator.json'), ...more);
  expect([code, readdirSync(folder)]).toEqual([1, ['case.json']]);
  expect(stderr).toMatch(/effort < 0.5 fails by/);
});
