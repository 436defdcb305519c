import { describe, expect, test } from 'vitest';
import { ADAPTIVE_SOLVERS, expectCurve, expectNear, failure, simulate } from '../support.js';

const DEFAULTS = { rtol: undefined, atol: undefined };

/** x' = -x(t - age), from `size`. */
const lagging = (age, simulation, size = 1) => ({
  blocks: {
    age: { type: 'expression', y: age },
    late: { type: 'delay', initial: size },
    flip: { type: 'gain', k: -1 },
    x: { type: 'integrator', x0: size },
  },
  wires: ['x -> late.u', 'age -> late.tau', 'late -> flip', 'flip -> x'],
  outputs: { y: `x.y/${size}` },
  simulation: { ...DEFAULTS, ...simulation },
});

/** y = t - gain y(t - age), with no state in the loop. */
const echo = (age, gain) => ({
  blocks: {
    u: { type: 'expression', y: 't' },
    age: { type: 'expression', y: age },
    sum: { type: 'sum', signs: '+-' },
    gain: { type: 'gain', k: gain },
    late: { type: 'delay' },
  },
  wires: ['u -> sum.a', 'late -> sum.b', 'sum -> gain', 'gain -> late.u', 'age -> late.tau'],
  outputs: { y: 'sum.y' },
  simulation: { ...DEFAULTS, stop: 5 },
});

/** x' = -x(q t), by its power series. */
function pantograph(t, q) {
  let [sum, term] = [1, 1];
  for (let n = 0; n < 60; n++) sum += term *= (-t * q ** n) / (n + 1);
  return sum;
}

describe.each([...ADAPTIVE_SOLVERS, 'rk4'])('on %s', (solver) => {
  test('a delay that grows as fast as time holds a sample', async () => {
    const result = await simulate(lagging('mod(t, 0.1)', { solver, stop: 3 }));
    const exact = (t, n = Math.floor(t / 0.1)) => 0.9 ** n * (1 - (t - 0.1 * n));
    expectCurve(result, 'y', exact, 1e-5);
  });

  test.each([0, 0.001, 0.5, 0.99])('a delay that reads the time %s t is followed', async (q) => {
    const result = await simulate(lagging(`${1 - q}*t`, { solver, stop: 3 }));
    expectCurve(result, 'y', (t) => pantograph(t, q), 2e-5);
  });

  test('a delay that grows faster than time reads what came before the start', async () => {
    expectCurve(await simulate(lagging('2*t', { solver, stop: 3 })), 'y', (t) => 1 - t, 1e-6);
  });

  test('a delayed signal of size 1e-12 is as exact as one of size 1', async () => {
    const result = await simulate(lagging('t/2', { solver, stop: 3 }, 1e-12));
    expectCurve(result, 'y', (t) => pantograph(t, 0.5), 2e-5);
  });
});

test('a sawtooth delay samples a jump that falls on its own tick', async () => {
  const result = await simulate({
    blocks: {
      u: { type: 'expression', y: 'floor(10*t)' },
      age: { type: 'expression', y: 'mod(t, 0.1)' },
      late: { type: 'delay' },
    },
    wires: ['u -> late.u', 'age -> late.tau'],
    outputs: { miss: 'late.y - u.y' },
    simulation: { stop: 9.99, outputStep: 0.037 },
  });
  expectCurve(result, 'miss', () => 0, 1e-12);
});

test('a small, fast signal comes out of a delay whole', async () => {
  const result = await simulate({
    blocks: { u: { type: 'expression', y: '1e-12*sin(40*t)' }, late: { type: 'delay', time: 1 } },
    wires: ['u -> late'],
    outputs: { y: '1e12*late.y' },
    simulation: { ...DEFAULTS, stop: 10 },
  });
  expectCurve(result, 'y', (t) => (t < 1 ? 0 : Math.sin(40 * (t - 1))), 1e-5);
});

test.each([
  ['drops', 't < 2 ? 1 : 0'],
  ['shrinks', 'max(0, 1 - t/2)'],
  ['is held', '0*t'],
])('a delay that %s to zero in a loop of gain 2 is solved or fails by name', async (_, age) => {
  const outcome = await simulate(echo(age, 2)).catch((error) => error);
  if (outcome instanceof Error) {
    expect(outcome.block).toBe('late');
    expect(outcome.result.signals.y.every(Number.isFinite)).toBe(true);
  } else {
    expectNear(outcome.at('y', 4), 4 / 3, 1e-5);
  }
});

test('a delay that drops to zero in a loop of gain 0.5 gives the algebraic solution', async () => {
  const result = await simulate(echo('t < 2 ? 1 : 0', 0.5));
  expectNear([result.at('y', 2), result.at('y', 4)], [2 / 1.5, 4 / 1.5], 1e-5);
});

test('the failure of a loop of no length says what to do', async () => {
  expect((await failure(simulate(echo('t < 2 ? 1 : 0', 2)))).message).toMatch(
    /^late failed at t = 2: .* Keep the delay above zero/,
  );
});
