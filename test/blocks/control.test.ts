import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { linear } from '../../src/index.js';
import { ADAPTIVE_SOLVERS, expectCurve, expectNear, refusal, runBlock } from '../support.js';

const { cos, exp, sin, SQRT2, sqrt } = Math;

const MASS = { A: '[0, 1; 0, 0]', B: [0, 1] };
const SEEN_MASS = { ...MASS, C: [[1, 0]] };

const estimate = (entry, inputs, simulation = {}) => runBlock(entry, inputs, simulation, ['xhat']);

test('the regulator of a double integrator has the gain [1, sqrt(3)]', async () => {
  const result = await runBlock({ type: 'lqr', ...MASS }, { x: '[t; 1]', r: '[2; 0]' }, {}, ['u']);
  expectCurve(result, 'u', (t) => 2 - t - sqrt(3), 1e-12);
});

test.each([[[16, 0]], ['[16, 0; 0, 0]']])('the weight %j gives [2, 2] with R = 4', async (Q) => {
  const result = await runBlock({ type: 'lqr', ...MASS, Q, R: 4 }, { x: '[t; 1]' }, {}, ['u']);
  expectCurve(result, 'u', (t) => -2 * t - 2, 1e-12);
});

describe.each(ADAPTIVE_SOLVERS)('on %s', (solver) => {
  // The mass starts at 1 and is pushed by 2. It is measured with a feedthrough of 3.
  const pushed = { u: '2', y: '1 + t^2 + 6' };
  const truthLess = (error) => (t) => [1 + t * t - error(t)[0], 2 * t - error(t)[1]];
  const repeated = (t) => [(1 - t) * exp(-t), -t * exp(-t)];
  const ringing = (t) => [exp(-t) * (cos(t) - sin(t)), -2 * exp(-t) * sin(t)];

  test.each([
    [{ type: 'observer', L: [2, 1] }, repeated],
    [{ type: 'observer', poles: [-1, -1] }, repeated],
    [{ type: 'observer', poles: '[-1, 1; -1, -1]' }, ringing],
    // Its gain is [sqrt(2) (q/r)^(1/4); (q/r)^(1/2)] = [2; 2].
    [{ type: 'kalman-filter', Q: [0, 2], R: 0.5 }, ringing],
  ])('the error of %j dies away as its poles say', async (entry, error) => {
    const result = await estimate({ ...SEEN_MASS, D: 3, ...entry }, pushed, { solver, stop: 3 });
    expectCurve(result, 'xhat', truthLess(error), 1e-7);
  });
});

describe('a sampled Kalman filter', () => {
  const filter = { type: 'kalman-filter', ...SEEN_MASS, Q: [0, 2], R: 0.01, period: 0.1 };

  test('corrects by the gain that scipy.linalg.solve_discrete_are gives', async () => {
    const result = await estimate(filter, { u: '0', y: '1' });
    expectNear(result.at('xhat', 0.05), [0.611580459885, 2.787183309776], 1e-10);
  });

  test('predicts a plant under a held input exactly', async () => {
    const result = await estimate(filter, { u: '2', y: 't^2' }, { outputStep: 0.1 });
    expectCurve(result, 'xhat', (t) => [t * t, 2 * t], 1e-12);
  });

  test('copes with a plant far faster than its clock', async () => {
    // Each sample is independent of the last, with the variance Q/(2 a) = 1.
    const entry = { type: 'kalman-filter', A: -1e5, B: 1, Q: 2e5, R: 3, period: 1 };
    expectNear((await estimate(entry, { u: '0', y: '1' })).at('xhat', 1), 1 / 4, 1e-12);
  });
});

describe('pole placement', () => {
  const rowsOf = ({ re, im }) => [im, ...(im ? [-im] : [])].map((part) => [re, part]);
  const place = (A, B, roots) => linear.place(A, B, new Matrix(roots.flatMap(rowsOf)));

  const spread = (rows, columns, phase) =>
    Matrix.from1DArray(
      rows,
      columns,
      Array.from({ length: rows * columns }, (_, i) => sin(phase * (i + 1) ** 2)),
    );
  const roots = [
    { re: -1, im: 2 },
    { re: -3, im: 0 },
    { re: -3, im: 0 },
    { re: -2, im: 1 },
  ];

  /** The traces of the first n powers fix the eigenvalues, and are well conditioned. */
  function expectRoots(closed, wanted) {
    let power = closed;
    for (let k = 1; k <= closed.rows; k++, power = power.mmul(closed)) {
      const terms = wanted.map(
        ({ re, im }) => (im ? 2 : 1) * Math.hypot(re, im) ** k * cos(k * Math.atan2(im, re)),
      );
      expectNear(power.trace() / terms.reduce((a, b) => a + b), 1, 1e-7);
    }
  }

  test.each([1, 2, 3, 6, 8])('places repeated and complex poles with %d inputs', (inputs) => {
    const [A, B] = [spread(6, 6, 1), spread(6, inputs, SQRT2)];
    expectRoots(Matrix.sub(A, B.mmul(place(A, B, roots))), roots);
  });

  test('makes a complex pair out of two equal states that are driven apart', () => {
    const pair = roots.slice(0, 1);
    expectRoots(place(new Matrix(2, 2), Matrix.eye(2), pair).neg(), pair);
  });

  test('gives a chain of integrators the coefficients of (s + 100)^4', () => {
    const A = new Matrix(4, 4).setSubMatrix(Matrix.eye(3), 0, 1);
    const K = place(A, Matrix.columnVector([0, 0, 0, 1]), new Array(4).fill({ re: -100, im: 0 }));
    expectNear(K.div([[1e8, 4e6, 6e4, 400]]).to1DArray(), [1, 1, 1, 1], 1e-6);
  });
});

test.each([
  [{ type: 'observer' }, 'either L or poles'],
  [{ type: 'observer', L: [1, 1], poles: [-1, -1] }, 'not both'],
  [{ type: 'observer', L: [1, 1, 1] }, 'block.L'],
  [{ type: 'observer', poles: [-1] }, 'needs 2 poles'],
  [{ type: 'observer', poles: [-1, -2], C: [[0, 1]] }, 'not observable'],
  [{ type: 'observer', poles: [-1, -2], C: [1, 0] }, 'C must be 2x2, but it is 2x1'],
  [{ type: 'kalman-filter', Q: 1, R: 1, C: [[0, 1]] }, '(A, C) is not detectable'],
  [{ type: 'kalman-filter', Q: 1, R: 0 }, 'R must be positive definite'],
  [{ type: 'kalman-filter', Q: [1, 2, 3], R: 1 }, 'Q must be 2x2'],
  [{ type: 'kalman-filter', Q: 1, R: 1, offset: 1 }, 'needs a period'],
])('%j is refused', async (entry, complaint) => {
  expect(await refusal(estimate({ ...SEEN_MASS, ...entry }, { u: '0', y: 't' }))).toContain(
    complaint,
  );
});

test('a regulator for a plant that cannot be stabilised is refused', async () => {
  const work = runBlock({ type: 'lqr', ...MASS, B: [1, 0] }, { x: '[t; 1]' }, {}, ['u']);
  expect(await refusal(work)).toContain('not stabilisable');
});
