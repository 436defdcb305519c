/** Takes the pictures of the built studio that the README and docs/ show. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { launchChromium, startStudio } from '../bench/studio-session.js';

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
    await page.screenshot({ path: join(import.meta.dirname, `../docs/images/${name}.png`) });
  } finally {
    stop();
  }
}

const blockIn = (page: Page, name: string) => page.locator(`.react-flow__node[data-id="${name}"]`);

try {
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
