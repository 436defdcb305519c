import { firstValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { Recording } from '../../src/model/recording.js';
import { diagramOfLoop, drawLoop } from '../loops/draw.js';
import { diagramOf, failure } from '../support.js';

const SAMPLED = { kind: 'discrete-pid', period: 0.01, kd: 0 };

const loop = (simulation, speed = 'u - v - sin(x) + (mod(t, 0.7) < 0.2)') =>
  compile(
    diagramOf({
      blocks: {
        plant: {
          type: 'equations',
          inputs: ['u'],
          states: { x: 1, v: 0 },
          derivatives: { x: 'v', v: speed },
          outputs: { y: 'x' },
        },
        hiss: { type: 'noise', sigma: 0.1, period: 0.25 },
        sensor: {
          type: 'equations',
          inputs: ['y', 'n'],
          period: 0.03,
          offset: 0.01,
          outputs: { y: 'y + n' },
        },
        law: {
          type: 'equations',
          inputs: ['e'],
          period: '1/64',
          states: { sum: 0 },
          updates: { sum: 'sum + e/50' },
          outputs: { u: 'e > 0.5 ? -2 : cos(t) - 3*e - sum' },
        },
      },
      wires: ['plant -> sensor.y', 'hiss -> sensor.n', 'sensor -> law', 'law -> plant'],
      outputs: { y: '[plant.y; law.u; 2*sensor.y]' },
      simulation: { stop: 5, ...simulation },
    }),
  );

/** With an observer of the steps, each is taken on its own. */
const oneByOne = (model) => model.runAsync({ at: 'steps', onStep: () => {} });

function turnsOf(model) {
  const recording = new Recording(model.builder.base);
  let turns = 0;
  for (; !recording.run.isOver; turns++) recording.advance();
  return { turns, steps: recording.run.work.steps };
}

test.each([
  { solver: 'rk4', step: 0.01, outputStep: 0.05 },
  { solver: 'rk4', step: 0.007, outputStep: 0.003 },
  { solver: 'euler', step: 0.001, outputStep: 1 },
  { solver: 'auto', rtol: 1e-6, outputStep: 0.05 },
  { solver: 'dopri5', rtol: 1e-12, atol: 1e-14, outputStep: 0.001 },
])('plain steps give the bits of single ones with %j', async (simulation) => {
  const model = await loop(simulation);
  const { turns, steps } = turnsOf(model);
  expect(turns).toBeLessThan(steps / 3);
  expect(model.run().toJSON()).toEqual((await oneByOne(model)).toJSON());
});

/** `PLAIN=2000 npx vitest run plain-steps` tries that many. */
const seeds = Array.from({ length: Number(process.env.PLAIN ?? 30) }, (_, i) => i + 1);

test.each(seeds)('so they do in random loop %i, with its metrics', async (seed) => {
  const drawn = drawLoop(seed);
  const controller = seed % 2 ? drawn.controller : { ...drawn.controller, ...SAMPLED };
  for (const solver of ['auto', 'rk4', 'stiff']) {
    const { blocks, ...rest } = diagramOfLoop({ ...drawn, controller, delay: 0 }, solver);
    const metrics = { peak: 'peak(y)', rms: 'rms(error.y)', late: 'settlingTime(error.y, 0.1)' };
    const model = await compile({ ...rest, blocks, metrics: seed % 3 ? metrics : {} });
    const [plain, single] = await Promise.all(
      [model.runAsync(), oneByOne(model)].map((run) => run.catch(({ result }) => result)),
    );
    expect(plain.toJSON()).toEqual(single.toJSON());
  }
});

test.each([9, 40])('so they do with %i states, which are stepped in pairs', async (n) => {
  const line = {
    type: 'equations',
    states: { x: `linspace(1, 2, ${n})` },
    derivatives: { x: '[sin(t); x[:-1 + len(x)]] - x - clamp(x, -1.5, 1.5)' },
    outputs: { y: 'x' },
  };
  const outputs = { y: 'line.y' };
  const simulation = { stop: 5, outputStep: 0.05 };
  const model = await compile(
    diagramOf({ blocks: { line }, outputs, metrics: { m: 'mean(y)' }, simulation }),
  );
  expect(model.run().toJSON()).toEqual((await oneByOne(model)).toJSON());
});

test.each([2, 12])('so they do on the stiff solver, with %i states', async (n) => {
  const line = {
    type: 'equations',
    states: { x: `linspace(1, 2, ${n})` },
    derivatives: { x: `10.^linspace(0, 5, ${n}).*([sin(3*t); x[:-1 + len(x)]] - x - x.^3)` },
    outputs: { y: 'max(x, -0.2)' },
  };
  const simulation = { stop: 5, outputStep: 0.01, rtol: 1e-9 };
  const metrics = { m: 'mean(y)' };
  const model = await compile(
    diagramOf({ blocks: { line }, outputs: { y: 'line.y' }, metrics, simulation }),
  );
  const { turns, steps } = turnsOf(model);
  expect(turns).toBeLessThan(steps / 2);
  const result = model.run();
  expect(result.stats.switches).toMatchObject([{ to: 'stiff' }]);
  expect(result.toJSON()).toEqual((await oneByOne(model)).toJSON());
});

test('a plain step that is not finite fails as a single one does', async () => {
  const model = await loop({ solver: 'rk4', step: 0.01 }, 'u + sqrt(1.234 - t)');
  expect((await failure(model.runAsync())).message).toMatch(/^plant failed at t = 1.234: sqrt/);
});

test("a session's signal gives every accepted step, in order, with the run's numbers", async () => {
  const model = await loop({ solver: 'auto' });
  const expected = [];
  const onStep = ({ t, signals }) => expected.push({ t, value: signals.y[0] });
  const { stats } = await model.runAsync({ at: 'steps', onStep });
  const session = model.start();
  const seen = firstValueFrom(session.signal('plant.y').pipe(toArray()));
  session.advanceTo(5);
  expect(await seen).toEqual(expected);
  expect(expected.length).toBeGreaterThan(stats.steps);
  expect(() => session.signal('plant.z')).toThrow(/no output or port "plant.z"/);
});
