import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pack, unpack } from '../../../src/diagram/parcel.js';
import { compile, defineBlock, load, sweep } from '../../../src/index.js';
import { prepareSweep } from '../../../src/studies/sweep/sweep.js';
import { bandCharts } from '../../../src/studies/sweep/page.js';
import { ROOT, startNode } from '../../cli/support.js';
import { around, diagramOf, expectNear, folderWith, refusal } from '../../support.js';
import { DECAY, textOf } from './support.js';

/** Any block given as an object keeps a sweep on the calling thread. */
const HERE = { blocks: [defineBlock({ type: 'one', summary: 'Is 1.', outputs: { y: '1' } })] };

describe.each([
  ['threads', { jobs: 2 }],
  ['the calling thread', HERE],
])('on %s', (_, where) => {
  test('each row has its values, and the metrics that they give', async () => {
    const vary = { k: '0,1,2', x0: 'uniform(1,2)', 'M[1,0]': [7] };
    const rows = await sweep(DECAY, { vary, samples: 5, ...where });
    expect(rows.map(({ run }) => run)).toEqual([...Array(15).keys()]);
    for (const { values, metrics } of rows) {
      const end = values.x0 * Math.exp(-values.k);
      expectNear(
        [metrics.end, ...metrics.scaled],
        [1, 1, 2, 7, 4].map((m) => m * end),
        1e-7,
      );
    }
  });

  test('runs that are refused, fail or time out are rows with a reason', async () => {
    const diagram = { ...DECAY, params: { ...DECAY.params, step: 0.1 } };
    const rows = await sweep(diagram, {
      vary: { step: '-1,0.1,2e-8', k: 'inf,1' },
      set: { 'simulation.maxStep': 'step' },
      timeout: 0.5,
      ...where,
    });
    expect(rows.map(({ status }) => status).join(' ')).toBe(
      'refused refused failed ok failed timeout',
    );
    expect(rows[0]).toMatchObject({ reason: 'simulation.maxStep must be positive, not -1' });
    expect(rows[2].reason).toMatch(/^decay failed at t = 0/);
    expect(rows[5]).toMatchObject({ reason: 'passed the time limit of 0.5 s', metrics: {} });
  });

  test('a signal stops a sweep in the middle of a long run', async () => {
    const options = { vary: { 'simulation.maxStep': '2e-8' }, timeout: Infinity, ...where };
    await expect(sweep(DECAY, { ...options, signal: AbortSignal.timeout(500) })).rejects.toThrow(
      /timeout/,
    );
  });
});

test('a noise seed can be listed or drawn', async () => {
  const diagram = diagramOf({
    ...around({ type: 'noise', sigma: 1, period: 2 }),
    metrics: { first: 'final(y)' },
  });
  const firsts = async (values, samples) =>
    (await sweep(diagram, { vary: { 'block.seed': values }, samples, ...HERE })).map(
      ({ metrics }) => metrics.first,
    );
  // NumPy's RandomState(seed).randn() for the seeds 0 and 1.
  expectNear(await firsts('0,1'), [1.764052345967664, 1.6243453636632417], 1e-14);
  expect(new Set(await firsts('uniform(0,1e9)', 5)).size).toBe(5);
});

test('a metric that changes shape is left out with a warning', async () => {
  const diagram = { ...DECAY, metrics: { end: 'final(x)', size: 'len(x0)' } };
  const [, row] = await sweep(diagram, { vary: { x0: '1,[1,2]' }, ...HERE });
  expect(row).toMatchObject({ status: 'ok', metrics: { end: NaN, size: 2 } });
  expect(row.warnings).toMatch(/metric end has 2 elements in this run/);
});

describe('the file', () => {
  const options = { vary: { k: 'normal(1,1)', 'simulation.stop': '-1,1' }, samples: 40, seed: 3 };
  const written = async (folder, name, more = {}) => {
    await sweep(DECAY, { ...options, ...HERE, out: join(folder, name), ...more });
    return textOf(folder, name);
  };
  /** Stops the sweep once a part of it is done. */
  async function interrupt(folder, name, more = {}) {
    const stopper = new AbortController();
    const onProgress = (done) => done > 0.6 && stopper.abort(new Error('enough'));
    const work = written(folder, name, { signal: stopper.signal, onProgress, ...more });
    await expect(work).rejects.toThrow('enough');
  }

  test('has a column for each element, and keeps names apart', async () => {
    const folder = folderWith();
    const diagram = diagramOf({
      params: { status: 1, M: [[1, 2]] },
      blocks: { c: { type: 'constant', value: 'status' } },
      metrics: { M: 'final(c.y)*[1, 2]', run: 'nan' },
    });
    const vary = { status: '-2', 'M[0,1]': '5', 'simulation.stop': '1,-1' };
    await sweep(diagram, { vary, out: join(folder, 'a.csv'), ...HERE });
    expect(textOf(folder, 'a.csv').split('\n')).toEqual([
      'run,params.status,"M[0,1]",simulation.stop,status,"M[0,0]","metrics.M[0,1]",metrics.run,' +
        'reason,warnings',
      '0,-2,5,1,ok,-2,-4,NaN,,',
      '1,-2,5,-1,refused,,,,"simulation.stop must be finite and after the start, 0, not -1",',
      '',
    ]);
  });

  test('is the same on any number of threads, and differs with the seed', async () => {
    const folder = folderWith();
    const here = await written(folder, 'here.csv');
    for (const jobs of [1, 3])
      expect(await written(folder, 'a.csv', { jobs, blocks: [] })).toBe(here);
    expect(await written(folder, 'a.csv', { seed: 4 })).not.toBe(here);
  });

  test('is resumed past a damaged and a torn line, and the old file lasts until then', async () => {
    const folder = folderWith({ 'a.csv': 'old' });
    const part = join(folder, 'a.csv.part');
    await interrupt(folder, 'a.csv');
    expect(textOf(folder, 'a.csv')).toBe('old');
    writeFileSync(part, readFileSync(part, 'utf8').replace('\n3,', '\n\0\0').slice(0, -9));
    expect(await written(folder, 'a.csv', { resume: true })).toBe(await written(folder, 'b.csv'));
    expect(existsSync(part)).toBe(false);
  });

  test('keeps the rows that it has, and does not run them again', async () => {
    const folder = folderWith();
    const part = join(folder, 'a.csv.part');
    await interrupt(folder, 'a.csv');
    writeFileSync(part, readFileSync(part, 'utf8').replace('must be', 'ought to be'));
    expect(await written(folder, 'a.csv', { resume: true })).toContain('ought to be');
  });

  test('is resumed from a finished file that was cut short', async () => {
    const folder = folderWith();
    const whole = await written(folder, 'a.csv');
    writeFileSync(join(folder, 'a.csv'), whole.slice(0, -1000));
    expect(await written(folder, 'a.csv', { resume: true })).toBe(whole);
  });

  test('has its timeouts run again under another limit', async () => {
    const folder = folderWith();
    expect(await written(folder, 'a.csv', { timeout: 1e-9 })).toContain(',timeout,');
    expect(await written(folder, 'a.csv', { resume: true })).toBe(await written(folder, 'b.csv'));
  });

  test.each([{ seed: 4 }, { samples: 30 }, { set: { x0: 2 } }, { vary: { k: '1,2' } }])(
    'is refused and left alone by a sweep with %j, finished or not',
    async (change) => {
      const folder = folderWith();
      await interrupt(folder, 'a.csv');
      await written(folder, 'b.csv');
      const both = () => [textOf(folder, 'a.csv.part'), textOf(folder, 'b.csv')];
      const before = both();
      for (const name of ['a.csv', 'b.csv']) {
        const message = await refusal(written(folder, name, { resume: true, ...change }));
        expect(message).toMatch(/from a different sweep/);
      }
      expect(both()).toEqual(before);
    },
  );

  test('of an unfinished sweep is not written over by mistake', async () => {
    const folder = folderWith();
    await interrupt(folder, 'a.csv');
    expect(await refusal(written(folder, 'a.csv'))).toMatch(/Add --resume/);
  });
});

describe('a parcel', () => {
  const source = { type: 'from-csv', file: 'a.csv', time: 't', columns: ['v'] };
  const files = {
    'top.json': diagramOf({
      ...around({ type: 'subsystem', use: 'parts/inner' }),
      metrics: { end: 'final(y)' },
    }),
    'parts/inner.json': { version: 1, blocks: { data: source }, outputs: { y: 'data.y' } },
    'parts/a.csv': 't,v\n0,0\n1,5\n',
    'parts/b.csv': 't,v\n0,0\n1,8\n',
  };
  const sent = (diagram) => unpack(JSON.parse(JSON.stringify(pack(diagram))));

  test('carries subsystems and data, and reaches no other file', async () => {
    const folder = folderWith(files);
    const diagram = await load(join(folder, 'top.json'));
    await compile(diagram);
    const model = await compile(sent(diagram));
    for (const file of ['b.csv', join(folder, 'parts/b.csv'), '__proto__'])
      expect(() => model.run({ set: { 'block.data.file': file } })).toThrow(/there is no file/);
    rmSync(join(folder, 'parts'), { recursive: true });
    expectNear(model.run().metrics.end, 5, 1e-12);
  });

  test('of a diagram object can be packed again', async () => {
    const diagram = await load((await load('memory-mrac')).toJSON());
    const { metrics } = (await compile(diagram)).run();
    const once = sent(diagram);
    await compile(once);
    expect((await compile(sent(once))).run().metrics).toEqual(metrics);
  });

  test('holds each data file that a sweep lists', async () => {
    const top = join(folderWith(files), 'top.json');
    const rows = await sweep(top, { vary: { 'block.data.file': 'a.csv,b.csv' }, jobs: 1 });
    expectNear(
      rows.map(({ metrics }) => metrics.end),
      [5, 8],
      1e-12,
    );
  });

  test('lets a sweep be resumed in a folder that has moved, but not with other data', async () => {
    const [folder, moved] = [folderWith(files), folderWith(files)];
    const stopper = new AbortController();
    const run = (place, more) =>
      sweep(join(place, 'top.json'), {
        vary: { 'simulation.stop': '0.5,1' },
        out: join(place, 'a.csv'),
        ...HERE,
        ...more,
      });
    const stopped = run(folder, { signal: stopper.signal, onProgress: () => stopper.abort() });
    await expect(stopped).rejects.toThrow(/abort/);
    writeFileSync(join(folder, 'parts/a.csv'), files['parts/b.csv']);
    expect(await refusal(run(folder, { resume: true }))).toMatch(/different sweep/);
    renameSync(join(folder, 'a.csv.part'), join(moved, 'a.csv.part'));
    expect(await run(moved, { resume: true })).toHaveLength(2);
  });
});

describe('the report', () => {
  test('takes its bands from a bounded, even share of the runs', async () => {
    const { builder } = await compile(DECAY);
    const report = join(folderWith(), 'a.html');
    const { ledger, run } = prepareSweep(builder, { vary: { x0: 'linspace(0,1,1200)' }, report });
    await run({});
    expect(ledger.traces.size).toBeLessThanOrEqual(405);
    const [{ times, bands }] = bandCharts([...ledger.traces.values()], builder.base);
    // x = x0 exp(-t), with x0 spread evenly over [0, 1].
    const exact = [...times].map((t) => [0.05, 0.25, 0.5, 0.75, 0.95].map((p) => p * Math.exp(-t)));
    expect(times).toHaveLength(11);
    expectNear(bands[0].percentiles, exact, 0.01);
  });

  test('shows each kind of chart, escapes text, and is the same after a resume', async () => {
    const folder = folderWith();
    const options = {
      vary: { k: 'logspace(-2,1,4)', 'simulation.solver': 'auto,stiff' },
      out: join(folder, 'a.csv'),
    };
    const diagram = { ...DECAY, title: '<script>' };
    await sweep(diagram, { ...options, report: join(folder, 'a.html') });
    await sweep(diagram, { ...options, report: join(folder, 'b.html'), resume: true });
    const page = textOf(folder, 'a.html');
    for (const title of ['end', 'end against k', 'end against simulation.solver', 'x'])
      expect(page).toContain(`aria-label="${title}"`);
    expect(page.slice(0, page.indexOf('</main>'))).not.toMatch(/<script|NaN/);
    expect(textOf(folder, 'b.html')).toBe(page);
  });

  test('says why, if no run finished', async () => {
    const folder = folderWith();
    await sweep(DECAY, {
      vary: { 'simulation.stop': '-1' },
      report: join(folder, 'a.html'),
      ...HERE,
    });
    expect(textOf(folder, 'a.html')).toContain('must be finite and after the start');
  });
});

describe('the built package', () => {
  const script = `
    let threads = 0;
    process.on('worker', () => threads++);
    const blocks = { c: { type: 'constant', value: 1 } };
    const diagram = { version: 1, blocks, metrics: { y: 'final(c.y)' } };
    sweep(diagram, { vary: { 'c.value': '3,4' }, jobs: 2 }).then((rows) =>
      console.log(threads, ...rows.map(({ metrics }) => metrics.y)));`;

  test.each([
    ['ESM', 'module', "import { sweep } from 'loopwright';", '2 3 4\n'],
    ['CJS', 'commonjs', "const { sweep } = require('loopwright');", '2 3 4\n'],
    [
      "a host without Node's modules",
      'module',
      "import { sweep } from 'loopwright'; delete process.getBuiltinModule;",
      '0 3 4\n',
    ],
  ])('sweeps from %s', async (_, type, head, stdout) => {
    const { done } = startNode(ROOT, [`--input-type=${type}`, '-e', head + script]);
    expect(await done).toEqual({ code: 0, stdout, stderr: '' });
  });

  test('keeps its threads for the next sweep, but not one that was stopped in a run', async () => {
    const script = `
      import { sweep } from 'loopwright';
      let threads = 0;
      process.on('worker', () => threads++);
      const diagramWith = (block, simulation) =>
        ({ version: 1, blocks: { b: block }, metrics: { y: 'final(b.y)' }, simulation });
      const show = (rows) => console.log(threads, ...rows.map(({ metrics }) => metrics.y));
      const constant = diagramWith({ type: 'constant', value: 1 });
      show(await sweep(constant, { vary: { 'b.value': '3,4' }, jobs: 2 }));
      const ramp = diagramWith({ type: 'ramp' }, { stop: 2 });
      show(await sweep(ramp, { vary: { 'b.slope': '3,4' }, jobs: 2 }));
      const wave = { states: { x: 0 }, derivatives: { x: 'sin(t)' }, outputs: { y: 'x' } };
      const endless = diagramWith({ type: 'equations', ...wave }, { stop: 1e9, maxSteps: 1e12 });
      const signal = AbortSignal.timeout(500);
      const vary = { 'simulation.rtol': '1e-9' };
      await sweep(endless, { vary, signal }).catch(({ name }) => console.log(name));
      show(await sweep(constant, { vary: { 'b.value': '5,6' }, jobs: 2 }));`;
    const { done } = startNode(ROOT, ['--input-type=module', '-e', script]);
    expect(await done).toEqual({
      code: 0,
      stdout: '2 3 4\n2 6 8\nTimeoutError\n3 5 6\n',
      stderr: '',
    });
  });

  test('runs examples/sweep.mjs', async () => {
    const { stdout } = await startNode(ROOT, ['examples/sweep.mjs']).done;
    expect(stdout).toMatch(/kphi = 10: 20 runs.*\nkphi = 40: 20 runs/);
  });

  test('runs examples/random-plants.mjs', async () => {
    const { stdout } = await startNode(ROOT, ['examples/random-plants.mjs', '4']).done;
    expect(stdout).toMatch(/memory-mrac: converged on 4 of 4[^]*robust: converged on 4 of 4/);
  });
});
