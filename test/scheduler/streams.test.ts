import { pipe, debounceTime, sampleTime, throttleTime, delay, last, map, scan, take } from 'rxjs';
import { expect, test } from 'vitest';
import { compile, defineBlock, defineStreamBlock, param } from '../../src/index.js';
import {
  ADAPTIVE_SOLVERS,
  around,
  diagramOf,
  expectCurve,
  expectNear,
  failure,
  simulate,
} from '../support.js';

const streaming = (on, stream, more = {}) =>
  defineStreamBlock({
    type: 'mine',
    summary: '',
    inputs: ['u'],
    outputs: { y: 0 },
    on,
    stream,
    ...more,
  });

const runMine = (definition, u = 't', simulation = {}) =>
  simulate(around({ type: 'mine' }, { u }, simulation), { blocks: [definition] });

const counting = (samples) => samples.pipe(scan(({ y }) => ({ y: y + 1 }), { y: 0 }));

test("a user's equation block runs beside the built-in ones", async () => {
  const lag = defineBlock({
    type: 'mine',
    summary: '',
    params: { tau: param.positive({ default: 2, about: '' }) },
    inputs: ['u'],
    states: { x: 0 },
    derivatives: { x: '(u - x)/tau' },
    outputs: { y: 'x' },
  });
  expectCurve(await runMine(lag, '1'), 'y', (t) => 1 - Math.exp(-t / 2), 1e-9);
});

test.each(ADAPTIVE_SOLVERS)(
  'a stream sees each accepted step once, and no rejected one, on %s',
  async (solver) => {
    const times = [];
    const watcher = streaming('step', (samples) =>
      samples.pipe(map(({ t }) => (times.push(t), {}))),
    );
    const blocks = {
      tank: {
        type: 'equations',
        states: { x: 0 },
        derivatives: { x: 'smooth(t > 0.33 ? 50 : 0)' },
        outputs: { y: 'x' },
      },
      mine: { type: 'mine' },
    };
    const { stats } = await simulate(
      { blocks, wires: ['tank -> mine'], simulation: { solver } },
      { blocks: [watcher] },
    );
    expect(stats.rejected).toBeGreaterThan(0);
    expect(times).toHaveLength(stats.steps + 1);
    expect(times).toEqual([...new Set(times)].sort((a, b) => a - b));
  },
);

test('a stream on change is fed at the start and at each jump of its input', async () => {
  expectCurve(
    await runMine(streaming('change', counting), 'floor(4*t)'),
    'y',
    (t) => 1 + Math.floor(4 * t),
    0,
  );
});

test('a clock whose stream has completed stops ticking', async () => {
  const result = await runMine(
    streaming({ period: 1e-6 }, (samples) => counting(samples).pipe(take(3))),
  );
  expect(result.sample('y', -1)).toBe(3);
  expect(result.stats.steps).toBeLessThan(30);
});

test('streams and sampled blocks due at one instant act in wire order, whatever their names', async () => {
  const next = streaming({ period: 0.5 }, (samples) =>
    samples.pipe(map(({ u }) => ({ y: u.scalar + 1 }))),
  );
  const blocks = {
    z: { type: 'expression', y: 't' },
    c: { type: 'mine' },
    b: { type: 'equations', inputs: ['u'], period: 0.25, outputs: { y: '10*u' } },
    a: { type: 'mine' },
  };
  const result = await simulate(
    { blocks, wires: ['z -> c', 'c -> b', 'b -> a'], outputs: { y: 'a.y' } },
    { blocks: [next] },
  );
  expectCurve(result, 'y', (t) => 10 * (Math.floor(2 * t) / 2 + 1) + 1, 0);
});

test('two thousand streams in series pass a value on within one instant', async () => {
  const next = streaming('change', (samples) =>
    samples.pipe(map(({ u }) => ({ y: u.scalar + 1 }))),
  );
  const names = Array.from({ length: 2000 }, (_, i) => `s${i}`);
  const blocks = {
    source: { type: 'constant', value: 0 },
    ...Object.fromEntries(names.map((name) => [name, { type: 'mine' }])),
  };
  const wires = names.map((name, i) => `${names[i - 1] ?? 'source'} -> ${name}`);
  expect(
    (await simulate({ blocks, wires, outputs: { y: 's1999.y' } }, { blocks: [next] })).sample(
      'y',
      0,
    ),
  ).toBe(2000);
});

test('a stream may warn when the run ends', async () => {
  const reporter = streaming({ period: 0.5 }, (samples, { warn }) =>
    samples.pipe(
      last(),
      map(({ t }) => (warn(`ended at ${t}`), {})),
    ),
  );
  expect((await runMine(reporter)).warnings).toEqual(['block: ended at 1']);
});

test.each([
  [
    'throws',
    map(({ t }) => ({ y: t < 0.5 ? 1 : JSON.parse('{') })),
    /^block failed at t = 0.5: .*JSON/,
  ],
  [
    'emits the wrong size',
    map(() => ({ y: [1, 2] })),
    /y is a scalar, but what it emitted has 2 elements/,
  ],
  ['emits an unknown output', map(() => ({ yy: 1 })), /Did you mean "y"/],
  ['emits NaN', map(() => ({ y: NaN })), /emitted NaN/],
  ['waits on a timer', delay(5), /must not wait on timers/],
  ['debounces by the wall clock', debounceTime(5), /must not wait on timers/],
  ['samples by the wall clock', sampleTime(5), /must not wait on timers/],
  ['throttles by the wall clock', pipe(throttleTime(5), counting), /must not wait on timers/],
])('a stream that %s fails the run by name', async (_, operator, message) => {
  expect(
    (await failure(runMine(streaming({ period: 0.5 }, (samples) => samples.pipe(operator)))))
      .message,
  ).toMatch(message);
});

test('clocks of several rates and offsets meet exactly, and do not drift', async () => {
  const counter = (period, offset) => ({
    type: 'equations',
    period,
    offset,
    states: { n: 0 },
    updates: { n: 'n + 1' },
    outputs: { y: 'n + 1' },
  });
  const blocks = { third: counter('1/3', 0), seventh: counter(0.07, 0), late: counter(0.3, 0.1) };
  const result = await simulate({
    blocks,
    outputs: { y: '[third.y; seventh.y; late.y]' },
    simulation: { stop: 700, outputStep: 7 },
  });
  expect(result.at('y', 7)).toEqual([22, 101, 24]);
  expect(result.at('y', 700)).toEqual([2101, 10_001, 2334]);
});

test('a tick that changes nothing which a derivative reads does not restart the solver', async () => {
  const blocks = {
    tank: { type: 'equations', states: { x: 1 }, derivatives: { x: '-x' }, outputs: { y: 'x' } },
    hold: { type: 'equations', inputs: ['u'], period: 0.1, outputs: { y: 'u' } },
  };
  const { stats } = await simulate({
    blocks,
    wires: ['tank -> hold'],
    outputs: { y: 'hold.y' },
    simulation: { solver: 'dopri5' },
  });
  expect(stats.evaluations).toBe(2 + 6 * (stats.steps + stats.rejected));
});

test('a first value may read an input that a stream gives at the start', async () => {
  const source = defineStreamBlock({
    type: 'mine',
    summary: '',
    outputs: { y: 0 },
    on: { period: 1 },
    stream: (samples) => samples.pipe(map(() => ({ y: 7 }))),
  });
  const follower = {
    type: 'equations',
    inputs: ['u'],
    states: { x: '2*u' },
    derivatives: { x: 0 },
    outputs: { y: 'x' },
  };
  const result = await simulate(
    {
      blocks: { z: { type: 'mine' }, b: follower, a: follower },
      wires: ['z -> b', 'b -> a'],
      outputs: { y: 'a.y' },
    },
    { blocks: [source] },
  );
  expectNear(result.sample('y', 0), 28, 0);
});

test('an update that is not a number fails with its cause', async () => {
  const tank = { type: 'equations', period: 0.25, states: { x: 1 }, updates: { x: 'log(x)' } };
  expect((await failure(simulate({ blocks: { tank } }))).message).toBe(
    'tank failed at t = 0.25: log(0) gives -inf',
  );
});

test('a clock too fast for the run fails at once, by name', async () => {
  const tank = { type: 'equations', period: 1e-30, outputs: { y: 1 } };
  expect((await failure(simulate({ blocks: { tank } }))).message).toMatch(
    /^tank failed at t = 0: a period/,
  );
});

test("a stream or a build that changes a parameter's matrix in place leaves the model alone", async () => {
  const params = { K: param.matrix({ default: 2, about: '' }) };
  const tenfold = (samples, { params: { K } }) => {
    K.mul(10);
    return samples.pipe(map(() => ({ y: K })));
  };
  const built = defineBlock({
    type: 'built',
    summary: '',
    params,
    build: ({ K }) => ({ constants: { big: K.mul(10) }, outputs: { y: 'big + K' } }),
  });
  const blocks = { a: { type: 'mine' }, b: { type: 'built' } };
  const model = await compile(
    diagramOf({ blocks, wires: ['b -> a'], outputs: { a: 'a.y', b: 'b.y' } }),
    { blocks: [streaming({ period: 0.5 }, tenfold, { params }), built] },
  );
  const runs = [1, 2, 3].map(() => model.run());
  expect(runs.map((run) => [run.at('a', 1), run.at('b', 1)])).toEqual(Array(3).fill([20, 22]));
});
