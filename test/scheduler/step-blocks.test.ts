import { expect, test } from 'vitest';
import { compile, defineStepBlock, param } from '../../src/index.js';
import {
  around,
  diagramOf,
  expectCurve,
  expectNear,
  failure,
  simulate,
  timesOf,
} from '../support.js';

const blockOf = (step, rest = {}) =>
  defineStepBlock({
    type: 'own',
    summary: 'A test.',
    inputs: ['u'],
    outputs: { y: 0 },
    on: { period: 0.25 },
    step,
    ...rest,
  });

const run = (block, u = 't', entry = {}) =>
  simulate(around({ type: 'own', ...entry }, { u }, { outputStep: 0.25 }), { blocks: [block] });

// No element passes a jump at a sample, where an equation gives the value just after it.
const U = '[2.03 + t, -1, 0.5; 0, 4, t + 0.1; 1, t^2 + 0.2, 3]';

test.each([
  "u*u' - 2*u./(1 + u.^2)",
  "[u[:, 1:], u[0, :]'; 1, 2, 3]",
  'inv(u) + u\\(u.*u) - u/(u + eye(3))',
  'u[:, 0:2]\\u[:, 2]',
  'u[0:2, :]\\[1; 2]',
  'reshape(u[0:2, :], 3, 2) + diag(diag(u))[:, 0:2] + vec(u)[1:4]*ones(1, 2)',
  '[sum(u), prod(u), min(u), max(u), norm(u), dot(u, u.^2), any(u > 3.5), all(u > -1)]',
  'u > 1 && u < 4 ? mod(u, 0.7) + round(u) : clamp(sin(u), -0.2, 0.2) + hypot(u, 2) + !u',
  'u[floor(3*t), 1] + u[1, 2*t]',
])('a step gives what an equation does for %s', async (y) => {
  const equation = await simulate(
    around({ type: 'expression', inputs: ['u'], y }, { u: U }, { outputStep: 0.25 }),
  );
  const { rows, cols } = equation.shapes.y;
  const result = await run(blockOf(`y = ${y}`, { outputs: { y: `zeros(${rows}, ${cols})` } }), U);
  expectNear(result.signals.y, equation.signals.y, 1e-12);
});

test('an assignment reads all its values before it writes any', async () => {
  const step = `
    y = [1, 2; 3, 4]
    y = y*y
    y = y'
    y[0, :] = y[0, :]/y[0, 0]`;
  const result = await run(blockOf(step, { outputs: { y: 'zeros(2, 2)' } }));
  expectNear(
    result.at('y', 1),
    [
      [1, 15 / 7],
      [10, 22],
    ],
    1e-14,
  );
});

test('a matrix is not spoilt by a decomposition while it is still to be read', async () => {
  const step = `
    A = [3, 0; 0, u]
    total = 0
    for i in 0:2
      total = total + svd(A)[0]
    end
    y = total + A[1, 1]`;
  expectCurve(await run(blockOf(step)), 'y', (t) => 6 + t, 1e-14);
});

test('it keeps values, takes branches, announces events and finishes', async () => {
  const step = `
    count = count + by
    if count == 2
      announce second
      return
    else if count > 3
      finish
    else
      y = 0
      for i in 1:4
        y = y + i*count
      end
    end`;
  const params = { by: param.number({ default: 1, about: 'The step' }) };
  const result = await run(blockOf(step, { params, keeps: { count: 0 }, announces: ['second'] }));
  expect(Array.from(result.signals.y)).toEqual([6, 6, 18, 18, 18]);
  expect(timesOf(result, 'second')).toEqual([0.25]);
});

test('two runs, and two blocks of one type, share nothing', async () => {
  const blocks = [blockOf('y = y + u')];
  const diagram = diagramOf({
    blocks: { one: { type: 'constant', value: 1 }, a: { type: 'own' }, b: { type: 'own' } },
    wires: ['one -> a', 'a -> b'],
    outputs: { a: 'a.y', b: 'b.y' },
  });
  const model = await compile(diagram, { blocks });
  for (const result of [model.run(), model.run()])
    expect([result.at('a', 1), result.at('b', 1)]).toEqual([5, 15]);
});

test.each([
  ['y = v', 'in "y = v": unknown name "v"'],
  ['u = 1', 'a step cannot change u'],
  ['y = [1; 2]', 'the left side is a scalar, but the right has 2 elements'],
  ['if u\ny = 1', 'this has no "end"'],
  ['for i in 0:u\nend', 'a range must be known before the run'],
  ['if u\nz = 1\nend\ny = z', 'unknown name "z"'],
  ['announce done', 'list this event in "announces"'],
  ['y = lyap(u, u)', 'works on parameters'],
  ['y = ([1, 1; 1, 1]*u\\[1; 2])[0]', 'singular'],
])('the step %j fails with its line', async (step, words) => {
  const error = await failure(run(blockOf(step), '1 + t'));
  expect(error.block).toBe('block');
  expect(error.message).toContain(words);
});
