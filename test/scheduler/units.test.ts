import { describe, expect, test } from 'vitest';
import { ADAPTIVE_SOLVERS, around, expectCurve, simulate } from '../support.js';

const DEFAULTS = { rtol: undefined, atol: undefined };

/** The step response of 400/(s^2 + 4 s + 400). */
function ringing(t) {
  const rate = Math.sqrt(396);
  return 1 - Math.exp(-2 * t) * (Math.cos(rate * t) + (2 / rate) * Math.sin(rate * t));
}

describe.each(ADAPTIVE_SOLVERS)('on %s', (solver) => {
  test.each([
    [1, 1e-8],
    [1e-8, 1],
    [1e-12, 1e-3],
    [1e9, 1e-9],
  ])('an input of %s into a gain of %s is as exact as 1 into 1', async (size, gain) => {
    const plant = { type: 'transfer-function', num: [400 * gain], den: [1, 4, 400] };
    const parts = around(plant, { u: `${size}` }, { ...DEFAULTS, stop: 3, solver });
    const result = await simulate({ ...parts, outputs: { y: `block.y/${size * gain}` } });
    expectCurve(result, 'y', ringing, 5e-5);
    expect(result.warnings).toEqual([]);
  });

  test.each([
    ['three phases', 'sin(t) + sin(t + 2*pi/3) + sin(t + 4*pi/3)', 1e-14],
    ['large terms', '1e6*((t + 0.1)*3 - 3*t - 0.3)', 1e-8],
  ])('the rounding left by %s that cancel is not taken for a signal', async (_, y, size) => {
    const result = await simulate({
      blocks: {
        rest: { type: 'expression', y },
        late: { type: 'delay', time: 0.5 },
        lag: { type: 'transfer-function', num: [1], den: [1, 1] },
        direct: { type: 'transfer-function', num: [1], den: [1, 1] },
      },
      wires: ['rest -> late', 'late -> lag', 'rest -> direct'],
      outputs: { y: '[lag.y; direct.y]' },
      simulation: { ...DEFAULTS, stop: 2, solver },
    });
    expectCurve(result, 'y', () => [0, 0], size);
    expect(result.stats.steps).toBeLessThan(3000);
  });
});

test('a tiny signal with a jump that is not located is not taken for rounding', async () => {
  const delay = { type: 'delay', time: 0.25 };
  const input = '1e-13*smooth(t > 0.3003 ? 2 : 1)';
  const result = await simulate(around(delay, { u: input }, DEFAULTS));
  expectCurve(result, 'y', (t) => (t < 0.25 ? 0 : t > 0.5503 ? 2e-13 : 1e-13), 1e-19);
});

describe("a state of a diagram's own equations that stays under atol", () => {
  const tiny = (outputs) => ({
    blocks: {
      stage: {
        type: 'equations',
        states: { x: 0 },
        derivatives: { x: '1e-9 - x' },
        outputs: { y: 'x' },
      },
      clock: { type: 'expression', y: 't' },
    },
    outputs,
    simulation: DEFAULTS,
  });

  test('is warned of by name if an output depends on it', async () => {
    const { warnings } = await simulate(tiny({ position: '1e9*stage.y' }));
    expect(warnings.join()).toMatch(/stage\.x never exceeds .* position depends on it/);
  });

  test('is passed over if none does', async () => {
    expect((await simulate(tiny({ time: 'clock.y' }))).warnings).toEqual([]);
  });
});
