/** How long the studio takes to redraw the published example while a slider is dragged. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { LAPTOP, launchChromium, startStudio } from './studio-session.js';

const MOVES = 21;

/**
 * Runs in the page: from the next move of a slider until the frame with its run has been painted.
 * It is text, as a bundler would add helpers to a function that the page does not have.
 */
const TIME_NEXT_MOVE = `window.redrawn = new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error('the scopes were not redrawn')), 15000);
  addEventListener('input', ({ timeStamp }) => {
    const results = document.querySelector('[data-run]');
    const observer = new MutationObserver(() => {
      if (!results.dataset.run) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
    });
    observer.observe(results, { attributeFilter: ['data-run'] });
  }, { once: true, capture: true });
}), undefined`;

/** The milliseconds of each move, on a page that shows the published example. */
export async function timeSliderMoves(page: Page): Promise<number[]> {
  await page.getByRole('button', { name: 'Run', exact: true }).click();
  await page.getByText(/^Ran in/).waitFor();
  await page.locator('.react-flow__node[data-id="controller"]').click();
  const slider = page.getByLabel('kphi slider');
  await slider.hover();
  const { x, y, width, height } = (await slider.boundingBox()) as DOMRect;
  await page.mouse.down();
  const times: number[] = [];
  for (let move = 1; move <= MOVES; move++) {
    await page.evaluate(TIME_NEXT_MOVE);
    await page.mouse.move(x + width / 2 - 2 * (1 + (move % 10)), y + height / 2);
    times.push(await page.evaluate<number>('window.redrawn'));
  }
  await page.mouse.up();
  return times;
}

/** The median in milliseconds. It needs `npm run build`, and chromium on the PATH. */
export async function sliderToRedraw(): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'loopwright-'));
  const browser = await launchChromium();
  let stop;
  try {
    const studio = await startStudio(folder, 'memory-mrac');
    stop = studio.stop;
    const page = await browser.newPage({ viewport: LAPTOP });
    await page.goto(studio.address);
    const times = await timeSliderMoves(page);
    return times.sort((a, b) => a - b)[MOVES >> 1];
  } finally {
    stop?.();
    await browser.close();
    rmSync(folder, { recursive: true });
  }
}
