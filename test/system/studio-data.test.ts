import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../cli/support.js';
import { matFile, workbook } from '../formats/support.js';
import { eventually, NESTED, openStudio, useBrowser, visit } from './studio-support.js';

useBrowser();

describe('files that change on disk', () => {
  const playing = (file) =>
    JSON.stringify({
      version: 1,
      blocks: { log: { type: 'from-csv', file, time: 't', columns: ['r'] } },
      metrics: { last: 'final(log.y)' },
      simulation: { stop: 1 },
    });
  // UTF-16 would not survive being passed on as if it were UTF-8.
  const log = (r) => Buffer.from(`\ufefft,r\n0,${r}\n1,${r}\n`, 'utf16le');

  test.each(['log.csv', 'log.lvm'])('each run and export reads %s as it is now', async (file) => {
    const studio = await openStudio(['a.json'], { 'a.json': playing(file), [file]: log(2) });
    const { button, field, row, write, menu, downloaded, folder } = studio;
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['2']);
    write(file, log(3));
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['3']);
    write(file, log(4));
    expect(await downloaded(() => menu('Export', 'Results as CSV'))).toMatch(/\n1,4\s*$/);
    rmSync(join(folder, file));
    await field('Problems').getByText('there is no file').waitFor();
  });

  test.each([
    ['log.mat', 'r', (r) => matFile({ t: [0, 1], r: [r, r] }, { isPacked: true })],
    [
      'log.xlsx',
      '2',
      (r) =>
        workbook({
          Run: [
            ['t', 'r'],
            [0, r],
            [1, r],
          ],
        }),
    ],
  ])('from-file plays %s with the column %s, as it is now', async (file, column, bytesFor) => {
    const text = playing('').replace('from-csv', 'from-file').replace('"r"', '');
    const studio = await openStudio(['a.json'], { 'a.json': text, [file]: bytesFor(2) });
    const { button, field, title, row, write } = studio;
    await title('log').click();
    await field('file').fill(file);
    await field('columns').fill(column);
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['2']);
    write(file, bytesFor(3));
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['3']);
  });

  test.each([
    ['log.001', 'log.001 is not named as a log'],
    ['../log.csv', '../log.csv is outside the folder'],
  ])('the block that names %s says why it is not read', async (file, reason) => {
    const { field } = await openStudio(['a.json'], { 'a.json': playing(file), 'log.001': log(2) });
    await eventually(() => field('Problems').textContent()).toContain(reason);
  });

  test('a subsystem is read again, unless it has unsaved changes', async () => {
    const studio = await openStudio(['a.json'], NESTED);
    const { page, button, field, title, row, write } = studio;
    const inner = (gain) => NESTED['parts/inner.json'].replace('2*k', gain);
    await title('outer').dblclick();
    write('parts/inner.json', inner('3*k'));
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['9']);
    await page.getByText('Read again, as changed on disk: parts/inner.json').waitFor();
    await title('part').dblclick();
    await title('gain').click();
    await field('k').fill('4*k');
    write('parts/inner.json', inner('5*k'));
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['12']);
  });

  test('with no server, picked data is kept as bytes across a reload', async () => {
    const site = pathToFileURL(join(ROOT, 'dist', 'studio', 'index.html')).href;
    const { page, button, row, title } = await visit(site);
    await page.getByLabel('Open files').setInputFiles([
      { name: 'a.json', mimeType: '', buffer: Buffer.from(playing('log.dat')) },
      { name: 'log.dat', mimeType: '', buffer: log(2) },
    ]);
    await title('log').waitFor();
    await page.reload();
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['2']);
  });
});
