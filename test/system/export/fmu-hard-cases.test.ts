/** FMUs in odd units, with long memories, and with things that fall on one instant. */
import { expect, test } from 'vitest';
import { expectNear, playOf } from '../../support.js';
import { fmpy, fmuOf } from './support.js';

const KINDS = ['CoSimulation', 'ModelExchange'];

/** The blocks one after another. Its output y is that of the last. */
function chain(blocks, rest = {}) {
  const names = [...(rest.inputs ? ['in.u'] : []), ...Object.keys(blocks)];
  const wires = names.slice(1).map((name, i) => `${names[i]} -> ${name}`);
  return { version: 1, blocks, wires, outputs: { y: `${names.at(-1)}.y` }, ...rest };
}

async function runsOf(diagram, stop_time, options = {}, kinds = KINDS) {
  const fmu = await fmuOf(diagram, { to: 'fmu3' });
  const job = { do: 'simulate', fmu, stop_time, output_interval: stop_time / 16, ...options };
  return fmpy(...kinds.map((fmi_type) => ({ ...job, fmi_type })));
}

function expectRuns(runs, exact, tolerance) {
  for (const { time, y, error } of runs) {
    expect(error).toBeUndefined();
    expectNear(y, time.map(exact), tolerance);
  }
}

test.each([0, 2])(
  'a plant of picometres is as exact as any, if it sets off at %i',
  async (time) => {
    const diagram = chain({
      push: { type: 'step', time },
      plant: { type: 'transfer-function', num: [1e-12], den: [1, 0, 4] },
      scale: { type: 'gain', k: 4e12 },
    });
    expectRuns(await runsOf(diagram, 8), (t) => 1 - Math.cos(2 * Math.max(t - time, 0)), 1e-4);
  },
);

test('a state that holds only rounding errors does not stall a solver', async () => {
  const diagram = chain({
    nothing: { type: 'expression', y: 'sin(t)^2 + cos(t)^2 - 1' },
    first: { type: 'integrator' },
    second: { type: 'integrator' },
  });
  expectRuns(await runsOf(diagram, 8), () => 0, 1e-12);
});

test("a run of microseconds is right, although the diagram's span is seconds", async () => {
  const unit = 2 ** -20;
  const diagram = chain({
    wave: { type: 'expression', y: `sin(t/${unit})` },
    late: { type: 'delay', time: 3 * unit },
  });
  expectRuns(await runsOf(diagram, 32 * unit), (t) => Math.sin(Math.max(t / unit - 3, 0)), 1e-5);
});

test.each(['fmu2', 'fmu3'])(
  'a delay in %s holds thousands of changes of an input, and so does a saved state',
  async (to) => {
    const fmu = await fmuOf(chain({ late: { type: 'delay', time: 3 } }, { inputs: ['u'] }), { to });
    const changes = Array.from({ length: 4096 }, (_, i) => [
      ['a', 'set', 'u', i],
      ['a', 'step', i / 1024, 1 / 1024],
    ]);
    const end = (name) => [
      [name, 'step', 4, 1 + 1 / 2048],
      [name, 'get', 'y'],
    ];
    const steps = [...changes.flat(), ['a', 'save', 's'], ...end('a'), ['b', 'restore', 's']];
    expect(fmpy({ do: 'script', fmu, steps: [...steps, ...end('b')] })).toEqual([[2048, 2048]]);
  },
);

const PLAY = { type: 'backlash', width: 1 };

test('backlash keeps how far it was pushed before its input jumped back', async () => {
  const ramp = {
    type: 'equations',
    states: { x: 0 },
    derivatives: { x: 1 },
    outputs: { y: 'x' },
    events: { back: { when: 't >= 3.1', set: { x: 'x - 0.75' } } },
  };
  const exact = (t) => Math.max(0, Math.min(t, 3.1) - 0.5, t - 1.25);
  const runs = await runsOf(chain({ ramp, play: PLAY }), 4, { output_interval: 0.25 });
  expectRuns(runs, exact, 1e-6);
});

test.each([2.5e-3, 2.5, 96])('backlash turns with two waves of size %s', async (size) => {
  const diagram = chain({
    waves: { type: 'expression', y: `${size}*(sin(t) + 0.3*cos(0.76*t))` },
    play: { type: 'backlash', width: size / 8 },
    scale: { type: 'gain', k: 1 / size },
  });
  diagram.blocks.area = { type: 'integrator' };
  diagram.wires.push('play -> area');
  diagram.outputs.area = 'area.y';
  for (const { time, y, error } of await runsOf(diagram, 20, { output_interval: 0.125 })) {
    expect(error).toBeUndefined();
    const exact = playOf((t) => Math.sin(t) + 0.3 * Math.cos(0.76 * t), 1 / 8, time);
    expectNear(y, exact, 1e-6);
  }
});

test('backlash sees a turn of a rate limiter that follows its input', async () => {
  const diagram = chain({
    wave: { type: 'expression', y: 'sin(t)' },
    slow: { type: 'rate-limiter', rising: 5 },
    play: PLAY,
  });
  const exact = (t) =>
    t < Math.PI / 2 ? Math.max(Math.sin(t) - 0.5, 0) : Math.min(0.5, Math.sin(t) + 0.5);
  expectRuns(await runsOf(diagram, 4, { relative_tolerance: 1e-9 }), exact, 1e-6);
});

test('backlash follows an input that moves between the steps of an importer', async () => {
  const rows = [0, 2, 0].map((u, i) => ({ time: 2 * i, u }));
  const diagram = chain({ play: PLAY }, { inputs: ['u'] });
  const exact = (t) => (t < 2 ? Math.max(t - 0.5, 0) : Math.min(1.5, 4.5 - t));
  expectRuns(await runsOf(diagram, 4, { rows }, ['ModelExchange']), exact, 1e-6);
});

test('a sampler sees the jumps in time that fall on its ticks', async () => {
  const diagram = chain({
    pulses: { type: 'pulse', start: 0.1, width: 0.02, period: 0.07, height: 1 },
    hold: { type: 'zero-order-hold', period: 0.01 },
    area: { type: 'integrator' },
  });
  const ticksHigh = (tick) => 2 * Math.floor(tick / 7) + Math.min(tick % 7, 2);
  const exact = (t) => 0.01 * ticksHigh(Math.max(100 * t - 10, 0));
  expectRuns(await runsOf(diagram, 2), exact, 1e-6);
});

test('a parameter that its block would refuse is told by name', async () => {
  const lag = { type: 'lead-lag', lead: 0, lag: 'tau' };
  const diagram = chain({ lag }, { inputs: ['u'], params: { tau: 1 } });
  for (const { error } of await runsOf(diagram, 1, { start_values: { tau: -1 } }))
    expect(error).toContain('lag: lag must be a positive number');
});
