/** Takes the pictures of the built studio and of a report that the README and docs/ show. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { launchChromium, startStudio } from '../bench/studio-session.js';
import { readmeLoop } from './readme-loop.js';

const ROOT = join(import.meta.dirname, '..');
const imageOf = (name: string) => join(ROOT, `docs/images/${name}.png`);

const browser = await launchChromium();
const folder = mkdtempSync(join(tmpdir(), 'loopwright-pictures-'));

async function take(name: string, diagram: string, pose: (page: Page) => Promise<void>) {
  const { address, stop } = await startStudio(folder, diagram);
  try {
    const page = await browser.newPage({ viewport: { width: 1560, height: 900 } });
    await page.goto(address);
    await page.getByRole('button', { name: 'Run', exact: true }).click();
    await page.getByText('Ran in').waitFor();
    await pose(page);
    await page.mouse.move(0, 0);
    await page.waitForTimeout(500);
    await page.screenshot({ path: imageOf(name) });
  } finally {
    stop();
  }
}

async function takeMargins() {
  writeFileSync(join(folder, 'loop.json'), readmeLoop);
  const args = ['linearize', 'loop.json', '--open', 'pid.y', '--report', 'margins.html'];
  execFileSync(process.execPath, [join(ROOT, 'dist/cli.js'), ...args], { cwd: folder });
  const page = await browser.newPage({ viewport: { width: 1280, height: 1070 } });
  await page.goto(pathToFileURL(join(folder, 'margins.html')).href);
  await page.screenshot({ path: imageOf('margins') });
}

const blockIn = (page: Page, name: string) => page.locator(`.react-flow__node[data-id="${name}"]`);

try {
  await takeMargins();
  await take('studio', 'dc-motor', async (page) => {
    await page.getByText('Nonlinear', { exact: true }).click();
    await blockIn(page, 'pid').click();
  });
  await take('studio-controller', 'memory-mrac', async (page) => {
    await blockIn(page, 'controller').dblclick();
    await page.getByLabel('Time on the blocks').fill('0.5');
  });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
