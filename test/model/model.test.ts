import { lastValueFrom, map, take, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { compile, defineStreamBlock, RunError } from '../../src/index.js';
import { around, diagramOf, expectNear, simulate } from '../support.js';

const collected = (observable) => lastValueFrom(observable.pipe(toArray()));

test('two runs give the same bits, with another between them', async () => {
  const model = await compile('memory-mrac');
  const first = model.run().toJSON();
  expect(model.run({ set: { 'controller.kphi': 3 } }).toJSON()).not.toEqual(first);
  expect(model.run().toJSON()).toEqual(first);
  expect((await model.runAsync()).toJSON()).toEqual(first);
});

test('observers, even two at once, see the rows of a run', async () => {
  const model = await compile('memory-mrac');
  const { t, signals } = model.run().toJSON();
  for (const steps of await Promise.all([collected(model.observe()), collected(model.observe())])) {
    expect(steps.map((step) => step.t)).toEqual(t);
    expect(steps.map((step) => step.signals.Kx)).toEqual(signals.Kx);
  }
});

test('an observer can have every accepted step instead', async () => {
  const model = await compile('memory-mrac');
  expect(await collected(model.observe({ at: 'steps' }))).toHaveLength(model.run().stats.steps + 1);
});

test('observing is cold, and unsubscribing stops the run', async () => {
  let ticks = 0;
  const counter = defineStreamBlock({
    type: 'counter',
    summary: '',
    outputs: { y: 0 },
    on: { period: 1 },
    stream: (samples) => samples.pipe(map(() => ({ y: ++ticks }))),
  });
  const model = await compile(
    diagramOf(around({ type: 'counter' }, {}, { stop: 1e6, outputStep: 1 })),
    { blocks: [counter] },
  );
  const observable = model.observe();
  await new Promise((resolve) => setTimeout(resolve, 5));
  expect(ticks).toBe(0);
  await collected(observable.pipe(take(3)));
  await new Promise((resolve) => setTimeout(resolve, 5));
  expect(ticks).toBe(3);
});

test('a failed run reaches an observer as an error', async () => {
  const model = await compile(diagramOf(around({ type: 'integrator' }, { u: 'sqrt(0.5 - t)' })));
  await expect(collected(model.observe())).rejects.toBeInstanceOf(RunError);
});

test('a run can be cancelled', async () => {
  const model = await compile(
    diagramOf(around({ type: 'integrator' }, { u: 'sin(t)' }, { stop: 1e6 })),
  );
  const stopper = new AbortController();
  await expect(
    model.runAsync({
      signal: stopper.signal,
      onProgress: () => stopper.abort(new Error('enough')),
    }),
  ).rejects.toThrow('enough');
});

test('an outline gives the shape of every port, inside subsystems too', async () => {
  const { ports } = (await compile('memory-mrac')).outline();
  expect(ports['controller/W.regressors']).toMatchObject({ rows: 3, cols: 3 });
  expect(ports['plant.u']).toMatchObject({ rows: 1, cols: 1 });
});

test('an option that a method does not take is refused, not ignored', async () => {
  const model = await compile('memory-mrac');
  expect(() => model.run({ sett: {} })).toThrow('Did you mean "set"?');
  expect(() => model.run({ inputs: {} })).toThrow('Use runAsync');
});

test('rows fall on start + k*outputStep and on the end', async () => {
  const timesOf = async (simulation) => Array.from((await simulate({ blocks: {}, simulation })).t);
  expect(await timesOf({ start: -0.1, stop: 0.35, outputStep: 0.1 })).toEqual([
    -0.1, 0, 0.1, 0.2, 0.3, 0.35,
  ]);
  expect(await timesOf({ stop: 1, outputStep: 5 })).toEqual([0, 1]);
  expect(await timesOf({ stop: Math.PI })).toHaveLength(1001);
});

test('an output that is not finite is logged, with a warning', async () => {
  expect((await simulate({ blocks: {}, outputs: { y: 'sqrt(0.5 - t)' } })).warnings).toEqual([
    'output y is not finite, first at t = 0.501',
  ]);
});

test('metrics have their closed forms', async () => {
  const { metrics } = await simulate({
    blocks: { clock: { type: 'equations', events: { beat: { when: 'sin(t)' } } } },
    outputs: { y: '[3; -4]*exp(-t)' },
    metrics: {
      settling: 'settlingTime(y, 0.01)',
      never: 'settlingTime(t, 0.01)',
      still: 'settlingTime(1e-16*sin(t), 0.01)',
      twice: '2*peak',
      peak: 'peak(y)',
      rms: 'rms(y)',
      area: 'integral(y)',
      mean: 'mean(t)',
      range: '[lowest(y); highest(y)]',
      beat: 'eventTime(beat)',
      beats: 'eventCount(clock.beat)',
      then: 'atEvent(y[0], beat)',
    },
    simulation: { stop: 20, outputStep: 1e-3 },
  });
  const { never, ...rest } = metrics;
  const expected = {
    settling: Math.log(100),
    still: 0,
    twice: 10,
    peak: 5,
    rms: 5 / Math.sqrt(40),
    area: [3, -4],
    mean: 10,
    range: [0, -4, 3, 0],
    beat: Math.PI,
    beats: 6,
    then: 3 * Math.exp(-Math.PI),
  };
  expect(never).toBeNaN();
  for (const [name, value] of Object.entries(expected)) expectNear(rest[name], value, 1e-6);
});
