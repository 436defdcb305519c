import { describe, expect, test } from 'vitest';
import { compile, load, swapped } from '../../src/index.js';
import { diagramOf, expectCurve, expectNear, refusal, simulate, timesOf } from '../support.js';

/** A subsystem `part` with the input u, fed by an expression in t. Its rows are its ticks. */
const sampled = (samplePeriod, u, blocks, wires, outputs, stop = 1) => ({
  blocks: {
    u: { type: 'expression', y: u },
    part: { type: 'subsystem', samplePeriod, use: { inputs: ['u'], blocks, wires, outputs } },
  },
  wires: ['u -> part'],
  outputs: Object.fromEntries(Object.keys(outputs).map((name) => [name, `part.${name}`])),
  simulation: { stop, outputStep: samplePeriod },
});

const one = (period, u, b, stop) => sampled(period, u, { b }, ['in.u -> b.u'], { y: 'b.y' }, stop);
const worstOf = (result, exact) =>
  Math.max(...result.signals.y.map((y, i) => Math.abs(y - exact(result.t[i]))));

describe('continuous states', () => {
  test('the integral of a ramp is exact, and is held between ticks', async () => {
    const diagram = one(0.25, '2*t', { type: 'integrator' });
    const result = await simulate({ ...diagram, simulation: { outputStep: 0.125 } });
    expectCurve(result, 'y', (t) => (Math.floor(4 * t) / 4) ** 2, 1e-14);
  });

  test.each([
    ['linear', '-2*x + u', (t) => (2 * Math.sin(t) - Math.cos(t) + 6 * Math.exp(-2 * t)) / 5],
    ['nonlinear', '-u*x^2', (t) => 1 / (2 - Math.cos(t))],
  ])('the error of a %s state falls with the square of the period', async (_, slope, exact) => {
    const block = {
      type: 'equations',
      inputs: ['u'],
      states: { x: 1 },
      derivatives: { x: slope },
      outputs: { y: 'x' },
    };
    const [coarse, fine] = await Promise.all(
      [0.02, 0.01].map(async (h) => worstOf(await simulate(one(h, 'sin(t)', block, 2)), exact)),
    );
    expectNear(coarse / fine, 4, 0.3);
  });

  test('a filter far faster than the period gives its steady response, without ringing', async () => {
    const result = await simulate(one(0.1, '3*t', { type: 'derivative', filter: 1e7 }));
    expectNear(result.signals.y.slice(1), new Array(10).fill(3), 1e-4);
  });

  test('a stiff loop round an integrator is stable, although that is the output', async () => {
    const blocks = {
      gap: { type: 'sum', signs: '+-' },
      k: { type: 'gain', k: 1e6 },
      x: { type: 'integrator' },
    };
    const wires = ['in.u -> gap.a', 'x -> gap.b', 'gap -> k', 'k -> x'];
    expectCurve(
      await simulate(sampled(0.1, 't', blocks, wires, { y: 'x.y' })),
      'y',
      (t) => t,
      2e-6,
    );
  });

  test('a rate limiter lands on its input', async () => {
    const result = await simulate(one(0.1, '1', { type: 'rate-limiter', rising: 3 }));
    expectCurve(result, 'y', (t) => Math.min(3 * t, 1), 1e-14);
  });
});

test('a block that reads an output sees the held value', async () => {
  const blocks = { k: { type: 'gain', k: 2 }, total: { type: 'integrator' } };
  const diagram = sampled(0.1, 't', blocks, ['in.u -> k', 'k -> total'], {
    sent: 'k.y',
    y: 'total.y',
  });
  expectCurve(await simulate(diagram), 'y', (t) => t * (t - 0.1), 1e-14);
});

test('inputs are read before the outputs change, so a direct plant closes no algebraic loop', async () => {
  const use = { inputs: ['u'], blocks: {}, outputs: { y: '1 + u/2' } };
  const result = await simulate({
    blocks: { part: { type: 'subsystem', samplePeriod: 0.25, use }, plant: { type: 'gain', k: 1 } },
    wires: ['part -> plant', 'plant -> part'],
    outputs: { y: 'plant.y' },
    simulation: { outputStep: 0.25 },
  });
  expect(Array.from(result.signals.y)).toEqual([1, 1.5, 1.75, 1.875, 1.9375]);
});

test.each([0.3, 0.23, 0.04])('a delay of %s runs on a line between its samples', async (time) => {
  const model = await compile(diagramOf(one(0.1, 't', { type: 'delay', time })));
  const result = model.run({ watch: ['part/b.y'] });
  for (const name of ['y', 'part/b.y'])
    expectCurve(result, name, (t) => Math.max(t - time, 0), 1e-14);
});

test('a delay that varies needs its longest time', async () => {
  const diagram = (more) =>
    sampled(
      0.1,
      't',
      { tau: { type: 'gain', k: 0.37 }, b: { type: 'delay', ...more } },
      ['in.u -> b.u', 'in.u -> tau', 'tau -> b.tau'],
      { y: 'b.y' },
    );
  expectCurve(await simulate(diagram({ maxTime: 0.5 })), 'y', (t) => 0.63 * t, 1e-14);
  expect(await refusal(simulate(diagram({})))).toContain('needs its maxTime');
});

test('an event fires at the first tick after its crossing, and its reset stands', async () => {
  const events = { wrap: { when: 'x - 0.25', direction: 'rising', set: { x: 0 } } };
  const block = {
    type: 'equations',
    inputs: ['u'],
    states: { x: 0 },
    derivatives: { x: 'u' },
    outputs: { y: 'x' },
    events,
  };
  const result = await simulate(one(0.1, '1', block));
  expectNear(timesOf(result, 'wrap'), [0.3, 0.6, 0.9], 1e-12);
  expectCurve(result, 'y', (t) => (Math.round(10 * t) % 3) / 10, 1e-14);
});

test('a clock inside must fall on the ticks', async () => {
  const hold = (period) => one(0.1, 't', { type: 'zero-order-hold', period });
  expectCurve(await simulate(hold(0.3)), 'y', (t) => 0.3 * Math.floor(t / 0.3 + 1e-9), 1e-14);
  expect(await refusal(simulate(hold(0.25)))).toContain(
    'its period, 0.25, is no multiple of the sample period 0.1',
  );
});

test('the published controller at 1 kHz still finds the ideal gains, and 0 makes it continuous again', async () => {
  const model = await compile('memory-mrac');
  const errorAt = (period) =>
    model.run({ set: { 'controller.samplePeriod': period } }).metrics.gainError;
  expect(errorAt(0.001)).toBeLessThan(1e-5);
  expectNear(errorAt(0.002) / errorAt(0.001), 4, 0.5);
  expect(errorAt(0)).toBe(model.run().metrics.gainError);
});

describe('a sampled gain round an integrator', () => {
  const use = { params: { k: null }, inputs: ['u'], blocks: {}, outputs: { y: '-k*u' } };
  const diagram = diagramOf({
    params: { k: 2 },
    blocks: {
      part: { type: 'subsystem', samplePeriod: 0.1, use },
      plant: { type: 'integrator', x0: 1 },
    },
    wires: ['part -> plant', 'plant -> part'],
    outputs: { y: 'plant.y' },
    metrics: { margin: 'gainMargin(part.y)' },
  });

  test('has the gain margin 2/(k T)', async () => {
    expectNear((await compile(diagram)).run().metrics.margin, 10, 1e-6);
  });

  test('has the sensitivity of (1 - k T)^10', async () => {
    const { sensitivities } = (await compile({ ...diagram, metrics: {} })).run({
      sensitivities: ['k'],
    });
    expect(sensitivities.k.byDifferences).toBeUndefined();
    expectNear(sensitivities.k.signals.y.at(-1), -(0.8 ** 9), 1e-8);
  });
});

test('a swap keeps the sample period', async () => {
  const diagram = (await load('memory-mrac')).edit(['blocks', 'controller', 'samplePeriod'], 0.01);
  const { blocks } = swapped(diagram, 'controller', 'controllers/classical.json').diagram.toJSON();
  expect(blocks.controller.samplePeriod).toBe(0.01);
});

test("a diagram's own parameter of that name stays a parameter", async () => {
  const use = { params: { samplePeriod: 1 }, blocks: {}, outputs: { y: 'samplePeriod*t' } };
  const result = await simulate({
    blocks: { part: { type: 'subsystem', samplePeriod: 0.5, use } },
    outputs: { y: 'part.y' },
  });
  expectCurve(result, 'y', (t) => t / 2, 1e-14);
});

test.each([-1, 'inf', [1, 2]])('the sample period %s is refused', async (samplePeriod) => {
  expect(
    await refusal(compile('memory-mrac', { set: { 'controller.samplePeriod': samplePeriod } })),
  ).toContain('must be one finite number');
});
