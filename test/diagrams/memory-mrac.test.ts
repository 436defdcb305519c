import fc from 'fast-check';
import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { compile, load } from '../../src/index.js';
import { expectNear, flat, simulate, timesOf } from '../support.js';

const published = await compile('memory-mrac');
const eigenvaluesOf = (matrix) =>
  new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues;
const matrixOf = (sample, rows) =>
  Matrix.from1DArray(rows, flat(sample).length / rows, flat(sample));

/** By Kronecker products, so independently of the engine's method. */
function lyapunov(Am, Q) {
  const eye = Matrix.eye(Am.rows);
  const sum = Am.transpose().kroneckerProduct(eye).add(eye.kroneckerProduct(Am.transpose()));
  return matrixOf(solve(sum, Matrix.columnVector(Q.to1DArray()).neg()).to1DArray(), Am.rows);
}

/** A plant with a stable model and known ideal gains, from a list of numbers between -1 and 1. */
function plantFrom([n, inputs, numbers]) {
  const d = Math.min(n, inputs);
  const draw = (rows, columns) => matrixOf(numbers.splice(0, rows * columns), rows);
  const twist = draw(n, n).mul(4);
  const Am = Matrix.sub(twist, twist.transpose()).sub(
    Matrix.diag(Array.from({ length: n }, (_, i) => 1 + i)),
  );
  const B = draw(n, d).mul(0.4).add(Matrix.ones(n, d).mul(0.5)).add(Matrix.eye(n, d));
  const [Kx, Kr] = [draw(n, d).mul(0.5), draw(d, d).mul(0.2).add(Matrix.eye(d))];
  const A = Matrix.sub(Am, B.mmul(Kx.transpose()));
  const r = ['3*sin(2*t) + 2*cos(7*t) + 2*sin(13*t)', '3*cos(3*t) + 2*sin(9*t)'].slice(0, d);
  return { A, B, Am, Bm: B.mmul(Kr.transpose()), Kx, Kr, r: `[${r.join('; ')}]` };
}

const EXAMPLE = {
  A: new Matrix([
    [0, 1],
    [5, 2],
  ]),
  B: Matrix.columnVector([0, 2]),
  Am: new Matrix([
    [0, 1],
    [-8, -10],
  ]),
  Bm: Matrix.columnVector([0, 1]),
  Kx: Matrix.columnVector([-6.5, -6]),
  Kr: new Matrix([[0.5]]),
  r: '20*exp(-t/2)',
};

const unit = fc.integer({ min: -100, max: 100 }).map((n) => n / 100);
const randomPlants = fc
  .sample(
    fc.tuple(
      fc.integer({ min: 1, max: 4 }),
      fc.integer({ min: 1, max: 2 }),
      fc.array(fc.noBias(unit), { minLength: 40, maxLength: 40 }),
    ),
    { seed: 11, numRuns: 12 },
  )
  .map(plantFrom);

test('the random plants reach four states and two inputs', () => {
  expect(randomPlants.some(({ B }) => B.rows === 4 && B.columns === 2)).toBe(true);
});

describe.each(
  [EXAMPLE, ...randomPlants].map((plant, i) => [i, plant.B.rows, plant.B.columns, plant]),
)(
  "the paper's guarantees on plant %i, with %i states and %i inputs",
  async (_, n, d, { A, B, Am, Bm, Kx, Kr, r }) => {
    const diagram = (await load('memory-mrac')).toJSON();
    diagram.outputs.r = 'r.y';
    const numbers = Object.entries({ A, B, Am, Bm }).map(([name, matrix]) => [
      name,
      matrix.to2DArray(),
    ]);
    const set = {
      ...Object.fromEntries(numbers),
      'r.y': r,
      'simulation.rtol': 1e-10,
      'simulation.atol': 1e-12,
    };
    const result = (
      await compile(diagram, { set: { ...set, 'controller.novelty': n > 2 ? 0.02 : 0.1 } })
    ).run();
    const [[tc], [ts], [tm]] = ['t_c', 't_s', 't_m'].map((name) => timesOf(result, name));
    const times = Array.from(result.t);
    const Q = Matrix.eye(n).mul(5);
    const P = lyapunov(Am, Q);
    const at = (name, t, rows) => matrixOf(result.at(name, t), rows);
    const thetaError = (t) =>
      Math.hypot(at('Ahat', t, n).sub(A).norm(), at('Bhat', t, n).sub(B).norm());
    const gainError = (t) =>
      Math.hypot(at('Kx', t, n).sub(Kx).norm(), at('Kr', t, d).sub(Kr).norm());
    const V = (t) => (at('e', t, n).dot(P.mmul(at('e', t, n))) + gainError(t) ** 2) / 2;
    const outer = (t) => {
      const w = Matrix.columnVector([...flat(result.at('x', t)), ...flat(result.at('r', t))]);
      return w.mmul(w.transpose());
    };
    const sumOver = (some) => some.map(outer).reduce((sum, term) => sum.add(term));
    const largestRise = (f, some) => Math.max(...some.slice(1).map((t, i) => f(t) - f(some[i])));

    test('the parameter error never rises before t_c, and is gone from then on', () => {
      expect(
        largestRise(
          thetaError,
          times.filter((t) => t < tc),
        ),
      ).toBeLessThan(1e-10);
      expect(Math.max(...times.filter((t) => t >= tc).map(thetaError))).toBeLessThan(1e-8);
    });

    test('V is as logged, and does not rise after t_c', () => {
      expectNear(result.signals.V, times.map(V), 1e-9);
      expect(
        largestRise(
          V,
          times.filter((t) => t >= tc),
        ),
      ).toBeLessThan(1e-10);
    });

    test('after t_m, V stays under its exponential bound', () => {
      const recorded = result.events
        .filter(({ block }) => block === 'controller/H')
        .map(({ t }) => t);
      const beta =
        Math.min(5, 2 * 40 * eigenvaluesOf(sumOver(recorded))[0]) /
        Math.max(...eigenvaluesOf(P), 1);
      expect(tm).toBe(Math.max(tc, ts));
      expectNear(result.metrics.beta, beta, 1e-8);
      for (const t of times.filter((time) => time >= tm))
        expect(V(t)).toBeLessThan(V(tm) * Math.exp(-beta * (t - tm)) + 1e-14);
    });

    test('a full stack means excitation over that interval', () => {
      const eigenvalues = eigenvaluesOf(sumOver(times.filter((t) => t <= ts)));
      expect(eigenvalues[0]).toBeGreaterThan(1e-10 * eigenvalues.at(-1));
    });
  },
);

test('the example has the figures of an independent integration', () => {
  // From the published form on SciPy, and from bench/baselines/paper_cvode.c.
  const result = published.run();
  const recordsOf = (stack) =>
    result.events.filter(({ block }) => block === `controller/${stack}`).map(({ t }) => t);
  expect([recordsOf('W'), recordsOf('H')]).toEqual([
    [0.1, 0.2, 0.5],
    [0.1, 0.2, 1.2],
  ]);
  expectNear(result.metrics['controller/sigmaH'] ** 2, 1.0695, 5e-5);
  expectNear([result.metrics.peakError, result.metrics.settling], [3.13, 3.9], 0.01);
  expectNear(flat(result.at('Kx', 3))[0], -6.5000953987, 1e-6);
  expect(result.metrics.gainError).toBeLessThan(1e-7);
  expect(result.warnings).toEqual([]);
});

test('auto turns stiff just after t_m, and so needs a hundredth of the explicit work', () => {
  const { stats } = published.run();
  expect(stats.switches).toHaveLength(1);
  expectNear(stats.switches[0].t, 1.21, 0.01);
  expect(100 * stats.evaluations).toBeLessThan(
    published.run({ set: { 'simulation.solver': 'dopri5' } }).stats.evaluations,
  );
});

test('the controller is told nothing of the plant', async () => {
  const { params, inputs } = (await load('controllers/memory-mrac')).toJSON();
  expect(Object.keys(params).filter((name) => params[name] === null)).toEqual(['Am', 'Bm', 'Q']);
  expect(inputs).toEqual(['x', 'xm', 'r']);
});

test('classical MRAC, swapped in, ends with Kr of the wrong sign', async () => {
  const result = (
    await compile('memory-mrac', { swap: { controller: 'controllers/classical.json' } })
  ).run();
  expectNear(result.metrics.Kr, -1.886675751, 1e-5);
  expect(result.warnings).toEqual([expect.stringContaining('output Ahat')]);
});

test('with a matrix gamma, V still falls, and the gains stay in bound before t_c', () => {
  const gamma = [
    [2, 0.5, 0],
    [0.5, 1, 0.2],
    [0, 0.2, 3],
  ];
  const result = published.run({ set: { 'controller.gamma': gamma, 'controller.bound': 0.5 } });
  const [tc] = timesOf(result, 't_c');
  const sizes = Array.from(result.t, (t) =>
    t <= tc ? Math.hypot(...flat(result.at('Kx', t)), ...flat(result.at('Kr', t))) : 0,
  );
  const V = result.signals.V.filter((_, row) => result.t[row] >= tc);
  expectNear(Math.max(...sizes), 0.49, 0.01 + 1e-8);
  expect(V.every((value, row) => row === 0 || value <= V[row - 1] + 1e-9)).toBe(true);
  expect(result.metrics.gainError).toBeLessThan(1e-5);
});

test.each([
  [
    { 'controller.period': 0.01, 'controller.novelty': 1e-6 },
    /too slow for this run.*smallest singular value/,
  ],
  [{ 'controller.B0': 0 }, /controller\/W: the stack reached rank 0 of 3.*Try/],
  [{ 'r.y': 0 }, /controller\/H: the stack reached rank 0 of 3/],
  [{ 'A[0,0]': -1 }, /no gains make the identified plant match.*residual 0.0776/],
  [{ B: [0, 0], 'A[1,0]': -5, 'A[1,1]': -2, 'plant.x0': [1, 0] }, /Bhat has rank 0 of 1/],
])('the weak spot %j is warned of', (set, warning) => {
  expect(published.run({ set }).warnings.join('\n')).toMatch(warning);
});

test('the published observer form agrees with the filter and the gradient identifier', async () => {
  const result = await simulate({
    params: {
      A0: [
        [1, 0],
        [2, -1],
      ],
      B0: [
        [0.5, 0],
        [0, 1],
      ],
    },
    blocks: {
      u: { type: 'expression', y: '[sin(3*t); cos(t)]' },
      plant: {
        type: 'plant',
        A: [
          [0, 1],
          [-3, -1],
        ],
        B: [
          [1, 0],
          [2, -1],
        ],
        x0: [1, -1],
      },
      observer: { type: 'observer-identifier', A0: 'A0', B0: 'B0', xhat0: [0.3, 0] },
      filter: { type: 'identifier-filter' },
      gradient: { type: 'gradient-identifier', T0: '[A0, B0]' },
    },
    wires: [
      'u -> plant',
      'u -> observer.u',
      'plant -> observer.x',
      'u -> filter.u',
      'plant -> filter.x',
      'filter.mu -> gradient.mu',
      'filter.g -> gradient.g',
    ],
    outputs: {
      published: '[vec(observer.T); observer.mu; observer.g]',
      compact: '[vec(gradient.T); filter.mu; filter.g]',
    },
    simulation: { stop: 5, outputStep: 0.1 },
  });
  expectNear(result.signals.published, result.signals.compact, 1e-7);
});
