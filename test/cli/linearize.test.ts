import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { delay, gain, hold, loop, ratio } from '../studies/linear/support.js';
import { folderWith } from '../support.js';
import { loopwright } from './support.js';

const CUBIC = loop({ c: gain(1), plant: ratio([4], [1, 3, 3, 1]) });
const linearize = (folder, ...args) => loopwright(folder, 'linearize', 'a.json', ...args);

test('the page leads with the verdict and the margins, and then has every plot', async () => {
  const folder = folderWith({ 'a.json': CUBIC });
  const { stdout } = await linearize(
    folder,
    '--open',
    'plant -> error.b',
    '--out',
    'b.json',
    '--report',
    'b.html',
  );
  expect(stdout).toContain('2 (6.021 dB) at 1.7321 rad/s');
  expect(stdout).toContain('4 / (s^3 + 3 s^2 + 3 s + 1)');
  const saved = JSON.parse(readFileSync(join(folder, 'b.json'), 'utf8'));
  expect(saved).toMatchObject({ period: null, zeros: [], margins: { isStable: true } });
  expect(saved.A).toHaveLength(3);
  const page = readFileSync(join(folder, 'b.html'), 'utf8');
  const places = [
    ...['The closed loop is stable', 'Margins', 'Bode: magnitude', 'gain margin 6.02 dB'],
    ...['Bode: phase', 'Nyquist', 'Poles and zeros', 'Root locus', 'simulated with a step'],
  ].map((words) => page.indexOf(words));
  expect(places[0]).toBeGreaterThan(0);
  expect(places).toEqual(places.toSorted((a, b) => a - b));
});

test('a locus over a parameter says where the verdict changes', async () => {
  const { stdout } = await linearize(folderWith({ 'a.json': CUBIC }), '--locus', 'c.k=0:5');
  expect(stdout).toMatch(/0 +1\.95 +stable\n +2 +2 +marginal\n +2\.05 +5 +unstable/);
});

test('a model is saved as a MAT-file, with its period', async () => {
  const folder = folderWith({
    'a.json': loop({ tick: hold(0.25), late: delay(0.1), plant: ratio([3], [1, 0]) }),
  });
  await linearize(folder, '--open', 'tick', '--out', 'b.mat');
  const bytes = readFileSync(join(folder, 'b.mat'));
  expect(bytes.toString('latin1', 0, 19)).toBe('MATLAB 5.0 MAT-file');
  expect(bytes.readDoubleLE(bytes.indexOf('Ts\0') + 16)).toBe(0.25);
});

test('where a path cannot be seen, the command says why and gives no margins', async () => {
  const folder = folderWith({
    'a.json': loop({ link: { type: 'quantizer', step: 0.3 }, plant: ratio([9], [1, 1]) }),
  });
  const { stdout, stderr, code } = await linearize(folder, '--open', 'link', '--report', 'b.html');
  expect(code).toBe(0);
  expect(stdout).toContain('No verdict on stability');
  expect(stdout).not.toContain('Margins');
  expect(stderr).toContain('link moves in steps');
  expect(stderr).toContain('there are no margins');
});

test.each([
  [['--input', 'plnt.u'], 'Did you mean "plant.u"?'],
  [['--pade', '1.5'], 'a whole number from 1'],
  [['--locus', 'c.k=3'], 'LOW:HIGH'],
  [['--locus', 'c.q=0:1'], 'c.q'],
  [['--want', 'y=high'], 'takes a number'],
  [['--want', 'y=[1, 2]'], 'needs 1 finite number'],
  [['--want', 'y=1', '--free', 'c.q'], '"c.q"'],
])('%j is refused with its cause', async (args, words) => {
  const { code, stderr } = await linearize(folderWith({ 'a.json': CUBIC }), ...args);
  expect(stderr).toContain(words);
  expect(code).toBe(2);
});
