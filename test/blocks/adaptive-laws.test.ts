import { describe, expect, test } from 'vitest';
import {
  ADAPTIVE_SOLVERS,
  expectCurve,
  expectNear,
  refusal,
  runBlock,
  timesOf,
} from '../support.js';

describe('update terms', () => {
  const K = '[3; 4]';
  const ZONE = { type: 'dead-zone-term', width: 2 };
  const MIXING = { type: 'mixing-term', k: 2, threshold: 0.75 };

  test.each([
    // Here P = diag(1, 2).
    [
      { type: 'tracking-term', Am: '-eye(2)', Q: 'diag([2; 4])' },
      { w: K, e: '[1; 1]', B: '[1, 0; 1, 1]' },
      [-9, -6, -12, -8],
    ],
    [{ type: 'memory-term', k: 2 }, { K, gram: '[2, 1; 1, 2]', ideal: '[2; 4]' }, [-4, -2]],
    [{ type: 'memory-term', k: 2 }, { K, gram: '[2, 1; 1, 2]', cross: '[8; 10]' }, [-4, -2]],
    [{ type: 'leakage-term', sigma: 2 }, { K }, [-6, -8]],
    [{ type: 'leakage-term', sigma: 2 }, { K, e: '[0.3; -0.4]' }, [-3, -4]],
    [{ type: 'prediction-term', k: 2 }, { K, w: '[1; 2]', y: '10' }, [-2, -4]],
    [ZONE, { u: K, e: '[1; 1]' }, [0, 0]],
    [ZONE, { u: K, e: '-3' }, [1.5, 2]],
    [ZONE, { u: K, e: '[3; 4]' }, [3, 4]],
    // D = 0.75, so the term is at half strength, and the solution is [2; 4].
    [MIXING, { K, gram: '[2, 1; 1, 2]', cross: '[8; 10]' }, [-1, 0]],
    [{ ...MIXING, faint: 1e-27 }, { K, gram: '[2, 1; 1, 2]/1e18', cross: '[8; 10]/1e18' }, [-1, 0]],
    [MIXING, { K, gram: '[1, 1; 1, 1]*t', cross: '[6; 6]*t' }, [0, 0]],
  ])('%o on %o gives %o', async (entry, inputs, term) => {
    expectCurve(await runBlock(entry, inputs, {}, ['term']), 'term', () => term, 1e-13);
  });

  test.each([
    [{ Am: 1, Q: 1 }, /Am must be stable/],
    [{ Am: -1, Q: -1 }, /positive definite/],
  ])('tracking-term refuses %o', async (params, message) => {
    const inputs = { w: K, e: '1', B: '1' };
    const run = runBlock({ type: 'tracking-term', ...params }, inputs, {}, ['term']);
    expect(await refusal(run)).toMatch(message);
  });
});

describe('update-law', () => {
  const follow = (settings, inputs, simulation = {}) =>
    runBlock({ type: 'update-law', ...settings }, inputs, simulation, ['K']);

  test('it integrates gamma times the sum of its terms', async () => {
    const result = await follow({ terms: 2, gamma: 3, K0: 1 }, { a: '[1; 0]', b: '[1; cos(t)]' });
    expectCurve(result, 'K', (t) => [1 + 6 * t, 1 + 3 * Math.sin(t)], 1e-7);
  });

  test('a matrix gamma acts on [vec(Kx); vec(Kr)]', async () => {
    const { signals } = await follow({ gamma: 'diag(linspace(1, 8, 8))' }, { a: 'ones(4, 2)' });
    expectNear(signals.K.slice(-8), [1, 3, 2, 4, 5, 7, 6, 8], 1e-12);
  });

  test.each(ADAPTIVE_SOLVERS)('the projection stops K at the bound, on %s', async (solver) => {
    const { signals } = await follow({ bound: 5 }, { a: '[3; 4]' }, { stop: 5, solver });
    expectNear(signals.K.slice(-2), [3, 4], 1e-6);
    expect(Math.max(...signals.K)).toBeLessThan(4 + 1e-6);
  });

  test('with a matrix gamma, K still ends where the term is normal to the bound', async () => {
    const settings = { bound: 5, gamma: '[4, 1; 1, 1]' };
    const { signals } = await follow(settings, { a: '[3; 4]' }, { stop: 40 });
    expectNear(signals.K.slice(-2), [3, 4], 1e-6);
  });

  test('the projection lets K move back in freely', async () => {
    const result = await follow({ bound: 5, K0: [3, 4] }, { a: '[-3; -4]' });
    expectCurve(result, 'K', (t) => [3 - 3 * t, 4 - 4 * t], 1e-12);
  });

  test.each([
    [{ gamma: -1 }, /gamma must be/],
    [{ gamma: '[1, 2; 2, 1]' }, /positive definite/],
    [{ gamma: 'eye(3)' }, /gamma/],
    [{ bound: 1, K0: [3, 4] }, /K0 must lie within/],
  ])('it refuses %o', async (settings, message) => {
    expect(await refusal(follow(settings, { a: '[1; 1]' }))).toMatch(message);
  });
});

test('switched-law projects until t_c, and adds the memory term from t_m', async () => {
  const result = await runBlock(
    { type: 'switched-law', bound: 1 },
    { tracking: '[1; 0]', memory: '[0; 1]', identified: 't >= 4', recorded: 't >= 6' },
    { stop: 8, outputStep: 4 },
    ['K'],
  );
  expectNear(result.signals.K, [0, 0, 1, 0, 5, 2], 1e-6);
  expectNear(
    ['t_c', 't_s', 't_m'].map((name) => timesOf(result, name)),
    [4, 6, 6],
    1e-12,
  );
});

test("control-law splits K and gives K' w", async () => {
  const inputs = { K: '[1, 2; 3, 4; 5, 6]', x: '1', r: '[10; 100]' };
  const result = await runBlock({ type: 'control-law' }, inputs, {}, ['u', 'Kx', 'Kr']);
  expectCurve(result, 'u', () => [531, 642], 0);
  expectCurve(result, 'Kx', () => [1, 2], 0);
  expectCurve(result, 'Kr', () => [3, 4, 5, 6], 0);
});

test('radial-basis gives a bias and a Gaussian for each centre', async () => {
  const entry = { type: 'radial-basis', centres: '[0, 1; 0, 2]', width: 2 };
  const exact = (t) => [1, Math.exp(-(t ** 2) / 8), Math.exp(-((t - 1) ** 2 + 4) / 8)];
  expectCurve(await runBlock(entry, { u: '[t; 0]' }), 'y', exact, 1e-14);
});
