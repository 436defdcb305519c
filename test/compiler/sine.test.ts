import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { cos, sin } from '../../src/language/sine.js';
import { diagramOf } from '../support.js';

const unitOf = (value) => 2 ** (Math.floor(Math.log2(Math.abs(value))) - 52);
const angles = fc.oneof(
  fc.integer({ min: -1e9, max: 1e9 }).map((n) => n / 1.1e8),
  fc.integer({ min: -1e9, max: 1e9 }).map((n) => n / 771),
  fc.integer({ min: -6e5, max: 6e5 }).map((n) => (n * Math.PI) / 2),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
);

test('the sine and cosine are within two units in the last place of those of Math', () => {
  const isNear = (value, exact) => Math.abs(value - exact) <= 2 * unitOf(exact);
  const holds = (a) => isNear(sin(a), Math.sin(a)) && isNear(cos(a), Math.cos(a));
  fc.assert(fc.property(angles, holds), { seed: 1, numRuns: 50_000 });
  expect([sin(Math.PI / 2), cos(0), cos(Math.PI), sin(0)]).toEqual([1, 1, -1, 0]);
});

test('a loop in WebAssembly gives their very bits, for any angle', async () => {
  const x = [...fc.sample(angles, { seed: 2, numRuns: 400 }), 1e6, 0].map((a) => a + 0);
  const block = {
    type: 'equations',
    states: { x },
    derivatives: { x: '0*x' },
    outputs: { s: 'sin(x)', c: 'cos(x)', wild: 'sin(1/x[401])' },
  };
  const outputs = { s: 'block.s', c: 'block.c', wild: 'block.wild' };
  const model = await compile(diagramOf({ blocks: { block }, outputs, simulation: { stop: 1 } }));
  const result = model.run();
  expect(result.at('s', 0)).toEqual(x.map(sin));
  expect(result.at('c', 0)).toEqual(x.map(cos));
  expect(result.at('wild', 0)).toBeNaN();
});
