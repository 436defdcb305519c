import { describe, expect, test } from 'vitest';
import { ADAPTIVE_SOLVERS, expectNear, simulate } from '../support.js';

const DEFAULTS = { rtol: undefined, atol: undefined };

const resultOf = (y, metrics, simulation) =>
  simulate({
    blocks: { s: typeof y === 'string' ? { type: 'expression', y } : y },
    outputs: { y: 's.y' },
    metrics,
    simulation: { ...DEFAULTS, ...simulation },
  });

async function expectMetrics(y, expected, simulation, tolerance) {
  const names = Object.keys(expected);
  const metrics = Object.fromEntries(names.map((formula, i) => [`m${i}`, formula]));
  const result = await resultOf(y, metrics, simulation);
  expectNear(Object.values(result.metrics), Object.values(expected), tolerance);
}

describe.each([...ADAPTIVE_SOLVERS, 'rk4', 'euler'])('on %s', (solver) => {
  test('a pulse train that every row finds high has the mean of its duty', () =>
    expectMetrics(
      'mod(t, 0.01) < 0.002',
      { 'mean(y)': 0.2, 'rms(y)': Math.sqrt(0.2), 'integral(y)': 2, 'lowest(y)': 0 },
      { solver, stop: 10 },
      1e-9,
    ));

  test('a sawtooth reaches the top that it jumps from', () =>
    expectMetrics(
      'mod(t, 1)',
      { 'peak(y)': 1, 'highest(y)': 1, 'mean(y)': 0.5 },
      { solver, stop: 5, outputStep: 1 },
      1e-9,
    ));
});

describe.each(ADAPTIVE_SOLVERS)('on %s, with two rows,', (solver) => {
  test.each([1, 1e-10])('a step response of size %s has its textbook figures', (size) => {
    const lag = { type: 'transfer-function', num: [size], den: [1, 1, 1] };
    const decay = { type: 'transfer-function', num: [size, 0], den: [1, 1] };
    return simulate({
      blocks: { u: { type: 'step', time: 0 }, lag, decay },
      wires: ['u -> lag', 'u -> decay'],
      outputs: { y: 'lag.y' },
      metrics: {
        top: `peak(y)/${size}`,
        ise: `integral((1 - y/${size})^2)`,
        iae: `integral(abs(decay.y/${size} - 0.5))`,
        settled: 'settlingTime(decay.y, 0.02)',
      },
      simulation: { ...DEFAULTS, solver, stop: 40, outputStep: 40 },
    }).then(({ metrics }) =>
      expectNear(
        Object.values(metrics),
        [1 + Math.exp(-Math.PI / Math.sqrt(3)), 1, 20 - Math.LN2, Math.log(50)],
        5e-5,
      ),
    );
  });
});

test('a sine that is zero in every row has its own peak and rms', () =>
  expectMetrics(
    'sin(2*pi*100*t)',
    { 'rms(y)': Math.SQRT1_2, 'peak(y)': 1, 'lowest(y)': -1, 'mean(abs(y))': 2 / Math.PI },
    { stop: 10 },
    1e-7,
  ));

test('a held signal counts as a staircase, not as lines between its rows', () =>
  expectMetrics(
    { type: 'equations', period: 1, states: { n: 0 }, updates: { n: 'n+1' }, outputs: { y: 'n' } },
    { 'integral(y)': 6, 'highest(y)': 4, 'final(y)': 4 },
    { stop: 4, outputStep: 1 },
    1e-12,
  ));

test('a smooth spike that only a row falls on is summed up whole', () =>
  expectMetrics(
    'exp(-((t - 5.43)/1e-3)^2)',
    { '1e3*integral(y)': Math.sqrt(Math.PI), 'peak(y)': 1 },
    { stop: 10 },
    1e-6,
  ));

test('a spike with corners is found though no row falls on it', () =>
  expectMetrics(
    'max(0, 1 - 1e4*abs(t - 5.4321))',
    { '1e4*integral(y)': 1, 'peak(y)': 1 },
    { stop: 10 },
    1e-6,
  ));

test('a gap that a comparison fills leaves none in a metric', () =>
  // The sine integral at pi, from Abramowitz and Stegun.
  expectMetrics('t == 0 ? 1 : sin(t)/t', { 'integral(y)': 1.851937052 }, { stop: 'pi' }, 1e-8));

test('a signal that is rounding alone sums up to nothing, and has settled', () =>
  expectMetrics(
    'sin(t)^2 + cos(t)^2 - 1',
    { 'rms(y)': 0, 'settlingTime(y, 0.01)': 0 },
    { stop: 10 },
    1e-15,
  ));

test('a signal that jumps out of its band at the very end has not settled', async () => {
  const { metrics } = await resultOf('t < 1 || t >= 3', { m: 'settlingTime(y, 0.1)' }, { stop: 3 });
  expect(metrics.m).toBeNaN();
});

test('a signal too fast to follow has no metric, and the others keep theirs', async () => {
  const metrics = { fast: 'rms(y)', slow: 'mean(t)' };
  const result = await resultOf('sin(1e7*t)', metrics, { stop: 10 });
  expect(result.metrics.fast).toBeNaN();
  expectNear(result.metrics.slow, 5, 1e-9);
  expect(result.warnings.join()).toContain('metric fast has no value');
}, 60_000);

test.each([...ADAPTIVE_SOLVERS, 'rk4'])(
  'on %s, a mix of states is summed up right though no row shows it',
  async (solver) => {
    // y = exp(-t/2) sin(20 t)
    const ringing = { type: 'state-space', A: '[-0.5, 20; -20, -0.5]', B: '[0; 0]', C: '[1, 0]' };
    const { metrics } = await simulate({
      blocks: { none: { type: 'constant', value: 0 }, s: { ...ringing, x0: [0, 1] } },
      wires: ['none -> s'],
      outputs: { y: 's.y' },
      metrics: { top: 'peak(y)', dip: 'lowest(y)', sum: 'integral(y)', size: 'rms(y)' },
      simulation: { ...DEFAULTS, solver, stop: 40, outputStep: 20, step: 0.002 },
    });
    const first = Math.atan(40) / 20;
    const top = Math.exp(-first / 2) * Math.sin(20 * first);
    const squares = (1 - 1 / 1601) / 2;
    const expected = [top, -top * Math.exp(-Math.PI / 40), 20 / 400.25, Math.sqrt(squares / 40)];
    expectNear(Object.values(metrics), expected, 2e-5);
  },
);
