import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bode, compile, linearize, margins, openLoop } from '../../src/index.js';
import { loopwright } from '../cli/support.js';
import { diagramOf, expectNear, folderWith } from '../support.js';

const tank = (fields, more = {}) =>
  compile(
    diagramOf({
      params: { x0: 1, u0: 1 },
      blocks: {
        u: { type: 'constant', value: 'u0' },
        tank: {
          type: 'equations',
          inputs: ['u'],
          states: { x: 'x0' },
          outputs: { y: 'x^2 + 3*u' },
          ...fields,
        },
      },
      wires: ['u -> tank'],
      ...more,
    }),
  );
const PORTS = { inputs: ['u.y'], outputs: ['tank.y'] };

test("x' = -x^3 + u gives A = -3 at x = u = 1, and then A = -12 at x = 2, u = 8 on the same model", async () => {
  const model = await tank({ derivatives: { x: '-x^3 + u' } });
  expect(linearize(model, PORTS)).toMatchObject({
    A: [[-3]],
    B: [[1]],
    C: [[2]],
    D: [[3]],
    states: ['tank.x'],
    inputs: ['u.y'],
    outputs: ['tank.y'],
    warnings: [],
  });
  expect(linearize(model, { ...PORTS, set: { x0: 2, u0: 8 } }).A).toEqual([[-12]]);
  for (const x0 of [0, 1, -30])
    expectNear(linearize(model, { set: { x0, u0: 8 }, trim: true }).A, -12, 1e-12);
});

test('a model is taken at a time in a run, even past its stop', async () => {
  // x' = -x^2 from 1 gives x = 1/(1 + t).
  const { A, t, x } = linearize(await tank({ derivatives: { x: '-x^2' } }), { at: 3 });
  expectNear([t, ...x, ...A], [3, 0.25, -0.5], 1e-8);
});

test('a trim crosses a comparison, and says so when there is no equilibrium', async () => {
  expect(
    linearize(await tank({ derivatives: { x: 'x > 0 ? -1 - x : -1 - 4*x' } }), { trim: true }),
  ).toMatchObject({ x: [-0.25], A: [[-4]] });
  const restless = await tank({ derivatives: { x: '1 + x^2' } });
  expect(() => linearize(restless, { trim: true })).toThrow(/tank.*no equilibrium/);
});

test('a hanging pendulum has the poles of its small swings, and named states', async () => {
  const model = await tank({
    states: { x: [0.4, 0.1] },
    derivatives: { x: '[x[1]; -25*sin(x[0]) - 6*x[1]]' },
    outputs: {},
  });
  const { poles, states } = linearize(model, { trim: true });
  expect(states).toEqual(['tank.x[0]', 'tank.x[1]']);
  expectNear(
    poles.map(({ re, im }) => [re, im]),
    [-3, 4, -3, -4],
    1e-12,
  );
});

const loop = (entry, more = {}) =>
  diagramOf({
    blocks: {
      r: { type: 'constant', value: 1 },
      error: { type: 'sum', signs: '+-' },
      plant: entry,
      ...more.blocks,
    },
    wires: ['r -> error.a', 'error -> plant', ...(more.wires ?? ['plant -> error.b'])],
    outputs: { y: 'plant.y' },
  });
const ratio = (num, den) => ({ type: 'transfer-function', num, den });
const marginsOf = async (entry) => margins(openLoop(await compile(loop(entry)), 'error -> plant'));

test('4/(s+1)^3 has a gain margin of 2 at sqrt(3) rad/s', async () => {
  const { gain, phaseCrossover, phase, gainCrossover, isStable } = await marginsOf(
    ratio([4], [1, 3, 3, 1]),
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
  const found = await marginsOf(ratio(num, den));
  for (const [name, value] of Object.entries(expected))
    expect(found[name], name).toEqual(Number.isFinite(value) ? expect.closeTo(value, 7) : value);
});

test('the Bode plot of a closed loop has the magnitude and the unwrapped phase of its formula', async () => {
  // 1/(s^3 + 3 s^2 + 3 s) closes to 1/(s+1)^3.
  const points = bode(
    linearize(await compile(loop(ratio([1], [1, 3, 3, 0]))), { inputs: ['r'], outputs: ['y'] }),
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

test.each([
  [{ type: 'delay', time: 0.1 }, 'delays (link)'],
  [{ type: 'zero-order-hold', period: 0.1 }, 'stream blocks (link)'],
])('%j opens the path through it, and a warning says so', async (link, words) => {
  const model = await compile(
    loop(ratio([1], [1, 1]), { blocks: { link }, wires: ['plant -> link', 'link -> error.b'] }),
  );
  expect(linearize(model, { at: 0.5 })).toMatchObject({
    A: [[-1]],
    warnings: [expect.stringContaining(words)],
  });
});

test('the command prints margins, saves the model and draws a Bode plot', async () => {
  const folder = folderWith({ 'a.json': loop(ratio([4], [1, 3, 3, 1])) });
  const { stdout } = await loopwright(
    folder,
    'linearize',
    'a.json',
    '--open',
    'plant -> error.b',
    '--out',
    'b.json',
    '--report',
    'b.html',
  );
  expect(stdout).toContain('2 (6.021 dB) at 1.7321 rad/s');
  expect(JSON.parse(readFileSync(join(folder, 'b.json'), 'utf8')).A).toHaveLength(3);
  expect(readFileSync(join(folder, 'b.html'), 'utf8')).toContain('frequency (rad/s)');
  expect(await loopwright(folder, 'linearize', 'a.json', '--input', 'plnt.u')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "plant.u"?'),
  });
});

test('the command gives no margins for a loop that a delay opens', async () => {
  const cut = {
    blocks: { link: { type: 'delay', time: 1 } },
    wires: ['plant -> link', 'link -> error.b'],
  };
  const folder = folderWith({ 'a.json': loop(ratio([9], [1, 1]), cut) });
  const { stdout, stderr } = await loopwright(
    folder,
    'linearize',
    'a.json',
    '--open',
    'error -> plant',
  );
  expect(stdout).not.toContain('Margins');
  expect(stderr).toContain('there are no margins');
});
