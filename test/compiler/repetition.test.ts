import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lagChain } from '../../bench/diagrams.js';
import { evaluateNodes } from '../../src/compiler/reference.js';
import { compile } from '../../src/index.js';
import { Run } from '../../src/scheduler/run.js';
import { diagramOf } from '../support.js';

const LEAVES = [
  ...['x', 'x[mixed]', 'x[n - 1 - places]', 'x[mod(3*places, n)]', 'x[0]', 'shared'],
  ...['t', 'p', 'p[mixed]', '0.3', 'sin(sum(x))', 'held'],
];
const FORMS = [
  ...'+ - .* ./ .^ < <= == != &&'.split(' ').map((sign) => `(A ${sign} B)`),
  ...['min(A, B)', 'max(A, B)', 'atan2(A, B)', '(A > 0.4 ? B : A)', '(-A)', 'abs(A)', 'sqrt(A)'],
  ...['floor(A)', 'tanh(A)', 'p[floor(9*A + t)]', 'sum(A)*B', 'wide*(A + 0*x)'],
];

const vectors = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    fc.constantFrom(...LEAVES),
    fc
      .tuple(fc.constantFrom(...FORMS), tie('any'), tie('any'))
      .map(([form, a, b]) => `(${form.replace(/[AB]/g, (hole) => (hole === 'A' ? a : b))})`),
  ),
})).any;

test('loops give the bits of the reference evaluator, and so do their tangents', async () => {
  const property = fc.asyncProperty(
    vectors,
    vectors,
    fc.integer({ min: 60, max: 75 }),
    async (a, b, n) => {
      const params = {
        n,
        places: 'linspace(0, n - 1, n)',
        mixed: 'mod(places.^2 + 3, n)',
        p: 'sin(places + 1)',
        wide: "cos(places*places')",
      };
      const block = {
        type: 'equations',
        states: { x: 'cos(2*places)' },
        let: { shared: `smooth(${a.replaceAll('shared', 'x')})`, held: 'p.*exp(p) + (t > 0.1)' },
        derivatives: { x: `smooth(${b} + shared.*shared)` },
      };
      const simulation = { start: 0.7, stop: 1 };
      const { base } = (await compile(diagramOf({ params, blocks: { block }, simulation })))
        .builder;
      const run = new Run(base.system, base.program, base.simulation);
      run.advance();
      const { machine, x, dynamics } = run;
      const { plan, places, derivatives, tangents } = machine.system;
      const { graph } = plan;
      const stored = (node) =>
        machine.memory[places.get(node) ?? places.get(graph.a[node]) + graph.b[node]];
      const seeds = dynamics.vector().fill(0);
      for (const routine of [derivatives, tangents]) {
        const got = Array.from(dynamics.ratesOf(routine)(0.7, x, seeds));
        const moment = { t: 0.7, x, memory: machine.memory, stored, seeds: { t: 1, x: seeds } };
        const expected = evaluateNodes(graph, routine.roots, moment);
        expect(got).toEqual(routine.roots.map((root) => expected.get(root)));
        seeds.forEach((_, i) => (seeds[i] = Math.sin(i * i)));
      }
    },
  );
  await fc.assert(property, { seed: 3, numRuns: Number(process.env.ROUNDS ?? 60) });
});

test('ten times as many copies of a lag need no more code', async () => {
  const codeOf = async (count) => (await compile(lagChain(count))).builder.base.system.code.length;
  expect(await codeOf(2000)).toBeLessThan(1.1 * (await codeOf(200)));
});

test('numbered copies lie in counting order, and their events stay in order of name', async () => {
  const copy = {
    type: 'equations',
    states: { x: 0 },
    derivatives: { x: '1' },
    events: { half: { when: 't >= 0.5' } },
    outputs: { y: 'x' },
  };
  const blocks = { lag10: copy, lag2: copy, lag1: copy };
  const model = await compile({ version: 1, blocks, simulation: { stop: 1 } });
  const { states } = model.builder.base.system.plan;
  expect(states.map(({ name }) => name)).toEqual(['lag1.x', 'lag2.x', 'lag10.x']);
  expect(model.run().events.map(({ block }) => block)).toEqual(['lag1', 'lag10', 'lag2']);
});
