import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { ROOT, startNode } from './cli/support.js';
import { folderWith } from './support.js';

test.each([
  // 3/(s + 4) under a unit step.
  ['build-and-edit.mjs', /^settles at 0.7500\n$/, ['classical.json', 'loop.json']],
  // 4/(4 + leak).
  ['step-from-outside.mjs', /^level 0.8889 then 0.8000\n$/, []],
  ['observe.mjs', /total at 3: 3.0\nalarm at 2.5\ntotal at 4: 6.0\nTimeoutError\n$/, []],
  // The Moody chart gives a friction factor of 0.0185 at a Reynolds number of 1e5.
  ['function-block.mjs', /^speed 1.000\npipe failed at t = \S+ the flow is not turbulent\n$/, []],
  ['save-results.cjs', /^settles at 3.9\n$/, ['fine.csv', 'fine.csv-metadata.json', 'run.mat']],
  // The roots of (s + 1)^3 + 4.
  ['margins.mjs', /^slowest pole -0.2063\ngain margin 2.000 at 1.732 rad\/s\n$/, []],
])('examples/%s prints what it should', async (name, said, written) => {
  const folder = folderWith();
  const { stdout, stderr } = await startNode(folder, [join(ROOT, 'examples', name)]).done;
  expect(stderr).toBe('');
  expect(stdout).toMatch(said);
  expect(readdirSync(folder).sort()).toEqual(written);
});

test('a browser bundle of the library runs the published example with nothing of Node', async () => {
  const folder = folderWith({
    'main.js': `import { compile } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
      globalThis.answer = compile('memory-mrac').then((model) => model.runAsync()).then(({ metrics }) => metrics.t_m);`,
  });
  const lib = { entry: 'main.js', formats: ['iife'], name: 'page', fileName: () => 'page.js' };
  await build({
    root: folder,
    configFile: false,
    logLevel: 'silent',
    build: { lib, minify: false },
  });
  const page = { TextDecoder, TextEncoder, structuredClone, performance, setTimeout, clearTimeout };
  runInNewContext(readFileSync(join(folder, 'dist/page.js'), 'utf8'), page);
  expect(await page.answer).toBe(1.2);
});
