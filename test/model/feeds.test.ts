import { lastValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { diagramOf, expectNear } from '../support.js';

const summing = (simulation) =>
  compile(
    diagramOf({
      inputs: ['u'],
      blocks: { sum: { type: 'integrator' }, read: { type: 'zero-order-hold', period: 1 } },
      wires: ['in.u -> sum', 'in.u -> read'],
      outputs: { y: 'sum.y', read: 'read.y' },
      simulation,
    }),
    { inputs: { u: 0 } },
  );

function endless(seen, timeOf = (n) => n) {
  function* values() {
    try {
      for (;;) yield { t: timeOf(seen.pulled), value: seen.pulled++ };
    } finally {
      seen.isClosed = true;
    }
  }
  async function* later() {
    yield* values();
  }
  return { generator: values, 'async generator': later };
}

test.each(['generator', 'async generator'])(
  'an endless %s is pulled a little ahead of the run, and then closed',
  async (kind) => {
    const seen = { pulled: 0, isClosed: false };
    const model = await summing({ stop: 1000 });
    const result = await model.runAsync({ inputs: { u: endless(seen)[kind]() } });
    expectNear(result.at('y', 1000), (999 * 1000) / 2, 1e-6);
    await expect.poll(() => seen.isClosed).toBe(true);
    expect(seen.pulled).toBeLessThan(1050);
  },
);

test('of several values for one time, a tick at that time sees the last', async () => {
  const values = endless({ pulled: 0 }, (n) => Math.floor(n / 3)).generator();
  const result = await (
    await summing({ stop: 50, outputStep: 1 })
  ).runAsync({
    inputs: { u: values },
  });
  expect(Array.from(result.signals.read)).toEqual(Array.from(result.t, (t) => 3 * t + 2));
});

test('an input whose time never moves can be cancelled', async () => {
  const inputs = { u: endless({ pulled: 0 }, () => 0).generator() };
  const running = (await summing()).runAsync({ inputs, signal: AbortSignal.timeout(50) });
  await expect(running).rejects.toThrow(/timeout/);
});

test('what a generator throws ends the run', async () => {
  async function* broken() {
    yield { t: 0, value: 1 };
    throw new Error('the sensor is gone');
  }
  await expect((await summing()).runAsync({ inputs: { u: broken() } })).rejects.toThrow('sensor');
});

test('a run can be cancelled inside a step that holds millions of rows', async () => {
  const stopper = new AbortController();
  const model = await summing({ stop: 1, outputStep: 1e-9, maxStep: 1 });
  let rows = 0;
  const onStep = () => ++rows === 30_000 && setImmediate(() => stopper.abort());
  const running = model.runAsync({ signal: stopper.signal, keepRows: false, onStep });
  await expect(running).rejects.toThrow(/abort/);
  expect(rows).toBeLessThan(1e6);
});

test("a session's events end when its run fails", async () => {
  const runaway = { type: 'equations', states: { x: 1 }, derivatives: { x: 'x^2' } };
  const blocks = { b: { ...runaway, outputs: { y: 'x' }, events: { big: { when: 'x > 2' } } } };
  const model = await compile(
    diagramOf({ blocks, outputs: { y: 'b.y' }, simulation: { stop: 2 } }),
  );
  const session = model.start();
  const events = lastValueFrom(session.events.pipe(toArray()));
  expect(() => session.advanceTo(2)).toThrow('failed');
  expect((await events).map(({ name }) => name)).toEqual(['big']);
});
