import { join } from 'node:path';
import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { editJson } from '../../src/diagram/text-edit.js';
import { compile, load, saveDiagram, swapped } from '../../src/index.js';
import { expectCurve, folderWith, refusal } from '../support.js';

const TEXT = `{
  // top
  "a": [1, 2,   3], /* beside */
  "b": {
    "c": 1, // one
    "d": { "e": true },
    "empty": {}
    // last
  },
  "f": [
    "x", // why
    "y",
  ]
}
`;

test('a change leaves every other character as it was', () => {
  expect(editJson(TEXT, ['a', 1], 7)).toBe(TEXT.replace('2,', '7,'));
  expect(editJson(TEXT, ['b', 'g'], [1, Infinity])).toBe(
    TEXT.replace('{}\n    // last', '{},\n    // last\n    "g": [1, "inf"]'),
  );
  expect(editJson(TEXT, ['b', 'd'], undefined)).toBe(TEXT.replace('    "d": { "e": true },\n', ''));
});

test('any series of edits gives the JSON that it should, and keeps every comment', () => {
  const paths = fc.constantFrom(
    ['a', 0],
    ['a', 99],
    ['b', 'c'],
    ['b', 'd', 'e'],
    ['b', 'd', 'z'],
    ['b', 'empty', 'k'],
    ['b', 'new'],
    ['f', 0],
    ['f', 1],
    ['f', 99],
    ['g', 'h'],
  );
  const edits = fc.array(
    fc.tuple(
      paths,
      fc.constantFrom(undefined, undefined, 5, 'text', { deep: [[1], 'x'.repeat(120)] }),
    ),
  );
  const property = fc.property(edits, fc.constantFrom('\n', '\r\n'), (series, ending) => {
    let text = TEXT.replaceAll('\n', ending);
    const expected = parse(text);
    for (const [path, value] of series) {
      text = editJson(text, path, value);
      const parent = path
        .slice(0, -1)
        .reduce((node, key) => (value === undefined ? node?.[key] : (node[key] ??= {})), expected);
      const key = path.at(-1);
      if (Array.isArray(parent)) parent.splice(key, 1, ...(value === undefined ? [] : [value]));
      else if (value !== undefined) parent[key] = value;
      else if (parent) Reflect.deleteProperty(parent, key);
    }
    const errors = [];
    expect(parse(text, errors, { allowTrailingComma: true })).toEqual(expected);
    expect(errors).toEqual([]);
    expect(text.match(/\/\/ \w+|\/\* \w+/g)).toEqual([
      '// top',
      '/* beside',
      '// one',
      '// last',
      '// why',
    ]);
  });
  fc.assert(property, { seed: 8, numRuns: 500 });
});

test('a diagram built in code is saved, loaded and run', async () => {
  const built = (await load({ version: 1, blocks: {} }))
    .add('level', { type: 'integrator', x0: 1 })
    .add('spare', { type: 'gain', k: 1 })
    .add('back', { type: 'gain', k: '-rate' })
    .connect('level', 'spare')
    .connect('level', 'back')
    .connect('back', 'level')
    .remove('spare')
    .set('rate', 2)
    .set('simulation.rtol', 1e-9)
    .edit(['outputs', 'y'], 'level.y');
  const file = join(folderWith(), 'built.json');
  await saveDiagram(built, file);
  expectCurve((await compile(file)).run(), 'y', (t) => Math.exp(-2 * t), 1e-8);
});

test('a swap that is written into a diagram runs as --swap does, and keeps its comments', async () => {
  const { diagram, notices } = swapped(
    (await load(join(import.meta.dirname, '../released/diagrams/memory-mrac.json'))).set(
      'controller.kphi',
      3,
    ),
    'controller',
    'controllers/classical.json',
  );
  const [written, asked] = [
    await compile(diagram),
    await compile('memory-mrac', { swap: { controller: 'controllers/classical.json' } }),
  ];
  expect(written.run().signals).toEqual(asked.run().signals);
  expect(written.outline().notices).toEqual([]);
  expect(notices.join()).toContain('kphi');
  expect(diagram.text).toContain('// Only these know the true plant.');
});

test('a diagram saved in another folder still finds its subsystems', async () => {
  const part = { version: 1, blocks: {}, outputs: { y: 7 } };
  const folder = folderWith({
    'a/part.json': part,
    'a/top.json': {
      version: 1,
      blocks: { part: { type: 'subsystem', use: 'part.json' } },
      outputs: { y: 'part.y' },
    },
  });
  await saveDiagram(await load(join(folder, 'a/top.json')), join(folder, 'b/top.json'));
  expect((await compile(join(folder, 'b/top.json'))).run().sample('y', 0)).toBe(7);
});

test('files given in memory replace the disk, but not the shipped diagrams', async () => {
  const using = (use) => ({
    files: {
      'a/top.json': JSON.stringify({ version: 1, blocks: { part: { type: 'subsystem', use } } }),
    },
  });
  expect((await compile(await load('a/top.json', using('bouncing-ball')))).outline().states).toBe(
    2,
  );
  const onDisk = join(folderWith({ 'part.json': { version: 1, blocks: {} } }), 'part.json');
  expect(await refusal(compile(await load('a/top.json', using(onDisk))))).toContain('no file');
});
