import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compile, load, saveDiagram, swapped, sweep } from '../../src/index.js';
import { diagramOf, expectCurve, folderWith, refusal } from '../support.js';

const LAG = {
  params: { tau: null, k: 1 },
  inputs: ['u'],
  blocks: { G: { type: 'transfer-function', num: ['k'], den: ['tau', 1] } },
  wires: ['in.u -> G'],
  outputs: { y: 'G.y' },
};

const around = (use) =>
  diagramOf({
    params: { tau: 2 },
    blocks: { u: { type: 'constant', value: 1 }, lag: { type: 'subsystem', use, k: 3 } },
    wires: ['u -> lag'],
    outputs: { y: 'lag.y' },
    metrics: { last: 'final(y)' },
  });

const lagOf = (k, tau) => (t) => k * (1 - Math.exp(-t / tau));

test('a subsystem may be written inline, and takes settings like any other', async () => {
  const model = await compile(around(LAG));
  expectCurve(model.run(), 'y', lagOf(3, 2), 1e-8);
  for (const tau of [0.5, 4])
    expectCurve(model.run({ set: { tau, 'lag.k': 5 } }), 'y', lagOf(5, tau), 1e-8);
  const [{ metrics }] = await sweep(around(LAG), { vary: { 'lag.k': [7] }, jobs: 1 });
  expect(metrics.last).toBeCloseTo(lagOf(7, 2)(1), 7);
});

test('a fault inside an inline subsystem is placed in its file', async () => {
  const text = JSON.stringify(around({ ...LAG, wires: ['in.u -> H'] }), null, 1);
  const line = text.split('\n').findIndex((each) => each.includes('in.u -> H')) + 1;
  const message = await refusal(load('top.json', { files: { 'top.json': text } }).then(compile));
  expect(message).toMatch(new RegExp(`top.json:${line}:\\d+: there is no block "H"`));
});

test('files that an inline subsystem uses are found beside its diagram, also once saved elsewhere', async () => {
  const inner = { type: 'subsystem', use: 'lag.json', k: 'k' };
  const folder = folderWith({
    'a/top.json': around({ ...LAG, blocks: { G: inner } }),
    'a/lag.json': { version: 1, ...LAG },
  });
  const diagram = await load(join(folder, 'a/top.json'));
  await saveDiagram(diagram, join(folder, 'top.json'));
  expectCurve((await compile(join(folder, 'top.json'))).run(), 'y', lagOf(3, 2), 1e-8);
  await expect(saveDiagram(diagram, join(folder, 'a/lag.json'))).rejects.toThrow(/overwrite/);
});

const DOUBLER = {
  version: 1,
  params: { num: null },
  inputs: ['u'],
  blocks: {},
  outputs: { y: '2*num*u' },
};

test('a block inside a subsystem is swapped for a diagram, which gets the settings it takes', async () => {
  const diagram = await load(around(LAG), { files: { 'doubler.json': JSON.stringify(DOUBLER) } });
  const model = await compile(diagram, { swap: { 'lag.G': 'doubler.json' } });
  const result = model.run();
  expectCurve(result, 'y', () => 6, 0);
  expect(result.warnings).toEqual(['lag/G: dropped den, which doubler.json does not take']);
  for (const k of [4, 5]) expectCurve(model.run({ set: { 'lag.k': k } }), 'y', () => 2 * k, 0);
});

test('a block is swapped for another type', async () => {
  const swap = { 'controller.filter': 'identifier-window' };
  const { metrics } = (await compile('memory-mrac', { swap })).run();
  expect(metrics.gainError).toBeLessThan(1e-3);
  expect(metrics.peakError).not.toBeCloseTo(3.135, 2);
});

test('the stack of the published controller is swapped without a copy of the controller', async () => {
  const ports = ['regressors', 'values', 'full', 'sigma'];
  const stack = {
    version: 1,
    params: { period: null },
    inputs: ['regressor', 'value'],
    blocks: { S: { type: 'memory-stack', period: 'period/2', policy: 'accumulating' } },
    wires: ['in.regressor -> S.regressor', 'in.value -> S.value'],
    outputs: Object.fromEntries(ports.map((port) => [port, `S.${port}`])),
  };
  const diagram = await load('memory-mrac', { files: { 'my-stack.json': JSON.stringify(stack) } });
  const { events, metrics } = (
    await compile(diagram, { swap: { 'controller.W': 'my-stack.json' } })
  ).run();
  expect(events.find(({ name }) => name === 't_c').t).toBeCloseTo(0.15, 12);
  expect(metrics.gainError).toBeLessThan(1e-3);
});

test('a swap of a plain block is written into the diagram', async () => {
  const top = diagramOf({
    blocks: { u: { type: 'constant', value: 1 }, G: { ...LAG.blocks.G, num: [3], den: [1, 1] } },
    wires: ['u -> G'],
    outputs: { y: 'G.y' },
  });
  const folder = folderWith({ 'top.json': top, 'doubler.json': DOUBLER });
  const file = join(folder, 'top.json');
  await saveDiagram(swapped(await load(file), 'G', 'doubler.json').diagram, file);
  expect(JSON.parse(readFileSync(file, 'utf8')).blocks.G.type).toBe('subsystem');
  expectCurve((await compile(file)).run(), 'y', () => 6, 0);
});

test('a stack that lacks an output which the controller needs is refused by that wire', async () => {
  const stack = { version: 1, inputs: ['regressor', 'value'], blocks: {}, outputs: { full: 1 } };
  const diagram = await load('memory-mrac', { files: { 'my-stack.json': JSON.stringify(stack) } });
  expect(await refusal(compile(diagram, { swap: { 'controller.W': 'my-stack.json' } }))).toMatch(
    /memory-mrac.json:\d+:\d+: what was swapped in lacks this output, which controller\/solver needs/,
  );
});
