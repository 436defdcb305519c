import { expect, test } from 'vitest';
import { compare, newLoop } from '../../src/index.js';

const contest = (from, files, options = {}) =>
  compare(from, { block: 'controller', files, ...options }).then(({ contenders }) => contenders);

test('all settle into one band, so the ideal gains have settled from the start', async () => {
  const [ideal, published] = await contest('memory-mrac', ['ideal', 'memory-mrac']);
  expect(ideal.scores.settling).toBe(0);
  const { t, signals } = published.result;
  const norms = (name) => t.map((_, k) => Math.hypot(...signals[name].subarray(2 * k, 2 * k + 2)));
  const band = 0.01 * Math.max(...norms('xm'));
  const last = t[norms('e').findLastIndex((size) => size > band)];
  expect(Math.abs(published.scores.settling - last - 0.005)).toBeLessThan(0.006);
  expect(published.result.metrics.settling).toBeCloseTo(3.9, 1);
});

test('the peak input is shown', async () => {
  // With the ideal gains u starts at Kr r = 10, and never gets so large again.
  const [ideal] = await contest('memory-mrac', ['ideal']);
  expect(ideal.scores.peakInput).toBeCloseTo(10, 9);
});

test('a run that learnt nothing is not done', async () => {
  const files = ['memory-mrac', 'memory-mrac-auto', 'classical', 'ideal'];
  const contenders = await contest('memory-mrac', files, { set: { 'r.y': 0 } });
  expect(contenders.map(({ status }) => status)).toEqual([
    'unlearnt',
    'unlearnt',
    'unlearnt',
    'done',
  ]);
});

test('vary gives the share of plants on which each holds', async () => {
  // Gains made for A = 0 put the pole at A - 4: right for 0, far off for 2, and unstable for 6.
  const diagram = await newLoop({ plant: { A: 0, B: 1 }, speed: 4 });
  const options = { vary: { 'plant.A': [0, 0.1, 2, 6] }, set: { 'simulation.stop': 8 } };
  const contenders = await contest(diagram, ['ideal', 'memory-mrac-auto'], options);
  expect(contenders.map(({ scores }) => scores.holds)).toEqual([0.5, 1]);
});

test('a path to vary that leads nowhere is refused', () =>
  expect(contest('memory-mrac', ['ideal'], { vary: { Z: [1] } })).rejects.toThrow(
    /no parameter "Z"/,
  ));
