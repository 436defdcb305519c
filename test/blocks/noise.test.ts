import { expect, test } from 'vitest';
import { gaussians } from '../../src/linear-algebra/gaussian.js';
import { compile } from '../../src/index.js';
import { ADAPTIVE_SOLVERS, around, diagramOf, expectNear, flat, simulate } from '../support.js';

const hiss = { type: 'noise', sigma: 1, period: 0.1 };
const COUNT = 20_000;
const FOUR_SIGMA = 4 / Math.sqrt(COUNT);

function draw(seed) {
  const draws = gaussians(seed);
  return Array.from({ length: COUNT }, () => draws.next().value);
}
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const correlation = (a, b) => mean(a.map((value, i) => value * b[i]));

async function rowsOf(blocks, name, simulation = {}) {
  const outputs = { y: `${name}.y` };
  const result = await simulate({
    blocks,
    outputs,
    simulation: { outputStep: 0.1, ...simulation },
  });
  return flat(result.signals.y);
}

test("a seed gives NumPy's numbers, scaled by sigma row by row, under any name", async () => {
  // numpy.random.RandomState(1).randn(4)
  const numbers = [
    1.6243453636632417, -0.6117564136500754, -0.5281717522634557, -1.0729686221561705,
  ];
  const expected = numbers.map((number, i) => number * (i + 1));
  for (const name of ['one', 'other']) {
    const rows = await rowsOf({ [name]: { ...hiss, sigma: '[1, 2; 3, 4]', seed: 1 } }, name);
    expectNear(rows.slice(0, 4), expected, 1e-14);
  }
});

test.each([...ADAPTIVE_SOLVERS, 'rk4'])(
  'other blocks and %s leave noise as it is',
  async (solver) => {
    const swing = { type: 'equations', states: { x: 0 }, derivatives: { x: 'cos(40*t)' } };
    const crowd = { before: { ...hiss, period: 0.03 }, hiss, swing };
    expect(await rowsOf(crowd, 'hiss', { solver, step: 0.007 })).toEqual(
      await rowsOf({ hiss }, 'hiss'),
    );
  },
);

test('two blocks without a seed differ', async () => {
  const blocks = { left: hiss, right: hiss };
  expect(await rowsOf(blocks, 'left')).not.toEqual(await rowsOf(blocks, 'right'));
});

test('a second run draws the same numbers', async () => {
  const model = await compile(diagramOf(around(hiss)));
  expect(model.run().signals.y).toEqual(model.run().signals.y);
});

test.each([
  [0, 1],
  [1, 2],
  [5, 2 ** 32 + 5],
  ['noise1', 'noise2'],
  ['a/n', 'b/n'],
  ['ab', 'ba'],
])('the seeds %j and %j give independent, white, normal numbers', (one, other) => {
  const [a, b] = [draw(one), draw(other)];
  expectNear([mean(b), correlation(a, b), correlation(b.slice(1), b)], [0, 0, 0], FOUR_SIGMA);
  // The variances of the second and fourth powers are 2 and 96.
  expectNear(correlation(b, b), 1, Math.sqrt(2) * FOUR_SIGMA);
  expectNear(mean(b.map((value) => value ** 4)), 3, Math.sqrt(96) * FOUR_SIGMA);
});

test.each([
  ['seeds', (i) => i],
  ['names', (i) => `noise${i}`],
])('the first draws of neighbouring %s are unbiased and uncorrelated', (_, seedOf) => {
  const firsts = Array.from({ length: 2500 }, (_, i) => gaussians(seedOf(i)).next().value);
  expectNear([mean(firsts), correlation(firsts.slice(1), firsts)], [0, 0], 4 / 50);
});

test.each(ADAPTIVE_SOLVERS)('%s integrates each draw for exactly one period', async (solver) => {
  const result = await simulate({
    blocks: { hiss: { ...hiss, seed: 7 }, total: { type: 'integrator' } },
    wires: ['hiss -> total'],
    outputs: { y: 'total.y' },
    simulation: { solver, stop: 100, outputStep: 100 },
  });
  expectNear(result.signals.y, [0, 100 * mean(draw(7).slice(0, 1000))], 1e-9);
});
