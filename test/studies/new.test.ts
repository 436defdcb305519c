import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare, compile, newLoop } from '../../src/index.js';
import { ROOT, startNode } from '../cli/support.js';
import { expectCurve, expectNear, folderWith, refusal, simulate } from '../support.js';

const MOTOR = { num: 200, den: [1, 2, 0] };
const ideal = async (options, set = {}) =>
  (await compile(await newLoop({ ...options, controller: 'ideal' }), { set })).run();

test('a motor gets a model with a double pole at the speed, and follows it exactly', async () => {
  const result = await ideal({ plant: MOTOR, speed: 10 }, { 'simulation.stop': 1 });
  expectCurve(result, 'y', (t) => 1 - Math.exp(-10 * t) * (1 + 10 * t), 1e-5);
  expect(result.metrics.peakError).toBeLessThan(1e-12);
});

test.each([
  ['three states', { A: '[0, 1, 0; 0, -0.05, 250; 0, -5, -200]', B: '[0; 0; 100]' }, 20],
  ['a zero', { num: [2, 1], den: [1, 3, 2, 1] }, 1],
  ['tiny units', { num: 0.4, den: [1, 600, 4e7] }, 3000],
  ['an output of its choice', { A: '[-1, 0; 1, -2]', B: [1, 0], C: [0, 1] }, 5],
  ['two inputs, as a diagram', 'plants/two-masses.json', 3],
  ['no speed', { num: 5, den: [1, 3, 2] }, undefined],
])('for a plant with %s, the output settles on the reference', async (_, plant, speed) => {
  const result = await ideal({ plant, speed }, { 'r.y': 'ones(cols(B))' });
  const last = [result.at('y', result.t.at(-1))].flat();
  expectNear(
    last,
    last.map(() => 1),
    1e-5,
  );
});

test.each([
  [{ A: 'eye(2)', B: [1, 1] }, /does not reach every state/],
  [{ A: 'eye(2)', B: [1, 1, 1] }, /2 rows of A/],
  [{ num: [1, 0], den: [1, 1, 1] }, /zero at s = 0/],
  [{ num: [1, 1], den: [1, 1] }, /lower degree/],
  [{ A: 1 }, /give A and B/],
  ['plants/rohrs.json', /all of its 3 continuous states/],
])('the plant %j is refused', async (plant, message) =>
  expect(await refusal(newLoop({ plant, speed: 1 }))).toMatch(message),
);

test('the command writes a loop that runs, and keeps a file that is there', async () => {
  const folder = folderWith();
  const loopwright = (...args) => startNode(folder, [join(ROOT, 'dist/cli.js'), ...args]).done;
  const command = ['new', 'my.json', '--plant', 'A=[0, 1; 0, -2]', 'B=[0; 200]', '--speed', '10'];
  expect((await loopwright(...command)).stdout).toMatch(/Wrote my.json/);
  const text = readFileSync(join(folder, 'my.json'), 'utf8');
  const { metrics, warnings } = (await compile(join(folder, 'my.json'))).run();
  expectNear([metrics.Kx, metrics.Kr].flat(2), [-0.5, -0.09, 0.5], 1e-8);
  expect(warnings).toEqual([]);
  expect((await loopwright(...command.with(-1, '5'))).stderr).toMatch(/there already/);
  expect(readFileSync(join(folder, 'my.json'), 'utf8')).toBe(text);
});

test('under a load, PID leaves no steady error, and LQR the one that its gain gives', async () => {
  const diagram = await newLoop({ plant: { A: 0, B: 2 }, speed: 4 });
  const set = { load: 1, 'r.y': 1 };
  const files = ['pid', 'lqr'];
  const [pid, lqr] = (await compare(diagram, { block: 'controller', files, set })).contenders;
  expect(pid.result.at('e', 22)).toBeCloseTo(0, 5);
  // Qx = 2 and R = 1/4, so the gain of the integrator is sqrt(8).
  expect(lqr.result.at('e', 22)).toBeCloseTo(1 / Math.sqrt(8), 5);
});

const wrapped = (settings) =>
  simulate({
    params: { A: 0, B: 1 },
    blocks: {
      u: { type: 'expression', y: 't' },
      plant: { type: 'subsystem', use: 'plants/realistic.json', ...settings },
    },
    wires: ['u -> plant'],
    outputs: { x: 'plant.x', state: 'plant.state' },
  });

test.each([
  [{}, 0.5],
  [{ delay: 0.2 }, 0.32],
  [{ lag: 0.5 }, 0.25 * (1 - Math.exp(-2))],
  [{ period: 0.25 }, 0.375],
  [{ umax: 0.5 }, 0.375],
  [{ load: 2, loadTime: 0.75 }, 1],
])('with %j the wrapped integrator of t ends at %f', async (settings, expected) =>
  expect((await wrapped(settings)).at('x', 1)).toBeCloseTo(expected, 7),
);

test("the wrapper's noise is on what is measured, and not on the state", async () => {
  const { signals, t } = await wrapped({ noise: 0.1, noisePeriod: 0.001 });
  const squares = signals.x.reduce((sum, x, i) => sum + (x - t[i] ** 2 / 2) ** 2, 0);
  expect(Math.sqrt(squares / t.length)).toBeCloseTo(0.1, 2);
  expect(signals.state.at(-1)).toBeCloseTo(0.5, 8);
});

test('a plant of another size than the model is told to set Am', async () => {
  const set = { A: '[0, 1, 0; 0, 0, 1; -1, -2, -3]', B: '[0; 0; 1]' };
  const [first] = (await refusal(compile('memory-mrac', { set }))).split('\n');
  expect(first).toMatch(/Set Am and Bm to fit the plant/);
});
