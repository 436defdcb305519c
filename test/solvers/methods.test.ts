import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { Run } from '../../src/scheduler/run.js';
import { Differences } from '../../src/solvers/differences.js';
import { SOLVERS } from '../../src/solvers/index.js';
import { SparseLu } from '../../src/solvers/sparse-lu.js';
import { ADAPTIVE_SOLVERS, expectCurve, expectNear, failure, simulate } from '../support.js';

/** x' = a cos(t) x, whose solution is exp(a sin(t)). */
const growth = await compile({
  version: 1,
  params: { a: 1 },
  blocks: { it: { type: 'equations', states: { x: 1 }, derivatives: { x: 'a*cos(t)*x' } } },
});

/** The steps taken, and the largest error at their ends and in their middles. */
function integrate(name, a, settings, stop = 6) {
  const options = { start: 0, stop, rtol: 0.9, atol: 1e-300, step: stop, ...settings };
  const { system, program, simulation } = growth.builder.with({ a });
  const { dynamics, work } = new Run(system, program, { ...simulation, ...options, solver: name });
  dynamics.atol.fill(options.atol);
  const solver = SOLVERS[name](dynamics, options, work);
  const between = dynamics.vector();
  let error = 0;
  solver.restart(0, Float64Array.of(1));
  for (let from = 0; from < stop; from = solver.t) {
    solver.step(Math.min(stop, from + options.step));
    const middle = (from + solver.t) / 2;
    solver.interpolate(middle, between);
    for (const [t, x] of [
      [solver.t, solver.x[0]],
      [middle, between[0]],
    ])
      error = Math.max(error, Math.abs(x - Math.exp(a * Math.sin(t))));
  }
  return { error, steps: work.steps };
}

const rates = fc.integer({ min: 50, max: 150 }).map((n) => n / 100);
const orderOf = (coarse, fine) =>
  Math.log(coarse.error / fine.error) / Math.log(fine.steps / coarse.steps);

test.each([
  ['euler', 1, 1 / 256],
  ['rk4', 4, 1 / 32],
  ['dopri5', 5, 1 / 16],
])('%s shows order %i as its step is halved', (name, order, step) => {
  const holds = (a) =>
    expectNear(
      orderOf(integrate(name, a, { step }), integrate(name, a, { step: step / 2 })),
      order,
      0.25,
    );
  fc.assert(fc.property(rates, holds), { seed: 5, numRuns: 10 });
});

test.each([
  ['stiff', 4.5],
  ['odex', 8],
])('%s, of variable order, shows at least order %d as the tolerance falls', (name, order) => {
  const holds = (a) => {
    expect(
      orderOf(integrate(name, a, { rtol: 1e-6 }, 60), integrate(name, a, { rtol: 1e-11 }, 60)),
    ).toBeGreaterThan(order);
  };
  fc.assert(fc.property(rates, holds), { seed: 6, numRuns: 10 });
});

const SCALAR = {
  vector: () => new Float64Array(1),
  combine: (out, base, h, weights, vectors) =>
    void (out[0] = weights.reduce((sum, w, i) => sum + h * w * vectors[i][0], base[0])),
};

test('backward differences keep their polynomial when the step changes', () => {
  // Of t^3 at t = 0, -1, -2 and -3.
  const rows = [0, 1, -6, 6].map((difference) => Float64Array.of(difference));
  new Differences(SCALAR, rows, Float64Array.of(1, 3)).respace(0.4);
  expectNear(
    rows.map(([difference]) => difference),
    [0, 1, -6, 6].map((difference) => 0.4 ** 3 * difference),
    1e-12,
  );
});

test('sparse LU solves random systems, also after their values change so much that it must pivot anew', () => {
  const size = 12;
  const entries = fc.array(fc.integer({ min: -9, max: 9 }), {
    minLength: size * size,
    maxLength: size * size,
  });
  const property = fc.property(entries, entries, (mask, other) => {
    const isEntry = (row, column) =>
      Math.abs(row - column) % (size - 1) <= 1 || mask[column * size + row] === 5;
    const columns = Array.from({ length: size }, (_, column) =>
      [...Array(size).keys()].filter((row) => isEntry(row, column)),
    );
    const starts = Int32Array.from(
      { length: size + 1 },
      (_, column) => columns.slice(0, column).flat().length,
    );
    const lu = new SparseLu({ starts, rows: Int32Array.from(columns.flat()) });
    for (const shift of [0, 1]) {
      const at = (row, column) =>
        row === (column + shift) % size ? 200 : row === column ? 0 : other[column * size + row];
      const [b, x] = [new Float64Array(size), new Float64Array(size)];
      columns.forEach((rows, column) =>
        rows.forEach((row) => (b[row] += at(row, column) * column)),
      );
      expect(
        lu.factor(
          Float64Array.from(columns.flatMap((rows, column) => rows.map((row) => at(row, column)))),
        ),
      ).toBe(true);
      lu.solve(b, x);
      expectNear(x, [...x.keys()], 1e-9);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 100 });
});

const single = (x, derivative, simulation) =>
  simulate({
    blocks: {
      tank: {
        type: 'equations',
        states: { x },
        derivatives: { x: derivative },
        outputs: { y: 'x' },
      },
    },
    outputs: { y: 'tank.y' },
    simulation,
  });

test('auto turns stiff, and turns back when the stiffness ends', async () => {
  const result = await single(1, '-(t > 2 && t < 4 ? 1e6 : 1)*(x - cos(9*t)) - 9*sin(9*t)', {
    stop: 10,
  });
  expectCurve(result, 'y', (t) => Math.cos(9 * t), 1e-7);
  expect(result.stats.switches.map(({ t, to }) => [Math.floor(t), to])).toEqual([
    [2, 'stiff'],
    [4, 'dopri5'],
  ]);
});

test.each([1e-3, 1e-6, 1e-10])(
  'auto stays explicit on an undamped oscillator at rtol %d',
  async (rtol) => {
    expect(
      (await single([1, 0], '[x[1]; -x[0]]', { stop: 500, rtol, atol: rtol })).stats.switches,
    ).toEqual([]);
  },
);

test('the stiff solver follows the slowest mode of a rod of 400 cells', async () => {
  const shape = 'sin(pi*linspace(1, 400, 400)/401)';
  const result = await single(shape, '401^2*([0; x[0:399]] - 2*x + [x[1:]; 0]) + 1e-30', {
    stop: 0.5,
    outputStep: 0.1,
    solver: 'stiff',
  });
  const rate = 4 * 401 ** 2 * Math.sin(Math.PI / 802) ** 2;
  expectCurve(
    result,
    'y',
    (t) =>
      Array.from(
        { length: 400 },
        (_, i) => Math.exp(-rate * t) * Math.sin((Math.PI * (i + 1)) / 401),
      ),
    1e-7,
  );
});

test.each([...ADAPTIVE_SOLVERS, 'rk4', 'euler'])(
  'a solution that blows up fails by name on %s, and keeps its rows',
  async (solver) => {
    const error = await failure(
      single(1, 'x^2', { stop: 2, outputStep: 0.25, step: 1e-4, solver }),
    );
    expect(error.block).toBe('tank');
    expectNear(error.t, 1, 0.01);
    expectNear(error.result.at('y', 0.5), 2, 1e-3);
  },
);

test.each(ADAPTIVE_SOLVERS)(
  '%s keeps its accuracy in nanoseconds, and far from time zero',
  async (solver) => {
    expectCurve(
      await single(1, '-1e9*x', { stop: 3e-9, solver }),
      'y',
      (t) => Math.exp(-1e9 * t),
      1e-7,
    );
    expectCurve(
      await single(1, '-x', { start: 1e6, stop: 1e6 + 3, solver }),
      'y',
      (t) => Math.exp(1e6 - t),
      1e-7,
    );
  },
);

test('an explicit solver on a very stiff problem gives up early, and says what to try', async () => {
  const { message } = await failure(single(1, '-1e12*(x - cos(t))', { solver: 'dopri5' }));
  expect(message).toMatch(/tank failed.*use the solver auto/);
});

test('a fixed step too long for stability fails, and is not quietly shortened', async () => {
  const { message } = await failure(single(1, '-1000*x', { stop: 10, step: 0.01, solver: 'rk4' }));
  expect(message).toContain('tank.x has diverged');
});

test.each(['auto', 'stiff'])(
  '%s takes a step into a nanosecond lag late in a run',
  async (solver) => {
    const result = await single(0, '1e9*((t > 86400) - x)', { stop: 1e5, solver });
    expectNear(result.sample('y', -1), 1, 1e-9);
  },
);

test.each(['auto', 'stiff'])(
  '%s lets go of a lightly damped mode once it has died away',
  async (solver) => {
    const result = await single([1, 1, 1], '[-10, 1000, 0; -1000, -10, 0; 0, 0, -0.1]*x', {
      stop: 200,
      rtol: 1e-6,
      atol: 1e-9,
      solver,
    });
    expectNear(result.at('y', 20), [0, 0, Math.exp(-2)], 1e-5);
    // Held to steps of a thousandth by stability, it would need 200,000.
    expect(result.stats.steps).toBeLessThan(30_000);
  },
);

test.each(ADAPTIVE_SOLVERS)('%s does not step over a pole in time', async (solver) => {
  for (const derivative of ['1/(1 - t)', '1/(1 - t) - x']) {
    expectNear(
      (await failure(single(0, derivative, { stop: 2.1, rtol: 1e-6, solver }))).t,
      1,
      1e-6,
    );
  }
});

test('stiff restarts in a step after each tick, and gathers no error over a thousand', async () => {
  const result = await simulate({
    blocks: {
      u: { type: 'square', frequency: 5 },
      plant: { type: 'transfer-function', num: [1], den: [1, 1] },
    },
    wires: ['u -> plant'],
    outputs: { y: 'plant.y' },
    simulation: { stop: 100, solver: 'stiff', rtol: 1e-6, atol: 1e-9 },
  });
  let x = 0;
  const exact = Array.from(result.t, (_, k) => {
    const now = x;
    x += ((k % 2 ? -1 : 1) - x) * (1 - Math.exp(-0.1));
    return now;
  });
  expectNear(result.signals.y, exact, 1e-7);
  expect(result.stats.steps).toBeLessThan(3500);
});
