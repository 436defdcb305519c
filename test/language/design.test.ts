import { expect, test } from 'vitest';
import { compile, gaussians } from '../../src/index.js';
import { expectNear, refusal } from '../support.js';

const compiled = (y, params = {}) =>
  compile({ version: 1, params: { ...params, y }, blocks: {}, outputs: { value: 'y' } });
const valueOf = async (...args) => (await compiled(...args)).run().at('value', 0);

test.each([
  ['place([0, 1; 0, 0], [0; 1], [-2; -3])', [[6, 5]]],
  ['place([0, 1; 0, 0], [0; 1], [-2, -2])', [[4, 4]]],
  ['place([0, 1; 0, 0], [0; 2], [-1, 2; -1, -2])', [[2.5, 1]]],
  [
    'eig([0, 1; -5, -2])',
    [
      [-1, -2],
      [-1, 2],
    ],
  ],
  [
    'eig(diag([3; -1]))',
    [
      [-1, 0],
      [3, 0],
    ],
  ],
  [
    'c2d([0, 1; 0, 0], [0; 1], 0.5)',
    [
      [1, 0.5, 0.125],
      [0, 1, 0.5],
    ],
  ],
  ['c2d(-2, 4, 0.5)', [[Math.exp(-1), 2 * (1 - Math.exp(-1))]]],
  ['conv([1; 2], [1; 3; 4])', [1, 5, 10, 8]],
  ['conv([1, 1], [1, -1])', [[1, 0, -1]]],
  [
    'ctrb([1, 2; 3, 4], [1; 1])',
    [
      [1, 3],
      [1, 7],
    ],
  ],
  [
    'obsv([1, 2; 3, 4], [1, 1])',
    [
      [1, 1],
      [4, 6],
    ],
  ],
])('%s is %j', async (text, expected) => {
  const value = await valueOf(text);
  expect([value.length, value[0].length]).toEqual([expected.length, expected[0].length]);
  expectNear(value, expected, 1e-12);
});

test.each([
  ['place(eye(2), [1; 1], [-1; -2])', /not controllable/],
  ['place([0, 1; 0, 0], [0; 1], [-1; -2; -3])', /needs 2 poles/],
  ['place([0, 1; 0, 0], [0; 1], [-1, 1; -1, 2])', /conjugate/],
  ['c2d(1, 1, 0)', /period/],
  ['ctrb(eye(2), [1; 2; 3])', /2 rows of A/],
  ['obsv(eye(2), [1, 2, 3])', /2 columns of A/],
  ['conv(eye(2), 1)', /two lists/],
])('%s is refused', async (text, message) =>
  expect(await refusal(compiled(text))).toMatch(message),
);

test('place gives random plants in odd units their poles', async () => {
  const draws = gaussians(5);
  const list = (count) => Array.from({ length: count }, () => draws.next().value);
  for (let trial = 0; trial < 100; trial++) {
    const [n, d] = [1 + (trial % 5), 1 + (trial % 2)];
    const table = (rows, columns) => list(rows).map(() => list(columns));
    const powers = (count) => list(count).map((power) => 1000 ** power);
    const params = {
      ...{
        A1: table(n, n),
        B1: table(n, d),
        states: powers(n),
        inputs: powers(d),
        w: powers(1)[0],
      },
      ...{ S: 'diag(states)', A: 'w*S*A1*diag(1./states)', B: 'S*B1*diag(inputs)' },
      K: `place(A, B, -w*${n > 1 ? `linspace(1, ${n}, ${n})` : 1})`,
    };
    // The determinant of s - (A - B K) vanishes at each pole, and does not share code with place.
    const closed = `(diag(1./states)*(A - B*K)*S/w)`;
    const at = Array.from({ length: n + 1 }, (_, k) => `det(${closed} + ${k}*eye(${n}))`);
    const [constant, ...rest] = await valueOf(`[${at.join('; ')}]`, params);
    expectNear(
      rest.map((each) => each / constant),
      rest.map(() => 0),
      1e-6,
    );
  }
});
