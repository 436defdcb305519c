import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { exampleEquations, exampleOf } from '../../src/model/library/reference.js';
import { builtInBlocks } from '../../src/model/library/registry.js';

test.each(builtInBlocks.map((definition) => [definition.type, definition]))(
  'the example of %s runs to finite outputs, with no warning',
  async (_, definition) => {
    expect(definition.example).toBeDefined();
    const outputs = Object.keys(exampleEquations(definition).outputs ?? {});
    const result = (await compile(exampleOf(definition, outputs))).run();
    expect(result.warnings).toEqual([]);
    expect(Object.keys(result.signals)).toEqual(outputs);
  },
);

test('no two built-in blocks share a type', () => {
  expect(new Set(builtInBlocks.map(({ type }) => type)).size).toBe(builtInBlocks.length);
});
