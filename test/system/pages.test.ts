/** Pages as a reader opens them: from a file, in Chromium. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { LAPTOP, launchChromium } from '../../bench/studio-session.js';
import { compile } from '../../src/index.js';
import { loopwright, ROOT } from '../cli/support.js';
import { diagramOf, folderWith } from '../support.js';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

/** A ramp with a ripple that is far finer than a pixel. */
const rippleOf = (label = 'y') =>
  diagramOf({
    blocks: {},
    outputs: { y: '2*t + 0.01*sin(2*pi*500*t)' },
    plots: [{ title: 'Ripple', axis: 'mm', lines: { [label]: 'y' } }],
    simulation: { stop: 10, outputStep: 2e-4 },
  });

/** The test fails if the page throws, breaks its policy, or asks for anything. */
async function opened(line, diagram = rippleOf(), options = {}) {
  const folder = folderWith({ 'd.json': diagram, 'log.csv': 't,v\n0,0\n1,3\n2,4\n3,4.2\n' });
  const { code, stderr } = await loopwright(folder, ...line.split(' '), '--report', 'a.html');
  expect(code, stderr).toBe(0);
  const context = await browser.newContext({ viewport: LAPTOP, ...options });
  const [page, troubles] = [await context.newPage(), []];
  const address = pathToFileURL(join(folder, 'a.html')).href;
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('request', (request) => request.url() === address || troubles.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(address);
  return page;
}

/** Places are shares of the frame, from its top left. */
function handsOn(page, index = 0) {
  const chart = page.locator('.chart').nth(index);
  const at = async (x, y) => {
    await chart.scrollIntoViewIfNeeded();
    const box = await chart.locator('.axes > path').last().boundingBox();
    return [box.x + x * box.width, box.y + y * box.height];
  };
  const point = async (x, y) => page.mouse.move(...(await at(x, y)));
  return {
    chart,
    point,
    async drag(from, to) {
      await point(...from);
      await page.mouse.down();
      await point(...to);
      await page.mouse.up();
    },
    reset: async () => page.mouse.dblclick(...(await at(0.5, 0.5))),
    ticks: (axis) => chart.locator(`.${axis} text`).allTextContents(),
    read: async () => (await chart.locator('.readout:visible td').allTextContents()).map(Number),
  };
}

test('the pointer reads the row that it is over', async () => {
  const { point, read } = handsOn(await opened('run d.json'));
  await point(0.3, 0.5);
  const [t, y] = await read();
  expect(t).toBeCloseTo(3, 1);
  expect(y).toBeCloseTo(2 * t + 0.01 * Math.sin(1000 * Math.PI * t), 4);
});

test('a drag zooms to new ticks and finer data, and a double click goes back', async () => {
  const { chart, drag, reset, ticks } = handsOn(await opened('run d.json'));
  const line = () => chart.locator('.line path').getAttribute('d');
  const whole = await line();
  await drag([0.39, 0.5], [0.51, 0.5]);
  expect(await ticks('across')).toEqual(['4', '4.2', '4.4', '4.6', '4.8', '5']);
  expect(await ticks('up')).toEqual(['8', '8.5', '9', '9.5', '10']);
  await drag([0.4, 0.5], [0.5, 0.5]);
  await drag([0.4, 0.5], [0.5, 0.5]);
  // That is 12 ms, and so six periods of the ripple.
  const heights = [...(await line()).matchAll(/,([\d.]+)/g)].map(([, y]) => Number(y));
  const peaks = heights.filter((y, i) => y < heights[i - 1] && y <= heights[i + 1]);
  expect(Math.abs(peaks.length - 6)).toBeLessThanOrEqual(1);
  await reset();
  expect(await line()).toBe(whole);
});

test('zooming without end stops at ticks that can still be told apart', async () => {
  const { chart, drag, ticks } = handsOn(await opened('run d.json'));
  for (let i = 0; i < 14; i++) await drag([0.47, 0.46], [0.53, 0.54]);
  expect(await chart.innerHTML()).not.toMatch(/NaN|Infinity/);
  const times = await ticks('across');
  expect(times.length).toBeGreaterThan(1);
  expect(new Set(times).size).toBe(times.length);
  for (const time of times) expect(Number(time)).toBeCloseTo(5, 1);
});

test('"Save as SVG" gives well-formed XML of what is shown, and text stays text', async () => {
  const label = '</script><img src=x>&\n';
  const page = await opened('run d.json --set simulation.stop=8', rippleOf(label));
  const { chart, drag, point, ticks } = handsOn(page);
  await drag([0.2, 0.2], [0.6, 0.9]);
  await point(0.5, 0.5);
  expect(await chart.locator('.readout th').last().textContent()).toBe(label);
  const saving = page.waitForEvent('download');
  await chart.getByRole('button', { name: 'Save as SVG' }).click();
  const download = await saving;
  const saved = await page.evaluate(
    (text) => {
      const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
      const texts = (selector) => [...svg.querySelectorAll(selector)].map((e) => e.textContent);
      return ['parsererror, .spot, img', '.across text', '.names text', 'metadata'].map(texts);
    },
    readFileSync(await download.path(), 'utf8'),
  );
  expect([download.suggestedFilename(), ...saved]).toEqual([
    'ripple.svg',
    [],
    await ticks('across'),
    ['time (s)', 'mm'],
    [expect.stringContaining('"simulation.stop":8')],
  ]);
});

test('without scripts the chart is there, and no button that would do nothing', async () => {
  const page = await opened('run d.json', rippleOf(), { javaScriptEnabled: false });
  expect(await page.locator('.chart .line path').isVisible()).toBe(true);
  expect(await page.locator('button, .hint:visible').count()).toBe(0);
});

const LOOP = diagramOf({
  params: { k: 2 },
  blocks: {
    r: { type: 'step', time: 0 },
    e: { type: 'sum', signs: '+-' },
    plant: { type: 'transfer-function', num: ['k'], den: [1, 3, 3, 1] },
  },
  wires: ['r -> e.a', 'plant -> e.b', 'e -> plant'],
  outputs: { y: 'plant.y' },
  metrics: { miss: 'abs(final(y) - 0.5)' },
  simulation: { stop: 10 },
});

test.each([
  'run memory-mrac',
  'compare first-order --swap controller=classical,memory-mrac',
  'sweep d.json --vary k=uniform(1,3) --vary simulation.solver=auto,stiff --samples 20 --out a.csv',
  'linearize d.json --open plant.u',
  'fit d.json --data log.csv --time t --match y=v --free k=1:500',
  'tune d.json --free k=0.1:5 --minimize miss',
  'report log.csv',
])('every chart of "%s" zooms, and comes back as it was', async (line) => {
  const page = await opened(line, LOOP);
  const count = await page.locator('.chart').count();
  expect(count).toBeGreaterThan(0);
  for (let index = 0; index < count; index++) {
    const { chart, drag, point, reset } = handsOn(page, index);
    const axes = () => chart.locator('.axes').innerHTML();
    const whole = await axes();
    await drag([0.2, 0.1], [0.7, 0.8]);
    await point(0.5, 0.5);
    expect(await axes()).not.toBe(whole);
    expect(await chart.innerHTML()).not.toMatch(/NaN|Infinity|undefined/);
    await reset();
    expect(await axes()).toBe(whole);
  }
});

test('the point -1 of a Nyquist plot is read as that', async () => {
  const page = await opened('linearize d.json --open plant.u', LOOP);
  const nyquist = page.locator('.chart:has([aria-label="Nyquist"])');
  await nyquist.locator('.lines path[d*="l9,9"]').hover({ force: true });
  expect(await nyquist.locator('.readout td').allTextContents()).toEqual(['', '−1', '0']);
});

test('a page that a browser makes has the provenance that Node gives, and zooms', async () => {
  const { outputFiles } = buildSync({
    entryPoints: [join(ROOT, 'dist/index.js')],
    ...{ bundle: true, write: false, globalName: 'library', logLevel: 'error' },
    external: ['bullmq', 'ioredis'],
  });
  const page = await browser.newPage({ viewport: LAPTOP });
  onTestFinished(() => page.close());
  await page.addScriptTag({ content: outputFiles[0].text });
  const made = await page.evaluate(
    `library.compile('first-order').then((model) => library.renderReport(model.run()))`,
  );
  await page.setContent(made);
  const { sha256 } = (await compile('first-order')).run().provenance;
  expect(await page.locator('.provenance').textContent()).toContain(sha256);
  const { drag, ticks } = handsOn(page);
  const whole = await ticks('across');
  await drag([0.4, 0.5], [0.5, 0.5]);
  expect(await ticks('across')).not.toEqual(whole);
});
