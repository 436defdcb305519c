import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { ROOT } from '../cli/support.js';
import { around, diagramOf, expectNear, runBlock, timesOf } from '../support.js';

const stack = (settings, regressor, outputs = ['rank'], simulation = { stop: 2 }) =>
  runBlock({ type: 'memory-stack', ...settings }, { regressor }, simulation, outputs);

test.each(['full-rank', 'static', 'cyclic', 'maximising'])(
  'a scaled %s stack records at the same times in any units',
  async (policy) => {
    const settings = { policy, scaled: true, capacity: 4 };
    const plain = await stack(settings, '[1; sin(3*t); cos(2*t)]');
    const odd = await stack(settings, '[1e9; 1e-6*sin(3*t); 40*cos(2*t)]');
    expect(timesOf(odd, 'record')).toEqual(timesOf(plain, 'record'));
    expect(odd.at('rank', 2)).toBe(3);
  },
);

test('a stack that odd units keep from filling advises a setting that fills it', async () => {
  const regressor = '[1000; sin(3*t)]';
  const [warning] = (await stack({}, regressor)).warnings;
  expect(warning).toMatch(/rank 1 of 2.*Try block.scaled=true,/);
  expect((await stack({ scaled: true }, regressor)).warnings).toEqual([]);
});

test('a stack of nearly parallel points advises a novelty that fills it', async () => {
  const regressor = '[1; 1 + 0.02*t]';
  const [, novelty] = /novelty=([\d.]+)/.exec((await stack({}, regressor)).warnings[0]);
  expect((await stack({ novelty: Number(novelty) }, regressor)).warnings).toEqual([]);
});

test('a stack that no setting would fill advises none', async () =>
  expect((await stack({}, '[t; 2*t]')).warnings[0]).toMatch(/too much alike/));

test('with a period of 0 it looks at the start and at every accepted step', async () => {
  const entry = { type: 'memory-stack', policy: 'accumulating', period: 0 };
  const parts = around(entry, { regressor: '[1; t]', value: '3' }, {}, [
    'count',
    'squares',
    'gram',
  ]);
  const model = await compile(
    diagramOf({ ...parts, simulation: { maxStep: 0.07, outputStep: 1 } }),
  );
  const times = [];
  const result = await model.runAsync({ at: 'steps', onStep: ({ t }) => times.push(t) });
  const sum = (power) => times.reduce((total, t) => total + t ** power, 0);
  expect(times.length).toBeGreaterThan(14);
  expectNear([result.at('count', 1), result.at('squares', 1)], [sum(0), 9 * sum(0)], 1e-12);
  expectNear(result.at('gram', 1), [sum(0), sum(1), sum(1), sum(2)], 1e-12);
});

test('the example finds the stage that its log was made from', async () => {
  const { metrics } = (await compile(join(ROOT, 'examples/identify/stage.json'))).run();
  const truth = [12, 30, 4, -0.8];
  expectNear(
    Object.values(metrics).map((value, i) => value / truth[i]),
    [1, 1, 1, 1],
    0.01,
  );
});

test('gains that end short are warned of, with a kphi that brings them home', async () => {
  const model = await compile('memory-mrac', { set: { 'controller.kphi': 0.01 } });
  const [, kphi] = /too slow.*kphi=([\d.]+)\./.exec(model.run().warnings[0]);
  const cured = model.run({ set: { 'controller.kphi': Number(kphi) } });
  expect(cured.warnings).toEqual([]);
  expect(cured.metrics.gainError).toBeLessThan(0.01);
});

test('gains that have arrived are not called slow, however little was promised', async () => {
  const set = { Q: '0.001*eye(2)', 'controller.gamma': 100 };
  const { metrics, warnings } = (await compile('memory-mrac', { set })).run();
  expect(metrics.beta * 10).toBeLessThan(Math.log(100));
  expect(metrics.gainError).toBeLessThan(1e-6);
  expect(warnings).toEqual([]);
});
