import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { diagramOf, expectCurve, refusal, simulate } from '../support.js';

const loop = (k, more = {}) => ({
  blocks: { level: { type: 'integrator', ...more }, back: { type: 'gain', k } },
  wires: ['level -> back', 'back -> level'],
  outputs: { y: 'level.y' },
});

test('an integrator takes its size from a matrix in its feedback path', async () => {
  const result = await simulate(loop('diag([-1; -2])', { x0: 1 }));
  expectCurve(result, 'y', (t) => [Math.exp(-t), Math.exp(-2 * t)], 1e-8);
});

test('a matrix state keeps its shape round a loop', async () => {
  const result = await simulate(
    loop(
      [
        [0, 1],
        [-1, 0],
      ],
      { x0: 'eye(2)' },
    ),
  );
  expectCurve(result, 'y', (t) => [Math.cos(t), Math.sin(t), -Math.sin(t), Math.cos(t)], 1e-8);
});

test('a loop that nothing sizes is scalar', async () => {
  expect((await simulate(loop(-1))).shapes.y).toMatchObject({ rows: 1, cols: 1 });
});

test('a signal that grows each time round its loop is refused', async () => {
  const blocks = {
    level: { type: 'integrator' },
    grow: { type: 'expression', inputs: ['u'], y: '[u; 1]' },
  };
  expect(await refusal(simulate({ blocks, wires: ['level -> grow', 'grow -> level'] }))).toContain(
    'has no fixed size',
  );
});

test('feedthrough is judged for each element, so a vector may feed itself with no loop', async () => {
  const blocks = { shift: { type: 'expression', inputs: ['u'], y: '[t; 2*u[0]; 3*u[1]]' } };
  const model = await compile(
    diagramOf({ blocks, wires: ['shift -> shift'], outputs: { y: 'shift.y' } }),
  );
  expect(model.outline().loops).toEqual([]);
  expectCurve(model.run(), 'y', (t) => [t, 2 * t, 6 * t], 1e-15);
});

test('a zero in D breaks the feedthrough of its element', async () => {
  const blocks = {
    system: {
      type: 'state-space',
      A: -1,
      B: [[1, 0]],
      C: [1, 1],
      D: [
        [0, 0],
        [1, 0],
      ],
    },
  };
  expect(
    (await compile(diagramOf({ blocks, wires: ['system -> system'] }))).outline().loops,
  ).toEqual([]);
});

test('the order of blocks and wires in a file changes no bit of the result', async () => {
  const read = (name) =>
    parse(readFileSync(new URL(`../../diagrams/${name}.json`, import.meta.url), 'utf8'));
  const { blocks, wires, params } = read('controllers/memory-mrac');
  const outer = read('memory-mrac');
  // The controller's blocks are laid out in one diagram with the plant, so that all are shuffled.
  const flat = {
    params: { ...params, ...outer.params },
    blocks: {
      ...blocks,
      r: outer.blocks.r,
      xm: outer.blocks.model,
      x: { type: 'plant', A: 'A', B: 'B' },
    },
    wires: [...wires.map((wire) => wire.replace('in.', '')), 'r -> xm', 'control.u -> x'],
    outputs: { K: 'law.K', x: 'x.x' },
    simulation: { stop: 2, rtol: 1e-6, outputStep: 0.5 },
  };
  // The text of the diagram is all that differs, and its hash with it.
  const expected = { ...(await simulate(flat)).toJSON(), provenance: expect.anything() };
  const shuffled = (list) => fc.shuffledSubarray(list, { minLength: list.length });
  const property = fc.asyncProperty(
    shuffled(Object.entries(flat.blocks)),
    shuffled(flat.wires),
    async (entries, order) => {
      expect(
        (await simulate({ ...flat, blocks: Object.fromEntries(entries), wires: order })).toJSON(),
      ).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 10 });
});

test('twenty thousand blocks in series compile without exhausting the stack', async () => {
  const names = Array.from({ length: 20_000 }, (_, i) => `g${i}`);
  const blocks = {
    source: { type: 'expression', y: 't' },
    ...Object.fromEntries(names.map((name) => [name, { type: 'gain', k: -1 }])),
  };
  const wires = names.map((name, i) => `${names[i - 1] ?? 'source'} -> ${name}`);
  expectCurve(
    await simulate({ blocks, wires, outputs: { y: 'g19999.y' }, simulation: { outputStep: 0.5 } }),
    'y',
    (t) => t,
    0,
  );
});

test('a loop is sized through blocks whose states are matrices shaped by their input', async () => {
  const lag = { type: 'transfer-function', num: [1], den: [1, 2, 1] };
  const blocks = {
    first: lag,
    second: lag,
    twice: { type: 'expression', inputs: ['u'], y: '[u; u]' },
    total: { type: 'expression', inputs: ['u'], y: 'sum(u)' },
  };
  const wires = ['first -> twice', 'twice -> second', 'second -> total', 'total -> first'];
  expect((await compile(diagramOf({ blocks, wires }))).outline().states).toBe(6);
});
