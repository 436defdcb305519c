/** A worker runs a sweep only with the sweep's own block types. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { defineBlock, sweep } from '../../src/index.js';
import { loopwright } from '../cli/support.js';
import { diagramOf, folderWith } from '../support.js';
import { textOf } from '../studies/sweep/support.js';
import { startRedis, startWorker } from './queue-support.js';

const DIAGRAM = diagramOf({
  blocks: { c: { type: 'constant', value: 1 }, mine: { type: 'mine' } },
  wires: ['c -> mine'],
  metrics: { y: 'final(mine.y)' },
});

const MODULE = `import { defineBlock } from 'loopwright';
import { factor } from './lib/factor.js';
export const mine = defineBlock({
  type: 'mine',
  summary: 'Scales.',
  inputs: ['u'],
  functions: { scaled: { evaluate: (u) => factor * u.scalar } },
  outputs: { y: 'scaled(u)' },
});`;
const FILES = { 'own.ts': MODULE, 'lib/factor.ts': 'export const factor = 2;' };
const OTHER_FACTOR = { 'lib/factor.ts': 'export const factor = 3;' };
const moduleOf = (type) => `import { defineBlock, param } from 'loopwright';
  const params = { value: param.number({ about: '' }) };
  export default defineBlock({ type: '${type}', summary: '', params, outputs: { y: '7' } });`;

async function workerWith(changes) {
  const { url } = await startRedis();
  const files = { ...FILES, 'more.ts': moduleOf('unused'), ...changes };
  return { url, ...(await startWorker(url, ['--blocks', 'more.ts', '--blocks', 'own.ts'], files)) };
}

async function sweepOn({ url }) {
  const folder = folderWith({ ...FILES, 'd.json': DIAGRAM });
  const args = 'sweep d.json --blocks own.ts --vary c.value=5 --out a.csv --queue'.split(' ');
  return { folder, ...(await loopwright(folder, ...args, url)) };
}

const refusalOf = (type) => ({
  code: 1,
  stderr: expect.stringContaining(`a worker cannot run this sweep: its code for "${type}" is not`),
});

test('other line ends, and other types that the diagram does not use, do no harm', async () => {
  const { folder } = await sweepOn(await workerWith({ 'own.ts': MODULE.replaceAll('\n', '\r\n') }));
  expect(textOf(folder, 'a.csv')).toContain('0,5,ok,10,');
});

test.each([
  ['another equation', { 'own.ts': MODULE.replace('scaled(u)', '-scaled(u)') }, 'mine'],
  ['another function', { 'own.ts': MODULE.replace('factor *', 'factor +') }, 'mine'],
  ['another imported file', OTHER_FACTOR, 'mine'],
  ['a built-in type replaced', { 'more.ts': moduleOf('constant') }, 'constant'],
])('a worker with %s refuses', async (_, changes, type) => {
  expect(await sweepOn(await workerWith(changes))).toMatchObject(refusalOf(type));
});

test('a worker refuses if its files have changed since it began', async () => {
  const worker = await workerWith({});
  writeFileSync(join(worker.folder, 'lib/factor.ts'), OTHER_FACTOR['lib/factor.ts']);
  expect(await sweepOn(worker)).toMatchObject(refusalOf('mine'));
});

test("a script's blocks are matched by their equations and their results", async () => {
  const { url } = await workerWith({});
  const sweepWith = (factor, y) => {
    const functions = { scaled: { evaluate: (u) => factor * u.scalar } };
    const mine = defineBlock({
      type: 'mine',
      summary: '',
      inputs: ['u'],
      functions,
      outputs: { y },
    });
    return sweep(DIAGRAM, { vary: { 'c.value': '0,1,5' }, blocks: [mine], queue: url });
  };
  expect((await sweepWith(2, 'scaled(u)')).map(({ metrics }) => metrics.y)).toEqual([0, 2, 10]);
  await expect(sweepWith(2, '-scaled(u)')).rejects.toThrow('its code for "mine" is not');
  await expect(sweepWith(3, 'scaled(u)')).rejects.toThrow('another result for run 2');
});
