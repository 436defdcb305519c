import { describe, expect, test } from 'vitest';
import { Plan } from '../../../src/studies/sweep/plan.js';
import { histogram, moments, percentile } from '../../../src/studies/sweep/statistics.js';
import { compile, sweep } from '../../../src/index.js';
import { expectNear, refusal } from '../../support.js';
import { DECAY } from './support.js';

const { builder } = await compile(DECAY);

function valuesOf(options) {
  const plan = new Plan(builder, options);
  return Array.from({ length: plan.count }, (_, run) => plan.valuesAt(run));
}

const column = (text, options = {}) =>
  valuesOf({ vary: { k: text }, ...options }).map(({ k }) => k);

describe('listed values', () => {
  test.each([
    ['5', [5]],
    ['5, -10,1e-3', [5, -10, 0.001]],
    ['[1,2,3]', [1, 2, 3]],
    ['linspace(1,10,4)', [1, 4, 7, 10]],
    ['logspace(-5,-3,3)', [1e-5, 1e-4, 1e-3]],
    ['0,linspace(1,2,2),inf', [0, 1, 2, Infinity]],
    ['M[1,1]*linspace(1,2,2)', [4, 8]],
    ['k/2,max(k,3)', [0.5, 3]],
    [
      '[1,0],[0;1]',
      [
        [1, 0],
        [0, 1],
      ],
    ],
    ['stiff,data/a.csv,"sin(t), or so",true', ['stiff', 'data/a.csv', 'sin(t), or so', true]],
  ])('%s is read as written', (text, expected) => expect(column(text)).toEqual(expected));

  test('lists multiply into a grid, the first path slowest and samples fastest', () => {
    const rows = valuesOf({ vary: { k: '1,2', x0: [3, 4, 5] }, samples: 2 });
    expect(rows.map(({ k, x0 }) => `${k}${x0}`).join(' ')).toBe(
      '13 13 14 14 15 15 23 23 24 24 25 25',
    );
  });
});

describe('draws', () => {
  const samples = 20_000;
  /** Kolmogorov and Smirnov's distance passes 1.95/sqrt(n) once in a thousand times. */
  const expectUniform = (shares) =>
    expectNear(
      shares.toSorted((a, b) => a - b),
      shares.map((_, i) => (i + 0.5) / samples),
      1.95 / Math.sqrt(samples),
    );

  test('uniform fills its range evenly', () => {
    expectUniform(column('uniform(2, 6)', { samples }).map((k) => (k - 2) / 4));
  });

  test('normal has its mean, its deviation and its tails', () => {
    const draws = Float64Array.from(column('normal(5, 2)', { samples }));
    const { mean, deviation } = moments(draws);
    // Four standard errors each. 4.55% of a normal distribution lies beyond two deviations.
    expectNear([mean, deviation], [5, 2], (4 * 2) / Math.sqrt(samples));
    expectNear(draws.filter((k) => Math.abs(k - 5) > 4).length / samples, 0.0455, 0.006);
  });

  test('paths, neighbouring runs and neighbouring seeds are uncorrelated', () => {
    const vary = { 'M[0,0]': 'normal(0,1)', 'M[0,1]': 'normal(0,1)' };
    const draws = (seed, path) => valuesOf({ vary, samples, seed }).map((row) => row[path]);
    const first = draws(1, 'M[0,0]');
    for (const other of [draws(1, 'M[0,1]'), draws(2, 'M[0,0]'), [...first.slice(1), 0]]) {
      const correlation = first.reduce((sum, x, i) => sum + x * other[i], 0) / samples;
      expectNear(correlation, 0, 4 / Math.sqrt(samples));
    }
  });

  test('they depend on the seed, the run and the path, and on nothing else', () => {
    const alone = valuesOf({ vary: { 'M[1,0]': 'normal(0,1)' }, samples: 4, seed: 7 });
    const vary = { x0: 'uniform(0,1)', k: '1,2,3', ' M[1, 0]': 'normal(0,1)' };
    expect(valuesOf({ vary, samples: 2, seed: 7 }).slice(0, 4)).toMatchObject(alone);
  });

  test('a distribution may stand inside an expression', () => {
    expectUniform(column('10^uniform(0, k)', { samples }).map(Math.log10));
  });
});

describe('a bad sweep is refused before any run', () => {
  test.each([
    [{ vary: { kk: '1,2' } }, /^--vary kk: .*"kk"/],
    [{ vary: { 'decay.sates.x': 'normal(0,1)' } }, /Did you mean "states"/],
    [{ vary: { 'M[2,0]': '1,2' } }, /M is 2x2, so it has no element \[2,0\]/],
    [{ vary: { 'simulation.stpo': '1,2' } }, /Did you mean "stop"/],
    [{ vary: { 'simulation.solver': 'auto,stif' } }, /--vary simulation.solver: .*stif/],
    [{ vary: { k: '1,abc' } }, /--vary k: .*"abc"/],
    [{ vary: { k: '1,,2' } }, /a value is missing/],
    [{ vary: { k: 'unifrom(1,2)' } }, /Did you mean "uniform"/],
    [{ vary: { k: 'uniform(2,1)' } }, /low <= high/],
    [{ vary: { k: 'normal(0,-1)' } }, /sd >= 0/],
    [{ vary: { k: 'normal(0,inf)' } }, /one finite number/],
    [{ vary: { k: 'normal(0)' } }, /takes 2 arguments, not 1/],
    [{ vary: { k: '1,normal(0,1)' } }, /cannot be one of a list/],
    [{ vary: { k: 'linspace(0,1,0)' } }, /at least one value/],
    [{ vary: { k: 'linspace(0,1,1e12)' } }, /over the limit/],
    [{ vary: { k: [null] } }, /each a number/],
    [{ vary: { 'M[0,0]': '1', 'M[0, 0]': '2' } }, /varied twice/],
    [{ vary: {} }, /name a path/],
    [{ vary: { k: 'linspace(0,1,1e5)', x0: 'linspace(0,1,1e5)' } }, /10,000,000,000 runs are over/],
    [{ vary: { k: '1' }, samples: 0.5 }, /--samples: expected a whole number from 1 up/],
    [{ vary: { k: '1' }, seed: -1 }, /--seed/],
    [{ vary: { k: '1' }, jobs: 0 }, /--jobs/],
    [{ vary: { k: '1' }, timeout: 0 }, /--timeout/],
    [{ vary: { k: '1' }, resume: true }, /needs --out/],
  ])('%j', async (options, message) => {
    expect(await refusal(sweep(DECAY, options))).toMatch(message);
  });
});

test('statistics agree with NumPy', () => {
  // numpy.percentile, numpy.std(ddof=1) and numpy.histogram of the same numbers.
  const values = Float64Array.of(1, 2, 4, 8, 16);
  expectNear(
    [0, 5, 50, 95, 100].map((at) => percentile(values, at)),
    [1, 1.2, 4, 14.4, 16],
    1e-12,
  );
  expectNear(Object.values(moments(values)), [6.2, 6.099180272790763], 1e-12);
  expect(histogram(values, 3)).toEqual({ edges: [1, 6, 11, 16], counts: [3, 1, 1] });
});
