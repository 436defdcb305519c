import { expect, test } from 'vitest';
import { compile, gaussians } from '../../src/index.js';
import { expectNear } from '../support.js';
import { EXAMPLE, gainErrorIn, gainsIn, runLoop, SQUARE } from './auto-support.js';

const swap = { controller: 'memory-mrac-auto' };
const changesIn = (result) => result.metrics['controller/changes'];

test('it finds the plant and the ideal gains of the published example', async () => {
  const { metrics, warnings } = (await compile('memory-mrac', { swap })).run();
  expectNear([metrics.Ahat, metrics.Bhat].flat(2), [0, 1, 5, 2, 0, 2], 1e-8);
  expect(metrics.gainError).toBeLessThan(1e-8);
  expect(warnings.filter((warning) => !warning.startsWith('dropped'))).toEqual([]);
});

/** The example with its time `w` times as fast, and its states, input and reference in other units. */
const rescaled = ({ w = 1, x = [1, 1], u = 1, r = 1 }) =>
  runLoop({
    params: {
      S: `diag([${x.join('; ')}])`,
      A: `${w}*S*${EXAMPLE.A}/S`,
      B: `${w}*S*${EXAMPLE.B}/${u}`,
      Am: `${w}*S*${EXAMPLE.Am}/S`,
      Bm: `${w}*S*${EXAMPLE.Bm}/${r}`,
    },
    r: `${r}*(mod(${w}*t, 5) < 2.5 ? 10 : -10)`,
    delay: 0.02 / w,
    simulation: { stop: 6 / w, outputStep: 0.0625 / w, rtol: 1e-9, atol: 1e-9 * Math.min(...x) },
  });
const inUnits = ({ signals }, units) => signals.x.map((value, i) => value / units[i % 2]);

test.each([{ w: 1000 }, { w: 0.002 }, { x: [1e4, 1e-3] }, { w: 37, x: [1e-6, 300] }])(
  'with %j the run is the same, rescaled',
  async (scales) => {
    const [plain, other] = [await rescaled({}), await rescaled(scales)];
    expectNear(inUnits(other, scales.x ?? [1, 1]), plain.signals.x, 1e-4);
    expectNear(other.signals.u, plain.signals.u, 1e-3);
  },
);

test.each([{ u: 1e-4 }, { u: 1e4 }, { r: 1e3 }, { r: 1e-3 }])(
  'with %j the gains end the same, and the plant is not kicked',
  async ({ u = 1, r = 1 }) => {
    const result = await runLoop({
      params: { ...EXAMPLE, B: `${EXAMPLE.B}/${u}`, Bm: `${EXAMPLE.Bm}/${r}` },
      r: `${r}*(${SQUARE})`,
    });
    expect(gainErrorIn(result, [-6.5 * u, -6 * u, (0.5 * u) / r])).toBeLessThan(1e-6);
    expect(result.metrics.peak).toBeLessThan(2.5);
  },
);

test.each([1, 2, 3, 4, 5])(
  'under noise of 0.01, seed %i, the gains end within 0.2%',
  async (seed) => expect(gainErrorIn(await runLoop({ noise: 0.01, seed }))).toBeLessThan(0.002),
);

const changing = (A, B, more = {}) =>
  runLoop({
    r: SQUARE,
    motion: `t < 10 ? A*x + B*u : ${A}*x + ${B}*u`,
    simulation: { stop: 20 },
    ...more,
  });

test('it follows a plant that changes, with one fresh start', async () => {
  const result = await changing('[0, 1; 8, 3]', '[0; 1]');
  expect(gainErrorIn(result, [-16, -13, 1])).toBeLessThan(1e-6);
  expect(changesIn(result)).toBe(1);
});

test('a B that changes sign throws the state less far than under the robust controller', async () => {
  const auto = await changing('A', '-B');
  const robust = await changing('A', '-B', {
    params: { ...EXAMPLE, Q: '5*eye(2)' },
    controller: { use: 'controllers/memory-mrac-robust.json' },
  });
  expect(gainErrorIn(auto, [6.5, 6, -0.5])).toBeLessThan(1e-6);
  expect(auto.metrics.peak).toBeLessThan(robust.metrics.peak / 3);
});

test('on a pendulum that swings wide, it does not keep starting over', async () => {
  const result = await runLoop({
    params: { Am: '[0, 1; -9, -6]', Bm: '[0; 9]' },
    r: 'mod(t, 8) < 4 && t < 56 ? 1.2 : -0.5',
    motion: '[x[1]; u - 9.8*sin(x[0]) - 0.5*x[1]]',
    simulation: { stop: 64 },
  });
  expect(result.events.filter(({ name, t }) => name === 'change' && t > 15)).toEqual([]);
  expect(result.metrics.last).toBeLessThan(0.01);
});

test.each(['3', '3*(t > 10)'])('a load of %s leaves no steady error', async (load) => {
  const result = await runLoop({
    r: 10,
    motion: `A*x + B*(u + ${load})`,
    simulation: { stop: 30 },
  });
  expect(result.metrics.last).toBeLessThan(1e-5);
});

test.each([
  ['[-5; -4; 0.3]', { noise: 0.01 }],
  ['[-8; -7; 0.6]', { delay: 0.02 }],
  ['[-6.5; -6; 0.5]', { noise: 0.01 }],
])('from the gains %s it does no worse than they do', async (K0, conditions) => {
  const loop = { r: SQUARE, simulation: { stop: 15 }, ...conditions };
  const learning = await runLoop({ ...loop, controller: { K0 } });
  const fixed = await runLoop({
    ...loop,
    params: { ...EXAMPLE, Q: 'eye(2)' },
    controller: { use: 'controllers/classical.json', gamma: 0, K0 },
  });
  expect(gainErrorIn(learning)).toBeLessThan(0.01);
  expect(learning.metrics.peak).toBeLessThan(1.1 * fixed.metrics.peak + 0.01);
  expect(learning.metrics.rms).toBeLessThan(fixed.metrics.rms + 0.003);
});

test.each([0, [-0.65, 1.14]])("it holds Rohrs' plant from the gains %j", async (K0) => {
  const set = { 'controller.K0': K0, 'simulation.stop': 40 };
  const { metrics } = (await compile('rohrs', { swap, set })).run();
  expect(metrics.rmsError).toBeLessThan(0.4);
  expect(metrics.unstableAt).toBeNaN();
});

test('it holds a motor with 20 ms of delay', async () => {
  const result = await runLoop({
    params: { A: '[0, 1; 0, -2]', B: '[0; 200]', Am: '[0, 1; -100, -16]', Bm: '[0; 100]' },
    r: 'mod(t, 2) < 1 && t < 5 ? 1 : -1',
    delay: 0.02,
    simulation: { stop: 7 },
  });
  expect(gainErrorIn(result, [-0.5, -0.07, 0.5])).toBeLessThan(0.05);
  expect(result.metrics.last).toBeLessThan(0.01);
});

test('it waits for a reference that starts late', async () => {
  const result = await runLoop({ r: '10*(t > 5)' });
  expect(gainErrorIn(result)).toBeLessThan(1e-6);
  expect(result.metrics.peak).toBeLessThan(1.5);
});

test('it warns of a model that no gains can match', async () => {
  const { warnings } = await runLoop({ params: { ...EXAMPLE, A: '[-1, 2; 5, 2]' }, r: SQUARE });
  expect(warnings.join()).toMatch(/no gains make this plant match/);
});

test.each([1, 2, 3, 4, 5, 6])(
  'it finds the gains of random plant %i, in odd units',
  async (seed) => {
    const draws = gaussians(seed);
    const list = (count) => Array.from({ length: count }, () => draws.next().value);
    const [n, d] = [1 + (seed % 4), seed % 4 > 0 && seed > 2 ? 2 : 1];
    const table = (rows, columns) => list(rows).map(() => list(columns));
    const [w, units] = [10 ** list(1)[0], list(n).map((power) => 10 ** power)];
    const params = {
      ...{ A1: table(n, n), B1: table(n, d), w, units, S: 'diag(units)' },
      K: `lqr(A1/2 + eye(${n}), B1, eye(${n}), eye(${d}))`,
      ...{ A: 'w*S*A1/2/S', B: 'w*S*B1', Am: 'A - B*K/S', Bm: '2*B' },
    };
    const r = `sign(sin(w*t*[${d > 1 ? '0.4; 0.27' : 0.4}] + 0.3))`;
    const result = await runLoop({ params, r, simulation: { stop: 20 / w, atol: 1e-12 } });
    const Kr = gainsIn(result).slice(-d * d);
    expectNear(Kr, d > 1 ? [2, 0, 0, 2] : [2], 1e-4);
    expect(result.metrics.last).toBeLessThan(1e-4 * result.metrics.peak);
  },
);
