import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { diagramOf, expectNear, refusal, simulate } from '../support.js';

const METRICS = {
  rise: 'riseTime(y)',
  over: 'overshoot(y)',
  under: 'undershoot(y)',
  settled: 'settlingWithin(y, 0.02)',
};

const stepOf = (num, den, simulation, metrics = METRICS) =>
  compile(
    diagramOf({
      blocks: { u: { type: 'constant', value: 1 }, G: { type: 'transfer-function', num, den } },
      wires: ['u -> G'],
      outputs: { y: 'G.y' },
      metrics,
      simulation: { stop: 60, outputStep: 20, step: 0.005, ...simulation },
    }),
  );

/** The definitions, on a closed form that is sampled finely. */
function byDefinition(response, stop) {
  const dt = 1e-4;
  const final = response(stop);
  const y = Array.from({ length: stop / dt }, (_, k) => response(k * dt) / final);
  const reaching = (share) => dt * y.findIndex((value) => value >= share);
  return [
    reaching(0.9) - reaching(0.1),
    100 * Math.max(0, y.reduce((a, b) => Math.max(a, b)) - 1),
    100 * Math.max(0, -y.reduce((a, b) => Math.min(a, b))),
    dt * (y.findLastIndex((value) => Math.abs(value - 1) >= 0.02) + 1),
  ];
}

const damped = Math.sqrt(0.91);
const ringing = (t) =>
  1 - Math.exp(-0.3 * t) * (Math.cos(damped * t) + (0.3 / damped) * Math.sin(damped * t));

describe.each(['auto', 'stiff', 'odex', 'rk4'])('on %s, with hardly any rows', (solver) => {
  test.each([
    ['a lag', [3], [2, 1], (t) => 1 - Math.exp(-t / 2)],
    ['a ringing response with a negative gain', [-5], [1, 0.6, 1], ringing],
    [
      'a response that starts the wrong way',
      [-2, 1],
      [1, 2, 1],
      (t) => 1 - Math.exp(-t) * (1 + 3 * t),
    ],
    ['one that starts with a jump', [3, 1], [1, 1], (t) => 1 + 2 * Math.exp(-t)],
  ])('%s has the metrics of its closed form', async (_, num, den, response) => {
    const { metrics } = (await stepOf(num, den, { solver })).run();
    expectNear(Object.values(metrics), byDefinition(response, 60), 1e-3);
  });
});

test('a final value of zero has none of them', async () => {
  const { metrics } = (await stepOf([0], [1, 1])).run();
  expect(Object.values(metrics)).toEqual([NaN, NaN, NaN, NaN]);
});

test('a band may come from another signal of the run', async () => {
  const metrics = { a: 'settlingBelow(3 - y, 0.01*peak(y))', b: 'settlingBelow(y, 1)' };
  const result = (await stepOf([3], [2, 1], {}, metrics)).run();
  expect(result.metrics.a).toBeCloseTo(2 * Math.log(100), 5);
  expect(result.metrics.b).toBeNaN();
});

test('a band that is no single number is refused before the run', async () =>
  expect(await refusal(stepOf([1], [1, 1], {}, { a: 'settlingBelow(y, [1; 2])' }))).toMatch(
    /one number/,
  ));

test('a run of more steps than are kept has exact times, or says that it has none', async () => {
  const { metrics, warnings } = await simulate({
    blocks: {
      lag: {
        type: 'equations',
        states: { x: 0 },
        derivatives: { x: '1 - x' },
        outputs: { y: 'x' },
      },
    },
    metrics: { rise: 'riseTime(lag.y)', late: 'settlingWithin(lag.y, 1e-5)' },
    simulation: { stop: 25, solver: 'rk4', step: 5e-5 },
  });
  expectNear(metrics.rise, Math.log(9), 1e-8);
  expect(metrics.late).toBeNaN();
  expect(warnings).toEqual([expect.stringContaining('metric late has no value')]);
});
