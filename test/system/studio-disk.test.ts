import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { describe, expect, test } from 'vitest';
import { eventually, LAG, NESTED, openLag, openStudio, useBrowser } from './studio-support.js';

useBrowser();

const withK = (k) => LAG.replace('"k":   2', `"k":   ${k}`);

describe('a file that is new', () => {
  test.each([[{}], [{ 'in/new.json': '' }]])('is saved with no question, in %j', async (files) => {
    const { page, button, field, read } = await openStudio(['in/new.json'], files);
    await page.getByText('Not saved yet').waitFor();
    await page.reload();
    await button('Save').click();
    await page.getByText('Saved', { exact: true }).waitFor();
    expect(parse(read('in/new.json'))).toMatchObject({ title: 'new', blocks: {} });
    await field('Title').fill('Mine');
    await button('Save').click();
    await eventually(() => parse(read('in/new.json')).title).toBe('Mine');
  });

  test('keeps its edits over a reload, and is not made until it is saved', async () => {
    const { page, field, folder } = await openStudio(['new.json']);
    await field('Title').fill('Mine');
    await page.reload();
    expect(await field('Title').inputValue()).toBe('Mine');
    expect(existsSync(join(folder, 'new.json'))).toBe(false);
  });

  test('shows what another program then writes there', async () => {
    const { page, field, write } = await openStudio(['new.json']);
    await page.getByText('Not saved yet').waitFor();
    write('new.json', LAG);
    expect(await field('parameter k').inputValue()).toBe('2');
  });
});

describe('a change on disk', () => {
  test('of a subsystem or of data brings a new run by itself', async () => {
    const root = parse(NESTED['a.json']);
    root.blocks.one = { type: 'from-csv', file: 'log.csv', time: 't', columns: ['r'] };
    const log = (r) => `t,r\n0,${r}\n10,${r}\n`;
    const files = { ...NESTED, 'a.json': JSON.stringify(root), 'log.csv': log(1) };
    const { button, row, write } = await openStudio(['a.json'], files);
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['6']);
    write('parts/inner.json', NESTED['parts/inner.json'].replace('2*k', '3*k'));
    await eventually(() => row('last')).toEqual(['9']);
    write('log.csv', log(2));
    await eventually(() => row('last')).toEqual(['18']);
  });

  test('is followed through a deletion', async () => {
    const { page, field, folder, write } = await openLag();
    await field('parameter k').waitFor();
    rmSync(join(folder, 'lag.json'));
    await page.getByText('lag.json is no longer on disk').waitFor();
    write('lag.json', withK(3));
    await eventually(() => field('parameter k').inputValue()).toBe('3');
    await page.getByText('Saved', { exact: true }).waitFor();
  });

  test('leaves edits alone, names the conflict, and lets either side win', async () => {
    const { button, field, write, read } = await openLag();
    const [k, conflict] = [field('parameter k'), field('Conflict in lag.json')];
    await k.fill('5');
    write('lag.json', withK(7));
    await conflict.waitFor();
    expect(await k.inputValue()).toBe('5');
    await button('Use the file on disk').click();
    await eventually(() => k.inputValue()).toBe('7');
    await button('Undo').click();
    await eventually(() => k.inputValue()).toBe('5');

    write('lag.json', withK(8));
    await conflict.waitFor();
    await button('Save').click();
    await button('Overwrite').click();
    await conflict.waitFor({ state: 'detached' });
    expect(read('lag.json')).toBe(withK(5));
  });
});

describe('--blocks', () => {
  const factor = (value) => `export const factor: number = await Promise.resolve(${value});`;
  const FILES = {
    'a.json': JSON.stringify({
      version: 1,
      blocks: { one: { type: 'constant', value: 1 }, s: { type: 'scaled' }, n: { type: 'norm34' } },
      wires: ['one -> s', 's -> n'],
      metrics: { last: 'final(n.y)' },
      simulation: { stop: 1 },
    }),
    'lib/factor.ts': factor(2),
    'lib/sides.json': '{ "sides": [3, 4] }',
    'scaled.ts': `
      import { defineBlock } from 'loopwright';
      import { factor } from './lib/factor.js';
      export const scaled = defineBlock({
        type: 'scaled', summary: 'Scales.', inputs: ['u'], outputs: { y: factor + '*u' },
      });`,
    'norm.js': `
      import { defineStreamBlock } from 'loopwright';
      import { Matrix } from 'ml-matrix';
      import { map } from 'rxjs';
      import data from './lib/sides.json' with { type: 'json' };
      const norm = (u) => Matrix.rowVector(data.sides).mul(u.scalar).norm();
      export default [defineStreamBlock({
        type: 'norm34', summary: 'Five times u.', inputs: ['u'], outputs: { y: '0' }, on: 'change',
        stream: (samples) => samples.pipe(map(({ u }) => ({ y: norm(u) }))),
      })];`,
  };
  const open = () => openStudio(['a.json', '--blocks', 'scaled.ts', '--blocks', 'norm.js'], FILES);

  test('modules run, are loaded again when they change, and say when they are faulty', async () => {
    const { button, field, row, write } = await open();
    await button('Run').click();
    await eventually(() => row('last')).toEqual(['10']);
    write('lib/factor.ts', factor(3));
    await eventually(() => row('last')).toEqual(['15']);
    write('lib/factor.ts', factor('process.pid'));
    await field('Problems').getByText('process is not defined. That is a part of Node').waitFor();
    write('lib/factor.ts', factor('('));
    await field('Problems').getByText('lib/factor.ts:1:').waitFor();
    write('lib/factor.ts', factor(4));
    await eventually(() => row('last')).toEqual(['20']);
  });

  test('a study has the types too, and its command names the modules', async () => {
    const { button, field, menu, downloaded } = await open();
    await menu('Export', 'C code or an FMU…');
    await field('Block').fill('s');
    expect(await field('Command line').textContent()).toBe(
      'loopwright export a.json --blocks scaled.ts --blocks norm.js --block s --to c --out .',
    );
    await button('Generate').click();
    expect(await downloaded(() => button('Download s.c').click())).toContain('s_step');
  });
});
