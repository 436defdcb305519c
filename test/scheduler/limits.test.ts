import { describe, expect, test } from 'vitest';
import { ADAPTIVE_SOLVERS, around, expectCurve, expectNear, playOf, simulate } from '../support.js';

const DEFAULTS = { rtol: undefined, atol: undefined };

describe.each([...ADAPTIVE_SOLVERS, 'rk4'])('on %s', (solver) => {
  const settings = (stop) => ({ ...DEFAULTS, stop, solver });

  // With e = 1 - t/4, the output 0.5 e + integral meets its limit of 1 at t = 2/3, and slides
  // along it while e > 1/8.
  test('a PI slides along its limit, and leaves it at a tangent', async () => {
    const pi = { type: 'pid', kp: 0.5, ki: 1, max: 1 };
    const result = await simulate(around(pi, { u: '1 - t/4' }, settings(6)));
    const free = (t) => 0.5 + (7 * t) / 8 - t ** 2 / 8;
    const exact = (t) => (t < 3.5 ? Math.min(free(t), 1) : 1 - (t - 3.5) ** 2 / 8);
    expectCurve(result, 'y', exact, 1e-5);
    expect(result.stats.evaluations).toBeLessThan(20_000);
  });

  test('a limited integrator leaves its limit as its input turns', async () => {
    const block = { type: 'integrator', max: 0.5 };
    const result = await simulate(around(block, { u: 'cos(t)' }, settings(4)));
    const exact = (t) => (t < Math.PI / 2 ? Math.min(Math.sin(t), 0.5) : Math.sin(t) - 0.5);
    expectCurve(result, 'y', exact, 1e-5);
  });

  test('a rate limiter follows a parabola until that outruns it', async () => {
    const block = { type: 'rate-limiter', rising: 2 };
    const result = await simulate(around(block, { u: 't^2' }, settings(3)));
    expectCurve(result, 'y', (t) => (t < 1 ? t ** 2 : 2 * t - 1), 1e-5);
  });

  test.each([0, 1e-12, 1e-6, 0.5])('backlash of width %s has no lag', async (width) => {
    const result = await simulate(
      around({ type: 'backlash', width }, { u: '1000*sin(t)' }, settings(4)),
    );
    const exact = (t) => {
      const u = 1000 * Math.sin(t);
      if (t < Math.PI / 2) return Math.max(0, u - width / 2);
      return Math.min(1000 - width / 2, u + width / 2);
    };
    expectCurve(result, 'y', exact, 1e-9);
  });

  // Near a turn, the rounding of such a sum takes the contact off its edge and back.
  test.each([2.5e-7, 2.5, 2.5e7])('backlash turns with two waves of size %s', async (size) => {
    const result = await simulate({
      blocks: {
        waves: { type: 'expression', y: `${size}*(sin(t) + 0.3*cos(0.76*t))` },
        play: { type: 'backlash', width: size / 8 },
        area: { type: 'integrator' },
      },
      wires: ['waves -> play', 'play -> area'],
      outputs: { y: `play.y/${size}` },
      simulation: { ...settings(20), outputStep: 0.125 },
    });
    const exact = playOf((t) => Math.sin(t) + 0.3 * Math.cos(0.76 * t), 1 / 8, result.t);
    expectNear(result.signals.y, exact, 1e-8);
  });

  test('the steps of an encoder that only a sampler reads are not located', async () => {
    const step = (2 * Math.PI) / 2 ** 14;
    const result = await simulate({
      blocks: {
        speed: { type: 'constant', value: 300.1 },
        angle: { type: 'integrator' },
        encoder: { type: 'quantizer', step },
        hold: { type: 'zero-order-hold', period: 0.001 },
      },
      wires: ['speed -> angle', 'angle -> encoder', 'encoder -> hold'],
      outputs: { y: 'hold.y' },
      simulation: settings(1),
    });
    expectCurve(result, 'y', (t) => step * Math.round((300.1 * t) / step), 1e-9);
    expect(result.stats.steps).toBeLessThan(3000);
  });
});

test('a relay round a double lag comes to rest, though it switches ever faster', async () => {
  const result = await simulate({
    blocks: {
      law: { type: 'expression', inputs: ['y'], y: 'sign(0.3 - y)' },
      plant: { type: 'transfer-function', num: [1], den: [1, 2, 1] },
    },
    wires: ['plant -> law.y', 'law -> plant'],
    outputs: { y: 'plant.y', u: 'law.y' },
    simulation: { ...DEFAULTS, stop: 30 },
  });
  expectNear([result.signals.y.at(-1), result.signals.u.at(-1)], [0.3, 0.3], 1e-4);
  expect(result.warnings.join()).toMatch(/switches ever faster/);
});
