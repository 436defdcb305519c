import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { expectNear } from '../support.js';

const lateError = ({ signals: { e } }) => Math.max(...e.slice(-200).map(Math.abs));
const earlyError = ({ signals: { e } }) => Math.max(...e.slice(0, 200).map(Math.abs));

/**
 * For b/(s^2 + a1 s + a0), the model w^2/(s + w)^2 and a lag at k, from the identity
 * (s + k - k K1)(s^2 + a1 s + a0) - b (K2 (s + k) + k K3) = (s + k)(s + w)^2.
 */
function matchingGains(b, a1, a0, w) {
  const k = 4 * w;
  const p = k + 2 * w - a1;
  const K2 = (a0 + p * a1 - (w * w + 2 * w * k)) / b;
  return [1 - p / k, K2, (p * a0 - k * w * w) / (b * k) - K2, (w * w) / b];
}

test.each([
  ['motor-position', matchingGains(100, 5, 0, 8)],
  ['mass-on-spring', matchingGains(0.5, 0.2, 4, 3)],
])('on %s the memory-based controller finds the matching gains', async (name, gains) => {
  const result = (await compile(name)).run();
  const found = [result.metrics.Kx, result.metrics.Kr].flat(2);
  expectNear(
    found.map((gain, i) => gain / gains[i]),
    [1, 1, 1, 1],
    1e-5,
  );
  expect(lateError(result)).toBeLessThan(1e-6);
  expect(result.warnings).toEqual([]);
});

test.each([
  ['motor-position', matchingGains(100, 5, 0, 8)],
  ['mass-on-spring', matchingGains(0.5, 0.2, 4, 3)],
])('on %s the classical law keeps the matching gains', async (name, gains) => {
  const model = await compile(name, { swap: { controller: 'classical' } });
  expect(model.run({ set: { 'controller.K0': gains } }).metrics.peakError).toBeLessThan(1e-4);
});

test.each(['motor-position', 'mass-on-spring'])(
  'on %s the classical law learns to track, slowly',
  async (name) => {
    const model = await compile(name, { swap: { controller: 'classical' } });
    const result = model.run({ set: { 'simulation.stop': 1500 } });
    expect(lateError(result)).toBeLessThan(earlyError(result) / 3);
  },
);

test.each([
  ['a zero and a negative gain', { num: [-2, -6], den: [1, -0.5, 4] }, 2, [1, 8]],
  ['one state', { num: [0.01], den: [1, -1] }, 1, [1, 8]],
  ['three states', { num: [50, 400], den: [1, 3, 30, 0] }, 3, [1, 16, 64]],
])('it matches a plant with %s', async (_, plant, order, den) => {
  const set = { 'plant.num': plant.num, 'plant.den': plant.den, order, den, 'simulation.stop': 6 };
  expect(lateError((await compile('motor-position', { set })).run())).toBeLessThan(1e-4);
});
