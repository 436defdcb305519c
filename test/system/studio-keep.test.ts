import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loopwright, ROOT } from '../cli/support.js';
import { eventually, LAG, openLag, openStudio, useBrowser } from './studio-support.js';

useBrowser();

const withK = (k) => LAG.replace('"k":   2', `"k":   ${k}`);

test('unsaved work survives a reload, and saving changes only what was edited', async () => {
  const { page, button, field, read } = await openLag();
  await field('parameter k').fill('5');
  await page.reload();
  expect(await field('parameter k').inputValue()).toBe('5');
  expect(read('lag.json')).toBe(LAG);
  await button('Save').click();
  await eventually(() => read('lag.json')).toBe(withK(5));
});

test('a file changed on disk is overwritten only after a warning, reload or not', async () => {
  const { page, button, field, read, write } = await openLag();
  await field('parameter k').fill('5');
  write('lag.json', withK(7));
  await page.reload();
  await button('Save').click();
  await page.getByText('lag.json has changed on disk').waitFor();
  await button('Cancel').click();
  expect(read('lag.json')).toBe(withK(7));
  await button('Save').click();
  await button('Overwrite').click();
  await eventually(() => read('lag.json')).toBe(withK(5));
});

test('a shipped diagram and its changed subsystem are saved as copies', async () => {
  const shipped = () => readFileSync(join(ROOT, 'diagrams/plants/linear.json'), 'utf8');
  const before = shipped();
  const { page, button, field, title, saveAs, folder, read } = await openStudio(['memory-mrac']);
  await title('plant').dblclick();
  await field('parameter x0').fill('[1; 0]');
  await page.reload();
  await button('Save').click();
  await saveAs('work/mine');

  expect(shipped()).toBe(before);
  expect(readdirSync(join(folder, 'plants'))).toEqual(['linear-copy.json']);
  expect(read('work/mine.json')).toContain('"r": { "type": "expression", "y": "20*exp(-t/2)" }');
  await loopwright(folder, 'run', 'work/mine.json', '--out', 'run.json');
  expect(JSON.parse(read('run.json')).signals.x[0]).toEqual([1, 0]);
});

test("a controller in the user's folder is on the swap list", async () => {
  const own = { version: 1, inputs: ['x', 'xm', 'r'], blocks: {}, outputs: { u: 0 } };
  const { button, field, row } = await openStudio(['memory-mrac'], {
    'off.json': JSON.stringify(own),
  });
  await field('Swap controller').selectOption('off.json');
  await eventually(() => field('Subsystem file').inputValue()).toBe('off.json');
  await button('Run').click();
  await eventually(() => row('peakError')).toHaveLength(1);
  expect(await row('gainError')).toEqual([]);
  expect(await field('Swap plant').textContent()).not.toMatch(/classical|off –/);
});

test('a data file beside the diagram is read', async () => {
  const source = '"type": "from-csv", "file": "data/log.csv", "time": "t", "columns": ["r"]';
  const { button, row } = await openLag({
    'lag.json': LAG.replace('"type": "constant", "value": 1', source),
    'data/log.csv': 't,r\n0,2\n1,2\n',
  });
  await button('Run').click();
  await eventually(async () => Number(await row('last'))).toBeCloseTo(2 - 2 * Math.exp(-2), 4);
});

test('markup in titles and notes stays text, on the page and in what is exported', async () => {
  const markup = '<img src=x><b id=bold>hello</b>';
  const json = JSON.stringify(markup);
  const marked = LAG.replace(
    '"version": 1,',
    `"version": 1, "title": ${json}, "description": ${json},
    "plots": [{ "title": ${json}, "lines": { ${json}: "x" } }],`,
  ).replace('"value": 1', `"value": 1, "note": ${json}`);
  const { page, menu, downloaded } = await openStudio([], { 'lag.json': marked });
  await page.getByText(markup).first().click();
  const report = await downloaded(() => menu('Export', 'Report as HTML'));
  const drawing = await downloaded(() => menu('Export', 'Diagram as SVG'));
  await page.locator('.u-label', { hasText: markup }).waitFor();
  expect(await page.locator('img, #bold').count()).toBe(0);
  expect(report).toContain('0.86466');
  expect(drawing).toMatch(/^<svg.*integrator/s);
  for (const file of [report, drawing]) expect(file).not.toContain('<img');
});
