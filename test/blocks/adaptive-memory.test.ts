import { describe, expect, test } from 'vitest';
import { ADAPTIVE_SOLVERS, expectNear, refusal, runBlock, timesOf } from '../support.js';

const PORTS = ['regressors', 'values', 'gram', 'cross', 'sigma', 'rank', 'full'];

/** Offers the points at t = 1, 2, ..., each with its time as its value. */
async function offer(points, settings, inputs = {}, simulation = {}) {
  const table = `[${[points[0], ...points].join('; ')}]`;
  const result = await runBlock(
    { type: 'memory-stack', period: 1, ...settings },
    { regressor: `${table}[round(t), :]'`, value: 't', ...inputs },
    { stop: points.length, outputStep: 1, ...simulation },
    PORTS,
  );
  const { signals } = result.toJSON();
  return { result, ...Object.fromEntries(PORTS.map((port) => [port, signals[port].at(-1)])) };
}

const pairs = (text) => text.split(';').map((point) => point.trim().split(' ').map(Number));

describe('memory-stack', () => {
  test.each(ADAPTIVE_SOLVERS)(
    'full-rank skips zero and nearly dependent points, and stops at full rank, on %s',
    async (solver) => {
      const stack = await offer(pairs('0 0; 2 0; 5 0.4; 0 3; 9 9'), {}, {}, { solver });
      expect(timesOf(stack.result, 'record')).toEqual([2, 4]);
      expectNear(stack.regressors, [2, 0, 0, 3], 0);
      expectNear(stack.gram, [4, 0, 0, 9], 0);
      expectNear(stack.cross, [4, 12], 0);
      expectNear([stack.sigma, stack.rank, stack.full], [2, 2, 1], 1e-14);
    },
  );

  const POINTS = pairs('1 0; 0 1; 0 1.01; 0 4; 3 0; 0.1 0.1');

  test.each([
    ['static', 'the first novel points', [1, 2, 4], 1],
    // Its gram is [9.01, 0.01; 0.01, 16.01].
    ['cyclic', 'the last novel points', [4, 5, 6], Math.sqrt(12.51 - Math.hypot(3.5, 0.01))],
    ['maximising', 'the points with the largest sigma', [1, 4, 5], Math.sqrt(10)],
  ])('%s keeps %s', async (policy, _, times, sigma) => {
    const stack = await offer(POINTS, { policy, capacity: 3 });
    expectNear(stack.values, times, 0);
    expectNear(stack.sigma, sigma, 1e-12);
  });

  test('maximising gives up a dependent point for one that raises the rank', async () => {
    const stack = await offer(pairs('1 0; 2 0; 0 0.001'), { policy: 'maximising' });
    expectNear([stack.rank, stack.sigma], [2, 0.001], 1e-15);
    expectNear(stack.values, [2, 3], 0);
  });

  test('under maximising, sigma never falls', async () => {
    const { signals } = await runBlock(
      { type: 'memory-stack', policy: 'maximising', capacity: 5 },
      { regressor: '[sin(t); cos(3*t); exp(-t/5)]' },
      { stop: 10 },
      ['sigma'],
    );
    expect([...signals.sigma]).toEqual([...signals.sigma].sort((a, b) => a - b));
    expect(signals.sigma.at(-1)).toBeGreaterThan(0);
  });

  test.each([0, 0.3])('accumulating sums every point, fading at %d/s', async (forgetting) => {
    const stack = await offer(POINTS, { policy: 'accumulating', forgetting });
    const total = (of) =>
      POINTS.reduce((sum, w, i) => sum + Math.exp(-forgetting * (5 - i)) * of(w, i + 1), 0);
    const gram = [0, 1].map((i) => [0, 1].map((j) => total((w) => w[i] * w[j])));
    expectNear(stack.gram, gram, 1e-12);
    expectNear(stack.cross, [total((w, t) => w[0] * t), total((w, t) => w[1] * t)], 1e-12);
  });

  test.each(['full-rank', 'static', 'cyclic', 'maximising', 'accumulating'])(
    'a purge leaves %s with only what came from then on',
    async (policy) => {
      const stack = await offer(
        pairs('7 0; 0 7; 1 0; 0 2'),
        { policy },
        { purge: 'round(t) == 3' },
      );
      expect(timesOf(stack.result, 'purge')).toEqual([3]);
      expect([...stack.result.signals.full]).toEqual([0, 0, 1, 0, 1]);
      expectNear(stack.gram, [1, 0, 0, 4], 1e-14);
    },
  );

  test('a scalar regressor has full rank after one point', async () => {
    expect(await offer(pairs('-3; 5'), {})).toMatchObject({ sigma: 3, full: 1 });
  });

  test('it warns with the rank reached if that is never full', async () => {
    const { result } = await offer(pairs('1 1; 2 2'), {});
    expect(JSON.stringify(result.warnings)).toMatch(/reached rank 1 of 2/);
  });

  test.each([
    [{ novelty: 1 }, /novelty must be below 1/],
    [{ capacity: 1 }, /capacity is too small/],
    [{ policy: 'newest' }, /maximising/],
  ])('it refuses %o', async (settings, message) => {
    expect(await refusal(offer(POINTS, settings))).toMatch(message);
  });
});

test('memory-integral gives the fading integrals', async () => {
  const { signals } = await runBlock(
    { type: 'memory-integral', forgetting: 2 },
    { regressor: '[1; 2]', value: '[3; 4]' },
    {},
    ['gram', 'cross'],
  );
  const faded = (products) => products.map((product) => (product * (1 - Math.exp(-2))) / 2);
  expectNear(signals.gram.slice(-4), faded([1, 2, 2, 4]), 1e-8);
  expectNear(signals.cross.slice(-4), faded([3, 4, 6, 8]), 1e-8);
});

test('least-squares fits while the stack is full, and keeps the fit afterwards', async () => {
  const { signals } = await runBlock(
    { type: 'least-squares' },
    { regressors: '[1, 1, 1; 0, 1, 2]', values: '[0, 1, 1; 2, 5, 8]', full: 't >= 1 && t < 2' },
    { stop: 2, outputStep: 1 },
    ['solution', 'solved'],
  );
  // The regression lines through (0, 0), (1, 1), (2, 1) and through (0, 2), (1, 5), (2, 8).
  const lines = [1 / 6, 1 / 2, 2, 3];
  expectNear(signals.solution, [[0, 0, 0, 0], lines, lines], 1e-14);
  expectNear(signals.solved, [0, 1, 0], 0);
});

describe('matching-gains', () => {
  const match = (estimate) =>
    runBlock({ type: 'matching-gains', Am: '[0, 1; -8, -10]', Bm: [0, 1] }, { estimate }, {}, [
      'K',
      'residual',
    ]);

  test("it gives the paper's ideal gains for the paper's plant", async () => {
    const { signals, warnings } = await match('[0, 1, 0; 5, 2, 2]');
    expectNear(signals.K.slice(-3), [-6.5, -6, 0.5], 1e-14);
    expect(warnings).toEqual([]);
  });

  test('it warns, with the residual, where no gains match', async () => {
    const { signals, warnings } = await match('[1, 1, 0; 5, 2, 2]');
    expectNear(signals.residual.at(-1), 1 / Math.sqrt(166), 1e-14);
    expect(JSON.stringify(warnings)).toMatch(/no gains make .*0\.0776/);
  });

  test('it warns where Bhat has lost rank', async () => {
    expect(JSON.stringify((await match('[0, 1, 0; 5, 2, 0]')).warnings)).toMatch(/rank 0 of 1/);
  });
});

test.each([
  // P = 1, so beta = min(4, 2*40*eigmin(gram)).
  ['eye(2)', 4],
  ['[1, 0; 0, 0.001]', 0.08],
])('promised-rate on the gram %s gives %d', async (gram, beta) => {
  const { signals } = await runBlock(
    { type: 'promised-rate', Am: -2, Q: 4 },
    { gram, identified: '1', recorded: 't >= 5' },
    { stop: 8, outputStep: 4 },
    ['beta'],
  );
  expectNear(signals.beta, [0, 0, beta], 1e-14);
});
