import { expect, test } from 'vitest';
import { loopwright } from '../cli/support.js';
import { eventually, LAG, openLag, openStudio, useBrowser } from './studio-support.js';

useBrowser();

test('a loop drawn on an empty page gives the same numbers on the command line', async () => {
  const studio = await openStudio();
  const { page, button, field, add, wire, menu, saveAs, downloaded, folder, read } = studio;
  await button('New diagram').click();
  await field('Search blocks').fill('step');
  await button('Add step').dragTo(page.locator('.canvas'), { targetPosition: { x: 140, y: 180 } });
  await field('time').fill('0');
  await add('sum');
  await field('signs').fill('+-');
  await add('gain');
  await field('k').fill('3');
  await add('integrator');
  await field('y is a logged output').check();
  await wire('step.y', 'sum.a');
  await field('Output sum.y').dragTo(studio.title('gain'));
  await wire('gain.y', 'integrator.u');
  await wire('integrator.y', 'sum.b');
  await button('Run').click();
  const shown = await downloaded(() => menu('Export', 'Results as CSV'));
  await page.keyboard.press('Control+s');
  await saveAs('loop');

  expect((await loopwright(folder, 'run', 'loop.json', '--out', 'loop.csv')).code).toBe(0);
  const [saved, drawn] = [read('loop.csv'), shown].map((csv) =>
    csv
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number)),
  );
  // Math.pow, and so the size of a step, may differ in its last bit between Node and a browser.
  expect(saved).toEqual(drawn.map(([t, y]) => [t, expect.closeTo(y, 13)]));
  const [t, y] = saved[50];
  expect(y).toBeCloseTo(1 - Math.exp(-3 * t), 5);
  expect(t).toBe(0.5);
});

test('a wire of the wrong size says why, and undoing it mends the diagram', async () => {
  const { page, button, field, wire, clickWire } = await openStudio(['memory-mrac']);
  await eventually(() => field('Wire plant.x -> controller.x').locator('.size').textContent()).toBe(
    '2',
  );
  await clickWire('controller.u -> plant.u');
  // The scopes move the blocks as they open, which must not happen under the next drag.
  await page.getByText(/^Ran in/).waitFor();
  await page.keyboard.press('Delete');
  await field('Problems').getByText('plant.u has no wire').waitFor();
  await wire('model.xm', 'plant.u');
  await eventually(() => page.locator('.canvas .bubble:visible').allTextContents()).toEqual([
    expect.stringMatching(/must be a scalar.*has 2 elements/),
  ]);
  expect(await button('Run').isEnabled()).toBe(false);
  await page.keyboard.press('Control+z');
  await page.keyboard.press('Control+z');
  await eventually(() => button('Run').isEnabled()).toBe(true);
});

test('a second wire into one input is marked on the wire', async () => {
  const { page, wire } = await openLag();
  await wire('one.y', 'gain.u');
  expect(await page.locator('.bubble.on-wire').textContent()).toMatch(/already has a wire/);
});

test('a fault shows on its block and field as one types, and the JSON view follows', async () => {
  const { page, field, block, title, blocks } = await openLag();
  await title('gain').click();
  expect(await field('Equations').textContent()).toBe('y = k*u');
  await field('k').pressSequentially('k');
  await block('gain').locator('.badge').waitFor();
  await field('Inspector').getByText(/"kk"/).waitFor();
  await field('k').fill('2*k');
  await block('gain').locator('.badge').waitFor({ state: 'detached' });

  await page.getByRole('tab', { name: 'JSON' }).click();
  const json = field('Diagram as JSON');
  expect(await json.inputValue()).toBe(LAG.replace('"k": "k"', '"k": "2*k"'));
  await json.fill(LAG.replace('"version": 1,', '"version": 1'));
  await field('Problems').getByText('expected ","').waitFor();
  await json.fill(LAG.replaceAll('one', 'goal'));
  await page.getByRole('tab', { name: 'Diagram' }).click();
  await eventually(blocks).toEqual(['goal', 'error', 'gain', 'x']);
});

test('blocks are copied, pasted, deleted, undone and redone with the usual keys', async () => {
  const { page, field, title, blocks } = await openLag();
  const before = ['one', 'error', 'gain', 'x'];
  await title('gain').click();
  await title('x').click({ modifiers: ['Shift'] });
  await page.keyboard.press('Control+c');
  await page.keyboard.press('Control+v');
  await eventually(blocks).toEqual([...before, 'gain2', 'x2']);
  await field('Wire gain2.y -> x2.u').waitFor({ state: 'attached' });
  await page.keyboard.press('Delete');
  await eventually(blocks).toEqual(before);
  await page.keyboard.press('Control+z');
  await eventually(blocks).toHaveLength(6);
  await page.keyboard.press('Control+y');
  await eventually(blocks).toEqual(before);
});

test('a dragged block stays where it was put', async () => {
  const { page, button, title, block, read } = await openLag();
  await title('one').hover();
  const before = await block('one').boundingBox();
  await page.mouse.down();
  await page.mouse.move(before.x + 30, before.y + 200, { steps: 6 });
  await page.mouse.up();
  expect((await block('one').boundingBox()).y).toBeGreaterThan(before.y + 100);
  await button('Save').click();
  await eventually(() => read('lag.json')).toMatch(/"one": \[-?\d+, 1\d0\]/);
});

test('a grouped selection can be entered and left, and runs as before once saved', async () => {
  const { page, button, title, blocks, folder, read } = await openLag();
  await title('gain').click();
  await title('x').click({ modifiers: ['Shift'] });
  await page.keyboard.press('Control+g');
  await title('subsystem').dblclick();
  await eventually(blocks).toEqual(['in.error', 'gain', 'x']);
  await button('Back').click();
  await eventually(blocks).toEqual(['one', 'error', 'subsystem']);
  await button('Save').click();
  await eventually(() => read('lag.json')).toContain('lag-subsystem.json');
  expect((await loopwright(folder, 'run', 'lag.json')).stdout).toMatch(/last +0\.86466/);
});

test('a block is renamed, a wire is moved, and both changes are discarded', async () => {
  const { page, button, field, title, blocks, menu } = await openLag();
  await title('x').click();
  await field('Block name').fill('state');
  await page.keyboard.press('Enter');
  await title('error').click();
  await field('signs').fill('+--');
  await field('Input error.c').waitFor();
  const { x, y, width, height } = await field('Input error.b').boundingBox();
  await page.mouse.move(x + width / 2, y + height + 5);
  await page.mouse.down();
  await field('Input error.c').hover();
  await page.mouse.up();
  await field('Wire state.y -> error.c').waitFor({ state: 'attached' });
  await field('Problems').getByText('error.b has no wire').waitFor();
  await menu('File', 'Discard changes…');
  await button('Discard').click();
  await eventually(blocks).toEqual(['one', 'error', 'gain', 'x']);
});
