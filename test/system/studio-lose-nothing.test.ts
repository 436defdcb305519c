import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { describe, expect, test } from 'vitest';
import { loopwright, ROOT } from '../cli/support.js';
import { eventually, handsOn, LAG, NESTED, openLag, openStudio } from './studio-support.js';
import { useBrowser } from './studio-support.js';

useBrowser();

const EXAMPLE = readFileSync(join(ROOT, 'diagrams/memory-mrac.json'), 'utf8');
const withK = (k) => LAG.replace('"k":   2', `"k":   ${k}`);
const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.json'))
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );
const lastOf = async (folder, file) =>
  Number(/last +(\S+)/.exec((await loopwright(folder, 'run', file)).stdout)[1]);

async function save({ page }) {
  await page.keyboard.press('Control+s');
  await page.getByText('Saved', { exact: true }).waitFor();
}

async function rename({ page, field }, label, name) {
  await field(label).fill(name);
  await page.keyboard.press('Enter');
}

/** The nested diagram, with its innermost gain changed from 2 k to 5 k. */
async function openNestedAndEdit(files = {}) {
  const studio = await openStudio(['a.json'], { ...NESTED, ...files });
  await studio.title('outer').dblclick();
  await studio.title('part').dblclick();
  await studio.title('gain').click();
  await studio.field('k').fill('5*k');
  return studio;
}

describe('swaps', () => {
  test('all comes back after a reload, a save and another studio', async () => {
    const first = await openStudio(['mine.json'], { 'mine.json': EXAMPLE });
    await first.field('Swap controller').selectOption('controllers/classical.json');
    await first.page.getByText(/^Set aside in the file.*output Ahat/).waitFor();
    await first.page.reload();
    await first.button('Put back output Ahat').waitFor();
    await save(first);
    expect((await loopwright(first.folder, 'run', 'mine.json')).code).toBe(0);

    const second = await openStudio(['mine.json'], contentsOf(first.folder));
    await second.field('Swap controller').selectOption('controllers/memory-mrac.json');
    await second.page.getByText(/^Put back/).waitFor();
    await save(second);
    expect(second.read('mine.json')).toBe(EXAMPLE);
  });

  test('changes inside a subsystem outlive its being swapped out', async () => {
    const studio = await openStudio(['mine.json'], { 'mine.json': EXAMPLE });
    const { page, title, field, button, read } = studio;
    await title('controller').dblclick();
    await field('parameter kphi').fill('7');
    await button('Back').click();
    await field('Swap controller').selectOption('controllers/classical.json');
    await page.getByText(/^Set aside in the file/).waitFor();
    await page.reload();
    await title('plant').waitFor();
    await save(studio);
    expect(parse(read('controllers/memory-mrac-copy.json')).params.kphi).toBe(7);
  });

  test('what is set aside can be put back or deleted by hand', async () => {
    const studio = await openStudio(['mine.json'], { 'mine.json': EXAMPLE });
    await studio.field('Swap controller').selectOption('controllers/classical.json');
    await studio.field('Subsystem file').waitFor();
    await studio.page.keyboard.press('Escape');
    await studio.button('Put back output Ahat').click();
    await studio.button('Delete output Bhat').click();
    await save(studio);
    expect(parse(studio.read('mine.json')).outputs.Ahat).toBe('controller.Ahat');
    expect(studio.read('mine.json')).not.toContain('controller.Bhat');
  });
});

describe('saving', () => {
  test('Save as writes nothing if cancelled, and leaves the original alone if not', async () => {
    const studio = await openNestedAndEdit({ 'b.json': NESTED['a.json'] });
    const { page, button, field, menu, saveAs, folder } = studio;
    const before = contentsOf(folder);
    await menu('File', 'Save as…');
    await rename(studio, 'File name', 'b');
    await page.getByText('b.json exists already').waitFor();
    await button('Cancel').click();
    await menu('File', 'Save as…');
    await rename(studio, 'File name', 'parts/outer');
    await page.getByText('parts/outer.json is a part of this diagram').waitFor();
    expect(contentsOf(folder)).toEqual(before);

    await menu('File', 'Save as…');
    await saveAs('c');
    expect([await lastOf(folder, 'a.json'), await lastOf(folder, 'c.json')]).toEqual([6, 15]);
    await button('Undo').click();
    await eventually(() => field('k').inputValue()).toBe('2*k');
    await save(studio);
    expect(await lastOf(folder, 'c.json')).toBe(6);
    expect(contentsOf(folder)).toMatchObject(before);
  });

  test('the first save of a new diagram leaves the subsystems of others alone', async () => {
    const studio = await openStudio([], NESTED);
    const { page, button, field, title, folder, read } = studio;
    const before = contentsOf(folder);
    await button('New diagram').click();
    await page.getByRole('tab', { name: 'JSON' }).click();
    await field('Diagram as JSON').fill(NESTED['a.json']);
    await page.getByRole('tab', { name: 'Diagram' }).click();
    await title('outer').dblclick();
    await field('output y').fill('10*part.y');
    await page.getByText('also used by a.json. The first save makes a copy').waitFor();
    await button('Save').click();
    await studio.saveAs('untitled');
    expect(contentsOf(folder)).toMatchObject(before);
    expect(parse(read('untitled.json')).blocks.outer.use).toBe('untitled-outer.json');
    expect(await lastOf(folder, 'untitled.json')).toBe(60);
  });

  test('a Save that is cancelled at its last question has written nothing', async () => {
    const { page, button, field, write, folder } = await openNestedAndEdit();
    await button('a').click();
    await field('parameter k').fill('4');
    write('a.json', `${NESTED['a.json']}\n// theirs`);
    const before = contentsOf(folder);
    await button('Save').click();
    await page.getByText('a.json has changed on disk').waitFor();
    await button('Cancel').click();
    await page.reload();
    await page.getByText('Unsaved changes', { exact: true }).waitFor();
    expect(contentsOf(folder)).toEqual(before);
  });

  test('the first change to a subsystem names the other diagrams that use it', async () => {
    const studio = await openNestedAndEdit({ 'parts/twin.json': NESTED['parts/outer.json'] });
    await studio.page.getByText('parts/inner.json is also used by parts/twin.json').waitFor();
  });

  test.each([
    ['bad syntax', LAG.replace('"version": 1,', '"version": 1')],
    ['an unknown key', LAG.replace('"wires"', '"wire"')],
  ])('text with %s replaces a good file only after a question', async (_, broken) => {
    const studio = await openLag();
    const { page, button, field, read } = studio;
    await page.getByRole('tab', { name: 'JSON' }).click();
    await field('Diagram as JSON').fill(broken);
    await button('Save').click();
    await page.getByText('Replace lag.json with broken JSON?').waitFor();
    await page.keyboard.press('Enter');
    expect(read('lag.json')).toBe(LAG);
    await button('Save').click();
    await button('Save anyway').click();
    await eventually(() => read('lag.json')).toBe(broken);
  });

  test('a file that was deleted on disk is saved again', async () => {
    const { page, button, title, folder, read } = await openLag();
    await title('x').waitFor();
    rmSync(join(folder, 'lag.json'));
    await button('Save').click();
    await page.getByText('Saved lag.json').waitFor();
    expect(read('lag.json')).toBe(LAG);
  });
});

describe('drafts', () => {
  test.each([true, false])('two tabs keep their own edits (with locks: %s)', async (hasLocks) => {
    const { context, newTab, page, read } = await openLag();
    await page.close();
    if (!hasLocks) await context.addInitScript(() => delete Navigator.prototype.locks);
    const [one, two] = [await newTab(), await newTab()];
    await two.field('parameter k').waitFor();
    await one.field('parameter k').fill('5');
    await two.field('parameter k').fill('7');
    await eventually(() => one.page.evaluate(() => localStorage.length)).toBe(2);
    for (const tab of [one, two]) await tab.page.reload();
    expect(await one.field('parameter k').inputValue()).toBe('5');
    expect(await two.field('parameter k').inputValue()).toBe('7');
    await save(two);
    await one.page.reload();
    expect(await one.field('parameter k').inputValue()).toBe('5');
    await one.button('Save').click();
    await one.page.getByText('lag.json has changed on disk').waitFor();
    expect(read('lag.json')).toBe(withK(7));
  });

  test('the work of each closed tab is in the gallery', async () => {
    const one = await openLag();
    await one.field('parameter k').fill('5');
    const two = await one.newTab();
    await two.page.getByText('Another tab has its own unsaved changes').waitFor();
    await two.field('parameter k').fill('7');
    for (const tab of [one, two]) await tab.page.close();
    const three = await one.newTab();
    expect(await three.field('parameter k').inputValue()).toBe('7');
    await three.menu('File', 'New or open…');
    await three.page
      .getByText(/^Changed/)
      .nth(1)
      .waitFor();
    await three.page
      .getByText(/^Changed/)
      .nth(1)
      .click();
    expect(await three.field('parameter k').inputValue()).toBe('5');
  });

  test("a duplicated tab begins with a copy, and cannot discard the first one's", async () => {
    const { page, context, field } = await openLag();
    await field('parameter k').fill('5');
    const [opened] = await Promise.all([
      context.waitForEvent('page'),
      page.evaluate(() => void open(location.href)),
    ]);
    const twin = handsOn(opened);
    expect(await twin.field('parameter k').inputValue()).toBe('5');
    await twin.menu('File', 'Discard changes…');
    await twin.button('Discard').click();
    await eventually(() => twin.field('parameter k').inputValue()).toBe('2');
    await page.reload();
    expect(await field('parameter k').inputValue()).toBe('5');
  });

  test('an undo after a save survives a reload', async () => {
    const studio = await openLag();
    await studio.field('parameter k').fill('5');
    await save(studio);
    await studio.button('Undo').click();
    await studio.page.reload();
    expect(await studio.field('parameter k').inputValue()).toBe('2');
  });

  test('work that the browser cannot keep is left only after a question', async () => {
    const studio = await openLag();
    const { page, field, button, menu } = studio;
    await page.evaluate(() => {
      Storage.prototype.setItem = () => {
        throw new DOMException('full', 'QuotaExceededError');
      };
    });
    await field('parameter k').fill('5');
    await menu('File', 'New or open…');
    await page.getByText('Leave without saving?').waitFor();
    await button('Cancel').click();
    expect(await field('parameter k').inputValue()).toBe('5');
  });
});

describe('edits', () => {
  async function cutAndPaste({ page, title, block }, name, meanwhile = async () => {}) {
    await title(name).click();
    await page.keyboard.press('Control+x');
    await block(name).waitFor({ state: 'detached' });
    await meanwhile();
    await page.keyboard.press('Control+v');
    await block(name).waitFor();
  }

  test('a paste straight after a cut leaves the text as it was', async () => {
    const studio = await openStudio(['mine.json'], { 'mine.json': EXAMPLE });
    await cutAndPaste(studio, 'controller');
    await studio.page.getByRole('tab', { name: 'JSON' }).click();
    expect(await studio.field('Diagram as JSON').inputValue()).toBe(EXAMPLE);
  });

  test('a block pasted after other edits is logged, wired and placed as before', async () => {
    const layout = { one: [0, 0], error: [200, 0], gain: [400, 0], x: [600, 40] };
    const studio = await openLag({ 'lag.json': JSON.stringify({ ...parse(LAG), layout }) });
    await cutAndPaste(studio, 'x', async () => {
      await studio.field('parameter k').fill('3');
      await studio.field('parameter k').blur();
    });
    await save(studio);
    expect(parse(studio.read('lag.json'))).toMatchObject({ outputs: { x: 'x.y' }, layout });
    expect(await lastOf(studio.folder, 'lag.json')).toBeCloseTo(1 - Math.exp(-3), 4);
  });

  test('parameters, inputs and outputs are renamed through every level', async () => {
    const studio = await openStudio(['a.json'], NESTED);
    const { title, field, folder, read } = studio;
    await rename(studio, 'Name of parameter k', 'rate');
    await rename(studio, 'Name of output y', 'speed');
    await title('outer').dblclick();
    await rename(studio, 'Name of output y', 'out');
    await field('inputs').fill('');
    await field('inputs').pressSequentially('drive');
    // Saving takes a name that is still being typed.
    await field('Name of parameter k').fill('q');
    await save(studio);
    expect(parse(read('a.json'))).toMatchObject({
      blocks: { outer: { q: 'rate' } },
      wires: ['one -> outer.drive'],
      outputs: { speed: 'outer.out' },
    });
    expect(await lastOf(folder, 'a.json')).toBe(6);
  });

  test('a rename that would change what an expression reads is refused', async () => {
    const studio = await openLag();
    await rename(studio, 'Name of parameter k', 'x');
    await studio.page.getByText('"x" already means something else in metrics.last').waitFor();
    expect(await studio.button('Undo').isEnabled()).toBe(false);
    expect(studio.troubles.splice(0)).toHaveLength(1);
  });
});
