import { describe, expect, test } from 'vitest';
import { fit, gaussians, load, renderFit } from '../../src/index.js';
import { expectNear, refusal } from '../support.js';

const { exp } = Math;

const logOf = (header, rows, name = 'log.csv') => ({
  name,
  bytes: new TextEncoder().encode([header, ...rows.map((row) => row.join(','))].join('\n')),
});
const range = (count) => [...Array(count).keys()];

function randomOf(seed) {
  const normals = gaussians(`fit ${seed}`);
  const normal = () => normals.next().value;
  const unit = () => exp(-(normal() ** 2 + normal() ** 2) / 2);
  return { normal, unit, between: (low, high) => low * (high / low) ** unit() };
}

const curve = (params, y) => ({
  version: 1,
  params,
  blocks: { f: { type: 'expression', y } },
  outputs: { y: 'f.y' },
});
const plant = (params, block) => ({
  version: 1,
  params,
  inputs: ['u'],
  blocks: { m: { type: 'equations', inputs: ['u'], outputs: { y: 'x' }, ...block } },
  wires: ['in.u -> m.u'],
  outputs: { y: 'm.y' },
});
const PLAIN = { time: 't', match: { y: 'y' } };
const DRIVEN = { ...PLAIN, input: { u: 'u' } };

/** `FITS=300 npx vitest run studies/fit` tries that many of each kind. */
const seeds = range(Number(process.env.FITS ?? 6));

const expectWithin = ({ values, errors, status, reason }, truth, sigmas = 5) => {
  expect(reason ?? status).toBe('converged');
  for (const path in truth) expectNear(values[path], truth[path], sigmas * errors[path]);
};

describe('a straight line', () => {
  const rows = [
    [0, 1.1],
    [1, 2.9],
    [2, 5.2],
    [2, 4.8],
    [3, 7.1],
    [4, 8.9],
  ];
  const line = (more, data = rows) =>
    fit(curve({ a: 0, b: 1 }, 'a + b*t'), {
      ...PLAIN,
      data: [logOf('t,y', data)],
      free: ['a', 'b'],
      ...more,
    });

  test('has the values, errors and correlation of the textbook formulas', async () => {
    const { values, errors, rss, correlations } = await line();
    // The times have a mean of 2 and squares of 10 about it.
    const variance = 0.116 / 4;
    expectNear([values.a, values.b, rss], [1.04, 1.98, 0.116], 1e-9);
    expectNear(
      [errors.a, errors.b],
      [variance * (1 / 6 + 0.4), variance / 10].map(Math.sqrt),
      1e-9,
    );
    expectNear(correlations[0][1], -2 / Math.sqrt(34 / 6), 1e-9);
  });

  test('ends on a bound, which is said', async () => {
    const { values, onBound, warnings, status } = await line({ free: { a: null, b: [0, 1.5] } });
    expectNear([values.a, values.b], [2, 1.5], 1e-9);
    expect([status, onBound, warnings[0]]).toEqual([
      'converged',
      ['b'],
      'b ended on its bound, 1.5',
    ]);
  });

  test('passes over gaps, and counts a weight of 2 as a row given twice', async () => {
    const twice = await line({}, [rows[0], ...rows]);
    const weighed = [[...rows[0], 2], [0.5, '', 1], ...rows.slice(1).map((row) => [...row, 1])];
    const { values, rss } = await line({
      data: [logOf('t,y,w', weighed)],
      weight: { y: { column: 'w' } },
    });
    expectNear([values.a, values.b, rss], [twice.values.a, twice.values.b, twice.rss], 1e-9);
  });

  test.each(['huber', 'cauchy'])('resists outliers under the loss %s', async (loss) => {
    const { normal } = randomOf(1);
    const data = range(200).map((t) => [t, 1 + 2 * t + 0.1 * normal() + (t % 20 === 19 ? 500 : 0)]);
    const found = await line({ loss }, data);
    expectWithin(found, { a: 1, b: 2 });
    expectNear(found.errors.b, 0.1 / Math.sqrt(200 ** 3 / 12), 5e-5);
  });

  test('is judged on a log that was held out', async () => {
    const { logs } = await line({
      validate: [
        logOf(
          't,y',
          [
            [0, 2.04],
            [1, 4.02],
          ],
          'other.csv',
        ),
      ],
    });
    expect(logs[1]).toMatchObject({ name: 'other.csv', isHeldOut: true });
    expectNear(logs[1].outputs.y.rms, 1, 1e-9);
  });

  test("has a page on which a user's text stays text", async () => {
    const page = await renderFit(await line({ data: [logOf('t,y', rows, '<b>.csv')] }));
    expect(page).toContain('Autocorrelation of the residuals of y');
    expect(page).not.toContain('<b>');
  });

  test.each([
    [{ free: ['c'] }, '--free c: the diagram has no number called "c"'],
    [{ free: [] }, 'name a parameter'],
    [{ free: { a: [2, 1] } }, 'its range must rise'],
    [{ match: { z: 'y' } }, '--match z: the diagram has no output "z"'],
    [{ match: { y: 'speed' } }, 'speed'],
    [{ input: { u: 'y' } }, 'the diagram has no input "u"'],
    [{ weight: { y: -1 } }, 'a weight must be positive'],
  ])('refuses %j', async (options, message) => {
    expect(await refusal(line(options))).toContain(message);
  });
});

describe('random plants in odd units, from default settings', () => {
  test.each(seeds)('a lag with dead time, %i', async (seed) => {
    const { normal, unit, between } = randomOf(seed);
    const [dt, gain] = [between(1e-4, 100), between(1e-6, 1e5)];
    const [tau, late] = [between(5, 40) * dt, between(1, 10) * dt];
    const jumps = range(8).map((k) => [(10 + 35 * k) * dt, normal()]);
    const sum = (t, shape) => jumps.reduce((total, [at, size]) => total + size * shape(t - at), 0);
    const rows = range(300).map((k) => [
      k * dt,
      sum(k * dt, (age) => Number(age >= 0)),
      gain * (sum(k * dt - late, (age) => (age > 0 ? 1 - exp(-age / tau) : 0)) + 0.02 * normal()),
    ]);
    const guess = {
      gain: gain * between(0.3, 3),
      tau: tau * between(0.3, 3),
      late: unit() < 0.5 ? 3 * dt : 0.5 * late,
    };
    const diagram = plant(guess, {
      states: { x: 0 },
      derivatives: { x: '(delay(u, late) - x)/tau' },
      outputs: { y: 'gain*x' },
    });
    const found = await fit(diagram, {
      ...DRIVEN,
      data: [logOf('t,u,y', rows)],
      free: Object.keys(guess),
    });
    expectWithin(found, { gain, tau, late });
  });

  test.each(seeds)('an unstable plant that was measured in closed loop, %i', async (seed) => {
    const { normal, unit, between } = randomOf(seed);
    const [dt, size] = [between(1e-3, 10), between(1e-3, 1e3)];
    const [a, b] = [between(0.02, 0.1) / dt, (between(0.05, 0.2) * size) / dt];
    let [x, r] = [0, 0];
    const rows = range(1200).map((k) => {
      if (k % 25 === 0) r = size * normal();
      const y = x + 0.002 * size * normal();
      const u = (4 * a * (r - y)) / b;
      x = exp(a * dt) * x + ((exp(a * dt) - 1) / a) * b * u;
      return [k * dt, u, y];
    });
    const guess = { a: a * between(0.3, 3) * (unit() < 0.3 ? -1 : 1), b: b * between(0.3, 3) };
    const diagram = plant(guess, { states: { x: 0 }, derivatives: { x: 'a*x + b*u' } });
    const found = await fit(diagram, { ...DRIVEN, data: [logOf('t,u,y', rows)], free: ['a', 'b'] });
    expectWithin(found, { a, b });
    expectNear([found.values.a / a, found.values.b / b], [1, 1], 0.01);
    expect(found.logs[0].segment).toBeGreaterThan(0);
  });

  test.each(seeds)('a ringing mass, whose frequency is guessed badly, %i', async (seed) => {
    const { normal, between } = randomOf(seed);
    const [w, z, height] = [between(1e-3, 1e4), between(0.005, 0.1), between(1e-2, 1e4)];
    const wd = w * Math.sqrt(1 - z * z);
    const rows = range(600).map((k) => {
      const t = (0.15 * k) / w;
      const y = exp(-z * w * t) * (Math.cos(wd * t) + ((z * w) / wd) * Math.sin(wd * t));
      return [t, 0, height * (y + 0.01 * normal())];
    });
    const block = { states: { x: height, v: 0 }, derivatives: { x: 'w*v', v: '-w*(x + 2*z*v)' } };
    const diagram = plant({ w: w * between(0.6, 1.7), z: 0.1 }, block);
    const found = await fit(diagram, { ...DRIVEN, data: [logOf('t,u,y', rows)], free: ['w', 'z'] });
    expectWithin(found, { w, z });
    expect(found.logs[0].segment).toBeUndefined();
  });
});

const DECAY = plant({ k: 1 }, { states: { x: 1 }, derivatives: { x: 'u - k*x' } });
const decay = (first, name) =>
  logOf(
    't,u,y',
    range(20).map((k) => [k / 10, 0, first * exp(-0.3 * k)]),
    name,
  );

test('several logs share a parameter, and each has its own first state', async () => {
  const logs = { data: [decay(2, 'a'), decay(5, 'b')], validate: [decay(7, 'c')] };
  const found = await fit(DECAY, { ...DRIVEN, ...logs, free: ['k'], each: ['m.states.x'] });
  expect(Object.keys(found.values)).toEqual(['k', 'm.states.x@1', 'm.states.x@2']);
  expectNear(
    [...Object.values(found.values), found.logs[2].values['m.states.x']],
    [3, 2, 5, 7],
    1e-7,
  );
});

test('an input may go straight from row to row', async () => {
  const rows = [0, 0.3, 1, 1.2, 2].map((t) => [t, t, t / 3 - 1 / 9 + (10 / 9) * exp(-3 * t)]);
  const options = { ...DRIVEN, data: [logOf('t,u,y', rows)], free: ['k'], interpolate: 'linear' };
  expectNear((await fit(DECAY, options)).values.k, 3, 1e-7);
});

test('trials that are refused shorten the step, and a search that they stop has stalled', async () => {
  const blocks = { lag: { type: 'delay', time: 0.5 }, u: { type: 'expression', y: 't' } };
  const diagram = { version: 1, blocks, wires: ['u -> lag'], outputs: { y: 'lag.y' } };
  const data = [
    logOf(
      't,y',
      range(20).map((t) => [t, t + 1]),
    ),
  ];
  const { status, values, errors } = await fit(diagram, { ...PLAIN, data, free: ['lag.time'] });
  expect([status, errors['lag.time']]).toEqual(['stalled', NaN]);
  expectNear(values['lag.time'], 0, 1e-3);
});

test('a minimum on a corner is found, and the other unknown is still fitted', async () => {
  // The data fall, so the best slope that |a| allows is 0, and the best level is their mean.
  const data = [
    logOf(
      't,y',
      range(20).map((t) => [t, 5 - t / 10]),
    ),
  ];
  const found = await fit(curve({ a: 1.3, b: 1 }, 'abs(a)*t + b'), {
    ...PLAIN,
    data,
    free: ['a', 'b'],
  });
  expect(found.status).toBe('converged');
  expectNear([found.values.a, found.values.b], [0, 4.05], 0.015);
});

test('a parameter with no effect is named', async () => {
  const options = { ...DRIVEN, data: [decay(1)], free: ['k', 'idle'] };
  const { inseparable, errors } = await fit({ ...DECAY, params: { k: 1, idle: 2 } }, options);
  expect([inseparable, errors.idle]).toEqual([[['idle']], Infinity]);
});

test('several starts find what one misses, the same on any number of threads', async () => {
  const data = [
    logOf(
      't,y',
      range(60).map((k) => [k / 20, Math.sin(0.35 * k)]),
    ),
  ];
  const options = { ...PLAIN, data, free: { w: [0.5, 10] } };
  const [one, ...many] = await Promise.all(
    [{}, { starts: 12, jobs: 1 }, { starts: 12, jobs: 2 }].map((more) =>
      fit(curve({ w: 1 }, 'sin(w*t)'), { ...options, ...more }),
    ),
  );
  expect(one.rss).toBeGreaterThan(10);
  expectNear(many[0].values.w, 7, 1e-9);
  expect(many[1].values).toEqual(many[0].values);
});

test('a fit that is stopped gives the best so far', async () => {
  const stopper = new AbortController();
  const onProgress = ({ steps }) => steps === 1 && stopper.abort();
  const found = await fit(DECAY, {
    ...DRIVEN,
    data: [decay(1)],
    free: ['k'],
    signal: stopper.signal,
    onProgress,
  });
  expect(found.status).toBe('interrupted');
  expect(found.values.k).toBeGreaterThan(1);
});

test("the values go into the diagram's text, and nothing else changes", async () => {
  const textOf = (first, gain) => `{ "version": 1, // kept
  "params": { "c": [${first},   "1 + 1"] },
  "blocks": { "f": { "type": "expression", "y": "c[0] + c[1]*t" }, "g": { "type": "gain", "k": ${gain} } },
  "wires": ["f -> g"], "outputs": { "y": "g.y" } }`;
  const diagram = await load('d.json', { files: { 'd.json': textOf(1, 1) } });
  const data = [
    logOf(
      't,y',
      range(5).map((t) => [t, 12 + 6 * t]),
    ),
  ];
  const found = await fit(diagram, { ...PLAIN, data, free: ['c[0]', 'g.k'] });
  expectNear(Object.values(found.values), [4, 3], 1e-9);
  expect(found.diagram().text).toBe(textOf(...Object.values(found.values)));
});
