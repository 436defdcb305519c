/** Linear states move by weighted sums. They are held to the two stages, solved as matrices. */
import { Matrix, solve } from 'ml-matrix';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { expect, test } from 'vitest';
import { exportDiagram } from '../../src/index.js';
import { diagramOf, expectNear, simulate } from '../support.js';

const TICKS = 30;
const GAMMA = 1 - Math.SQRT1_2;

/** Alexander's method on dx/dt = A x + push(t), from rest. `pushAt` takes the time in ticks. */
function byMatrices(A, pushAt, period) {
  const stage = Matrix.eye(A.rows).sub(Matrix.mul(A, GAMMA * period));
  const states = [Matrix.zeros(A.rows, 1)];
  for (let tick = 0; tick < TICKS; tick++) {
    const x = states[tick];
    const pushed = (share) => pushAt(tick + share).mul(GAMMA * period);
    const first = solve(stage, pushed(GAMMA).add(x));
    const carried = Matrix.sub(first, x).mul((1 - GAMMA) / GAMMA);
    states.push(solve(stage, pushed(1).add(x).add(carried)));
  }
  return states.map((x) => x.to1DArray());
}

/** A cascade of small groups, some stiff, in odd units. The push is not linear in the input. */
function drawn(seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const between = (low, high) => low + (high - low) * uniformFloat64(generator);
  const period = 10 ** between(-6, 3);
  const groups = [0, 1, 2].flatMap((group) => new Array(Math.floor(between(1, 4))).fill(group));
  const rates = [0, 1, 2].map(() => 10 ** between(-2, 3) / period);
  const sizes = groups.map(() => 10 ** between(-4, 4));
  const entry = (i, j) => {
    if (i === j) return -rates[groups[i]];
    return groups[j] > groups[i] ? 0 : between(-0.3, 0.3) * rates[groups[i]];
  };
  const plain = groups.map((_, i) => groups.map((_, j) => entry(i, j)));
  const pushes = groups.map((group) => [0, 1, 2].map(() => between(-1, 1) * rates[group]));
  return { period, sizes, plain, pushes };
}

test.each(Array.from({ length: 40 }, (_, i) => i + 1))('cascade %i', async (seed) => {
  const { period, sizes, plain, pushes } = drawn(seed);
  const use = {
    params: {
      A: plain.map((row, i) => row.map((entry, j) => (entry * sizes[i]) / sizes[j])),
      B: pushes.map((row, i) => row.map((entry) => entry * sizes[i])),
    },
    inputs: ['u'],
    blocks: {
      b: {
        type: 'equations',
        inputs: ['u'],
        states: { x: `zeros(${sizes.length})` },
        derivatives: { x: 'A*x + B*[u; -u*u; 1]' },
        outputs: { y: 'x' },
      },
    },
    wires: ['in.u -> b'],
    outputs: { y: 'b.y + 0' },
  };
  const { signals } = await simulate({
    blocks: {
      u: { type: 'expression', y: `sin(t/${period})` },
      part: { type: 'subsystem', samplePeriod: period, use },
    },
    wires: ['u -> part'],
    outputs: { y: `part.y./[${sizes.join('; ')}]` },
    simulation: { stop: TICKS * period, outputStep: period },
  });
  const pushAt = (ticks) => {
    const tick = Math.floor(ticks);
    const u = Math.sin(tick) + (ticks - tick) * (Math.sin(tick + 1) - Math.sin(tick));
    return new Matrix(pushes).mmul(Matrix.columnVector([u, -u * u, 1]));
  };
  const exact = byMatrices(new Matrix(plain), pushAt, period);
  expectNear(signals.y, exact.flat(), 1e-11);
});

const lagWith = (slope, params) => ({
  params,
  blocks: {
    b: { type: 'equations', states: { x: 1 }, derivatives: { x: slope }, outputs: { y: 'x' } },
  },
  outputs: { y: 'b.y' },
});

const endOf = async (use, samplePeriod = 0.01) => {
  const blocks = { part: { type: 'subsystem', samplePeriod, use } };
  const simulation = { stop: 1, outputStep: 1, rtol: 1e-11, atol: 1e-13 };
  return (await simulate({ blocks, outputs: { y: 'part.y' }, simulation })).signals.y.at(-1);
};

test('a loop that is at rest stays there to the last digit', async () => {
  expect(await endOf(lagWith('k*(level - x)/3', { k: 77.7, level: 1 }))).toBe(1);
});

test('states that are linear only inside a bound follow the continuous ones across it', async () => {
  const use = lagWith('x[0] > 0.5 ? [x[1]; -4*x[0] - 9*(x[0] - 0.5)^3] : [x[1]; -4*x[0]]');
  use.blocks.b.states.x = [1, 0];
  use.blocks.b.outputs.y = 'x[0]';
  const [exact, coarse, fine] = await Promise.all([0, 0.01, 0.005].map((each) => endOf(use, each)));
  expectNear((coarse - exact) / (fine - exact), 4, 0.3);
});

test('the C of a linear filter has no stages, and that of a law has them until it has learnt', async () => {
  const codeOf = async (diagram, options) =>
    (await exportDiagram(diagram, { to: 'c', period: 0.001, name: 'a', ...options })).files['a.c'];
  expect(await codeOf(diagramOf(lagWith('-k*x', { k: 2 })))).not.toContain('for (int stage');
  const law = await codeOf('memory-mrac', { block: 'controller' });
  expect(law).toMatch(/void advance_linear[^]*for \(int stage/);
});
