import { join } from 'node:path';
import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { withPutBack, withSetAside } from '../../src/diagram/set-aside.js';
import { compile, load, saveDiagram, shippedDiagrams, swapped } from '../../src/index.js';
import { folderWith } from '../support.js';

const through = (diagram, ...swaps) =>
  swaps.reduce((before, [block, file]) => swapped(before, block, file).diagram, diagram);

const part = (inputs, outputs, params = {}) => ({
  version: 1,
  params,
  inputs,
  blocks: {},
  outputs,
});

const TOP = `{
  "version": 1,
  "blocks": {
    "one": { "type": "constant", "value": 1 },
    "a": { "type": "subsystem", "use": "parts/rich.json", "k": 5, "note": "mine" },
    // Watches the extra port.
    "watch": { "type": "subsystem", "use": "parts/poor.json" },
    "scale": { "type": "gain", "k": /* tuned */ 3 }, // by hand
    "b": { "type": "subsystem", "use": "parts/rich.json" }
  },
  "wires": [
    "one -> a.u",
    "one -> a.v",

    // The side chain.
    "a.extra -> scale",
    "one -> watch.u",
    "one -> b.u",
    "one -> b.v"
  ],
  "outputs": { "first": "a.extra", "y": "a.y", "both": "a.extra + b.extra", "z": "b.extra" },
  "metrics": { "scaled": "final(scale.y)" },
  "plots": [
    { "title": "Twin", "lines": { "y": "y" } },
    { "title": "Extra", "lines": { "first": "first" }, "log": true },
    { "title": "Twin", "lines": { "both": "both", "y": "y", "z": "z" } },
    { "title": "Empty", "lines": {} }
  ]
}`;

const FILES = {
  'top.json': TOP,
  'parts/rich.json': JSON.stringify(part(['u', 'v'], { y: 'u + v', extra: 'k*u' }, { k: 1 })),
  'parts/poor.json': JSON.stringify(part(['u'], { y: 'u' })),
};
const top = () => load('top.json', { files: FILES });

test('a swap and its reverse give the same text, across a save', async () => {
  const folder = folderWith(FILES);
  await saveDiagram(
    through(await load(join(folder, 'top.json')), ['a', 'poor']),
    join(folder, 'top.json'),
  );
  const reopened = await load(join(folder, 'top.json'));
  expect(Object.keys((await compile(reopened)).run().signals)).toEqual(['y', 'z']);
  expect(through(reopened, ['a', 'rich']).text).toBe(TOP);
});

test('any series of swaps runs as --swap does, and can be undone in any order', async () => {
  const swap = fc.tuple(fc.constantFrom('a', 'b'), fc.constantFrom('rich', 'poor'));
  const property = fc.asyncProperty(fc.array(swap), fc.boolean(), async (swaps, isReversed) => {
    const away = through(await top(), ...swaps);
    const asked = await compile(await top(), { swap: Object.fromEntries(swaps) });
    const [got, expected] = [await compile(away), asked].map((model) => model.run());
    expect(Object.entries(got.signals)).toEqual(Object.entries(expected.signals));
    expect(got.metrics).toEqual(expected.metrics);
    const back = (isReversed ? ['b', 'a'] : ['a', 'b']).map((block) => [block, 'rich']);
    expect(through(away, ...back).text).toBe(TOP);
  });
  await fc.assert(property, { seed: 10, numRuns: 40 });
});

test('the published example comes back whole from a tour of every controller', async () => {
  const published = (await load('memory-mrac')).set('controller.kphi', 3);
  const tour = Object.keys(shippedDiagrams())
    .filter((name) => name.startsWith('controllers/'))
    .map((name) => ['controller', name]);
  expect(through(published, ...tour, ['controller', 'memory-mrac']).text).toBe(published.text);
});

test('what later edits leave no room for stays aside, and the diagram runs', async () => {
  const edited = through(await top(), ['a', 'poor'])
    .edit(['outputs', 'first'], 7)
    .edit(['outputs', 'z'], undefined)
    .edit(['plots', 1], undefined)
    .remove('b');
  const back = through(edited, ['a', 'rich']);
  const result = (await compile(back)).run();
  expect([result.at('first', 0), result.metrics.scaled]).toEqual([7, 15]);
  expect(back.toJSON().setAside.map(({ value }) => value)).toEqual(
    expect.arrayContaining(['a.extra', 'a.extra + b.extra', 'both']),
  );
});

test('a wire does not come back to an input that has another by now', async () => {
  const files = {
    ...FILES,
    'top.json': JSON.stringify({
      version: 1,
      blocks: {
        one: { type: 'constant', value: 1 },
        a: { type: 'subsystem', use: 'parts/rich.json' },
        x: { type: 'pid', kp: 1 },
      },
      wires: ['a.extra -> x.r', 'one -> a.u', 'one -> a.v', 'one -> x.u'],
    }),
  };
  const away = through(await load('top.json', { files }), ['a', 'poor']).connect('a.y', 'x.r');
  const back = through(away, ['a', 'rich']);
  await compile(back);
  expect(back.toJSON().setAside.map(({ value }) => value)).toEqual(['a.extra -> x.r']);
});

test('a line whose plot has been retitled comes back in a plot of its own', async () => {
  const away = through(await load('memory-mrac'), ['controller', 'classical']);
  const back = through(away.edit(['plots', 2, 'title'], 'V'), ['controller', 'memory-mrac']);
  const { title, lines } = back.toJSON().plots.at(-1);
  expect([title, Object.keys(lines)]).toEqual(['Lyapunov function', ['promised bound']]);
});

test('a block that is set aside still finds its file after a save in another folder', async () => {
  const folder = folderWith({ ...FILES, 'top.json': TOP });
  const diagram = await load(join(folder, 'top.json'));
  const aside = diagram.rewritten(
    withSetAside(TOP, [
      ['blocks', 'watch'],
      ['wires', 3],
    ]),
  );
  await saveDiagram(aside, join(folder, 'deep/top.json'));
  const back = through(await load(join(folder, 'deep/top.json')), ['a', 'poor']);
  expect(back.toJSON().blocks.watch.use).toBe('../parts/poor.json');
});

test('however a file is laid out, no value, order or comment is lost on the way', () => {
  const gap = fc.constantFrom(
    '',
    ' ',
    '\n',
    '\n\n  ',
    '\r\n\t',
    ' /* # */ ',
    ' // #\n',
    '/* #\n */',
  );
  const choices = fc.tuple(fc.infiniteStream(gap), fc.infiniteStream(fc.boolean()));
  const property = fc.property(choices, fc.nat(3), fc.nat(3), ([gaps, coins], wires, outputs) => {
    let count = 0;
    const space = () => gaps.next().value.replace('#', `note${count++}.`);
    const list = (items) =>
      items.map((item) => space() + item + space()).join(',') +
      (items.length > 0 && coins.next().value ? ',' : '') +
      space();
    const names = (length) => Array.from({ length }, (_, index) => `n${index}`);
    const members = names(outputs).map((name) => `"${name}"${space()}:${space()}[${list(['1'])}]`);
    const parts = [
      `"wires": [${list(names(wires).map((name) => `"${name}"`))}]`,
      `"outputs": {${list(members)}}`,
    ];
    const text = `{${list(parts)}}`;
    const paths = [
      ...names(wires).map((_, index) => ['wires', index]),
      ...names(outputs).map((name) => ['outputs', name]),
    ].filter(() => coins.next().value);
    const away = withSetAside(text, paths);
    const back = withPutBack(away).text;
    const errors = [];
    const read = (json) => JSON.stringify(parse(json, errors, { allowTrailingComma: true }));
    const notes = (json) => (json.match(/note\d+\./g) ?? []).sort();
    expect(JSON.parse(read(away)).setAside?.length ?? 0).toBe(paths.length);
    expect([read(back), notes(away), notes(back)]).toEqual([read(text), notes(text), notes(text)]);
    expect(errors).toEqual([]);
  });
  fc.assert(property, { seed: 10, numRuns: 500 });
});
