import { expect, test } from 'vitest';
import { compile, linearize, openLoop, rootLocus } from '../../../src/index.js';
import { diagramOf, expectNear, refusal } from '../../support.js';
import { gain, loop, marginsOf, opened, parts, ratio } from './support.js';

const tank = (fields, more = {}) =>
  compile(
    diagramOf({
      params: { x0: 1, u0: 1 },
      blocks: {
        u: { type: 'constant', value: 'u0' },
        tank: {
          type: 'equations',
          inputs: ['u'],
          states: { x: 'x0' },
          outputs: { y: 'x^2 + 3*u' },
          ...fields,
        },
      },
      wires: ['u -> tank'],
      ...more,
    }),
  );
const PORTS = { inputs: ['u.y'], outputs: ['tank.y'] };

test("x' = -x^3 + u gives A = -3 at x = u = 1, and then A = -12 at x = 2, u = 8 on the same model", async () => {
  const model = await tank({ derivatives: { x: '-x^3 + u' } });
  expect(linearize(model, PORTS)).toMatchObject({
    A: [[-3]],
    B: [[1]],
    C: [[2]],
    D: [[3]],
    states: ['tank.x'],
    inputs: ['u.y'],
    outputs: ['tank.y'],
    warnings: [],
  });
  expect(linearize(model, { ...PORTS, set: { x0: 2, u0: 8 } }).A).toEqual([[-12]]);
  for (const x0 of [0, 1, -30])
    expectNear(linearize(model, { set: { x0, u0: 8 }, trim: true }).A, -12, 1e-12);
});

test('a model is taken at a time in a run, even past its stop', async () => {
  // x' = -x^2 from 1 gives x = 1/(1 + t).
  const { A, t, x } = linearize(await tank({ derivatives: { x: '-x^2' } }), { at: 3 });
  expectNear([t, ...x, ...A], [3, 0.25, -0.5], 1e-8);
});

test('a trim crosses a comparison, and says so when there is no equilibrium', async () => {
  expect(
    linearize(await tank({ derivatives: { x: 'x > 0 ? -1 - x : -1 - 4*x' } }), { trim: true }),
  ).toMatchObject({ x: [-0.25], A: [[-4]] });
  const restless = await tank({ derivatives: { x: '1 + x^2' } });
  expect(() => linearize(restless, { trim: true })).toThrow(/tank.*no equilibrium/);
});

test('a hanging pendulum has the poles of its small swings, and named states', async () => {
  const model = await tank({
    states: { x: [0.4, 0.1] },
    derivatives: { x: '[x[1]; -25*sin(x[0]) - 6*x[1]]' },
    outputs: {},
  });
  const { poles, states } = linearize(model, { trim: true });
  expect(states).toEqual(['tank.x[0]', 'tank.x[1]']);
  expectNear(
    poles.map(({ re, im }) => [re, im]),
    [-3, 4, -3, -4],
    1e-12,
  );
});

test('slopes pass through an algebraic loop, a table and a large product', async () => {
  // y = u - y^3 has dy/du = 1/4 at y = 1, u = 2.
  const cubic = await compile(
    loop({ cube: { type: 'expression', inputs: ['u'], y: 'u^3' } }, { r: 2 }),
  );
  expectNear(linearize(cubic, { inputs: ['r'], outputs: ['error'] }).D, 1 / 4, 1e-12);
  const table = { type: 'lookup', x: [0, 1, 3], y: [0, 1, 7] };
  const looked = await compile(loop({ plant: ratio([1], [1, 0]), table }, { r: 4 }));
  const { A, x } = linearize(looked, { trim: true });
  expectNear([...A, x], [-3, 2], 1e-12);
  const dense = Array.from({ length: 40 }, (_, i) =>
    Array.from({ length: 40 }, (_, j) => Math.sin(1 + i * i + 3 * j)),
  );
  const blocks = {
    all: { type: 'equations', states: { x: 'ones(40)' }, derivatives: { x: 'M*x' } },
  };
  expect(linearize(await compile(diagramOf({ params: { M: dense }, blocks }))).A).toEqual(dense);
});

const lag = ratio([1], [1, 1]);
const valueOf = ({ states, x }, name) => x[states.indexOf(name)];

test.each([
  ['continuous', { type: 'pid', kp: 8, ki: 2, max: 3 }],
  ['sampled', { type: 'discrete-pid', kp: 8, ki: 2, max: 3, period: 0.1 }],
])('a %s PI that starts on its limit is trimmed to its set point', async (_, pi) => {
  const limiter = { type: 'rate-limiter', rising: 0.1 };
  const late = { type: 'delay', time: 0.05 };
  const found = await opened(loop({ pi, limiter, late, plant: lag }, { r: 2 }), 'pi', {
    trim: true,
  });
  expectNear([valueOf(found, 'pi.integral'), valueOf(found, 'plant.x')], [2, 2], 1e-10);
  expect(found.stability.verdict).toBe('stable');
  expect(found.warnings.join()).not.toContain('edge');
});

test('a limited integrator is trimmed to its limit, and not past it', async () => {
  const diagram = (r) => loop({ sum: { type: 'integrator', min: -1, max: 2 }, plant: lag }, { r });
  for (const [r, rest] of [
    [5, 2],
    [-9, -1],
    [1.5, 1.5],
  ]) {
    const found = linearize(await compile(diagram(r)), { trim: true });
    expectNear([valueOf(found, 'sum.x'), valueOf(found, 'plant.x')], [rest, rest], 1e-10);
  }
});

test('a body with friction is trimmed to a speed, or to rest where it sticks', async () => {
  const model = await tank({ derivatives: { x: 'u - 2*sign(x) - x' } });
  expectNear(linearize(model, { trim: true, set: { u0: 5, x0: 0 } }).x, 3, 1e-12);
  const stuck = linearize(model, { ...PORTS, trim: true, set: { u0: 1 } });
  expect(stuck).toMatchObject({ A: [], D: [[3]] });
});

test('a trim solves for the parameter or the input that gives a wanted output', async () => {
  // At rest u = 2 sqrt(x), so a level of 9 needs 6, and there A = -1/3.
  const model = await tank({ derivatives: { x: 'u - 2*sqrt(x)' }, outputs: { y: 'x' } });
  for (const free of ['u0', 'u.value', 'u.y', 'tank.u']) {
    const { solved, x, A } = linearize(model, { want: { 'tank.y': 9 }, free: [free] });
    expectNear([solved[free], x, ...A], [6, 9, -1 / 3], 1e-9);
  }
  // A body that hovers has no equilibrium at any other thrust.
  const hover = await tank({ derivatives: { x: 'u^2 - 16' }, outputs: { y: 'x' } });
  expectNear(linearize(hover, { want: { 'tank.y': 7 }, free: ['u0'] }).solved.u0, 4, 1e-9);
  expect(() => linearize(model, { want: { 'tank.y': 9 } })).toThrow('no equilibrium');
  expect(await refusal((async () => linearize(model, { free: ['u0'] }))())).toContain('--want');
});

test('an adaptive loop has the margins of its learnt gains', async () => {
  // The ideal gains give L = (12 s + 13)/(s^2 - 2 s - 5), which needs 5/13 of its gain.
  for (const controller of ['memory-mrac', 'indirect-rls', 'memory-mrac-robust']) {
    const model = await compile('memory-mrac', { swap: { controller } });
    const { states, frozen, transfers } = openLoop(model, 'controller.u', { at: 9 });
    expect(states.filter((name) => name.startsWith('controller'))).toEqual([]);
    expect(frozen).toContain('controller/identifier');
    const { num, den } = transfers[0][0].fraction;
    expectNear([num, den], [12, 13, 1, -2, -5], 1e-3);
  }
  const auto = await compile('memory-mrac', { swap: { controller: 'memory-mrac-auto' } });
  expect(openLoop(auto, 'controller.u', { at: 9 }).stability.verdict).toBe('stable');
});

test("a user's own adaptive gain is frozen by name", async () => {
  const law = {
    type: 'equations',
    inputs: ['e'],
    states: { k: 3 },
    derivatives: { k: 'e^2' },
    outputs: { y: 'k*e' },
  };
  const diagram = loop({ law, plant: ratio([1], [1, 0]) });
  expectNear((await marginsOf(diagram, 'law', { freeze: ['law.k'] })).gainCrossover, 3, 1e-12);
  expect(await refusal(opened(diagram, 'law', { freeze: ['law.K'] }))).toContain('"law.k"');
});

test('a root locus follows any parameter', async () => {
  const model = await compile(loop({ c: gain(1), plant: ratio([1], [1, 2, 0]) }));
  const points = rootLocus(model, 'c.k', [-3, 0.75, 5]);
  expect(points.map(({ verdict }) => verdict)).toEqual(['unstable', 'stable', 'stable']);
  expectNear(
    points.flatMap(({ poles }) => parts(poles)),
    [1, 0, -3, 0, -0.5, 0, -1.5, 0, -1, 2, -1, -2],
    1e-12,
  );
});

test('a set point that is out of reach leaves the integral where its limit stops it', async () => {
  // The plant rests at 0.5, and the integral stops once 0.5 e + integral is 2.
  const chain = {
    pi: { type: 'pid', kp: 0.5, ki: 0.7, min: -2, max: 2 },
    limiter: { type: 'rate-limiter', rising: 1 },
    valve: { type: 'saturation', min: -0.5, max: 0.5 },
    late: { type: 'delay', time: 0.3 },
    plant: ratio([1], [1, 1, 1]),
  };
  const found = linearize(await compile(loop(chain, { r: 1.5 })), { trim: true });
  expectNear(valueOf(found, 'pi.integral'), 1.5, 1e-9);
});

test('a trim leaves an odometer running, and says so', async () => {
  const more = { blocks: { way: { type: 'integrator' } }, wires: ['plant -> way'], r: 25 };
  const model = await compile(loop({ c: { type: 'pid', kp: 1, ki: 1 }, plant: lag }, more));
  const found = linearize(model, { trim: true });
  expectNear(valueOf(found, 'plant.x'), 25, 1e-9);
  expect(found.warnings).toEqual([expect.stringContaining('leaves way.x running')]);
});

test('states keep their order when new numbers are bound', async () => {
  const model = await compile(loop({ a: lag, b: lag, c: { type: 'pid', kp: 1, ki: 1 } }));
  for (const kp of [2, 3, 4])
    expect(linearize(model, { set: { 'c.kp': kp } }).states).toEqual(['a.x', 'b.x', 'c.integral']);
});
