import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, loadResult, renderReport, runToCsv, saveResult } from '../../src/index.js';
import { ROOT } from '../cli/support.js';
import { all, parsed } from '../drawing/html-samples.js';
import { around, diagramOf, failure, folderWith, refusal, simulate } from '../support.js';

const ENDINGS = ['json', 'csv', 'mat'];
const released = (name) => join(ROOT, 'test/released/results', name);
const chartsIn = (page) => all(parsed(page), '.chart').map((chart) => chart.innerHTML);
const asJson = (result) => JSON.parse(JSON.stringify(result));

async function reloaded(result, ending, folder = folderWith()) {
  await saveResult(result, join(folder, `a.${ending}`));
  return loadResult(join(folder, `a.${ending}`));
}

describe.each(ENDINGS)('a result in a .%s file', (ending) => {
  test('comes back whole, and gives the charts that its run gave', async () => {
    const result = (await compile('memory-mrac', { set: { 'controller.kphi': 20 } })).run();
    const loaded = await reloaded(result, ending);
    expect(asJson(loaded)).toEqual(asJson(result));
    expect([loaded.shapes, loaded.signals]).toEqual([result.shapes, result.signals]);
    expect(chartsIn(await renderReport(loaded))).toEqual(chartsIn(await renderReport(result)));
  });

  test('keeps its failure, its verification and the parameters of its plots', async () => {
    const broken = await failure(simulate(around({ type: 'integrator' }, { u: 'sqrt(0.5 - t)' })));
    expect(asJson(await reloaded(broken.result, ending))).toEqual(asJson(broken.result));
    const plots = [{ title: 'P', lines: { y: 'min(y, cap)*K[1]' } }];
    const parts = { params: { cap: 'inf', K: [1, 3] }, blocks: {}, outputs: { y: 't' }, plots };
    const verified = (await compile(diagramOf(parts))).run({ verify: true });
    const loaded = await reloaded(verified, ending);
    expect(loaded.verification).toEqual(verified.verification);
    expect(chartsIn(await renderReport(loaded))).toEqual(chartsIn(await renderReport(verified)));
  });

  test('keeps any names, shapes and numbers', async () => {
    const odd = ['a', '[0]', '[1]', '"', ',', '\n', '=', "'", '😀', '__proto__', 'provenance', ' '];
    const name = fc.string({ unit: fc.constantFrom(...odd), minLength: 1, maxLength: 2 });
    const forms = [
      'k*t',
      '[k; t]',
      '[k, t]',
      '[k, t; 1, 2; 3, 4]',
      '[k, 1; t, 2][0:2, 0:1]',
      'k*sqrt(t - 0.3)',
    ];
    const outputs = fc.uniqueArray(fc.tuple(name, fc.constantFrom(...forms)), {
      selector: ([key]) => key,
    });
    const folder = folderWith();
    const property = fc.asyncProperty(
      outputs,
      fc.integer({ min: -300, max: 300 }),
      async (pairs, power) => {
        const params = { k: Math.PI * 10 ** power };
        const simulation = { outputStep: 0.25 };
        const result = await simulate({
          params,
          blocks: {},
          outputs: Object.fromEntries(pairs),
          simulation,
        });
        const loaded = await reloaded(result, ending, folder);
        expect(Object.entries(loaded.signals)).toEqual(Object.entries(result.signals));
        expect(Object.entries(loaded.shapes)).toEqual(Object.entries(result.shapes));
      },
    );
    await fc.assert(property, { seed: 16, numRuns: Number(process.env.SEEDS ?? 60) });
  });

  test('is read or refused, wherever it is cut or damaged', async () => {
    const folder = folderWith();
    const file = join(folder, `a.${ending}`);
    await saveResult(
      (await compile('thermostat')).run({ set: { 'simulation.outputStep': 900 } }),
      file,
    );
    const bytes = readFileSync(file);
    const harm = [fc.nat(bytes.length - 1), fc.nat(255), fc.boolean()];
    const property = fc.asyncProperty(...harm, async (at, byte, isCut) => {
      writeFileSync(file, isCut ? bytes.subarray(0, at) : Uint8Array.from(bytes).with(at, byte));
      const outcome = await loadResult(file).then(renderReport, (error) => error);
      expect(typeof outcome === 'string' ? 'page' : outcome.name).toMatch(/^(page|DiagramError)$/);
    });
    await fc.assert(property, { seed: 16, numRuns: 5 * Number(process.env.SEEDS ?? 60) });
  });
});

test('sensitivities come back from the JSON of a result', async () => {
  const model = await compile(
    diagramOf({ params: { k: 2 }, blocks: {}, outputs: { y: 'k*[t; 1]' } }),
  );
  const result = model.run({ sensitivities: ['k'] });
  const loaded = await loadResult(join(folderWith({ 'a.json': JSON.stringify(result) }), 'a.json'));
  expect(loaded.sensitivities).toEqual(result.sensitivities);
});

describe('a result of the first release', () => {
  test.each(ENDINGS)('is read from its .%s file', async (ending) => {
    const result = await loadResult(released(`rig.${ending}`));
    const { t, signals } = JSON.parse(readFileSync(released('rig.json'), 'utf8'));
    // That release kept no way back from the names in a MAT file.
    const valve = ending === 'mat' ? 'valve_y' : 'valve.y';
    expect(result.toJSON()).toMatchObject({ t, metrics: ending === 'csv' ? {} : { demand: 1 } });
    expect(result.toJSON().signals).toEqual({
      y: signals.y,
      [valve]: signals['valve.y'],
      M: signals.M,
    });
    expect(result.provenance).toBeUndefined();
    expect(chartsIn(await renderReport(result))).toHaveLength(3);
  });

  test.each(['memory-mrac.json', 'thermostat.json'])('keeps all of %s', async (name) => {
    const saved = JSON.parse(readFileSync(released(name), 'utf8'));
    expect(asJson(await loadResult(released(name)))).toMatchObject(saved);
  });
});

describe('a CSV file', () => {
  const outputs = { e: '[t; 2]', K: '[1, 2; 3, 4][0:2, 0:1]', '=1+1': 't', 'x[0]': 1, 'x[2]': 2 };
  async function streamed() {
    const file = join(folderWith(), 'a b.csv');
    const model = await compile(diagramOf({ blocks: {}, outputs }));
    await runToCsv(model, file);
    return { file, beside: `${file}-metadata.json`, result: model.run() };
  }

  test('that was streamed has its provenance beside it', async () => {
    const { file, beside, result } = await streamed();
    expect(JSON.parse(readFileSync(beside, 'utf8'))).toMatchObject({
      '@context': 'http://www.w3.org/ns/csvw',
      url: 'a%20b.csv',
      notes: [{ provenance: result.provenance }],
    });
    expect(asJson(await loadResult(file))).toEqual(asJson(result));
  });

  test('by itself gets its shapes from its headings', async () => {
    const { file, beside, result } = await streamed();
    rmSync(beside);
    expect((await loadResult(file)).toJSON().signals).toEqual(result.toJSON().signals);
  });

  test('that has changed is not credited with the old provenance', async () => {
    const { file } = await streamed();
    appendFileSync(file, '2,0,0,0,0,0,0,0\r\n');
    const { provenance, warnings } = await loadResult(file);
    expect([provenance, warnings]).toEqual([undefined, [expect.stringContaining('has changed')]]);
  });
});

const json = (rest) => `{"version": 1, "t": [0, 1],\n${rest}}`;

test.each([
  ['a.json', json('"signals": {"y": [1]}'), ':2:18: signals.y has 1 sample, but t has 2'],
  ['a.json', json('"signals": {"y": [[1, 2], 3]}'), ':2:27: signals.y[1] is not like the first'],
  ['a.json', json('"signals": {"y": ["1", 2]}'), ':2:19: signals.y[0] must be a number'],
  ['a.json', json('"signals": {}, "events": [{"t": 1}]'), 'result.events.0.block is missing'],
  ['a.json', json('"signals": {}, "plots": [{"title": "", "lines": {"a": "y"}}]'), ':2:56: line a'],
  ['a.json', json('"signals": {'), ':2:14: expected "}"'],
  ['a.json', '{"version": 1, "t": [1, 0], "signals": {}}', ':1:25: t[1] must be a time'],
  ['a.json', '{"version": 2, "t": [], "signals": {}}', 'needs a newer Loopwright'],
  ['a.json', '{"version": 1, "blocks": {}}', 'but a diagram'],
  ['a.json', '{"version": 1, "contenders": []}', 'but a comparison'],
  ['a.json', 'null', 'not the result of a run'],
  ['a.csv', 't,y\n0,1\n1,x\n', ':3:3: "x" under "y" is not a number'],
  ['a.csv', 't,y\n0,1\n1\n', ':3:1: this row has 1 value, but there are 2 headings'],
  ['a.csv', 't,y\n1,1\n0,1\n', ':3:1: a time must be finite'],
  ['a.csv', 't,y,y\n', 'two columns are called "y"'],
  ['a.csv', 'Time,y\n', 'but here it is "Time"'],
  ['a.csv', readFileSync(released('sweep.csv')), 'the table of a sweep'],
  ['a.mat', 'MATLAB 5.0 MAT-file, Platform: GLNXA64', 'not a MAT file that Loopwright wrote'],
  ['a.mat', readFileSync(released('rig.mat')).subarray(0, 900), 'damaged or cut short'],
  ['a.txt', '', 'a result ends in .json'],
])('bad file %#, %s, is refused with its place and cause', async (name, content, message) => {
  const said = await refusal(loadResult(join(folderWith({ [name]: content }), name)));
  expect(said).toContain(name);
  expect(said).toContain(message);
});
