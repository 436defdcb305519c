import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { LAPTOP, launchChromium, startStudio } from '../../bench/studio-session.js';
import { LAG, NESTED } from '../studio/support.js';

export { LAG, NESTED };

const PATIENCE = 20_000;

let browser;

export function useBrowser() {
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());
}

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE });

/** A new user's tab. The test fails if the page throws, or asks for anything from elsewhere. */
export async function visit(address) {
  const context = await browser.newContext({ viewport: LAPTOP });
  const troubles = [];
  context.setDefaultTimeout(PATIENCE);
  context.on('weberror', (error) => troubles.push(error.error().message));
  context.on('request', (request) => {
    const isOwn = request.url().startsWith(new URL('.', address).href);
    if (!isOwn && !/^(blob|data):/.test(request.url())) troubles.push(request.url());
  });
  onTestFinished(async () => {
    await context.close();
    expect(troubles).toEqual([]);
  });
  const newTab = async () => {
    const page = await context.newPage();
    await page.goto(address);
    return handsOn(page);
  };
  return { context, troubles, newTab, ...(await newTab()) };
}

/** Starts the studio in a new folder that holds `files`. */
export async function openStudio(args = [], files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'loopwright-studio-'));
  const write = (name, text) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  };
  for (const [name, text] of Object.entries(files)) write(name, text);
  const { address, stop } = await startStudio(folder, ...args);
  onTestFinished(() => {
    stop();
    rmSync(folder, { recursive: true });
  });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  return { folder, read, write, ...(await visit(address)) };
}

export const openLag = (files = {}) => openStudio(['lag.json'], { 'lag.json': LAG, ...files });

export function handsOn(page) {
  const button = (name) => page.getByRole('button', { name, exact: true });
  const field = (name) => page.getByLabel(name, { exact: true });
  const block = (name) => page.locator(`.react-flow__node[data-id="${name}"]`);
  const title = (name) => block(name).locator('.block');
  /** The middle of a wire. */
  const pointOn = (text) =>
    field(`Wire ${text}`)
      .locator('path')
      .first()
      .evaluate((path) => {
        const middle = path.getPointAtLength(path.getTotalLength() / 2);
        const point = middle.matrixTransform(path.getScreenCTM());
        return [point.x, point.y];
      });
  const menu = async (name, item) => {
    await button(name).click();
    await page.getByRole('menuitem', { name: item, exact: true }).click();
  };
  return {
    page,
    button,
    field,
    block,
    title,
    menu,
    blocks: () =>
      page
        .locator('.react-flow__node')
        .evaluateAll((nodes) => nodes.map(({ dataset }) => dataset.id)),
    legend: (scope) => field(scope).locator('.u-label').allTextContents(),
    /** The cells of a row in the table of events and metrics. */
    row: (name) =>
      field('Events and metrics')
        .locator('tr', { has: page.getByRole('rowheader', { name: new RegExp(`^${name}( |$)`) }) })
        .locator('td')
        .allTextContents(),
    async add(type) {
      await field('Search blocks').fill(type);
      await page.keyboard.press('Enter');
    },
    async wire(from, to) {
      await field(`Output ${from}`).hover();
      await page.mouse.down();
      const { x, y, width, height } = await field(`Input ${to}`).boundingBox();
      await page.mouse.move(x + width / 2, y + height / 2, { steps: 4 });
      await page.mouse.up();
    },
    pointOn,
    clickWire: async (text) => page.mouse.click(...(await pointOn(text))),
    async saveAs(name) {
      await field('File name').fill(name);
      await page.keyboard.press('Enter');
      await page.getByText('Saved', { exact: true }).waitFor();
    },
    async downloaded(action) {
      const [download] = await Promise.all([page.waitForEvent('download'), action()]);
      return readFileSync(await download.path(), 'utf8');
    },
  };
}
