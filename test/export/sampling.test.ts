/** What a period does to hard equations. The sampled subsystem has the same graph as the C. */
import { expect, test } from 'vitest';
import { exportDiagram } from '../../src/index.js';
import { diagramOf, expectNear, simulate } from '../support.js';

const sampled = (samplePeriod, use, stop) => ({
  blocks: { part: { type: 'subsystem', samplePeriod, use } },
  outputs: { y: 'part.y' },
  simulation: { stop, outputStep: samplePeriod },
});

const obeying = (states, derivatives) => ({
  blocks: { b: { type: 'equations', states, derivatives, outputs: { y: 'x' } } },
  outputs: { y: 'b.y' },
});

const yOf = async (...args) => Array.from((await simulate(sampled(...args))).signals.y);

test.each(['sqrt(x)', 'sqrt(max(x, 0))', 'x^0.5', 'cbrt(x)^1.5'])(
  'an empty tank fills, although %s has no slope there',
  async (root) => {
    const y = await yOf(0.01, obeying({ x: 0 }, { x: `1 - 2*${root}` }), 10);
    expectNear(y.at(-1), 0.25, 1e-7);
  },
);

test.each([
  'clamp(1e4*(0.73 - x), -7, 7)',
  'max(-90, min(90, 1e4*(0.73 - x)))',
  '7*tanh(1e3*(0.73 - x))',
  '7*atan(1e3*(0.73 - x))',
])('a stiff loop that saturates comes to rest: %s', async (slope) => {
  const y = await yOf(0.01, obeying({ x: 0 }, { x: slope }), 1);
  expectNear(y.slice(-2), [0.73, 0.73], 1e-12);
});

test('such a loop keeps to its limit on the way, and rests where a load puts it', async () => {
  const ramp = await yOf(0.01, obeying({ x: 0 }, { x: 'clamp(1e4*(0.73 - x), -7, 7)' }), 0.1);
  expectNear(ramp.at(-1), 0.7, 1e-12);
  const loaded = await yOf(0.01, obeying({ x: 0.3 }, { x: '0.5 - tanh(1e4*x)' }), 2);
  expectNear(loaded.at(-1), Math.atanh(0.5) / 1e4, 1e-12);
});

test('so does one of two states', async () => {
  const servo = obeying({ x: 0, v: 0 }, { x: 'v', v: 'clamp(1e4*(10*(1 - x) - v), -70, 70)' });
  expectNear((await yOf(0.01, servo, 4)).slice(-2), [1, 1], 1e-9);
});

const PULSES = { type: 'pulse', start: 0.1, width: 0.02, period: 0.07, height: 1 };

test.each([
  [PULSES, (tick) => Number(tick >= 100 && (tick - 100) % 70 < 20)],
  [
    {
      type: 'piecewise',
      times: [0, 0.03, 0.07],
      values: [1, 2, 1],
      interpolate: 'hold',
      repeat: true,
    },
    (tick) => (tick % 70 < 30 ? 1 : 2),
  ],
])('jumps in time that fall on ticks come at those ticks: %j', async (b, exact) => {
  const y = await yOf(0.001, { blocks: { b }, outputs: { y: 'b.y' } }, 2);
  expect(y).toEqual(y.map((_, tick) => exact(tick)));
});

test('the integral of such pulses is exact at every tick', async () => {
  const blocks = { b: PULSES, area: { type: 'integrator' } };
  const y = await yOf(0.01, { blocks, wires: ['b -> area'], outputs: { y: 'area.y' } }, 1);
  const ticksHigh = (tick) => 2 * Math.floor(tick / 7) + Math.min(tick % 7, 2);
  const exact = y.map((_, tick) => 0.01 * ticksHigh(Math.max(tick - 10, 0)));
  expectNear(y, exact, 1e-14);
});

test('code that reads the time in float says how long that lasts', async () => {
  const diagram = diagramOf({ blocks: { b: PULSES }, outputs: { y: 'b.y' } });
  const options = { to: 'c', period: 0.001 };
  expect((await exportDiagram(diagram, options)).warnings).toEqual([]);
  const { warnings } = await exportDiagram(diagram, { ...options, float: true });
  expect(warnings.join()).toMatch(/coarser than a step after 8,?400 s/);
});
