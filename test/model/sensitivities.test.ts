import { describe, expect, test } from 'vitest';
import { compile, defineBlock } from '../../src/index.js';
import {
  ADAPTIVE_SOLVERS,
  diagramOf,
  expectNear,
  failure,
  flat,
  refusal,
  simulate,
} from '../support.js';

const { exp, sqrt, log } = Math;

/** One `equations` block called m, whose output y is logged. */
const single = (params, block, rest = {}) =>
  diagramOf({
    params,
    blocks: { m: { type: 'equations', outputs: { y: 'x' }, ...block } },
    outputs: { y: 'm.y' },
    ...rest,
  });

async function sensed(diagram, sensitivities, options = {}) {
  const result = (await compile(diagram)).run({ sensitivities, ...options });
  const reasons = Object.values(result.sensitivities).map((each) => each.byDifferences);
  expect(reasons.filter(Boolean)).toEqual([]);
  return result;
}

const expectSlopes = (result, path, exact, tolerance) =>
  expectNear(
    result.sensitivities[path].signals.y,
    Array.from(result.t).flatMap((t) => flat(exact(t))),
    tolerance,
  );

const DECAY = { states: { x: 2 }, derivatives: { x: '-k*x' } };

describe('tangents match closed forms', () => {
  test.each([...ADAPTIVE_SOLVERS, 'rk4'])('by a rate and a first value on %s', async (solver) => {
    const diagram = single({ k: 3 }, DECAY, { simulation: { solver } });
    const result = await sensed(diagram, ['k', 'm.states.x']);
    expectSlopes(result, 'k', (t) => -2 * t * exp(-3 * t), 1e-7);
    expectSlopes(result, 'm.states.x', (t) => exp(-3 * t), 1e-7);
    expectNear(
      result.signals.y,
      result.t.map((t) => 2 * exp(-3 * t)),
      1e-7,
    );
  });

  test('on a stiff problem, in about the steps of a plain run', async () => {
    const block = { states: { x: 0 }, derivatives: { x: '1e7*(a*sin(t) - x) + a*cos(t)' } };
    const model = await compile(single({ a: 2 }, block, { simulation: { stop: 10 } }));
    const result = model.run({ sensitivities: ['a'] });
    expectSlopes(result, 'a', Math.sin, 1e-7);
    expect(result.stats.steps).toBeLessThan(2 * model.run().stats.steps);
  });

  test.each([1e-9, 1, 1e9])('for a parameter in a unit of %d', async (unit) => {
    const block = { states: { x: 2 }, derivatives: { x: `-x*${unit}/tau` } };
    const result = await sensed(single({ tau: unit / 3 }, block), ['tau']);
    expectSlopes(result, 'tau', (t) => (18 * t * exp(-3 * t)) / unit, 1e-6 / unit);
  });

  test.each([0, 1e-13])('for a parameter that is %d, and a state at rest', async (push) => {
    const block = { states: { x: 0 }, derivatives: { x: '(1 + push) - 1 - 50*x' } };
    const result = await sensed(single({ push }, block), ['push']);
    expectSlopes(result, 'push', (t) => (1 - exp(-50 * t)) / 50, 1e-8);
  });

  test('through parameters that follow from others, also from zero', async () => {
    const block = { states: { x: 0 }, derivatives: { x: 'b' } };
    const result = await sensed(single({ a: 0, b: '2*a' }, block), ['b', 'a']);
    expectSlopes(result, 'a', (t) => 2 * t, 1e-9);
    expectSlopes(result, 'b', (t) => t, 1e-9);
  });

  test('through lqr', async () => {
    // The gain is sqrt(q) for an integrator.
    const block = { states: { x: 1 }, derivatives: { x: '-lqr(0, 1, q, 1)*x' } };
    const result = await sensed(single({ q: 4 }, block), ['q']);
    expectSlopes(result, 'q', (t) => (-t / 4) * exp(-2 * t), 1e-8);
  });

  test('by each element of a matrix, also in a product that runs as a loop', async () => {
    const block = { states: { x: 'ones(70)' }, derivatives: { x: 'A*x' }, outputs: { y: 'x[0]' } };
    const A = Array.from({ length: 70 }, () => Array(70).fill(-1 / 70));
    const result = await sensed(single({ A }, block), ['A[0,5]']);
    expectSlopes(result, 'A[0,5]', (t) => (t * exp(-t) + 69 * (1 - exp(-t))) / 70, 1e-8);
    const pair = await sensed(
      single({ k: [1, 2] }, { states: { x: 0 }, derivatives: { x: 'k[0]*k[1]' } }),
      ['k'],
    );
    expect(Object.keys(pair.sensitivities)).toEqual(['k[0]', 'k[1]']);
    expectSlopes(pair, 'k[0]', (t) => 2 * t, 1e-9);
  });

  test('through a sampled block', async () => {
    const block = { period: 0.125, states: { x: 1 }, updates: { x: 'r*x' } };
    const result = await sensed(single({ r: 0.9 }, block), ['r']);
    const tick = (t) => Math.floor(8 * t);
    expectSlopes(result, 'r', (t) => tick(t) * 0.9 ** (tick(t) - 1), 1e-12);
  });

  test('through an algebraic loop', async () => {
    const block = { let: { z: 'sqrt(c*(1 + t) + z)' }, outputs: { y: 'z' } };
    const result = await sensed(single({ c: 2 }, block), ['c']);
    expectSlopes(result, 'c', (t) => (1 + t) / sqrt(1 + 8 * (1 + t)), 1e-9);
  });

  test('by the length of a delay that a jump passes', async () => {
    const block = { states: { x: 0 }, derivatives: { x: 'delay(t >= 0.1, L) - x' } };
    const result = await sensed(single({ L: 0.3005 }, block), ['L']);
    expectSlopes(result, 'L', (t) => (t > 0.4005 ? -exp(0.4005 - t) : 0), 1e-7);
  });

  test('by the time of a jump that then passes a delay', async () => {
    const block = { states: { x: 0 }, derivatives: { x: 'delay(t >= at, 0.3) - x' } };
    const result = await sensed(single({ at: 0.1005 }, block), ['at']);
    expectSlopes(result, 'at', (t) => (t > 0.4005 ? -exp(0.4005 - t) : 0), 1e-7);
  });

  test('by the length of a delay in a loop', async () => {
    const block = { states: { x: 1 }, derivatives: { x: '-delay(x, L, 1)' } };
    const result = await sensed(single({ L: 0.5 }, block), ['L']);
    expectSlopes(result, 'L', (t) => Math.min(0.5 - t, 0), 1e-7);
  });

  test('where a jump that moves meets one that does not', async () => {
    const block = { states: { x: 0 }, derivatives: { x: '(t >= at) + 5*(t >= 0.5005)' } };
    const result = await sensed(single({ at: 0.5005 }, block), ['at']);
    expectSlopes(result, 'at', (t) => (t > 0.5005 ? -1 : 0), 1e-9);
  });

  test('through a bounce, with its time and what is seen then', async () => {
    const block = {
      states: { x: 2, v: 0 },
      derivatives: { x: 'v', v: '-g' },
      events: { hit: { when: 'x', direction: 'falling', set: { v: '-e*v' } } },
      outputs: { y: 'x', speed: 'v' },
    };
    const metrics = { when: 'eventTime(hit)', speed: 'atEvent(m.speed, hit)' };
    const result = await sensed(single({ g: 9, e: 0.8 }, block, { metrics }), ['g', 'e']);
    // After the bounce at T = 2/sqrt(g), x = 2 e sqrt(g) (t - T) - g (t - T)^2/2.
    const T = 2 / 3;
    const byG = (t) => (0.8 * t) / 3 - (t - T) ** 2 / 2 - ((t - T) * T) / 2;
    expectSlopes(result, 'g', (t) => (t < T ? (-t * t) / 2 : byG(t)), 1e-8);
    expectSlopes(result, 'e', (t) => (t < T ? 0 : 6 * (t - T)), 1e-8);
    expectNear(Object.values(result.sensitivities.g.metrics), [-1 / 27, 0.8 / 3], 1e-6);
  });

  test('through sticking friction, whose force then holds the body', async () => {
    const block = {
      states: { x: 0, v: 1 },
      derivatives: { x: 'v', v: 'push - grip*sign(v)' },
      outputs: { y: '[x; grip*sign(v)]' },
    };
    const result = await sensed(single({ push: 1, grip: 4 }, block), ['push', 'grip']);
    expectSlopes(result, 'push', (t) => (t < 1 / 3 ? [t ** 2 / 2, 0] : [1 / 18, 1]), 1e-7);
    expectSlopes(result, 'grip', (t) => (t < 1 / 3 ? [-(t ** 2) / 2, 1] : [-1 / 18, 0]), 1e-7);
  });

  test('through a TypeScript function', async () => {
    const cubed = defineBlock({
      type: 'cubed',
      summary: 'The cube.',
      inputs: ['u'],
      functions: { cube: { evaluate: (u) => u.scalar ** 3 } },
      outputs: { y: 'cube(u)' },
    });
    const blocks = { u: { type: 'expression', y: 'a*t' }, m: { type: 'cubed' } };
    const diagram = diagramOf({
      params: { a: 2 },
      blocks,
      wires: ['u -> m'],
      outputs: { y: 'm.y' },
    });
    const result = (await compile(diagram, { blocks: [cubed] })).run({ sensitivities: ['a'] });
    expectSlopes(result, 'a', (t) => 12 * t ** 3, 1e-7);
  });
});

describe('the derivatives of metrics match closed forms', () => {
  const metricsOf = async (params, block, metrics, path, stop = 1) =>
    (await sensed(single(params, block, { metrics, simulation: { stop } }), [path])).sensitivities[
      path
    ].metrics;

  test('of a decay', async () => {
    const metrics = {
      end: 'final(y)',
      sum: 'integral(y)',
      cost: 'integral(y^2) + k^2',
      settles: 'settlingTime(y, 0.1)',
      top: 'peak(t*y)',
    };
    const found = await metricsOf({ k: 3 }, DECAY, metrics, 'k', 10);
    const exact = {
      end: 0,
      sum: -2 / 9,
      cost: 6 - 2 / 9,
      settles: -log(10) / 9,
      top: -2 / (9 * Math.E),
    };
    for (const name in exact) expectNear(found[name], exact[name], 1e-5);
  });

  test('of a step response', async () => {
    const block = { states: { x: 0, v: 0 }, derivatives: { x: 'v', v: '1 - x - 2*zeta*v' } };
    const found = await metricsOf({ zeta: 0.6 }, block, { over: 'overshoot(y)' }, 'zeta', 40);
    expectNear(found.over, (-100 * Math.PI * exp(-0.75 * Math.PI)) / 0.8 ** 3, 1e-3);
  });

  test('of a signal whose jump moves', async () => {
    const block = { outputs: { y: 't < at ? 3*t : 0' } };
    const found = await metricsOf({ at: 0.4 }, block, { sum: 'integral(y)', top: 'peak(y)' }, 'at');
    expectNear([found.sum, found.top], [1.2, 3], 1e-6);
  });

  test('of a signal that rests on a limit', async () => {
    const block = { outputs: { y: 'min(a*t, 1)' } };
    const found = await metricsOf({ a: 3 }, block, { top: 'peak(y)', sum: 'integral(y)' }, 'a');
    expectNear([found.top, found.sum], [0, 1 / 18], 1e-6);
  });

  test('of a run that an event stops', async () => {
    const block = { ...DECAY, events: { half: { when: 'x - 1', stop: true } } };
    const found = await metricsOf({ k: 3 }, block, { end: 'final(y)', sum: 'integral(y)' }, 'k');
    expectNear([found.end, found.sum], [0, -1 / 9], 1e-6);
  });
});

describe('where tangents cannot pass, runs are differenced and that is said', () => {
  test('through a stream block', async () => {
    const blocks = { hiss: { type: 'noise', sigma: 2, period: 0.1 } };
    const model = await compile(diagramOf({ blocks, outputs: { y: 'hiss.y' } }));
    const result = model.run({ sensitivities: ['hiss.sigma'] });
    expectNear(
      result.sensitivities['hiss.sigma'].signals.y,
      result.signals.y.map((y) => y / 2),
      1e-8,
    );
  });

  test('through the memory of the published controller', async () => {
    const model = await compile('memory-mrac');
    const { sensitivities, warnings } = model.run({ sensitivities: ['B[1,0]'] });
    // Kr comes to 1/B.
    expectNear(sensitivities['B[1,0]'].metrics.Kr, -1 / 4, 1e-5);
    expect(warnings.join()).toMatch(
      /to B\[1,0\] are differences of runs: .* stream block controller/,
    );
  });

  test('by a period', async () => {
    const block = { period: 'T', states: { x: 0 }, updates: { x: 'x + T' } };
    const result = (await compile(single({ T: 0.2501 }, block))).run({ sensitivities: ['T'] });
    expectSlopes(result, 'T', (t) => Math.floor(t / 0.2501), 1e-7);
    expect(result.sensitivities.T.byDifferences).toMatch(/structure/);
  });

  test('for margins', async () => {
    const blocks = {
      k: { type: 'gain', k: -2 },
      plant: { type: 'transfer-function', num: [1], den: [1, 3, 3, 1] },
    };
    const parts = {
      blocks,
      wires: ['k -> plant', 'plant -> k'],
      metrics: { gain: 'gainMargin(k.y)' },
    };
    const { metrics, sensitivities } = (await compile(diagramOf(parts))).run({
      sensitivities: ['k.k'],
    });
    expectNear([metrics.gain, sensitivities['k.k'].metrics.gain], [4, 2], 1e-5);
  });
});

describe('a run with sensitivities', () => {
  const diagram = single({ k: 3, v: [1, 2] }, DECAY, { metrics: { end: 'final(y)' } });

  test('binds new numbers, and gives the same whether it waits or not', async () => {
    const model = await compile(diagram);
    for (const k of [1, 2, 5]) {
      const options = { set: { k }, sensitivities: ['k'] };
      const [now, later] = [model.run(options), await model.runAsync(options)];
      expectSlopes(now, 'k', (t) => -2 * t * exp(-k * t), 1e-7);
      expect(later.sensitivities).toEqual(now.sensitivities);
    }
  });

  test('holds them in its JSON', async () => {
    const { sensitivities } = (await sensed(diagram, ['k'])).toJSON();
    expectNear(
      [sensitivities.k.signals.y.at(-1), sensitivities.k.metrics.end],
      Array(2).fill(-2 * exp(-3)),
      1e-6,
    );
  });

  test('follows inputs from a script', async () => {
    const fed = single({ k: 3 }, { inputs: ['u'], states: { x: 0 }, derivatives: { x: 'k*u' } });
    const model = await compile(
      { ...fed, inputs: ['u'], wires: ['in.u -> m.u'] },
      { inputs: { u: 0 } },
    );
    const result = await model.runAsync({
      inputs: { u: [{ t: 0.5, value: 2 }] },
      sensitivities: ['k'],
    });
    expectSlopes(result, 'k', (t) => Math.max(2 * t - 1, 0), 1e-9);
  });

  test('fails as the run itself does', async () => {
    const broken = single({ k: 3 }, { states: { x: 0 }, derivatives: { x: 'k*sqrt(0.5 - t)' } });
    const model = await compile(broken);
    const { message } = await failure((async () => model.run({ sensitivities: ['k'] }))());
    expect(message).toBe((await failure(simulate(broken))).message);
  });

  test.each([
    ['kk', 'sensitivities kk: the diagram has no number called "kk". Did you mean "k"?'],
    ['v[2]', 'v has 2 elements, so it has no element [2]'],
    ['m.states.z', 'there is no state "z"'],
    ['plant.k', 'there is no block "plant"'],
  ])('refuses the path %s', async (path, message) => {
    const model = await compile(diagram);
    expect(await refusal((async () => model.run({ sensitivities: [path] }))())).toContain(message);
  });
});

test('a number that was a copy of one parameter may come to follow another', async () => {
  const diagram = single({ a: 1, b: 2, k: 'min(a, b)' }, DECAY);
  const model = await compile(diagram);
  const byRate = (k) => (t) => -2 * t * exp(-k * t);
  for (const [a, b] of [
    [1, 2],
    [1.5, 2],
    [3, 2],
  ]) {
    const result = model.run({ set: { a, b }, sensitivities: ['a', 'b'] });
    expectSlopes(result, a < b ? 'a' : 'b', byRate(Math.min(a, b)), 1e-5);
    expectSlopes(result, a < b ? 'b' : 'a', () => 0, 1e-12);
  }
});
