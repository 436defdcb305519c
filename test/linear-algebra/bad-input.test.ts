import fc from 'fast-check';
import { Matrix, WrapperMatrix1D } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import * as algebra from '../../src/linear-algebra/index.js';
import { forAll, matrices, matrix, sizes } from './support.js';

const { LinearAlgebraError, ...functions } = algebra;
const extremes = fc.constantFrom(0, 1, -1, 1e200, -1e200, 1e-200, 1e308, 5e-324);

describe.each(Object.entries(functions))('%s', (name, compute) => {
  const call = (A, other = Matrix.eye(A.rows)) =>
    compute(A, other, name === 'place' ? Matrix.ones(A.rows, 1).neg() : other, other);

  test.each([NaN, Infinity])('refuses an entry of %d', (value) => {
    expect(() => call(matrix([1, value], [value, 1]))).toThrow('non-finite');
  });

  test('reads wrapped arrays without changing them', () => {
    const wrap = (...entries) => new WrapperMatrix1D(Object.freeze(entries), { rows: 2 });
    expect(call(wrap(2, 1, 1, 3), wrap(1, 0, 0, 1))).toEqual(call(matrix([2, 1], [1, 3])));
  });

  test('gives finite numbers or a cause, however extreme the entries', () => {
    forAll(
      sizes.chain((n) => matrices(n, n, extremes)),
      (A) => {
        let result;
        try {
          result = call(A);
        } catch (error) {
          expect(error).toBeInstanceOf(LinearAlgebraError);
          return;
        }
        // JSON spells NaN and Infinity as null.
        expect(JSON.stringify(result)).not.toContain('null');
      },
    );
  });
});

test('a wrong shape is reported with its size', () => {
  expect(() => algebra.inverse(Matrix.ones(2, 3))).toThrow('must be square, but is 2x3');
  expect(() => algebra.solve(Matrix.eye(2), Matrix.ones(3, 1))).toThrow(/2x2.*3x1/);
  expect(() => algebra.lyap(Matrix.eye(2), Matrix.eye(3))).toThrow(/2x2.*3x3/);
});
