import { describe, expect, test } from 'vitest';
import {
  ADAPTIVE_SOLVERS,
  around,
  expectCurve,
  expectNear,
  refusal,
  runBlock,
  simulate,
  timesOf,
} from '../support.js';

const { abs, asin, cos, max, min, PI, sin } = Math;
const clamp = (value, low, high) => min(max(value, low), high);

test('a saturation limits each element of a matrix by its own bounds', async () => {
  const entry = { type: 'saturation', min: -1, max: '[1, 2; 3, inf]' };
  const result = await runBlock(entry, { u: '(8*t - 3)*ones(2, 2)' });
  expectCurve(
    result,
    'y',
    (t) => [1, 2, 3, Infinity].map((top) => clamp(8 * t - 3, -1, top)),
    1e-14,
  );
});

test('a dead zone is symmetric unless it is given a lower edge', async () => {
  const inputs = { u: '[-3; -0.5; 0.5; 3]' };
  expect((await runBlock({ type: 'dead-zone', max: 1 }, inputs)).at('y', 0)).toEqual([-2, 0, 0, 2]);
  const skewed = await runBlock({ type: 'dead-zone', min: 0, max: 2 }, inputs);
  expect(skewed.at('y', 0)).toEqual([-3, -0.5, 0, 1]);
});

test('a quantizer rounds halves away from zero', async () => {
  const result = await runBlock(
    { type: 'quantizer', step: 0.5 },
    { u: '[0.25; -0.25; 0.2; -1.1]' },
  );
  expectNear(result.at('y', 0), [0.5, -0.5, 0, -1], 0);
});

describe('a lookup', () => {
  const line = { type: 'lookup', x: [0, 1, 3], y: [0, 2, 3] };
  const exact = (u) => (u < 1 ? 2 * u : 1.5 + u / 2);

  test('holds or extrapolates at both ends', async () => {
    const inputs = { u: '[6*t - 2; 4*sin(5*t)]' };
    const both = (t) => [6 * t - 2, 4 * sin(5 * t)];
    const held = await runBlock(line, inputs);
    expectCurve(held, 'y', (t) => both(t).map((u) => exact(clamp(u, 0, 3))), 1e-12);
    const extended = await runBlock({ ...line, outside: 'extrapolate' }, inputs);
    expectCurve(extended, 'y', (t) => both(t).map(exact), 1e-12);
  });

  test.each(['[0.5, 2; -1, 9]', '[0.5, 2; -1, 9]*(1 + t)'])('keeps the shape of %s', async (u) => {
    expect((await runBlock(line, { u })).at('y', 0)).toEqual([
      [1, 2.5],
      [0, 3],
    ]);
  });

  test('in two dimensions reproduces a bilinear function', async () => {
    const surface = (a, b) => 1 + 2 * a - b + 3 * a * b;
    const [x1, x2] = [
      [0, 1, 4],
      [-1, 0, 0.5, 1],
    ];
    const entry = { type: 'lookup-2d', x1, x2, y: x1.map((a) => x2.map((b) => surface(a, b))) };
    const inputs = { u1: '6*t - 1', u2: '[2*sin(7*t); 0.2]' };
    const along = (t, at) => [2 * sin(7 * t), 0.2].map((b) => at(6 * t - 1, b));
    const extended = await runBlock({ ...entry, outside: 'extrapolate' }, inputs);
    expectCurve(extended, 'y', (t) => along(t, surface), 1e-12);
    const inside = (a, b) => surface(clamp(a, 0, 4), clamp(b, -1, 1));
    expectCurve(await runBlock(entry, inputs), 'y', (t) => along(t, inside), 1e-12);
  });
});

describe.each(ADAPTIVE_SOLVERS)('on %s', (solver) => {
  const run = (entry, u, stop) => runBlock(entry, { u }, { solver, stop, outputStep: 0.01 });

  test('a rate limiter tracks a slow input with no lag', async () => {
    const result = await run({ type: 'rate-limiter', rising: 2 }, '[sin(t); 0; 1 - cos(t)]', 10);
    expectCurve(result, 'y', (t) => [sin(t), 0, 1 - cos(t)], 1e-7);
  });

  test('a rate limiter ramps to each jump and rests there', async () => {
    const entry = { type: 'rate-limiter', rising: [1, 4], falling: -2 };
    const result = await run(entry, '[2; 2]*(t >= 1 && t < 4)', 6);
    const ramp = (t, rate) => (t < 4 ? clamp(rate * (t - 1), 0, 2) : max(2 - 2 * (t - 4), 0));
    expectCurve(result, 'y', (t) => [ramp(t, 1), ramp(t, 4)], 1e-9);
  });

  test('a rate limiter lets go when its input gets too fast, and catches up', async () => {
    // t^2/2 has slope 1 at t = 1, and stops at 2. The ramp t - 1/2 gets there at t = 2.5.
    const result = await run({ type: 'rate-limiter', rising: 1 }, 'min(t^2/2, 2)', 4);
    expectCurve(result, 'y', (t) => (t < 1 ? (t * t) / 2 : min(t - 0.5, 2)), 1e-7);
  });

  test('a relay switches exactly at its two levels', async () => {
    const result = await run({ type: 'relay', on: 0.5, off: -0.2, high: 3, low: -1 }, 'sin(t)', 7);
    const [on, off] = [PI / 6, PI + asin(0.2)];
    expectNear(timesOf(result, 'on'), [on, on + 2 * PI], 1e-9);
    expectNear(timesOf(result, 'off'), [off], 1e-9);
    expectCurve(result, 'y', (t) => (t % (2 * PI) > on && t % (2 * PI) < off ? 3 : -1), 0);
  });

  test('each element of a relay has its own memory, and meeting a level is enough', async () => {
    const result = await run({ type: 'relay', on: 1, off: 0 }, '[t; 2 - t; 0.5; t < 1]', 3);
    expectCurve(result, 'y', (t) => [t >= 1, t < 2, false, t < 1].map(Number), 0);
  });

  test('a relay with no hysteresis slides in a loop', async () => {
    const result = await simulate({
      blocks: {
        relay: { type: 'relay', on: 0, off: 0, high: -1, low: 2 },
        level: { type: 'integrator', x0: 1 },
      },
      wires: ['level -> relay', 'relay -> level'],
      outputs: { y: 'level.y' },
      simulation: { solver, stop: 3 },
    });
    expectCurve(result, 'y', (t) => max(1 - t, 0), 1e-9);
  });

  test('a backlash waits at each reversal until the gap is crossed', async () => {
    const result = await run({ type: 'backlash', width: [0.5, 3] }, '[sin(t); sin(t)]', 20);
    const play = (t) => {
      if (t < PI / 2) return max(0, sin(t) - 0.25);
      return cos(t) < 0 ? min(0.75, sin(t) + 0.25) : max(-0.75, sin(t) - 0.25);
    };
    expectCurve(result, 'y', (t) => [play(t), 0], 1e-7);
    expect(result.events).toEqual([]);
  });

  test('a backlash follows a jump at once, also while it is being pushed', async () => {
    const result = await run(
      { type: 'backlash', width: 0.6 },
      '2 + t + 3*(t >= 1) - 9*(t >= 2)',
      4,
    );
    const play = (t) => (t < 2 ? 1.7 + t + 3 * (t >= 1) : max(-1.7, t - 4.3));
    expectCurve(result, 'y', play, 1e-9);
  });

  const dragged = (force, x0, friction) =>
    simulate({
      blocks: {
        net: { type: 'expression', inputs: ['drag'], y: `${force} - drag` },
        speed: { type: 'integrator', x0 },
        friction: { type: 'friction', ...friction },
      },
      wires: ['net -> speed', 'speed -> friction', 'friction -> net'],
      outputs: { v: 'speed.y', drag: 'friction.y' },
      simulation: { solver, stop: 3 },
    });

  test('friction brings each body to rest and keeps it there', async () => {
    const result = await dragged('[0; 0.5]', [1, -3], { coulomb: 1, viscous: [1, 0] });
    expectCurve(result, 'v', (t) => [max(2 * Math.exp(-t) - 1, 0), min(1.5 * t - 3, 0)], 1e-7);
  });

  test('friction matches the force on a stuck body until it breaks away', async () => {
    const result = await dragged('t', 0, { coulomb: 1 });
    expectCurve(result, 'v', (t) => max(t - 1, 0) ** 2 / 2, 1e-7);
    expectCurve(result, 'drag', (t) => min(t, 1), 1e-9);
  });

  test('a limited PID drives a plant through a rate limit and play to its set point', async () => {
    const result = await simulate({
      blocks: {
        r: { type: 'step', time: 1, after: 3 },
        error: { type: 'sum', signs: '+-' },
        pid: { type: 'pid', kp: 2, ki: 1, kd: 0.3, min: -4, max: 4 },
        servo: { type: 'rate-limiter', rising: 5 },
        gear: { type: 'backlash', width: 0.1 },
        plant: { type: 'transfer-function', num: [1], den: [1, 2, 1] },
      },
      wires: [
        'r -> error.a',
        'plant -> error.b',
        'error -> pid',
        'pid -> servo',
        'servo -> gear',
        'gear -> plant',
      ],
      outputs: { y: 'plant.y', gear: 'gear.y' },
      simulation: { solver, stop: 100, rtol: 1e-6, atol: 1e-9 },
    });
    expectNear(
      [result.at('gear', 1.5), result.at('gear', 2), result.at('y', 100)],
      [2.45, 3.95, 3],
      1e-5,
    );
  });

  test('no step of a quantizer is missed', async () => {
    const parts = around({ type: 'quantizer', step: 1 }, { u: 't^2' }, { solver, stop: 2 });
    const result = await simulate({
      ...parts,
      blocks: { ...parts.blocks, area: { type: 'integrator' } },
      wires: [...parts.wires, 'block -> area'],
      outputs: { area: 'area.y' },
    });
    const area = [0.5, 1.5, 2.5, 3.5].reduce((sum, level) => sum + 2 - Math.sqrt(level), 0);
    expect(abs(result.at('area', 2) - area)).toBeLessThan(1e-9);
  });
});

test.each([
  [{ type: 'saturation', min: 2, max: 1 }, 'min must not be above max'],
  [{ type: 'saturation', max: [1, 2, 3] }, 'block.max'],
  [{ type: 'dead-zone', max: -1 }, 'min must not be above max'],
  [{ type: 'rate-limiter', rising: 1, falling: 1 }, 'must be negative'],
  [{ type: 'rate-limiter', rising: 'inf', falling: -1 }, 'finite'],
  [{ type: 'relay', on: 0, off: 1 }, 'off must not be above on'],
  [{ type: 'quantizer', step: 0 }, 'step must be positive'],
  [{ type: 'backlash', width: -1 }, 'width must be finite and not negative'],
  [{ type: 'friction', coulomb: -1 }, 'must not be negative'],
  [{ type: 'lookup', x: [0, 2, 1], y: [0, 1, 2] }, 'x must rise, but 1 follows 2'],
  [{ type: 'lookup', x: [0], y: [0] }, 'at least two'],
  [{ type: 'lookup', x: [0, 1], y: [0, 1, 2] }, 'block.y'],
  [{ type: 'lookup', x: [0, 1], y: '[0; inf]' }, 'y must be finite'],
])('%j is refused', async (entry, complaint) => {
  expect(await refusal(runBlock(entry, { u: '[t; 1]' }))).toContain(complaint);
});

test('a two-dimensional table that is transposed is refused', async () => {
  const entry = { type: 'lookup-2d', x1: [0, 1], x2: [0, 1, 2], y: 'ones(3, 2)' };
  expect(await refusal(runBlock(entry, { u1: 't', u2: 't' }))).toContain('2x3');
});

test('a relay whose input starts on its upper level is high, though the input falls', async () => {
  const result = await runBlock({ type: 'relay', on: 1, off: 0.5 }, { u: '1 - t' });
  expectCurve(result, 'y', (t) => Number(t < 0.5), 0);
});
