/** FMPy judges the FMUs. */
import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { exportDiagram } from '../../../src/index.js';
import { diagramOfLoop, drawLoop } from '../../loops/draw.js';
import { expectNear } from '../../support.js';
import { drawChain, seeds } from './draw.js';
import { fmpy, fmuOf, sharesBetween, shippedIn, tightRun } from './support.js';

const KINDS = ['CoSimulation', 'ModelExchange'];

const runsOf = (fmu, options = {}) =>
  fmpy(
    ...KINDS.map((fmi_type) => ({
      do: 'simulate',
      fmu,
      fmi_type,
      relative_tolerance: 1e-9,
      ...options,
    })),
  );

/** For each kind of FMU, the differences from our run, row by row and in rising order. */
async function differencesOf(diagram, { relative_tolerance = 1e-9, ...options }) {
  const fmu = await fmuOf(diagram, options);
  const ours = await tightRun(diagram, options);
  const runs = runsOf(fmu, { output_interval: ours.t[1] - ours.t[0], relative_tolerance });
  return { fmu, shares: runs.map((run) => sharesBetween(ours, run).sort((a, b) => a - b)) };
}

const lag = (params = {}) => ({
  version: 1,
  params: { k: 2, tau: 0.5, gain: 'k^2', late: 0.25, ...params },
  inputs: ['u'],
  blocks: {
    lag: { type: 'transfer-function', num: ['gain'], den: ['tau', 1] },
    hold: { type: 'zero-order-hold', period: 'late' },
    delay: { type: 'delay', time: 0.3 },
  },
  wires: ['in.u -> lag', 'in.u -> hold', 'lag -> delay'],
  outputs: { y: 'lag.y', held: 'hold.y', old: 'delay.y' },
  simulation: { stop: 2, outputStep: 0.05 },
});

describe.each(['fmu2', 'fmu3'])('%s', (to) => {
  test.each(shippedIn(''))('%s is valid, and agrees with our run', async (name) => {
    // Without noise the automatic controller first fits rounding errors, so no two runs agree
    // closely. With noise, CVODE starts anew at each of its ticks, and its errors add up.
    const noisy = { set: { noise: 1e-3, 'simulation.stop': 4 }, relative_tolerance: 1e-12 };
    const isAutomatic = /^(motor-position|mass-on-spring)/.test(name);
    const { fmu, shares } = await differencesOf(name, { to, ...(isAutomatic && noisy) });
    expect(fmpy({ do: 'describe', fmu })[0].problems).toEqual([]);
    for (const each of shares) expect(each.at(-1)).toBeLessThan(1e-4);
  });

  test('without a compiler it has its sources, which FMPy builds and runs', async () => {
    const { files, warnings } = await exportDiagram('bouncing-ball', {
      to,
      compiler: 'no-such-cc',
    });
    expect(warnings.join()).toContain('no C compiler was found');
    expect(Object.keys(unzipSync(files['bouncing_ball.fmu'])).join()).not.toContain('binaries');
    const fmu = await fmuOf('bouncing-ball', { to, compiler: 'no-such-cc' });
    fmpy({ do: 'build', fmu });
    const ours = await tightRun('bouncing-ball');
    for (const run of runsOf(fmu, { output_interval: ours.t[1] }))
      expect(Math.max(...sharesBetween(ours, run))).toBeLessThan(1e-4);
  });

  test('events are located, and one that stops the run does so', async () => {
    const ball = {
      type: 'equations',
      states: { h: 5, v: 0, count: 0 },
      derivatives: { h: 'v', v: -10 },
      outputs: { y: 'count' },
      events: {
        bounce: { when: 'h', direction: 'falling', set: { v: '-v/2', count: 'count + 1' } },
        end: { when: 't >= 2.75', stop: true },
      },
    };
    const fmu = await fmuOf({ version: 1, blocks: { ball }, outputs: { y: 'ball.y' } }, { to });
    const [cosimulated, exchanged] = runsOf(fmu, { output_interval: 0.4, stop_time: 2.6 });
    expectNear(
      [1, 2, 3].map((count) => exchanged.time[exchanged.y.indexOf(count)]),
      [1, 2, 2.5],
      1e-6,
    );
    expect(cosimulated.y.slice(0, 5)).toEqual([0, 0, 0, 1, 1]);
    const early = { ...ball, events: { ...ball.events, end: { when: 'count == 2', stop: true } } };
    const stopped = await fmuOf(
      { version: 1, blocks: { ball: early }, outputs: { y: 'ball.y' } },
      { to },
    );
    for (const { time } of runsOf(stopped, { output_interval: 0.3 }))
      expectNear(time.at(-1), 2, 0.21);
  });

  test('parameters are set, those derived follow, and the rest are constant', async () => {
    const fmu = await fmuOf(lag(), { to });
    expect(fmpy({ do: 'describe', fmu })[0].variables).toMatchObject({
      u: 'input continuous',
      y: 'output continuous',
      k: 'parameter tunable',
      gain: 'calculatedParameter tunable',
      late: 'local constant',
    });
    const options = {
      start_values: { k: 3, tau: 0.2, u: 1 },
      output: ['y', 'old', 'gain'],
      output_interval: 0.05,
    };
    const rise = (t) => 9 * (1 - Math.exp(-Math.max(t, 0) / 0.2));
    for (const { time, y, old, gain } of runsOf(fmu, options)) {
      expectNear(y, time.map(rise), 1e-5);
      expectNear(
        old,
        time.map((t) => rise(t - 0.3)),
        1e-5,
      );
      expect(gain[0]).toBe(9);
    }
  });

  test('a matrix parameter reaches the plant, and the controller still finds its gains', async () => {
    const start_values =
      to === 'fmu2' ? { 'A[1,0]': 3, 'B[1]': 4 } : { A: [0, 1, 3, 2], B: [0, 4] };
    const fmu = await fmuOf('memory-mrac', { to });
    for (const run of runsOf(fmu, { start_values })) expectNear(run.Kr.at(-1), 0.25, 1e-5);
  });

  test('a tick sees the input that is set at its time', async () => {
    const fmu = await fmuOf(lag(), { to });
    const steps = [1, 2, 3].flatMap((value, i) => [
      ['a', 'set', 'u', value],
      ['a', 'get', 'held'],
      ['a', 'step', i * 0.25, 0.25],
    ]);
    expect(fmpy({ do: 'script', fmu, steps })).toEqual([[1, 2, 3]]);
  });

  test('two instances do not disturb each other, and a saved state goes on in either', async () => {
    const fmu = await fmuOf(lag(), { to });
    const end = (name) => [
      [name, 'step', 0.4, 0.2],
      [name, 'get', 'y'],
      [name, 'get', 'old'],
    ];
    const steps = [
      ...[
        ['a', 'set', 'u', 1],
        ['b', 'set', 'u', -5],
        ['b', 'set', 'k', 7],
        ['a', 'step', 0, 0.4],
        ['b', 'step', 0, 0.7],
      ],
      ...[
        ['a', 'save', 's'],
        ...end('a'),
        ['a', 'restore', 's'],
        ...end('a'),
        ['b', 'restore', 's'],
        ...end('b'),
      ],
    ];
    const [[y, old, ...again]] = fmpy({ do: 'script', fmu, steps });
    expectNear(
      [y, old],
      [0.6, 0.3].map((t) => 4 * (1 - Math.exp(-2 * t))),
      1e-5,
    );
    expect(again).toEqual([y, old, y, old]);
  });

  test('a subsystem follows inputs that move, through a limit and a rate limiter', async () => {
    const use = {
      inputs: ['u'],
      blocks: {
        limit: { type: 'saturation', min: -1, max: 1 },
        area: { type: 'integrator' },
        slow: { type: 'rate-limiter', rising: 2 },
      },
      wires: ['in.u -> limit', 'limit -> area', 'in.u -> slow'],
      outputs: { area: 'area.y', slow: 'slow.y' },
    };
    const diagram = {
      version: 1,
      blocks: { u: { type: 'expression', y: 't' }, part: { type: 'subsystem', use } },
      wires: ['u -> part'],
    };
    const fmu = await fmuOf(diagram, { to, block: 'part' });
    const rows = [
      [0, 0],
      [2, 2],
      [3, -2],
    ].map(([time, u]) => ({ time, u }));
    const [cosimulated, exchanged] = runsOf(fmu, {
      rows,
      // FMPy's CVODE holds an input over each of its own steps, however long.
      solver: 'Euler',
      step_size: 0.001,
      stop_time: 3,
      output_interval: 0.001,
    });
    expectNear([exchanged.area.at(-1), exchanged.slow.at(-1)], [1.5, 0], 5e-3);
    expectNear([cosimulated.area.at(-1), cosimulated.slow.at(-1)], [1.5, 0], 5e-3);
  });

  test('a failure is told by name', async () => {
    const blocks = {
      time: { type: 'expression', y: 't < 1.5' },
      check: { type: 'assertion', message: 'too late' },
    };
    const fmu = await fmuOf(
      { version: 1, blocks, wires: ['time -> check'], outputs: { y: 'time.y' } },
      { to },
    );
    for (const { error } of runsOf(fmu)) expect(error).toMatch(/at t = 1.5, check: .*too late/);
  });
});

test('with a period, an FMU runs as the sampled subsystem does', async () => {
  const set = { 'controller.samplePeriod': 0.005, 'simulation.stop': 3 };
  for (const each of (await differencesOf('memory-mrac', { to: 'fmu3', set })).shares)
    expect(each.at(-1)).toBeLessThan(1e-4);
});

test('the same diagram gives the same bytes', async () => {
  const [first, second] = [
    await fmuOf('thermostat', { to: 'fmu3' }),
    await fmuOf('thermostat', { to: 'fmu3' }),
  ];
  expect(readFileSync(first).equals(readFileSync(second))).toBe(true);
});

const versionFor = (seed) => (seed % 2 ? 'fmu2' : 'fmu3');

test.each(seeds(8))('random chain %i', async (seed) => {
  const { shares } = await differencesOf(drawChain(seed), { to: versionFor(seed) });
  for (const each of shares) expect(each.at(-1)).toBeLessThan(1e-4);
});

test.each(seeds(12))('random loop %i', async (seed) => {
  const diagram = diagramOfLoop(drawLoop(seed));
  // FMPy's grid of rows can stall at a large time, unless its step has no rounding.
  diagram.simulation.outputStep = 2 ** Math.floor(Math.log2(diagram.simulation.stop / 200));
  const { shares } = await differencesOf(diagram, { to: versionFor(seed) });
  for (const each of shares) expect(each.at(-1)).toBeLessThan(2e-3);
});
