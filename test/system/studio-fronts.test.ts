import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unzipSync } from 'fflate';
import { parse } from 'jsonc-parser';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../cli/support.js';
import { eventually, LAG, openLag, openStudio, useBrowser, visit } from './studio-support.js';

useBrowser();

const json = (diagram) => JSON.stringify({ version: 1, ...diagram }, null, 2);

/** The cells of a row in one of a study's tables. */
const cells = ({ page }, table, name) =>
  page
    .getByRole('table', { name: table })
    .locator('tr', { has: page.getByRole('rowheader', { name, exact: true }) })
    .locator('td')
    .allTextContents();

const numberIn = async (...where) => parseFloat((await cells(...where))[0]);

async function fillIn({ field }, texts) {
  for (const [label, text] of Object.entries(texts)) await field(label).fill(text);
}

/** Runs the command that the panel shows, in a shell. */
async function runShown({ field, folder }, more = '') {
  const program = 'loopwright() { "$NODE" "$CLI" "$@"; }';
  const script = `${program}; ${await field('Command line').textContent()} ${more}`;
  const env = { ...process.env, NODE: process.execPath, CLI: join(ROOT, 'dist', 'cli.js') };
  return execFileSync('sh', ['-c', script], { cwd: folder, env, encoding: 'utf8', stdio: 'pipe' });
}

test('scopes are merged and split, by dragging and by buttons', async () => {
  const { button, field, legend, clickWire } = await openLag();
  await eventually(() => button('Run').isEnabled()).toBe(true);
  await clickWire('error.y -> gain.u');
  await field('error.y').locator('figcaption strong').dragTo(field('x'));
  await eventually(() => legend('x, error.y')).toEqual(['t', 'x', 'error.y']);
  await button('Split x, error.y').click();
  await eventually(() => legend('error.y')).toEqual(['t', 'y']);
  await field('x').locator('.u-series').last().dragTo(field('error.y'), { steps: 60 });
  await eventually(() => legend('error.y, x')).toEqual(['t', 'error.y', 'x']);
  await clickWire('gain.y -> x.u');
  await field('Merge gain.y into').selectOption('error.y, x');
  await button('Close error.y, x, gain.y').click();
  await eventually(() => legend('x')).toEqual(['t', 'x']);
});

describe('margins', () => {
  /** L = k/(s + 1)^3. */
  const cubic = (blocks = {}) =>
    json({
      params: { k: 4 },
      blocks: {
        r: { type: 'constant', value: 1 },
        error: { type: 'sum', signs: '+-' },
        gain: { type: 'gain', k: 'k' },
        plant: { type: 'transfer-function', num: [1], den: [1, 3, 3, 1] },
        ...blocks,
      },
      wires: ['r -> error.a', 'plant -> error.b', 'error -> gain', 'gain -> plant'],
      outputs: { y: 'plant.y' },
    });

  async function openAt(wire, text = cubic()) {
    const studio = await openStudio(['a.json'], { 'a.json': text });
    await eventually(() => studio.button('Run').isEnabled()).toBe(true);
    await studio.clickWire(wire);
    await studio.button('Margins').click();
    return studio;
  }

  test('those of a wire are the closed forms, and follow the diagram', async () => {
    const studio = await openAt('error.y -> gain.u');
    const { page, legend, write, clickWire } = studio;
    await page.getByText('The closed loop is stable').waitFor();
    const crossover = Math.sqrt(4 ** (2 / 3) - 1);
    const phase = Math.PI - 3 * Math.atan(crossover);
    expect(await cells(studio, 'Margins', 'gain')).toEqual(['2 (6.02 dB) at 1.732 rad/s']);
    expect(await numberIn(studio, 'Margins', 'phase')).toBeCloseTo((phase * 180) / Math.PI, 2);
    expect(await numberIn(studio, 'Margins', 'delay')).toBeCloseTo(phase / crossover, 4);
    await eventually(() => legend('Gain in dB, over rad/s')).toEqual(['rad/s', 'L']);
    expect(await runShown(studio)).toContain('2 (6.021 dB) at 1.7321 rad/s');

    write('a.json', cubic().replace('"k": 4', '"k": 9'));
    await page.getByText('Read again').waitFor();
    await clickWire('error.y -> gain.u');
    await page.getByText('The closed loop is unstable').waitFor();
    expect(await cells(studio, 'Margins', 'gain')).toEqual([]);
  });

  test('they are taken at the time or the trim that is asked for', async () => {
    // At rest e + e^2 + e^3 = 1, and the slope of the gain is 2 e + 3 e^2. At the start e = 1.
    const gain = { type: 'expression', inputs: ['u'], y: 'u^2 + u^3' };
    const studio = await openAt('error.y -> gain.u', cubic({ gain }));
    const e = 0.543689;
    await eventually(() => numberIn(studio, 'Margins', 'gain')).toBe(8 / 5);
    await studio.field('Trim').check();
    await eventually(() => numberIn(studio, 'Margins', 'gain')).toBeCloseTo(
      8 / (2 * e + 3 * e * e),
    );
    await studio.field('At time').fill('soon');
    await studio.page.getByText('The time must be a number, not "soon".').waitFor();
    await studio.field('At time').fill('2');
    await studio.page.getByText('nearest the state at t = 2.').waitFor();
  });

  test('a wire in no loop has none, and says so', async () => {
    const studio = await openAt('r.y -> error.a');
    await studio.page.getByText(/There are no margins.*it lies in no loop/).waitFor();
    expect(await cells(studio, 'Margins', 'gain')).toEqual([]);
  });
});

describe('fit', () => {
  const PLANT = `{
    "version": 1,
    "params": { "k": 1 /* a guess */, "tau": 1 },
    "inputs": ["u"],
    "blocks": { "lag": { "type": "transfer-function", "num": ["k"], "den": ["tau", 1] } },
    "wires": ["in.u -> lag"],
    "outputs": { "y": "lag.y" }
  }`;
  /** The step response of 3/(0.5 s + 1), with a ripple. */
  const LOG = [
    "time,drive,rig's speed",
    ...Array.from({ length: 41 }, (_, i) => [
      ...[i / 10, 1],
      3 * (1 - Math.exp(-i / 5)) + 0.002 * (-1) ** i,
    ]),
  ].join('\n');

  async function fitWith(studio) {
    await studio.button('Add parameter').click();
    await fillIn(studio, {
      'Column of input 1': 'drive',
      'Matched output 1': 'y',
      'Column of output 1': "rig's speed",
      'Free parameter 1': 'k',
      'Free parameter 2': 'tau',
      'Least value 2': '0.01',
    });
    await studio.button('Start the fit').click();
    await studio.page.getByText('The fit converged').waitFor();
    expect(await numberIn(studio, 'Values', 'k')).toBeCloseTo(3, 2);
    expect(await numberIn(studio, 'Values', 'tau')).toBeCloseTo(0.5, 2);
  }

  test('it finds what the command does, and Apply is one step to undo', async () => {
    const studio = await openStudio(['a.json'], { 'a.json': PLANT, 'logs/run 1.csv': LOG });
    const { page, button, field, legend, read, downloaded } = studio;
    await button('Fit').click();
    await field('Log').selectOption('logs/run 1.csv');
    await fitWith(studio);
    await eventually(() => legend('y')).toEqual(['t', 'data', 'model']);
    await runShown(studio, '--out fit.json --save b.json');
    const [, error] = await cells(studio, 'Values', 'tau');
    expect(error).toBe(`± ${Number(parse(read('fit.json')).errors.tau.toPrecision(3))}`);
    expect(await downloaded(() => button('Report').click())).toContain('The fit converged');

    await button('Apply').click();
    await button('Save').click();
    await eventually(() => parse(read('a.json')).params.k).toBeCloseTo(
      parse(read('b.json')).params.k,
      8,
    );
    expect(read('a.json')).toContain('/* a guess */');
    await button('Undo').click();
    await button('Save').click();
    await eventually(() => read('a.json')).toBe(PLANT);

    await field('Column of output 1').fill('sped');
    await button('Start the fit').click();
    expect(await page.getByRole('alert').textContent()).toContain('there is no column "sped"');
  });

  test('with no server it takes a log that is picked, and an FMU is made too', async () => {
    const studio = await visit(pathToFileURL(join(ROOT, 'dist', 'studio', 'index.html')).href);
    const { page, button, field, menu } = studio;
    const file = (name, text) => ({ name, mimeType: '', buffer: Buffer.from(text) });
    await page.getByLabel('Open files').setInputFiles(file('a.json', PLANT));
    await button('Fit').click();
    await page.getByLabel('Pick a log').setInputFiles(file('run.csv', LOG));
    await fitWith(studio);

    await menu('Export', 'C code or an FMU…');
    await field('Target').selectOption('fmu3');
    await button('Generate').click();
    await page.getByText('the FMU has its sources but no binary').waitFor();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      button('Download a.fmu').click(),
    ]);
    expect(Object.keys(unzipSync(readFileSync(await download.path()))).sort()).toEqual([
      'modelDescription.xml',
      'sources/a.c',
      'sources/buildDescription.xml',
    ]);
  });
});

describe('tune', () => {
  const FORM = { 'Free parameter 1': 'k', 'Least value 1': '0.1', 'Greatest value 1': '10' };

  test('it finds the least under a condition, and shows before and after', async () => {
    const studio = await openLag();
    const { page, button, field, legend } = studio;
    await button('Tune').click();
    await fillIn(studio, {
      ...FORM,
      Minimise: 'last',
      'Condition 1': 'last >= 0.5',
      'Most trials': '120',
    });
    await button('Start tuning').click();
    await page.getByText('Tuned', { exact: true }).waitFor();
    // x(1) = 1 - exp(-k) is a half at k = ln 2.
    const [before, after] = (await cells(studio, 'Values', 'k')).map(Number);
    expect([before, after]).toEqual([2, expect.closeTo(Math.LN2, 2)]);
    await eventually(() => legend('x')).toEqual(['t', 'x', 'x before']);
    await runShown(studio, '--out tuned.json');
    expect(parse(studio.read('tuned.json')).values.k).toBeCloseTo(after, 5);
    await button('Apply').click();
    await page.keyboard.press('Escape');
    expect(Number(await field('parameter k').inputValue())).toBeCloseTo(after, 5);
  });

  test('values that fail a condition, or are for an older diagram, cannot be applied', async () => {
    const studio = await openLag();
    const { page, button, field } = studio;
    await button('Tune').click();
    await fillIn(studio, { ...FORM, Minimise: 'last', 'Most trials': '40' });
    await button('Start tuning').click();
    await eventually(() => button('Apply').isEnabled()).toBe(true);
    await button('Back to the diagram').click();
    await field('parameter k').fill('3');
    await button('Tune').click();
    await page.getByText('The diagram has changed since. Start again.').waitFor();
    expect(await button('Apply').isEnabled()).toBe(false);
    await field('Condition 1').fill('last > 2');
    await button('Start tuning').click();
    await page.getByText('No values were found that meet the conditions').waitFor();
    expect(await button('Apply').isEnabled()).toBe(false);
  });

  test('Stop gives the best so far', async () => {
    const slow = '"stop": 1, "solver": "rk4", "step": 1e-6, "maxSteps": 1e9, "outputStep": 0.01';
    const studio = await openLag({ 'lag.json': LAG.replace('"stop": 1', slow) });
    const { page, button, field } = studio;
    await button('Tune').click();
    await fillIn(studio, { ...FORM, Minimise: 'last' });
    await button('Start tuning').click();
    await page.getByText(/^\d+ trials?$/).waitFor();
    await field('Tune').getByRole('button', { name: 'Stop' }).click();
    await page.getByText('Stopped: the best so far').waitFor();
    expect(await button('Apply').isEnabled()).toBe(true);
  });
});

test('exported C is what the command writes, and keys leave the covered canvas alone', async () => {
  const studio = await openLag();
  const { page, button, field, title, menu, downloaded, read } = studio;
  await title('x').click();
  await menu('Export', 'C code or an FMU…');
  expect(await field('Block').inputValue()).toBe('x');
  await page.keyboard.press('Delete');
  await button('Generate').click();
  expect(await page.getByRole('alert').textContent()).toContain('Give the time between steps');
  await fillIn(studio, { Period: '0.01', Name: 'total' });
  await field('Single precision (float)').check();
  await button('Generate').click();
  await runShown(studio);
  for (const name of ['total.h', 'total.c'])
    expect(await downloaded(() => button(`Download ${name}`).click())).toBe(read(name));
  expect(await button('Undo').isEnabled()).toBe(false);
});
