import { readdirSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { eventually, LAG, openLag, openStudio, useBrowser } from './studio-support.js';

useBrowser();

const middleOf = ({ x, y, width, height }) => [x + width / 2, y + height / 2];

async function saved({ page, read }, name = 'lag.json') {
  await page.keyboard.press('Control+s');
  await page.getByText('Saved', { exact: true }).waitFor();
  return parse(read(name));
}

async function drag({ page }, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(from[0] + 6, from[1] + 6);
  await page.mouse.move(...to, { steps: 8 });
  await page.mouse.up();
}

const choose = ({ page }, item) => page.getByRole('menuitem', { name: item, exact: true }).click();

/** With k = 2, x ends at 1 - exp(-2), and with positive feedback at exp(2) - 1. */
test('a sign flips with a click, and the run follows', async () => {
  const studio = await openLag();
  await studio.button('Run').click();
  await eventually(() => studio.row('last')).toEqual(['0.86466']);
  await studio.button('Flip the sign of error.b').click();
  await eventually(() => studio.row('last')).toEqual(['6.3891']);
  expect((await saved(studio)).blocks.error.signs).toBe('++');
});

test('a block from the palette joins the wire that it is dropped on, and finds room', async () => {
  const studio = await openLag();
  await studio.field('Search blocks').fill('transport delay');
  const wire = await studio.pointOn('gain.y -> x.u');
  await drag(studio, middleOf(await studio.button('Add delay').boundingBox()), wire);
  await studio.block('delay').waitFor();
  const { wires, layout } = await saved(studio);
  expect(wires.slice(3)).toEqual(['gain.y -> delay.u', 'delay.y -> x.u']);
  const lefts = ['gain', 'delay', 'x'].map((name) => layout[name][0]);
  expect(Math.min(lefts[1] - lefts[0], lefts[2] - lefts[1])).toBeGreaterThanOrEqual(80);
  await studio.page.keyboard.press('Control+z');
  expect((await saved(studio)).wires).toEqual(parse(LAG).wires);
});

test('a loose block that is dragged onto the feedback wire joins it, facing left', async () => {
  const studio = await openLag({
    'lag.json': LAG.replace('"x": {', '"h": { "type": "gain", "k": 3 }, "x": {'),
  });
  const wire = await studio.pointOn('x.y -> error.b');
  await drag(studio, middleOf(await studio.title('h').boundingBox()), wire);
  await studio.block('h').locator('.flipped').waitFor();
  await studio.button('Run').click();
  // (1 - exp(-6))/3
  await eventually(() => studio.row('last')).toEqual(['0.33251']);
});

test('the menu of a wire plots it with another, names it, and gives its margins', async () => {
  const studio = await openLag();
  const { page, field } = studio;
  const onWire = async (wire, item) => {
    await page.mouse.click(...(await studio.pointOn(wire)), { button: 'right' });
    await choose(studio, item);
  };
  await onWire('error.y -> gain.u', 'Plot');
  await eventually(() => studio.legend('error.y')).toHaveLength(2);
  await onWire('gain.y -> x.u', 'Add to the newest scope');
  await eventually(() => page.locator('.scope').first().locator('.u-label').count()).toBe(3);
  await onWire('gain.y -> x.u', 'Name…');
  await field('Signal name').fill('omega');
  await page.keyboard.press('Enter');
  await studio.block('gain').getByText('ω').waitFor();
  await onWire('x.y -> error.b', 'Draw as a named stub');
  await studio.block('error').locator('.stub').waitFor();
  expect((await saved(studio)).drawing).toEqual({
    names: { 'gain.y': 'omega' },
    stubs: ['x.y -> error'],
  });
  await onWire('error.y -> gain.u', 'Margins');
  // L = 2/s
  await field('Inspector').getByText(/\b90°/).waitFor();
});

test('the menu of a block flips and deletes it, and that of the canvas arranges', async () => {
  const studio = await openLag();
  await studio.title('gain').click({ button: 'right' });
  await choose(studio, 'Flip');
  await studio.block('gain').locator('.flipped').waitFor();
  await studio.title('gain').click({ button: 'right' });
  await choose(studio, 'Delete');
  await eventually(studio.blocks).toEqual(['one', 'error', 'x']);
  await studio.page
    .locator('.react-flow__pane')
    .click({ button: 'right', position: { x: 30, y: 30 } });
  await choose(studio, 'Arrange blocks');
  expect((await saved(studio)).drawing.facing).toEqual({});
});

test("the palette has symbols, and knows Simulink's names", async () => {
  const { page, field } = await openLag();
  for (const [name, type] of [
    ['mux', 'concatenate'],
    ['Demux', 'select'],
    ['Transport Delay', 'delay'],
    ['transfer fcn', 'transfer-function'],
  ]) {
    await field('Search blocks').fill(name);
    const first = page.locator('.offer').first();
    expect(await first.getAttribute('aria-label')).toBe(`Add ${type}`);
    expect(await first.locator('svg text').count()).toBeGreaterThan(0);
  }
  await field('Search blocks').fill('scope');
  await field('Blocks').getByText('click a wire to plot it').waitFor();
});

test('an unused port comes out of its drawer, and is in view once it has a wire', async () => {
  const studio = await openLag({ 'lag.json': LAG.replace('"gain", "k": "k"', '"pid", "kp": "k"') });
  await studio.title('gain').waitFor();
  expect(await studio.field('Input gain.r').isVisible()).toBe(false);
  await studio.wire('one.y', 'gain.r');
  await eventually(() => studio.block('gain').locator('.drawer').count()).toBe(0);
  expect((await saved(studio)).wires.at(-1)).toBe('one.y -> gain.r');
});

test('moving a block in a shipped controller makes no copy, and a later copy keeps its place', async () => {
  const studio = await openStudio(['memory-mrac']);
  const { page, title, block, field, folder, read } = studio;
  await title('controller').dblclick();
  const from = middleOf(await title('H').boundingBox());
  await drag(studio, from, [from[0] - 20, from[1] + 20]);
  await page.keyboard.press('Control+s');
  await studio.saveAs('mine.json');
  expect(readdirSync(folder)).toEqual(['mine.json']);
  const { blocks, drawing } = parse(read('mine.json'));
  expect(blocks.controller.use).toBe('controllers/memory-mrac.json');
  const { H } = drawing.inside['controllers/memory-mrac.json'].layout;
  expect(await block('H').evaluate(({ style }) => style.transform)).toBe(
    `translate(${H[0]}px, ${H[1]}px)`,
  );
  await title('H').click();
  await field('novelty').fill('0.2');
  await page.getByText('Unsaved changes').waitFor();
  expect((await saved(studio, 'controllers/memory-mrac-copy.json')).layout.H).toEqual(H);
});

/** W records at 0.1, 0.2 and 0.5, and H at 0.1, 0.2 and 1.2, by an integration on SciPy. */
test('the stacks show their points and rank, and the law its phase, at each time', async () => {
  const { page, title, block, field, button, menu, downloaded } = await openStudio(['memory-mrac']);
  await title('controller').dblclick();
  await button('Run').click();
  await button('Pause').waitFor();
  const shown = (name) => block(name).locator('.gauge text').textContent();
  const points = (name) => block(name).locator('.gauge .point').count();
  for (const [t, inW, inH, phase] of [
    [0.05, 0, 0, 1],
    [0.15, 1, 1, 1],
    [0.49, 2, 2, 1],
    [0.5, 3, 2, 2],
    [1.19, 3, 2, 2],
    [1.2, 3, 3, 3],
  ]) {
    await field('Time on the blocks').fill(`${t}`);
    await eventually(() =>
      Promise.all([shown('W'), points('W'), shown('H'), points('H'), shown('law')]),
    ).toEqual([
      ...[`rank ${inW} of 3`, inW, `rank ${inH} of 3`, inH],
      expect.stringContaining(`phase ${phase}`),
    ]);
  }
  expect(await downloaded(() => menu('Export', 'Results as CSV'))).not.toContain('rank');
  await title('W').click();
  expect(await page.locator('.inspector .about li code').first().textContent()).toBe('full-rank');
});

test('a renamed block keeps its group and its stubs', async () => {
  const studio = await openStudio(['memory-mrac']);
  await studio.title('controller').dblclick();
  await studio.title('solver').click();
  await studio.field('Block name').fill('fit');
  await studio.page.keyboard.press('Enter');
  await studio.block('fit').waitFor();
  await studio.page.keyboard.press('Control+s');
  await studio.saveAs('mine.json');
  const { drawing } = parse(studio.read('controllers/memory-mrac-copy.json'));
  expect(JSON.stringify(drawing)).not.toContain('solver');
  expect(drawing).toMatchObject({
    groups: { Memory: ['H', 'W', 'fit'] },
    stubs: expect.arrayContaining(['fit.solved']),
  });
});
