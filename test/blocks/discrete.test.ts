import { describe, expect, test } from 'vitest';
import {
  ADAPTIVE_SOLVERS,
  expectCurve,
  expectNear,
  refusal,
  runBlock,
  simulate,
} from '../support.js';

const { floor, max, min } = Math;

/** Runs a block of period 1 for six ticks, with a row between each two. */
const ticking = (entry, u) =>
  runBlock({ period: 1, ...entry }, { u }, { stop: 5.5, outputStep: 0.25 });

describe.each(ADAPTIVE_SOLVERS)('on %s', (solver) => {
  test('a hold in a loop gives the exact sampled response', async () => {
    const result = await simulate({
      blocks: {
        level: { type: 'integrator', x0: [1, 2] },
        hold: { type: 'zero-order-hold', period: 0.1 },
        flip: { type: 'gain', k: -3 },
      },
      wires: ['level -> hold', 'hold -> flip', 'flip -> level'],
      outputs: { y: 'level.y' },
      simulation: { solver, outputStep: 0.1 },
    });
    expectCurve(result, 'y', (t) => [1, 2].map((first) => first * 0.7 ** (10 * t)), 1e-9);
  });
});

test('a hold with an offset is 0 until its first tick', async () => {
  const result = await ticking({ type: 'zero-order-hold', offset: 0.5 }, 't');
  expectCurve(result, 'y', (t) => max(floor(t - 0.5) + 0.5, 0), 0);
});

test('a unit delay gives x0 and then the sample before', async () => {
  const result = await ticking({ type: 'unit-delay', x0: 9, offset: 0.5 }, '[t, 2*t]');
  expectCurve(result, 'y', (t) => [1, 2].map((k) => (t < 1.5 ? 9 : k * (floor(t - 0.5) - 0.5))), 0);
});

test('a discrete state space counts the Fibonacci numbers', async () => {
  const entry = { A: '[0, 1; 1, 1]', B: [0, 1], C: [[0, 1]], D: 100 };
  const result = await ticking({ type: 'discrete-state-space', ...entry }, 't < 1');
  expectCurve(result, 'y', (t) => [100, 1, 1, 2, 3, 5][floor(t)], 0);
});

test('a discrete transfer function agrees with scipy.signal.lfilter', async () => {
  const entry = { type: 'discrete-transfer-function', num: [1, 0.5, 0.25], den: [2, -1, 0.4] };
  const filtered = [
    0.5, 0.770151152934, 0.33707773466, -0.51698653246, -0.952247102312, -0.518055119224,
  ];
  const result = await ticking(entry, '[1; -1]*cos(t)');
  expectCurve(result, 'y', (t) => [filtered[floor(t)], -filtered[floor(t)]], 1e-11);
});

test.each([0, 1, 3])('1/z^%d delays by as many ticks, and holds', async (ticks) => {
  const den = [1, ...new Array(ticks).fill(0)];
  const result = await ticking({ type: 'discrete-transfer-function', num: [1], den }, 't');
  expectCurve(result, 'y', (t) => max(floor(t) - ticks, 0), 0);
});

test('a discrete PID sums by forward Euler and differentiates by backward Euler', async () => {
  // The derivative is kd N (z - 1)/((1 + N T) z - 1), with N T = 1.
  const entry = { type: 'discrete-pid', kp: 2, ki: 3, kd: 4, filter: 2, period: 0.5 };
  const result = await ticking(entry, '1');
  expectCurve(result, 'y', (t) => 2 + 1.5 * floor(2 * t) + 4 * 0.5 ** floor(2 * t), 1e-13);
});

test('a discrete PID does not wind up', async () => {
  const entry = { type: 'discrete-pid', kp: 1, ki: 1, min: -2, max: 2 };
  const result = await ticking(entry, '[1; -1]*(t < 4 ? 1 : -1)');
  const outputs = [1, 2, 2, 2, 0, -1];
  expectCurve(result, 'y', (t) => [outputs[floor(t)], -outputs[floor(t)]], 0);
});

test.each([1, 3])('a moving average of %d samples fills from zeros', async (samples) => {
  const result = await ticking({ type: 'moving-average', samples }, '[1, 2; 3, 4]');
  const filled = (t) => min((floor(t) + 1) / samples, 1);
  expectCurve(result, 'y', (t) => [1, 2, 3, 4].map((size) => size * filled(t)), 1e-15);
});

test('a moving average forgets a huge sample without a trace', async () => {
  const result = await ticking({ type: 'moving-average', samples: 2 }, 't < 1 ? 1e30 : t');
  expectNear(result.at('y', 5), 4.5, 0);
});

test.each([
  [{ type: 'unit-delay', period: 0 }, 'positive'],
  [{ type: 'unit-delay', offset: -1 }, 'offset'],
  [{ type: 'discrete-transfer-function', num: [1, 0], den: [1] }, 'improper'],
  [{ type: 'discrete-state-space', A: 'eye(2)', B: [1, 2, 3] }, 'block.B'],
  [{ type: 'moving-average', samples: 0 }, 'at least 1'],
])('%j is refused', async (entry, complaint) => {
  expect(await refusal(ticking(entry, 't'))).toContain(complaint);
});
