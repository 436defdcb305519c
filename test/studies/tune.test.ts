import { expect, test } from 'vitest';
import { gaussians, renderTuning, tune } from '../../src/index.js';
import { expectNear, refusal } from '../support.js';

/** x' = a x - k x, whose cost is least at k = a + sqrt(a^2 + q). */
const regulator = (a = 1, q = 1, k = 5) => ({
  version: 1,
  params: { a, q, k },
  blocks: {
    m: {
      type: 'equations',
      states: { x: 1 },
      derivatives: { x: '(a - k)*x' },
      outputs: { y: 'x' },
    },
  },
  outputs: { y: 'm.y' },
  metrics: {
    cost: 'integral((q + k^2)*y^2)',
    effort: 'peak(k*y)',
    settles: 'settlingTime(y, 0.02)',
  },
  simulation: { stop: 20 / a, outputStep: 1 / a },
});
const COST = { free: { k: [-8, 10] }, minimize: 'cost', jobs: 1 };

/** `TUNINGS=200 npx vitest run studies/tune` tries that many. */
test.each([...Array(Number(process.env.TUNINGS ?? 3)).keys()])(
  'random regulator %i gets the gain of the Riccati equation, in a range that is mostly unstable',
  async (seed) => {
    const normals = gaussians(`tune ${seed}`);
    const a = 10 ** (2 * normals.next().value);
    const q = a * a * Math.exp(normals.next().value);
    const best = a + Math.sqrt(a * a + q);
    const { values } = await tune(regulator(a, q, -a), {
      ...COST,
      free: { k: [-30 * best, 3 * best] },
      seed,
    });
    expectNear(values.k / best, 1, 2e-3);
  },
);

test('a phase margin binds where the formula says', async () => {
  // k/(s (s + 1)) has 60 degrees where it crosses at tan(30 degrees), and so at k = 2/3.
  const diagram = {
    version: 1,
    blocks: {
      r: { type: 'constant', value: 1 },
      error: { type: 'sum', signs: '+-' },
      gain: { type: 'gain', k: 0.1 },
      plant: { type: 'transfer-function', num: [1], den: [1, 1, 0] },
    },
    wires: ['r -> error.a', 'plant -> error.b', 'error -> gain', 'gain -> plant'],
    outputs: { y: 'plant.y' },
    metrics: { rise: 'riseTime(y)', phase: 'phaseMargin(gain.y)' },
    simulation: { stop: 60 },
  };
  const found = await tune(diagram, {
    free: ['gain.k'],
    minimize: 'rise',
    require: ['phase > 60'],
  });
  expectNear(found.values['gain.k'], 2 / 3, 1e-3);
  expect(found.metrics.phase).toBeGreaterThan(60);
  expect(await renderTuning(found)).toMatch(/y after[^]*y before/);
});

test('a narrow curved valley in three numbers is followed to its end', async () => {
  const metrics = { f: '100*(b - a^2)^2 + (1 - a)^2 + floor(100*abs(c - a*b))' };
  const diagram = { version: 1, params: { a: -1, b: 2, c: 0 }, blocks: {}, metrics };
  const { values } = await tune(diagram, {
    free: { a: [-3, 3], b: [-3, 3], c: [-3, 3] },
    minimize: 'f',
    jobs: 1,
  });
  expectNear(Object.values(values), [1, 1, 1], 0.02);
});

test('with plants that vary it is the worst that counts, on any number of threads', async () => {
  const [one, two] = await Promise.all(
    [1, 2].map((jobs) => tune(regulator(), { ...COST, vary: { a: [0.5, 2, 1] }, jobs })),
  );
  expectNear(one.values.k, 2 + Math.sqrt(5), 5e-3);
  expect(two.values).toEqual(one.values);
});

test('if nothing meets the conditions, it says which fails and by how much', async () => {
  const found = await tune(regulator(), { ...COST, require: ['effort < 100', 'settles < 0.1'] });
  expect(found.status).toBe('unmet');
  expect(found.conditions.map(({ isMet }) => isMet)).toEqual([true, false]);
  expectNear(found.conditions[1].value, Math.log(50) / 9, 1e-3);
});

test('a tuning that is stopped gives the best so far', async () => {
  const stopper = new AbortController();
  const onProgress = (trials) => trials > 10 && stopper.abort();
  const found = await tune(regulator(), { ...COST, signal: stopper.signal, onProgress });
  expect(found.status).toBe('interrupted');
  expect(found.objective).toBeLessThan(found.before.objective);
});

test.each([
  [{ minimize: 'cots' }, 'unknown name "cots". Did you mean "cost"?'],
  [{ require: ['effort <'] }, '--require'],
  [{ vary: { k: '1,2' } }, 'cannot be varied too'],
])('refuses %j', async (options, message) => {
  expect(await refusal(tune(regulator(), { ...COST, ...options }))).toContain(message);
});
