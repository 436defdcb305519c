/** What the built package offers to those who import it. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shippedDiagrams } from '../src/index.js';
import { ROOT } from './cli/support.js';
import { declaredExports } from './released/surface.js';

const require = createRequire(join(ROOT, 'package.json'));

test.each(Object.keys(shippedDiagrams()))('require reads diagrams/%s', (name) => {
  expect(require(`loopwright/diagrams/${name}`).version).toBe(1);
});

test.each(['index.d.ts', 'index.d.cts'])('the values in %s are those that exist', (name) => {
  const { values } = declaredExports(join(ROOT, 'dist', name));
  expect(values.sort()).toEqual(Object.keys(require('loopwright')).sort());
});
