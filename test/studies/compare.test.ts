import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { compare, compile } from '../../src/index.js';
import { loopwright } from '../cli/support.js';
import { diagramOf, expectNear, folderWith, refusal } from '../support.js';

const proportional = (k, params = {}) => ({
  version: 1,
  params,
  inputs: ['e'],
  blocks: {},
  outputs: { u: `${k}*in.e` },
});

/** x' = u from x = 1, so with u = -k e the error is exp(-k t). */
function folder() {
  return folderWith({
    'loop.json': diagramOf({
      params: { mass: 1 },
      blocks: {
        level: { type: 'integrator', x0: 1 },
        controller: { type: 'subsystem', use: 'laws/slow.json' },
        hiss: { type: 'noise', sigma: 1, period: 1 },
      },
      wires: ['level -> controller', 'controller -> level'],
      outputs: { e: 'level.y', noise: 'hiss.y' },
      simulation: { stop: 10, outputStep: 0.001 },
    }),
    'laws/slow.json': proportional('-1'),
    'laws/fast.json': proportional('-4*mass', { mass: null }),
    'laws/wrong.json': proportional('1'),
    'laws/wild.json': proportional('in.e'),
    'laws/broken.json': proportional('-sqrt(2 - t)'),
  });
}

test('each controller gets a row with its closed-form scores, in the same noise', async () => {
  const { columns, contenders } = await compare(join(folder(), 'loop.json'), {
    block: 'controller',
    files: ['slow', 'laws/fast.json'],
  });
  expect(columns).toEqual(['settling', 'peakError', 'rmsError', 'effort', 'peakInput']);
  [1, 4].forEach((k, i) =>
    expectNear(
      Object.values(contenders[i].scores),
      [Math.log(100) / k, 1, (20 * k) ** -0.5, k * (20 * k) ** -0.5, k],
      1e-5,
    ),
  );
  expect(contenders.map(({ told }) => told)).toEqual([[], ['mass']]);
  expect(contenders[0].result.signals.noise).toEqual(contenders[1].result.signals.noise);
});

test('a controller that diverges or fails is a row that says so', async () => {
  const { contenders } = await compare(join(folder(), 'loop.json'), {
    block: 'controller',
    files: ['wrong', 'wild', 'broken', 'slow'],
  });
  expect(contenders.map(({ status }) => status)).toEqual([
    'diverged',
    'diverged',
    'failed',
    'done',
  ]);
});

test('a setting goes to the controllers that have it, and is refused if none has', async () => {
  const file = join(folder(), 'loop.json');
  const options = { block: 'controller', files: ['slow', 'fast'] };
  const { contenders } = await compare(file, { ...options, set: { 'controller.mass': 0.5 } });
  expectNear(
    contenders.map(({ scores }) => scores.settling),
    [Math.log(100), Math.log(100) / 2],
    1e-5,
  );
  expect(await refusal(compare(file, { ...options, set: { 'controller.mas': 1 } }))).toContain(
    'no parameter "mas"',
  );
});

test('every file that cannot be used is reported before anything runs', async () => {
  const message = await refusal(
    compare('memory-mrac', { block: 'controller', files: ['clasical', 'classical', 'nothing'] }),
  );
  expect(message).toMatch(/"clasical". Did you mean "controllers\/classical"\?\n.*"nothing"/);
});

test('a row of the published example holds what a plain run with that swap gives', async () => {
  const { contenders } = await compare('memory-mrac', {
    block: 'controller',
    files: ['classical', 'ideal'],
  });
  const { metrics } = (
    await compile('memory-mrac', { swap: { controller: 'controllers/classical.json' } })
  ).run();
  expect(contenders[0].scores.gainError).toBe(metrics.gainError);
  expect(contenders.map(({ told }) => told)).toEqual([['B'], ['A', 'B']]);
});

test('the command prints one table, and saves it with a report of overlaid plots', async () => {
  const cwd = folder();
  const { code, stdout } = await loopwright(
    cwd,
    'compare',
    'loop.json',
    '--swap',
    'controller=slow,fast,wild',
    '--out',
    'a.csv',
    '--report',
    'a.html',
  );
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /slow +4.61 +1 +0.224 .* nothing +done\n +fast +1.15 .* mass +done\n +wild .* diverged after t = /,
  );
  expect(readFileSync(join(cwd, 'a.csv'), 'utf8').trim().split('\n')).toHaveLength(4);
  const [figure] = parseHTML(readFileSync(join(cwd, 'a.html'), 'utf8')).document.querySelectorAll(
    '.loopwright-figure',
  );
  for (const name of ['slow', 'fast', 'wild']) expect(figure.textContent).toContain(name);
});
