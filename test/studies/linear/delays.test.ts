import { expect, test } from 'vitest';
import { bode, compile, linearize, margins, openLoop } from '../../../src/index.js';
import { stepResponsesOf } from '../../../src/studies/linear/step-response.js';
import { diagramOf, expectNear } from '../../support.js';
import { delay, gain, hold, loop, marginsOf, opened, parts, ratio } from './support.js';

const integrator = ratio([1], [1, 0]);

test.each([1e-6, 1, 1e5])(
  'an integrator with a delay of %d is stable up to a gain of pi/2 over it',
  async (time) => {
    const model = await compile(loop({ c: gain(1), late: delay(time), plant: integrator }));
    for (const share of [1e-4, 0.5, 1 - 1e-7, 1 + 1e-7, 6, 300]) {
      const found = margins(openLoop(model, 'c', { set: { 'c.k': (share * Math.PI) / 2 / time } }));
      expect(found.isStable, `at ${share}`).toBe(share < 1);
      expectNear(found.phaseCrossings[0].gain * share, 1, 1e-9);
    }
  },
);

test('a delay counts exactly in the response, and its poles are those of the Lambert function', async () => {
  const model = await opened(loop({ late: delay(1), plant: integrator }));
  expectNear(bode(model, { frequencies: [1000] })[0].phase, -90 - 180_000 / Math.PI, 1e-7);
  // W(-1), from Corless and others, "On the Lambert W function" (1996).
  expectNear(parts(model.closedPoles)[0], [-0.3181315052, 1.3372357014], 1e-8);
  expect(model.transfers[0][0].fraction).toEqual({ num: [1], den: [1, 0], delay: 1 });
});

test("an order gives the matrices of Pade's approximation, and leaves the margins exact", async () => {
  const model = await opened(loop({ late: delay(1), plant: integrator }), 'error', { pade: 2 });
  const { num, den } = model.transfers[0][0].fraction;
  expectNear([num, den], [1, -6, 12, 1, 6, 12, 0], 1e-12);
  expect(model.A).toHaveLength(3);
  expectNear(margins(model).gain, Math.PI / 2, 1e-12);
});

test('a resonance with a delay is stable and unstable by turns', async () => {
  // s^2 + 1 - exp(-s T)/10 has roots on the axis at w^2 = 0.9 and 1.1, where w T is a multiple of pi.
  const model = await compile(loop({ late: delay(1), plant: ratio([-0.1], [1, 0, 1]) }));
  const [fast, slow] = [1.1, 0.9].map((square) => Math.PI / Math.sqrt(square));
  for (let time = 0.25; time < 40; time += 0.5) {
    const count = Math.floor((time / fast + 1) / 2) - Math.floor(time / slow / 2);
    const { verdict } = openLoop(model, 'late', { set: { 'late.time': time } }).stability;
    expect(verdict, `at ${time}`).toBe(count === 0 ? 'stable' : 'unstable');
  }
});

test('a Smith predictor that knows its delay has the poles of the loop without one', async () => {
  const blocks = {
    r: { type: 'constant', value: 1 },
    e: { type: 'sum', signs: '+--+' },
    c: { type: 'pid', kp: 6, ki: 2 },
    g: ratio([1], [4, 1]),
    d: delay(3),
    gm: ratio([1], [4, 1]),
    dm: delay(3),
  };
  const wires = [
    'r -> e.a',
    'd -> e.b',
    'gm -> e.c',
    'dm -> e.d',
    'e -> c',
    'c -> g',
    'g -> d',
    'c -> gm',
    'gm -> dm',
  ];
  const model = await compile(diagramOf({ blocks, wires }));
  const { poles, stability } = linearize(model);
  expect(stability.verdict).toBe('stable');
  const root = Math.sqrt(17);
  expectNear(
    poles.map(({ re }) => re),
    [-0.25, (root - 7) / 8, (-root - 7) / 8],
    1e-6,
  );
  expect(linearize(model, { set: { 'd.time': 8 } }).stability.verdict).toBe('unstable');
});

test.each(['error', 'tick', 'late', 'half', 'plant'])(
  'a sampled integrator with a delay of 1.25 periods has the same L(z) at %s',
  async (wire) => {
    const chain = {
      tick: hold(2, 0.3),
      late: delay(1),
      half: ratio([0.1], [1, 0]),
      plant: delay(1.5),
    };
    const model = await opened(loop(chain), wire);
    const { num, den } = model.transfers[0][0].fraction;
    expectNear([model.period, num, den], [2, 0.15, 0.05, 1, -1, 0, 0], 1e-12);
  },
);

test('the delay margin of a sampled loop counts what happens between ticks', async () => {
  // With a share d of a period, z^2 + (k (1 - d) - 1) z + k d reaches the circle at k d = 1.
  const found = await marginsOf(loop({ tick: hold(1), plant: ratio([1.6], [1, 0]) }), 'tick');
  expectNear([found.delay, found.gain, found.phaseCrossover], [1 / 1.6, 1.25, Math.PI], 1e-6);
});

test('a delay of thousands of periods still has exact margins', async () => {
  // (z - 1) z^n + k reaches the circle at k = 2 sin(pi/(4 n + 2)).
  for (const periods of [100, 5000]) {
    const chain = { tick: hold(1e-3), late: delay(periods / 1000), plant: ratio([0.1], [1, 0]) };
    const found = await marginsOf(loop(chain), 'tick');
    expectNear((found.upperGain * 1e-4) / (2 * Math.sin(Math.PI / (4 * periods + 2))), 1, 1e-9);
  }
});

/** A fast inner loop inside a slow outer one, with a delay between two continuous blocks. */
const cascade = (fast, slow, more = {}) =>
  diagramOf({
    params: { k: 1, extra: 0 },
    blocks: {
      r: { type: 'step', time: 1, before: 1, after: 0 },
      outer: { type: 'sum', signs: '+-' },
      slow: { type: 'discrete-pid', kp: 1.5, ki: 0.2, period: slow, offset: 0.07 },
      inner: { type: 'sum', signs: '+-' },
      fast: { type: 'discrete-pid', kp: '4*k', ki: '3*k', period: fast, offset: 0.01 },
      late: delay('0.033 + extra'),
      motor: ratio([2], [1, 1]),
      belt: delay(0.11),
      both: { type: 'sum', signs: '++' },
      load: ratio([0.5], [1, 0]),
      ...more,
    },
    wires: [
      ...[
        'r -> outer.a',
        'load -> outer.b',
        'outer -> slow',
        'slow -> inner.a',
        'motor -> inner.b',
      ],
      ...['inner -> fast', 'fast -> late', 'late -> motor', 'motor -> belt', 'belt -> both.a'],
      ...['motor -> both.b', 'both -> load'],
    ],
    outputs: { y: 'motor.y' },
  });

test.each([
  [0.05, 0.2, 0.2],
  [0.04, 0.1, 0.2],
])('clocks of %d and %d s are exact over their common period', async (fast, slow, period) => {
  const model = await compile(cascade(fast, slow));
  const ports = { inputs: ['r'], outputs: ['load.y', 'fast.y'] };
  expect(linearize(model, ports).period).toBe(period);
  for (const { linear, simulated } of stepResponsesOf(model, ports, 1).outputs)
    expectNear(linear, simulated, 1e-6);
});

test('a wire of the fast clock has margins too, and the simulation agrees', async () => {
  const model = await compile(cascade(0.05, 0.2));
  const inner = openLoop(model, 'fast');
  const { upperGain, phaseCrossover, delay: extra } = margins(inner);
  expect(inner.ticks).toBe(4);
  expect(phaseCrossover).toBeGreaterThan(Math.PI / inner.period);
  const last = (set) => {
    const { y } = model.run({ set: { ...set, 'simulation.stop': 150 } }).signals;
    return Math.max(...y.slice(-100).map(Math.abs));
  };
  for (const [path, edge] of Object.entries({ k: upperGain, extra })) {
    expect(last({ [path]: 0.98 * edge })).toBeLessThan(0.1);
    expect(last({ [path]: 1.02 * edge })).toBeGreaterThan(10);
  }
});

test('what has no exact discrete model is withheld with its reason', async () => {
  const apart = await opened(cascade(0.05, 0.1 * Math.PI), 'slow');
  expect(apart.stability.reason).toContain('no common multiple');
  expect(() => margins(apart)).toThrow('no common multiple');

  const between = await opened(cascade(0.05, 0.2), 'belt');
  expect(between.stability.verdict).toBe('stable');
  expect(between.withheld).toContain('Open the loop at a held wire');

  const plant = {
    type: 'equations',
    inputs: ['u'],
    states: { x: 0 },
    derivatives: { x: 'u - delay(x, 0.5, 0)' },
    outputs: { y: 'x' },
  };
  const diagram = loop({ tick: hold(0.1), plant });
  expect((await opened(diagram)).stability.reason).toContain('Give a Pade order');
  expect((await opened(diagram, 'tick', { pade: 6 })).stability.verdict).toBe('stable');
});

test('the linear step response with a delay is the simulated one, from a trimmed point too', async () => {
  const plant = {
    type: 'equations',
    inputs: ['u'],
    states: { x: 1 },
    derivatives: { x: 'u - sqrt(x)' },
    outputs: { y: 'x' },
  };
  const model = await compile(
    loop({ c: { type: 'pid', kp: 1, ki: 0.3 }, late: delay(0.7), plant }, { r: 9 }),
  );
  const { outputs } = stepResponsesOf(model, { inputs: ['r'], outputs: ['y'], trim: true }, 1e-3);
  expectNear(outputs[0].linear, outputs[0].simulated, 1e-3);
  expectNear(outputs[0].linear.at(-1), 1, 1e-2);
});

test('a repetitive controller has its margins, though its phase never comes to -180', async () => {
  const memory = {
    type: 'equations',
    inputs: ['e'],
    states: { q: 0 },
    let: { sum: 'e + 0.9*delay(q, 0.02, 0)' },
    derivatives: { q: '3000*(sum - q)' },
    outputs: { y: 'sum' },
  };
  const found = await marginsOf(loop({ memory, plant: ratio([5000], [1, 500]) }));
  expect(found).toMatchObject({ isStable: true, upperGain: Infinity });
  const gainAt = (w) => {
    const [re, im] = [3000 - 2700 * Math.cos(0.02 * w), w + 2700 * Math.sin(0.02 * w)];
    return (5000 * Math.hypot(3000, w)) / Math.hypot(re, im) / Math.hypot(500, w);
  };
  const sides = Array.from({ length: 20_000 }, (_, w) => gainAt(w) > 1);
  expect(found.gainCrossings).toHaveLength(
    sides.filter((side, w) => w > 0 && side !== sides[w - 1]).length,
  );
});
