import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { components, isCycle } from '../src/language/order.js';
import { ROOT } from './cli/support.js';

const stem = (file) => file.replace(/\.[jt]sx?$/, '');
const sources = ['src', 'blocks'].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => join(folder, file)),
);

test('no file imports itself, by however long a way', () => {
  const imports = new Map(
    sources.map((file) => [
      stem(file),
      [...readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(
        ([, name]) => stem(join(dirname(file), name)),
      ),
    ]),
  );
  const needs = (file) => imports.get(file) ?? [];
  expect(needs(join('src', 'index')).length).toBeGreaterThan(10);
  expect(components([...imports.keys()], needs).filter((group) => isCycle(group, needs))).toEqual(
    [],
  );
});
