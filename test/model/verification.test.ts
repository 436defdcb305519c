import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { loopwright } from '../cli/support.js';
import { diagramOf, expectNear, folderWith } from '../support.js';

const modelOf = (block, simulation, more = {}) =>
  compile(
    diagramOf({
      blocks: { b: { type: 'equations', outputs: { y: 'x' }, ...block } },
      outputs: { y: 'b.y' },
      simulation: { stop: 10, rtol: 1e-4, atol: 1e-7, ...simulation },
      ...more,
    }),
  );

const trueError = ({ t, signals }, exact) =>
  Math.max(...signals.y.map((y, row) => Math.abs(y - exact(t[row]))));

const SWING = { states: { x: 1, v: 0 }, derivatives: { x: 'v', v: '-x' } };

test.each([
  ['auto', 'odex'],
  ['dopri5', 'odex'],
  ['odex', 'dopri5'],
  ['stiff', 'esdirk'],
  ['rk4', 'odex'],
  ['euler', 'odex'],
])('the true error of a run on %s is found by %s', async (solver, second) => {
  const result = (await modelOf(SWING, { solver, step: 0.1 })).run({ verify: true });
  expect(result.verification.solver).toBe(second);
  expectNear(result.verification.outputs.y.difference / trueError(result, Math.cos), 1, 0.02);
  expectNear(result.verification.outputs.y.size, 1, 1e-6);
});

test.each([1e3, 1e6, 1e9])('so is that of a problem with a pole at -%s', async (rate) => {
  const block = { states: { x: 2 }, derivatives: { x: `-${rate}*(x - cos(t)) - sin(t)` } };
  const result = (await modelOf(block)).run({ verify: true });
  const exact = (t) => Math.cos(t) + Math.exp(-rate * t);
  expect(result.verification.solver).toBe('esdirk');
  expectNear(result.verification.outputs.y.difference / trueError(result, exact), 1, 0.02);
});

test('so is that of a state that atol swamps', async () => {
  const block = { states: { x: 1e-14, v: 0 }, derivatives: { x: '30*v', v: '-30*x' } };
  const result = (await modelOf(block, { solver: 'dopri5' })).run({ verify: true });
  const error = trueError(result, (t) => 1e-14 * Math.cos(30 * t));
  expectNear(result.verification.outputs.y.difference / error, 1, 0.02);
});

test('the errors of event times and metrics are found, though an event ends the run', async () => {
  const events = { down: { when: 'x', direction: 'falling', stop: true } };
  const model = await modelOf(
    { ...SWING, events },
    { solver: 'euler' },
    { metrics: { area: 'integral(y)' } },
  );
  const { verification, events: fired, metrics } = model.run({ verify: true });
  expect(verification.events).toMatchObject([{ block: 'b', name: 'down', counts: [1, 1] }]);
  expectNear(verification.events[0].difference, Math.abs(fired[0].t - Math.PI / 2), 1e-8);
  expectNear(verification.metrics.area, Math.abs(metrics.area - 1), 1e-8);
});

test('an event that only the error of a run sets off is shown by its counts', async () => {
  const model = await modelOf(
    { ...SWING, events: { over: { when: 'x > 1.01' } } },
    { solver: 'euler' },
  );
  expect(model.run({ verify: true }).verification.events).toEqual([
    { block: 'b', name: 'over', counts: [1, 0], difference: NaN },
  ]);
});

test('the second run gets the inputs of the first, which can be read only once', async () => {
  const parts = { inputs: ['u'], blocks: { s: { type: 'integrator' } }, wires: ['in.u -> s'] };
  const model = await compile(diagramOf({ ...parts, outputs: { y: 's.y' } }), { inputs: { u: 0 } });
  const u = [{ t: 0.5, value: 4 }].values();
  const { verification } = await model.runAsync({ inputs: { u }, verify: true });
  expectNear([verification.outputs.y.difference, verification.outputs.y.size], [0, 2], 1e-12);
});

test('no opinion is given where no run can be far tighter, or none ends', async () => {
  const tight = await modelOf(SWING, { rtol: 1e-13 });
  expect(tight.run({ verify: true }).verification.withheld).toContain('rounding');
  const runaway = { states: { x: 1 }, derivatives: { x: 'x^2' } };
  const missed = await modelOf(runaway, { solver: 'euler', stop: 1.2, step: 0.1 });
  expect(missed.run({ verify: true }).verification.withheld).toMatch(/on odex, b failed at t = /);
  expect(() => tight.run({ verify: true, keepRows: false })).toThrow('must keep the rows');
});

test('run --verify prints the differences, and saves them', async () => {
  const folder = folderWith();
  const { code, stdout } = await loopwright(
    folder,
    'run',
    'memory-mrac',
    '--verify',
    '--out',
    'r.json',
  );
  const { verification } = JSON.parse(readFileSync(join(folder, 'r.json'), 'utf8'));
  expect(code).toBe(0);
  expect(stdout).toContain(`Largest differences from ${verification.solver}`);
  expect(verification.outputs.Kx.difference).toBeGreaterThan(0);
  expect(verification.outputs.Kx.difference).toBeLessThan(1e-4);
});
