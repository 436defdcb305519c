import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { all, parsed, texts } from '../drawing/html-samples.js';
import { variablesIn } from '../formats/mat-reader.js';
import { diagramOf, folderWith } from '../support.js';
import { loopwright, ROOT } from './support.js';

const law = (k) => ({ version: 1, inputs: ['y'], blocks: {}, outputs: { u: `${k}*(1 - in.y)` } });
const LOOP = diagramOf({
  params: { a: 1, b: 1 },
  blocks: {
    plant: { type: 'transfer-function', num: ['b'], den: [1, 'a'] },
    law: { type: 'subsystem', use: 'slow.json' },
  },
  wires: ['plant -> law', 'law -> plant'],
  outputs: { y: 'plant.y', r: '1' },
  metrics: { miss: 'abs(final(y) - 0.4)' },
  plots: [{ title: 'Speed', axis: 'rad/s', lines: { y: 'y', r: 'r' } }],
});
const FILES = {
  'd.json': LOOP,
  'slow.json': law(1),
  'fast.json': law(5),
  'log.csv': 't,v\n0,0\n0.5,0.3\n1,0.45\n1.5,0.47\n',
};

function session(files = {}) {
  const folder = folderWith({ ...FILES, ...files });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const attempt = (line) => loopwright(folder, ...line.split(' '));
  const run = async (line) => expect(await attempt(line)).toMatchObject({ code: 0 });
  return { folder, read, attempt, run, page: (name) => parsed(read(name)) };
}

const legendOf = (page) => texts(page.querySelector('.chart'), '.legend text');

test.each([
  ['run', 'a.json', undefined],
  ['run', 'a.mat', undefined],
  ['run', 'a.csv', undefined],
  ['compare --swap law=slow,fast', 'a.json', { files: ['slow', 'fast'] }],
  ['compare --swap law=slow,fast', 'a.csv', { block: 'law' }],
  ['sweep --vary b=1,2,3', 'a.csv', { vary: { b: '1,2,3' }, seed: 0 }],
  ['linearize --open plant.u --at 0.5', 'a.json', { open: 'plant.u', at: 0.5 }],
  ['linearize --input plant.u --output y', 'a.mat', { input: ['plant.u'], output: ['y'] }],
  ['fit --data log.csv --time t --match y=v --free b', 'a.json', { data: ['log.csv'] }],
  ['tune --free b=0.1:5 --minimize miss', 'a.json', { free: { b: [0.1, 5] }, minimize: 'miss' }],
])('%s says what made its page, its figures and %s', async (line, out, study) => {
  const { folder, read, run, page } = session();
  const [command, ...rest] = line.split(' ');
  const flags = `--set a=1.25 --solver dopri5 --out ${out} --report a.html --figures figs`;
  await run([command, join(folder, 'd.json'), ...rest, flags].join(' '));
  const { provenance } = out.endsWith('.mat')
    ? { provenance: JSON.parse(variablesIn(readFileSync(join(folder, out))).provenance) }
    : out.endsWith('.csv')
      ? JSON.parse(read(`${out}-metadata.json`)).notes[0]
      : JSON.parse(read(out));
  expect(provenance.set).toEqual({ a: 1.25, 'simulation.solver': 'dopri5' });
  expect(provenance.simulation).toMatchObject({ solver: 'dopri5', rtol: 1e-9 });
  expect(provenance.study).toEqual(study && expect.objectContaining({ command, ...study }));
  expect(JSON.stringify(provenance)).not.toContain(folder);
  const said = page('a.html').querySelector('.provenance').textContent;
  for (const part of ['a = 1.25', provenance.sha256]) expect(said).toContain(part);

  const figures = readdirSync(join(folder, 'figs')).map((name) => page(`figs/${name}`));
  expect(figures).toHaveLength(all(page('a.html'), '.chart, .card.drawing').length);
  for (const figure of figures) {
    expect(JSON.parse(figure.querySelector('metadata').textContent)).toEqual(provenance);
    expect(texts(figure, '.loopwright-figure .names text')).not.toContain('');
  }
});

test('the hash of a sweep covers each log that it is varied over', async () => {
  const blocks = { v: { type: 'from-csv', file: 'log.csv', time: 't', columns: ['v'] } };
  const { read, run } = session({ 'd.json': diagramOf({ blocks }), 'two.csv': 't,v\n0,0\n1,1\n' });
  await run('sweep d.json --vary v.file=log.csv,two.csv --out a.csv');
  const { files } = JSON.parse(read('a.csv-metadata.json')).notes[0].provenance;
  expect(files.map(({ name }) => name)).toEqual(['d.json', 'log.csv', 'two.csv']);
});

test('whatever their titles, figures get names of their own inside the folder', async () => {
  const titles = ['../../up', 'UP', 'nul', '?', 'θ̂ (°C)', '語'.repeat(200)];
  const plots = titles.map((title) => ({ title, lines: { y: 'y' } }));
  const { folder, read, run } = session({ 'd.json': { ...LOOP, plots }, 'figs/mine.svg': 'mine' });
  await run('run d.json --figures figs');
  const names = ['up', 'up_2', 'nul-figure', 'figure', 'θ-c', '語'.repeat(56), 'diagram', 'mine'];
  expect(readdirSync(join(folder, 'figs')).sort()).toEqual(names.map((n) => `${n}.svg`).sort());
  expect(read('figs/mine.svg')).toBe('mine');
});

test('results are overlaid under what sets them apart, or else under their names', async () => {
  const { run, page } = session();
  await run('run d.json --set b=2 --out one.json');
  await run('run d.json --set b=2 --set a=3 --out two.csv');
  await run('run d.json --set b=2 --swap law=fast --out three.mat');
  await run('run d.json --set b=2 --out same.json');
  await run('report one.json two.csv three.mat --out a.html');
  expect(legendOf(page('a.html'))).toEqual(['default', 'a = 3', 'law = fast', 'r']);
  await run('report one.json same.json --report a.html');
  expect(legendOf(page('a.html'))).toEqual(['one.json', 'same.json', 'r']);
  await run(`report one.json ${join(ROOT, 'test/released/results/rig.mat')} --out a.html`);
  expect(legendOf(page('a.html')).slice(0, 2)).toEqual(['one.json', 'rig.mat']);
});

test('a saved comparison gives its table and charts again', async () => {
  const { run, page } = session();
  await run('compare d.json --swap law=slow,fast --out a.json --report a.html');
  await run('report a.json --out b.html');
  const [first, again] = ['a.html', 'b.html'].map((name) =>
    all(page(name), '.chart, table').map((part) => part.innerHTML),
  );
  expect(first).toHaveLength(3);
  expect(again).toEqual(first);
});

test.each([
  ['report log.csv', 'needs --out'],
  ['report log.csv --out log.csv', 'must end in .html'],
  ['report log.csv none.json --out old.html', 'none.json: there is no such file'],
  ['report d.json --out old.html', 'but a diagram'],
  ['report log.csv --out old.html --figures log.csv', 'cannot write'],
  ['run d.json --report old.html --figures log.csv', 'cannot write'],
])('%s is refused, and leaves the old page', async (line, message) => {
  const { attempt, read } = session({ 'old.html': 'old' });
  expect(await attempt(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect([read('old.html'), read('log.csv')]).toEqual(['old', FILES['log.csv']]);
});

test('"Results and reports" works as written', async () => {
  const { run, page } = session();
  const [, listing] = /```sh\n(.*?)\n```/s.exec(
    readFileSync(join(ROOT, 'docs/results.md'), 'utf8'),
  );
  for (const line of listing.split('\n')) await run(line.replace('loopwright ', ''));
  expect(legendOf(page('both.html'))).toEqual([
    'default',
    expect.stringContaining('kp = '),
    'set point',
  ]);
  expect(texts(page('figures/speed.svg'), '.names text')).toEqual(['time (s)', 'rad/s']);
});
