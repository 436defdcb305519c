import { of } from 'rxjs';
import { expect, test } from 'vitest';
import { compile, defineStreamBlock, linearize, margins, openLoop } from '../../../src/index.js';
import { diagramOf, expectNear } from '../../support.js';
import { delay, gain, hold, loop, marginsOf, opened, ratio } from './support.js';

const lag = ratio([1], [1, 1]);

test.each([
  [{ type: 'pid', kp: 2 }, []],
  [{ type: 'pid', kp: 2, ki: 1 }, ['c.integral']],
  [{ type: 'pid', kp: 2, ki: 1, max: 100, min: -100 }, ['c.integral']],
  [{ type: 'pid', kp: 2, kd: 0.1 }, ['c.lowpass']],
  [{ type: 'discrete-pid', kp: 2, period: 0.1 }, []],
])('a state of %j that can never move is no pole', async (c, states) => {
  for (const trim of [false, true]) {
    const model = await opened(loop({ c, plant: lag }), 'c', { trim });
    expect(model.states.filter((name) => name.startsWith('c.'))).toEqual(states);
    expect(model).toMatchObject({ stability: { verdict: 'stable', modes: [] }, warnings: [] });
  }
});

test('a body that nothing pushes yet keeps its poles', async () => {
  const blocks = { u: { type: 'constant', value: 0 }, plant: ratio([1], [1, 0, 0]) };
  const { poles, stability } = linearize(
    await compile(diagramOf({ blocks, wires: ['u -> plant'] })),
  );
  expect(poles).toEqual([0, 0].map((re) => ({ re, im: 0 })));
  expect(stability.verdict).toBe('marginal');
});

test.each([
  ['', {}],
  [' behind a delay', { late: delay(0.1) }],
])('an unstable pole that a zero cancels%s counts, and is named', async (_, more) => {
  const model = await opened(
    loop({ c: ratio([1, -1], [1, 5]), ...more, plant: ratio([3], [1, -1]) }),
  );
  expect(model.stability).toMatchObject({
    verdict: 'unstable',
    modes: [{ pole: { re: expect.closeTo(1, 6) }, state: 'plant.x', isHidden: true }],
  });
  expect(margins(model).isStable).toBe(false);
});

test.each([{}, { late: delay(0.1) }, { tick: hold(0.1) }])(
  'an integrator that a zero cancels leaves the loop on the edge, with %j',
  async (more) => {
    const chain = { c: ratio([0.7, 0.3], [1, 0]), ...more, plant: ratio([1.1, 0], [1, 2.3, 0.9]) };
    expect((await opened(loop(chain))).stability.verdict).toBe('marginal');
  },
);

test('beside the loop, a mode that grows counts, and a running total does not', async () => {
  const beside = (watch) =>
    opened(loop({ plant: lag }, { blocks: { watch }, wires: ['plant -> watch'] }));
  for (const watch of [
    ratio([1], [1, -2]),
    { type: 'discrete-transfer-function', num: [1], den: [1, -2], period: 1 },
  ]) {
    const growing = await beside(watch);
    expect(growing.stability.modes).toMatchObject([{ state: 'watch.x', isHidden: true }]);
    expect(margins(growing).isStable).toBe(false);
    expect(growing.period).toBeNull();
  }
  const total = await beside({ type: 'integrator' });
  expect(margins(total).isStable).toBe(true);
  expect(total.warnings).toEqual([expect.stringContaining('watch.x does not settle')]);
});

test('a slow pole is told from zero beside one that is 1e15 times as fast', async () => {
  const chain = (ki) => ({ c: { type: 'pid', kp: 1, ki }, plant: ratio([1], [1e-9, 1]) });
  const { stability, closedPoles } = await opened(loop(chain(2e-6)));
  expect(stability.verdict).toBe('stable');
  expectNear(closedPoles[0].re, -1e-6, 1e-15);
  expect((await opened(loop(chain(-2e-6)))).stability.verdict).toBe('unstable');
});

test.each([
  ['a quantizer', { link: { type: 'quantizer', step: 0.01 } }, 0.3, 'link moves in steps'],
  ['backlash', { link: { type: 'backlash', width: 9 } }, 1, 'link remembers'],
  ['a limit', { link: { type: 'saturation', max: 0.5 } }, 1, 'link is at a limit'],
  ['a rate limit', { link: { type: 'rate-limiter', rising: 1 } }, 1, 'link is at a limit'],
  ['an edge', { link: { type: 'saturation', min: 0 } }, 0, 'link is on the edge'],
  ['a dead zone', { link: { type: 'dead-zone', max: 2 } }, 1, 'link has no slope'],
  ['a relay', { link: { type: 'relay', on: 0, off: 0, low: -1 } }, 0, 'link is on the edge'],
])('%s in the loop gives no verdict and no margins, and says why', async (_, link, r, words) => {
  const model = await opened(loop({ ...link, plant: ratio([9], [1, 3, 3, 1]) }, { r }));
  expect(model.stability).toMatchObject({
    verdict: 'unknown',
    reason: expect.stringContaining(words),
  });
  expect(() => margins(model)).toThrow(words);
});

test('a second path through a stream block withholds the verdict on the first', async () => {
  const echo = defineStreamBlock({
    type: 'echo',
    summary: 'Holds a constant.',
    inputs: ['u'],
    outputs: { y: '0' },
    on: { period: 0.1 },
    stream: () => of({ y: 0 }),
  });
  const both = { type: 'expression', inputs: ['a', 'b'], y: 'a + b' };
  const diagram = loop({ plant: lag }, { blocks: { echo: { type: 'echo' }, both } });
  diagram.wires.splice(1, 1, 'error -> echo', 'error -> both.a', 'echo -> both.b', 'both -> plant');
  const model = await compile(diagram, { blocks: [echo] });
  expect(openLoop(model, 'error').stability.reason).toContain('echo remembers');
  expect(linearize(model).stability.verdict).toBe('unknown');
  expect(openLoop(model, 'error', { freeze: ['echo'] }).stability.verdict).toBe('stable');
});

test('a switch that chooses a branch, or that lies before the loop, hides nothing', async () => {
  const wrap = { type: 'expression', inputs: ['u'], y: 'mod(u + pi, 2*pi) - pi + u*abs(u)' };
  const diagram = loop({ wrap, c: gain(2), plant: ratio([1], [1, 0]) }, { r: 0 });
  diagram.blocks.slew = { type: 'rate-limiter', rising: 1 };
  diagram.blocks.r.value = 1;
  diagram.wires.splice(0, 1, 'r -> slew', 'slew -> error.a');
  expectNear((await marginsOf(diagram)).gainCrossover, 2, 1e-12);
});

test('a rate limiter that follows its input in a run is a wire', async () => {
  const chain = {
    c: gain(3),
    limiter: { type: 'rate-limiter', rising: 5 },
    plant: ratio([1], [1, 3, 3, 1]),
  };
  for (const wire of ['c', 'limiter', 'plant'])
    expectNear((await marginsOf(loop(chain), wire, { at: 4 })).gain, 8 / 3, 1e-9);
});

test('a body that friction holds is not called stable, as a push would move it for good', async () => {
  const plant = {
    type: 'equations',
    inputs: ['u'],
    states: { x: 0, v: 0 },
    derivatives: { x: 'v', v: 'u - 2*sign(v) - v' },
    outputs: { y: 'x' },
  };
  const model = await compile(loop({ plant }));
  const { stability } = linearize(model, { inputs: ['r'], outputs: ['y'], trim: true });
  expect(stability).toMatchObject({ verdict: 'marginal', modes: [{ state: 'plant.x' }] });
});

test.each([
  [{ type: 'dead-zone', max: 1 }, 'link is on the edge'],
  [{ type: 'backlash', width: 0.1 }, 'link remembers'],
])('a rate limiter does not hide the %j before it', async (link, words) => {
  const chain = { link, limiter: { type: 'rate-limiter', rising: 5 }, plant: lag };
  const model = await compile(loop(chain));
  expect(linearize(model, { trim: true }).stability.reason).toContain(words);
});

test.each([{}, { late: delay(1e-3) }, { tick: hold(1e-3) }])(
  'a drive whose absolute angle nothing feels has the margins of its twist, with %j',
  async (more) => {
    const drive = (states, twist, angles) => ({
      type: 'equations',
      inputs: ['u'],
      states: { ...states, motor: 0, load: 0 },
      let: { spring: `70*(${twist}) + 0.1*(motor/3 - load)` },
      derivatives: { ...angles, motor: '(u - spring/3)/0.02', load: 'spring/0.3' },
      outputs: { y: 'motor' },
    });
    const around = (plant) =>
      opened(loop({ c: { type: 'pid', kp: 1, ki: 3 }, ...more, plant }), 'c');
    const absolute = await around(drive({ a: 0, b: 0 }, 'a/3 - b', { a: 'motor', b: 'load' }));
    const relative = await around(drive({ twist: 0 }, 'twist', { twist: 'motor/3 - load' }));
    const numbers = (model) =>
      ['phase', 'delay', 'peakSensitivity'].map((name) => margins(model)[name]);
    expect(absolute.stability.verdict).toBe('stable');
    expect(absolute.warnings).toContainEqual(expect.stringContaining('does not settle'));
    expectNear(numbers(absolute), numbers(relative), 1e-7);
  },
);

test('a table that is driven past its end is at a limit, and no quantizer', async () => {
  const valve = { type: 'lookup', x: [0, 1, 2], y: [0, 1, 4] };
  expect((await opened(loop({ valve, plant: lag }, { r: 3 }))).stability.reason).toContain(
    'valve is at a limit',
  );
});
