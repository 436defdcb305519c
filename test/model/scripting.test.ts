import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { interval, lastValueFrom, map, NEVER, of, take, throwError, toArray } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { compile, defineBlock, linearize, runToCsv, saveResult } from '../../src/index.js';
import {
  ADAPTIVE_SOLVERS,
  around,
  diagramOf,
  expectCurve,
  expectNear,
  failure,
  folderWith,
  refusal,
  simulate,
} from '../support.js';

const TANK = diagramOf({
  params: { leak: 0, size: 1 },
  inputs: ['u'],
  blocks: {
    tank: {
      type: 'equations',
      inputs: ['u'],
      states: { x: 'zeros(size)' },
      derivatives: { x: 'u - leak*x' },
      outputs: { y: 'x' },
      events: { full: { when: 'x - 3' } },
    },
    hold: { type: 'zero-order-hold', period: 1 },
  },
  wires: ['in.u -> tank', 'in.u -> hold'],
  outputs: { y: 'tank.y', held: 'hold.y' },
  simulation: { stop: 4, outputStep: 0.5 },
});
const tank = await compile(TANK, { inputs: { u: 1 } });

describe('a run stepped from outside', () => {
  test('takes new inputs and parameters, even from zero, and goes on', () => {
    const run = tank.start();
    const events = [];
    run.events.subscribe((event) => events.push(event));
    expectNear(run.advanceTo(1.25).read('y'), 1.25, 1e-12);
    expect(run.setInput('u', 3).read('tank.u')).toBe(3);
    expectNear(run.advanceTo(2).read('tank.y'), 3.5, 1e-12);
    run.setInput('u', 0).set({ leak: 2 }).advanceTo(100);
    expect([run.t, run.isOver]).toEqual([4, true]);
    expectNear(run.result().at('y', 4), 3.5 * Math.exp(-4), 1e-8);
    expectNear(
      events.map(({ t }) => t),
      [1.25 + 1.75 / 3, 2 + Math.log(3.5 / 3) / 2],
      1e-8,
    );
    expect(run.result().t).toHaveLength(9);
  });

  test('lets a tick see an input that was set ahead for its time', () => {
    expect(tank.start().setInput('u', 5, 1).advanceTo(1).read('held')).toBe(5);
  });

  test('reads inside subsystems, and ends where a plain run does', async () => {
    const run = (await compile('memory-mrac')).start();
    for (let step = 1; step <= 40; step++) run.advanceTo(step / 4);
    expectNear(run.read('controller/law.K'), [-6.5, -6, 0.5], 1e-7);
  });

  test('refuses what cannot be done, and is still usable', () => {
    const run = tank.start().advanceTo(1);
    expect(() => run.advanceTo(0.5)).toThrow('cannot go back');
    expect(() => run.read('tank.z')).toThrow('Did you mean');
    expect(() => run.setInput('v', 1)).toThrow('no input "v"');
    expect(() => run.setInput('u', [1, 2])).toThrow('has 2 elements');
    expect(() => run.set({ size: 2 })).toThrow('needs a new run');
    expectNear(run.advanceTo(2).read('y'), 2, 1e-12);
    run.close();
    expect(() => run.advanceTo(3)).toThrow('closed');
  });
});

describe('inputs from observables', () => {
  const exact = (t) => (t < 1 ? t : t < 2 ? 2 * t - 1 : 3 * t - 3);

  test('act at their own times, however late they arrive', async () => {
    const u = interval(5).pipe(
      take(3),
      map((k) => ({ t: k, value: k + 1 })),
    );
    const result = await tank.runAsync({ inputs: { u } });
    expectCurve(result, 'y', exact, 1e-12);
    expectCurve(result, 'held', (t) => Math.min(Math.floor(t), 2) + 1, 0);
  });

  test('may be a plain list', async () => {
    expectCurve(
      await tank.runAsync({
        inputs: {
          u: [
            { t: 1, value: 2 },
            { t: 2, value: 3 },
          ],
        },
      }),
      'y',
      exact,
      1e-12,
    );
  });

  test('end the run if they fail, run backwards or are cancelled while it waits', async () => {
    await expect(
      tank.runAsync({ inputs: { u: throwError(() => new Error('unplugged')) } }),
    ).rejects.toThrow('unplugged');
    await expect(
      tank.runAsync({ inputs: { u: of({ t: 2, value: 0 }, { t: 1, value: 0 }) } }),
    ).rejects.toThrow('must not fall');
    await expect(
      tank.runAsync({ inputs: { u: NEVER }, signal: AbortSignal.timeout(20) }),
    ).rejects.toThrow(/timeout/);
  });

  test('need a first value, which gives their shape', async () => {
    expect(await refusal(compile(TANK))).toContain('nothing feeds u');
  });
});

test('a paced run never gets ahead of the wall clock, and does not wait for its inputs', async () => {
  const began = performance.now();
  const leads = [];
  await tank.runAsync({
    pace: 40,
    inputs: { u: NEVER },
    onStep: ({ t }) => leads.push(t / 40 - (performance.now() - began) / 1000),
  });
  expect(leads).toHaveLength(9);
  expect(Math.max(...leads)).toBeLessThanOrEqual(0);
});

test('an observer gets any port, and the events', async () => {
  const steps = await lastValueFrom(tank.observe({ watch: ['tank.u'] }).pipe(toArray()));
  expect(steps[0].signals).toEqual({ y: 0, held: 1, 'tank.u': 1 });
  expect(steps.flatMap(({ events }) => events)).toEqual([
    { t: expect.closeTo(3, 9), block: 'tank', name: 'full' },
  ]);
});

test('a run too long to hold in memory can be observed, and lets timers fire', async () => {
  const model = await compile(
    diagramOf(around({ type: 'integrator' }, { u: 'cos(t)' }, { stop: 1e6, outputStep: 1e-3 })),
  );
  expect(() => model.run()).toThrow('over the limit');
  await expect(lastValueFrom(model.observe({ signal: AbortSignal.timeout(30) }))).rejects.toThrow(
    /timeout/,
  );
});

test('a streamed CSV has the bytes of a saved one', async () => {
  const folder = folderWith();
  const model = await compile('memory-mrac');
  const streamed = await runToCsv(model, join(folder, 'a.csv'));
  await saveResult(model.run(), join(folder, 'b.csv'));
  expect(readFileSync(join(folder, 'a.csv'), 'utf8')).toBe(
    readFileSync(join(folder, 'b.csv'), 'utf8'),
  );
  expect([streamed.t.length, streamed.metrics]).toEqual([1, model.run().metrics]);
});

test('a MAT-file holds a matrix signal with time first, column by column', async () => {
  const file = join(folderWith(), 'a.mat');
  await saveResult(
    await simulate({
      blocks: {},
      outputs: { '2 K': '[1, 2; 3, 4] + 10*t' },
      simulation: { outputStep: 1 },
    }),
    file,
  );
  const bytes = readFileSync(file);
  const words = (from, count) =>
    Array.from({ length: count }, (_, i) => bytes.readInt32LE(from + 4 * i));
  const name = bytes.indexOf('x2_K');
  expect(bytes.toString('latin1', 124, 128)).toBe('\x00\x01IM');
  expect(words(name - 32, 5)).toEqual([5, 12, 2, 2, 2]);
  expect(Array.from({ length: 8 }, (_, i) => bytes.readDoubleLE(name + 16 + 8 * i))).toEqual([
    1, 11, 3, 13, 2, 12, 4, 14,
  ]);
});

describe('a block with a TypeScript function', () => {
  const withRate = (evaluate) => [
    defineBlock({
      type: 'mine',
      summary: '',
      functions: { rate: { evaluate } },
      states: { x: '[1; 2]' },
      derivatives: { x: 'rate(x, t)' },
      outputs: { y: 'x' },
    }),
  ];
  const squares = withRate((x) => x.data.map((value) => -value * value));

  test.each(ADAPTIVE_SOLVERS)('follows its closed form on %s', async (solver) => {
    expectCurve(
      await simulate(around({ type: 'mine' }, {}, { solver }), { blocks: squares }),
      'y',
      (t) => [1 / (1 + t), 2 / (1 + 2 * t)],
      1e-7,
    );
  });

  test('has a Jacobian by finite differences', async () => {
    expectNear(
      linearize(await compile(diagramOf(around({ type: 'mine' })), { blocks: squares })).A,
      [-2, 0, 0, -4],
      1e-9,
    );
  });

  test('that throws is reported with the block and the time', async () => {
    const cause = new Error('off the map');
    const blocks = withRate((x, t) => {
      if (t.scalar > 0.5) throw cause;
      return x;
    });
    expect(await failure(simulate(around({ type: 'mine' }), { blocks }))).toMatchObject({
      message: 'block failed at t = 0.5: off the map',
      cause,
    });
  });

  test('that returns the wrong size is reported', async () => {
    expect(
      (await failure(simulate(around({ type: 'mine' }), { blocks: withRate(() => 1) }))).message,
    ).toContain('what it returned is a scalar');
  });
});
