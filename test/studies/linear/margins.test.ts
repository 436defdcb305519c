import { expect, test } from 'vitest';
import { bode, compile, linearize, margins } from '../../../src/index.js';
import { diagramOf, expectNear, simulate } from '../../support.js';
import { delay, gain, hold, loop, marginsOf, opened, parts, ratio } from './support.js';

test('4/(s+1)^3 has a gain margin of 2 at sqrt(3) rad/s', async () => {
  const { gain, phaseCrossover, phase, gainCrossover, isStable } = await marginsOf(
    loop({ plant: ratio([4], [1, 3, 3, 1]) }),
  );
  const crossover = Math.sqrt(4 ** (2 / 3) - 1);
  expectNear(
    [gain, phaseCrossover, gainCrossover, phase],
    [2, Math.sqrt(3), crossover, 180 - (540 / Math.PI) * Math.atan(crossover)],
    1e-9,
  );
  expect(isStable).toBe(true);
});

test.each([
  [
    'an integrator',
    [1e4],
    [1, 0],
    { gain: Infinity, phase: 90, gainCrossover: 1e4, isStable: true },
  ],
  ['an unstable plant', [2], [1, -1], { gain: 0.5, phaseCrossover: 0, phase: 60, isStable: true }],
  ['too much gain', [16], [1, 3, 3, 1], { gain: 0.5, isStable: false }],
  ['a sharp resonance', [0.001], [1, 0.002, 1, 0], { gain: 2, phaseCrossover: 1, isStable: true }],
  [
    'a loop with feedthrough',
    [0.5, 0.1],
    [1, 1],
    { gain: Infinity, phase: Infinity, isStable: true },
  ],
])('the margins of %s are those worked by hand', async (_, num, den, expected) => {
  const found = await marginsOf(loop({ plant: ratio(num, den) }));
  for (const [name, value] of Object.entries(expected))
    expect(found[name], name).toEqual(Number.isFinite(value) ? expect.closeTo(value, 7) : value);
});

test('the Bode plot of a closed loop has the magnitude and the unwrapped phase of its formula', async () => {
  // 1/(s^3 + 3 s^2 + 3 s) closes to 1/(s+1)^3.
  const points = bode(
    linearize(await compile(loop({ plant: ratio([1], [1, 3, 3, 0]) })), {
      inputs: ['r'],
      outputs: ['y'],
    }),
  );
  expect(points.at(-1).phase).toBeLessThan(-260);
  for (const { frequency, magnitude, phase } of points) {
    expectNear(
      [magnitude * (1 + frequency ** 2) ** 1.5, phase],
      [1, (-540 / Math.PI) * Math.atan(frequency)],
      1e-8,
    );
  }
});

test('a loop that is stable only between two gains has both margins', async () => {
  // s^3 + k (s + 1)^2 needs k > 1/2.
  const found = await marginsOf(loop({ plant: ratio([3, 6, 3], [1, 0, 0, 0]) }));
  expectNear([found.lowerGain, found.phaseCrossover], [1 / 6, 1], 1e-12);
  expect(found.upperGain).toBe(Infinity);
});

test('crossings are told apart however close they lie', async () => {
  // k/(s^2 + s + 1) peaks at 2 k/sqrt(3), and has a size of 1 where w^2 = 1/2 ± sqrt(k^2 - 3/4).
  for (const excess of [1e-2, 1e-6, 1e-10]) {
    const plant = ratio([Math.sqrt(0.75 + excess)], [1, 1, 1]);
    for (const chain of [{ plant }, { late: delay(0.01), plant }]) {
      const { gainCrossings } = await marginsOf(loop(chain));
      const squares = gainCrossings.map(({ frequency }) => frequency ** 2);
      expectNear(squares, [0.5 - Math.sqrt(excess), 0.5 + Math.sqrt(excess)], 1e-9);
    }
  }
});

test('an integrator has the delay margin, peak and disk of its closed form', async () => {
  const found = await marginsOf(loop({ plant: ratio([5], [1, 0]) }));
  expectNear([found.delay, found.peakSensitivity, found.disk.size], [Math.PI / 10, 1, 2], 1e-9);
  // 1/(s (s + 1)) has |S|^2 = 1 + 2/sqrt(3) at its peak.
  const { peakSensitivity } = await marginsOf(loop({ plant: ratio([1], [1, 1, 0]) }));
  expectNear(peakSensitivity ** 2, 1 + 2 / Math.sqrt(3), 1e-9);
});

test('a gain over 1 at infinite frequency bears no delay', async () => {
  const plant = ratio([2, 1], [1, 3]);
  expect(await marginsOf(loop({ plant }))).toMatchObject({ isStable: true, delay: 0 });
  expect((await marginsOf(loop({ plant, late: delay(1e-6) }))).isStable).toBe(false);
  const weak = await marginsOf(loop({ plant: ratio([0.5, 0.5], [1, 3]), late: delay(1) }));
  expect(weak).toMatchObject({ isStable: true, upperGain: 2, phaseCrossover: Infinity });
});

test('the spinning satellite is robust in each channel, and frail in both at once', async () => {
  // Seiler, Packard and Gahinet, "An Introduction to Disk Margins" (2020): 2, and 0.0997.
  const [A, C] = ['[0, 10; -10, 0]', '[1, 10; -10, 1]'];
  for (const unit of [1, 1e6]) {
    const plant = {
      type: 'state-space',
      A,
      B: `[1, 0; 0, ${1 / unit}]`,
      C: `[1, 0; 0, ${unit}]*${C}`,
    };
    const { disk, elementDisks, isStable } = await marginsOf(loop({ plant }, { r: [0, 0] }));
    expect(isStable).toBe(true);
    expectNear([disk.size, ...elementDisks.map(({ size }) => size)], [0.0997, 2, 2], 1e-4);
  }
});

test('three like channels have the margins of one', async () => {
  const plant = ratio([4], [1, 3, 3, 1]);
  const [one, three] = await Promise.all(
    [0, [0, 0, 0]].map((r) => marginsOf(loop({ plant }, { r }))),
  );
  const numbers = (found) => [found.gain, found.phase, found.delay, found.disk.size];
  expectNear(numbers(three), numbers(one), 1e-7);
});

test.each([1, 2, 3, 4, 5])(
  'with %i integrators the phase starts at -90 for each',
  async (count) => {
    const plant = ratio([1e-12], [1, 1, ...Array(count).fill(0)]);
    const model = await opened(loop({ plant }));
    const [first] = bode(model);
    expectNear(first.phase, -90 * count, 1);
    expect(first.magnitude).toBeGreaterThan(1);
    expectNear(bode(model, { frequencies: [1] })[0].phase, -90 * count - 45, 1e-9);
  },
);

test('an undamped pole takes half a turn of phase, and an undamped zero gives it back', async () => {
  const model = await opened(loop({ plant: ratio([1, 0, 9], [1, 0, 1, 0]) }));
  const points = bode(model, { frequencies: [0.5, 2, 4] });
  expectNear(
    points.map(({ phase }) => phase),
    [-90, -270, -90],
    1e-6,
  );
});

test('a model has the zeros, fraction, DC gain and bandwidth of its formula', async () => {
  const model = await compile(
    loop({ c: { type: 'pid', kp: 3, ki: 6 }, plant: ratio([1], [1, 2]) }),
  );
  const { poles, zeros, transfers } = linearize(model, { inputs: ['r'], outputs: ['y'] });
  expectNear([...parts(poles), ...parts(zeros)], [-2, 0, -3, 0, -2, 0], 1e-12);
  const [[{ fraction, dcGain, bandwidth }]] = transfers;
  expectNear([fraction.num, fraction.den, dcGain], [3, 1, 3, 1], 1e-12);
  expectNear(bandwidth, 3 * Math.sqrt(10 ** 0.3 - 1), 1e-9);
});

test('a plant with two inputs and two outputs has its transmission zero', async () => {
  // det [1/(s+1), 2/(s+3); 1/(s+1), 1/(s+1)] is zero at s = 1.
  const plant = {
    type: 'state-space',
    A: 'diag([-1; -3; -1])',
    B: '[1, 0; 0, 1; 0, 1]',
    C: '[1, 2, 0; 1, 0, 1]',
  };
  const blocks = { u: { type: 'constant', value: [0, 0] }, plant };
  const model = await compile(diagramOf({ blocks, wires: ['u -> plant'] }));
  expectNear(parts(linearize(model, { inputs: ['u'], outputs: ['plant.y'] }).zeros), [1, 0], 1e-12);
});

test('margins take plain matrices, and follow a change that a script makes to them', async () => {
  expectNear(margins({ A: [[1]], B: [[1]], C: [[2]], D: [[0]] }).phase, 60, 1e-9);
  const model = await opened(loop({ plant: ratio([4], [1, 3, 3, 1]) }));
  model.C = model.C.map((row) => row.map((entry) => 4 * entry));
  expect(margins(model)).toMatchObject({ isStable: false, gain: expect.closeTo(0.5, 9) });
  const saved = JSON.parse(
    JSON.stringify(await opened(loop({ plant: ratio([1], [1, 0]), late: delay(1) }))),
  );
  expectNear(margins(saved).gain, Math.PI / 2, 1e-12);
});

const METRICS = {
  stable: 'isStable(c.y)',
  up: 'gainMargin(c.y)',
  down: 'lowerGainMargin(c)',
  turn: 'phaseMargin(plant.u)',
  wait: 'delayMargin(plant.u)',
  peak: 'peakSensitivity(c.y)',
  disk: 'diskMargin(c.y)',
};

test('margins are metrics, which follow new numbers and change nothing in the run', async () => {
  const chain = { c: gain(1), late: delay(0.5), plant: ratio([1], [1, 0]) };
  const model = await compile(loop(chain, { metrics: METRICS }));
  for (const k of [1, 2, 3]) {
    const { stable, up, down, turn, wait } = (await model.runAsync({ set: { 'c.k': k } })).metrics;
    const expected = [1, Math.PI / k, 0, 90 - (k * 90) / Math.PI, Math.PI / 2 / k - 0.5];
    expectNear([stable, up, down, turn, wait], expected, 1e-9);
  }
  const none = { stable: 0, up: 1, down: 1, turn: 0, wait: 0, peak: Infinity, disk: 0 };
  expect(model.run({ set: { 'c.k': 4 } }).metrics).toEqual(none);
  expect(model.run().signals.y).toEqual((await simulate(loop(chain))).signals.y);
});

test('a margin that cannot be found is NaN, with the reason', async () => {
  const chain = { c: { type: 'quantizer', step: 0.1 }, tick: hold(0.1), plant: ratio([1], [1, 1]) };
  const { metrics, warnings } = await simulate(loop(chain, { metrics: { up: 'gainMargin(c)' } }));
  expect(metrics.up).toBeNaN();
  expect(warnings).toEqual([expect.stringContaining('c moves in steps')]);
  const misspelt = loop(chain, { metrics: { up: 'gainMargin(plant.v)' } });
  await expect(compile(misspelt)).rejects.toThrow('there is no port "plant.v"');
});

test('a run that ends on a limit has the margins of the point at which it would rest', async () => {
  const chain = {
    c: gain(4),
    limit: { type: 'saturation', max: 2 },
    plant: ratio([1], [1, 3, 3, 1]),
  };
  const model = await compile(
    loop(chain, { metrics: { up: 'gainMargin(c)', stable: 'isStable(c)' } }),
  );
  expect(model.run().metrics).toEqual({ up: expect.closeTo(2, 9), stable: 1 });
  expect(model.run({ set: { 'c.k': 30 } }).metrics).toEqual({ up: 1, stable: 0 });
});
