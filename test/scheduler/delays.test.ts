import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { Recording } from '../../src/model/recording.js';
import {
  ADAPTIVE_SOLVERS,
  around,
  diagramOf,
  expectCurve,
  expectNear,
  failure,
  runBlock,
  simulate,
} from '../support.js';

/** y' = -y(t - tau) with y = 1 up to the start, by the method of steps. */
function delayed(t, tau) {
  let sum = 1;
  for (let k = 1, factorial = 1; k < 60 && t > (k - 1) * tau; factorial *= ++k)
    sum += (-(t - (k - 1) * tau)) ** k / factorial;
  return sum;
}

const feedback = (time, simulation) => ({
  blocks: {
    late: { type: 'delay', time, initial: 1 },
    flip: { type: 'gain', k: -1 },
    level: { type: 'integrator', x0: 1 },
  },
  wires: ['level -> late', 'late -> flip', 'flip -> level'],
  outputs: { y: 'level.y' },
  simulation,
});

describe.each([...ADAPTIVE_SOLVERS, 'rk4'])('on %s', (solver) => {
  test.each([1, 0.1, 1e-3, 1e-7, 0])(
    'a loop with a delay of %d is as accurate as the solver, in few steps',
    async (tau) => {
      const result = await simulate(feedback(tau, { stop: 5, solver, step: 0.005 }));
      expectCurve(result, 'y', (t) => delayed(t, tau), 1e-7);
      expect(result.stats.steps).toBeLessThan(3000);
    },
  );

  test('a fast sine is delayed faithfully, though no state holds the step short', async () => {
    const result = await runBlock(
      { type: 'delay', time: 0.013 },
      { u: '[sin(40*t); t]' },
      { stop: 10, solver },
    );
    expectCurve(
      result,
      'y',
      (t) => (t < 0.013 ? [0, 0] : [Math.sin(40 * (t - 0.013)), t - 0.013]),
      1e-8,
    );
  });

  test('a varying delay reads the right past, also while that runs backwards', async () => {
    const result = await runBlock(
      { type: 'delay', initial: -1 },
      { u: 't^2 + (t > 1)', tau: '1 + 0.9*sin(3*t)' },
      { stop: 6, solver },
    );
    const exact = (s) => (s < 0 ? -1 : s ** 2 + Number(s > 1));
    expectCurve(result, 'y', (t) => exact(t - 1 - 0.9 * Math.sin(3 * t)), 1e-8);
  });

  test('the pantograph equation, whose delay starts at zero, follows its series', async () => {
    const tank = {
      type: 'equations',
      states: { x: 1 },
      derivatives: { x: 'delay(x, t/2, 1)' },
      outputs: { y: 'x' },
    };
    const exact = (t) => {
      let sum = 0;
      for (let k = 0, term = 1; k < 30; term *= t / 2 ** k / ++k) sum += term;
      return sum;
    };
    expectCurve(
      await simulate({
        blocks: { tank },
        outputs: { y: 'tank.y' },
        simulation: { stop: 2, solver },
      }),
      'y',
      exact,
      1e-7,
    );
  });

  test('an echo through a delay alone keeps every jump sharp', async () => {
    const echo = { type: 'equations', outputs: { y: '1 + 0.5*delay(y, 0.1)' } };
    const result = await simulate({
      blocks: { echo },
      outputs: { y: 'echo.y' },
      simulation: { stop: 2, outputStep: 0.05, solver },
    });
    expectCurve(result, 'y', (t) => 2 - 0.5 ** Math.floor(t * 10 + 1e-9), 1e-12);
  });

  test('a smooth echo follows its finite sum', async () => {
    const echo = { type: 'equations', outputs: { y: 'sin(t) - 0.9*delay(y, 0.1)' } };
    const result = await simulate({
      blocks: { echo },
      outputs: { y: 'echo.y' },
      simulation: { stop: 20, solver },
    });
    const exact = (t) => (t < 0 ? 0 : Math.sin(t) - 0.9 * exact(t - 0.1));
    expectCurve(result, 'y', exact, 1e-7);
  });

  test('a bump that was resolved going in is not lost coming out', async () => {
    const fields = {
      states: { x: [0, 0] },
      let: { u: 'exp(-1e5*(t - 0.02)^2)' },
      derivatives: { x: '[u; delay(u, 20)]' },
      outputs: { y: 'x' },
    };
    const result = await simulate({
      blocks: { tank: { type: 'equations', ...fields } },
      outputs: { y: 'tank.y' },
      simulation: { stop: 30, step: 0.002, solver },
    });
    const [direct, late] = result.sample('y', -1);
    expectNear(late, direct, 1e-8);
  });

  test('two delays in series add up', async () => {
    const result = await runBlock(
      { type: 'expression', inputs: ['u'], y: 'delay(delay(u, 0.2), 0.05)' },
      { u: 'cos(5*t)' },
      { stop: 3, solver },
    );
    expectCurve(result, 'y', (t) => (t < 0.25 - 1e-12 ? 0 : Math.cos(5 * (t - 0.25))), 1e-8);
  });

  test('a held signal that is delayed by whole periods is sampled after its jump', async () => {
    const sampled = { type: 'equations', inputs: ['u'], period: 0.1, outputs: { y: 'u' } };
    const result = await simulate({
      blocks: {
        time: { type: 'expression', y: 't' },
        first: sampled,
        late: { type: 'delay', time: 0.3 },
        second: sampled,
      },
      wires: ['time -> first', 'first -> late', 'late -> second'],
      outputs: { y: 'second.y' },
      simulation: { stop: 20, outputStep: 0.1, solver },
    });
    expectCurve(result, 'y', (t) => Math.max(0, t - 0.3), 1e-12);
  });
});

test('history is trimmed to what the delay can still need', async () => {
  const model = await compile(
    diagramOf(around({ type: 'delay', time: 0.5 }, { u: 'sin(t) + mod(t, 1)' }, { stop: 2000 })),
  );
  const recording = new Recording(model.builder.base);
  while (!recording.run.isOver) recording.advance();
  const [history] = recording.run.delays.histories;
  expect(history.segments.length + history.knots.length).toBeLessThan(100);
  expectNear(recording.result().at('y', 2000), Math.sin(1999.5) + 0.5, 1e-8);
});

test.each([
  ['0.5 - t', {}, 'cannot be negative'],
  ['t', { maxTime: 0.5 }, 'over its limit of 0.5'],
])('a delay of %s fails by name', async (tau, more, message) => {
  const error = await failure(runBlock({ type: 'delay', ...more }, { u: 't', tau }));
  expect(error.message).toMatch(new RegExp(`^block failed.*${message}`));
});

test('an input that no number of segments would fit fails the run, and does not fill the memory', async () => {
  const { message } = await failure(
    runBlock({ type: 'delay', time: 0.1 }, { u: 'sin(1e8*t)' }, { outputStep: 1 }),
  );
  expect(message).toMatch(/^block failed.*too fast within one step/);
});
