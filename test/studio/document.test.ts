import { describe, expect, test } from 'vitest';
import { contentOf, edited } from '../../src/studio/document/content.js';
import { without } from '../../src/studio/document/edits.js';
import { fragmentOf, withFragment, withWiresMended } from '../../src/studio/document/fragment.js';
import { eventsIn, grouped } from '../../src/studio/document/group.js';
import { seenFrom } from '../../src/studio/document/inner-faults.js';
import { mentionsIn } from '../../src/studio/document/mentions.js';
import { bundleOf, movesForCopy, owning } from '../../src/studio/document/project.js';
import { withFilesMoved } from '../../src/studio/document/project.js';
import { alternativesTo, partsFor, swapNotice } from '../../src/studio/document/swaps.js';
import { swappedUnchecked } from '../../src/studio/document/swaps.js';
import { fieldText, fieldValue, LIST, slidValue } from '../../src/studio/document/values.js';
import { SHIPPED } from '../../src/studio/protocol.js';
import { inspect, swap } from '../../src/studio/worker/checking.js';
import { LAG, NESTED } from './support.js';
import { EXAMPLE, runOf, shipped, spaceOf } from './workspace.js';

const metricsOf = async (files) => (await runOf(files)).metrics;

describe('edits', () => {
  test('a removed block takes its wires and its log along, and leaves the comments', () => {
    const text = without(LAG, ['x']);
    expect(contentOf(text).wires).toEqual(['one -> error.a', 'error -> gain']);
    expect(Object.keys(contentOf(text).outputs)).toEqual([]);
    expect(text).toContain('/* r - x */');
  });

  test('pasted blocks get free names, and keep their wires and their distances', () => {
    const fragment = fragmentOf(LAG, ['gain', 'x'], { gain: [10, 20], x: [110, 0] });
    const { wires, layout, outputs } = contentOf(withFragment(LAG, fragment, [500, 500]).text);
    expect(wires.slice(4)).toEqual(['gain2 -> x2']);
    expect({ ...layout }).toEqual({ gain2: [500, 520], x2: [600, 500] });
    expect({ ...outputs }).toEqual({ x: 'x.y' });
  });

  test('a block that is cut and pasted keeps its logged outputs and its comments', async () => {
    const text = LAG.replace('"x": "x.y"', '"x": "x.y", "a b": "x.y", "e": "error.y"');
    const blocks = ['error', 'x'];
    const pasted = withFragment(without(text, blocks), fragmentOf(text, blocks, {}), [0, 0]).text;
    const mended = withWiresMended(pasted, contentOf(text).wires);
    expect(contentOf(mended).outputs).toEqual(contentOf(text).outputs);
    expect(mended).toContain('"signs": "+-" }, /* r - x */');
    expect((await metricsOf({ 'a.json': mended })).last).toBeCloseTo(1 - Math.exp(-2), 5);
  });

  test('a pasted log whose name is taken gets another', () => {
    const other = LAG.replace('"x": "x.y"', '"x": "gain.y"');
    const { text } = withFragment(other, fragmentOf(LAG, ['x'], {}), [0, 0]);
    expect({ ...contentOf(text).outputs }).toEqual({ x: 'gain.y', x2: 'x2.y' });
  });
});

describe('grouping', () => {
  const texts = async (text, blocks) => {
    const space = spaceOf(text);
    const { faces } = await inspect(bundleOf(space));
    return grouped(text, {
      ...{ blocks, name: 'part', use: 'b.json', layout: {}, onlyOutputOf: () => 'y' },
      mentions: mentionsIn(space, 'a.json'),
      eventsOf: (block) => eventsIn(space, faces, 'a.json', block),
    });
  };
  const group = async (text, blocks) => {
    const { outer, inner } = await texts(text, blocks);
    return metricsOf({ 'a.json': outer, 'b.json': inner });
  };
  const names = Object.keys(contentOf(LAG).blocks);
  const subsets = Array.from({ length: 15 }, (_, mask) => [
    names.filter((_, bit) => (mask + 1) & (1 << bit)),
  ]);

  test.each(subsets)('%j as a subsystem leaves x = 1 - exp(-2 t)', async (blocks) => {
    expect((await group(LAG, blocks)).last).toBeCloseTo(1 - Math.exp(-2), 5);
  });

  test('an output that names a block without its port still reads it', async () => {
    const text = LAG.replace('"x": "x.y"', '"x": "x", "u": "gain"').replace('(x)', '(x + u)');
    expect((await group(text, ['gain', 'x'])).last).toBeCloseTo(1 + Math.exp(-2), 5);
  });

  test('comments inside a block go with it', async () => {
    const text = LAG.replace('"k": "k"', '"k": /* tuned */ "k"');
    expect((await texts(text, ['gain'])).inner).toContain('"k": /* tuned */ "k"');
  });

  test("a metric still reads a block's event, or the grouping is refused", async () => {
    const timer = (time) => ({ type: 'equations', events: { ring: { when: `t - ${time}` } } });
    const text = JSON.stringify({
      version: 1,
      blocks: { early: timer(1), late: timer(2) },
      metrics: { at: 'eventTime(late.ring)' },
    });
    expect((await group(text, ['late'])).at).toBeCloseTo(2, 9);
    await expect(group(text, ['early', 'late'])).rejects.toThrow(/late.ring.*early.ring/);
  });

  test('subsystems that inherit parameters still find the ideal gains', async () => {
    const { Kx } = await group(EXAMPLE, ['controller', 'plant']);
    expect(Kx.flat()).toEqual([expect.closeTo(-6.5, 6), expect.closeTo(-6, 6)]);
  });
});

describe('files', () => {
  test('a shipped subsystem is changed as a copy under a new name', () => {
    const [{ texts }, id] = owning(spaceOf(EXAMPLE), ['plant']);
    expect(id).toBe('plants/linear-copy.json');
    expect(texts).toEqual({
      'a.json': EXAMPLE.replace('plants/linear.json', id),
      [id]: shipped['plants/linear.json'],
    });
  });

  test('a diagram saved in another folder still finds its own and its shipped subsystems', () => {
    const space = spaceOf(EXAMPLE.replace('plants/linear.json', 'mine'), { 'mine.json': LAG });
    const { texts } = withFilesMoved(space, movesForCopy(space, 'deep/b.json', []));
    const { blocks } = contentOf(texts['deep/b.json']);
    expect([blocks.plant.use, blocks.controller.use]).toEqual([
      '../mine.json',
      'controllers/memory-mrac.json',
    ]);
  });

  test('a copy has its own changed subsystem, and its own of each that leads there', async () => {
    const space = spaceOf(NESTED['a.json'], NESTED);
    space.project.texts['parts/inner.json'] = NESTED['parts/inner.json'].replace('2*', '5*');
    const moves = movesForCopy(space, 'new/b.json', ['parts/inner.json']);
    const { texts } = withFilesMoved(space, moves);
    expect(Object.keys(texts).sort()).toEqual([
      'new/b-inner.json',
      'new/b-outer.json',
      'new/b.json',
    ]);
    expect((await runOf({ ...NESTED, ...texts }, 'new/b.json')).metrics.last).toBe(15);
    expect((await runOf({ ...NESTED, ...texts })).metrics.last).toBe(6);
  });

  test('data of the same length is another content, and reaches the engine as bytes', () => {
    const text = JSON.stringify({ version: 1, blocks: { log: { type: 'any', file: 'x.mat' } } });
    const [one, other] = [1, 255].map((byte) =>
      bundleOf(spaceOf(text, { 'x.mat': Uint8Array.of(byte) })),
    );
    expect(one.key).not.toBe(other.key);
    expect(other.files['x.mat']).toEqual(Uint8Array.of(255));
  });

  test('moving a block leaves a run up to date, and changing a number does not', () => {
    const keyWith = (...edit) => bundleOf(spaceOf(edited(LAG, [edit]))).key;
    expect(keyWith(['layout', 'x'], [1, 2])).toBe(keyWith(['params', 'k'], 2));
    expect(keyWith(['params', 'k'], 3)).not.toBe(keyWith(['params', 'k'], 2));
  });

  test('a fault at an input inside a subsystem shows on the wire that feeds it', async () => {
    const space = spaceOf(EXAMPLE.replace('controller.u -> plant.u', 'model.xm -> plant.u'));
    const { faults } = await inspect(bundleOf(space));
    expect((seenFrom(space, [], faults[0]) ?? faults[0]).path).toEqual(['wires', 4]);
  });
});

describe('swaps', () => {
  test('a plant can be swapped for plants only', () => {
    const choices = alternativesTo(
      `${SHIPPED}plants/linear.json`,
      partsFor(spaceOf(EXAMPLE), 'a.json'),
    );
    expect(choices.map(({ use }) => use)).toEqual(
      Object.keys(shipped).filter((name) => name.startsWith('plants/')),
    );
  });

  const classical = () => swap(bundleOf(spaceOf(EXAMPLE)), 'controller', 'classical');

  test('a half-drawn diagram gets all back from a file that has all that it names', async () => {
    const halfDrawn = (text) => edited(text, [[['blocks', 'spare'], { type: 'integrator' }]]);
    const space = spaceOf(halfDrawn(await classical()));
    const to = (name) =>
      swappedUnchecked(space, 'a.json', 'controller', `controllers/${name}.json`);
    expect(to('memory-mrac')).toBe(halfDrawn(EXAMPLE));
    expect(contentOf(to('projection')).setAside).toEqual(contentOf(await classical()).setAside);
  });

  test('the notice names what was set aside, or put back', async () => {
    expect(swapNotice(EXAMPLE, await classical())).toMatch(
      /^Set aside.*output Ahat.*line promised/,
    );
    expect(swapNotice(await classical(), EXAMPLE)).toMatch(/^Put back.*plot System parameter/);
  });
});

describe('fields', () => {
  test.each([
    ['2.5e-1', '', 0.25],
    [
      '[0 1; -2 3]',
      '',
      [
        [0, 1],
        [-2, 3],
      ],
    ],
    ['[1; 2]', '', [1, 2]],
    ['[1, 2]', '', [[1, 2]]],
    ['[1 2]', LIST, [1, 2]],
    ['[[1], [2]]', '', [[1], [2]]],
    ['[1 - 2]', '', '[1 - 2]'],
    ['1e999', '', '1e999'],
    ['12', 'text', '12'],
    ['a, b', 'list of texts', ['a', 'b']],
    [' ', '', undefined],
  ])('%j typed as "%s" is %j', (text, kind, value) => {
    expect(fieldValue(text, kind)).toEqual(value);
  });

  test.each([
    ['a, b', ['a', 'b']],
    ['2, 3', [2, 3]],
    ['data(:,2), Flow [l, dry]', ['data(:,2)', 'Flow [l, dry]']],
    ['"2", "Flow, dry", 3" pipe', ['2', 'Flow, dry', '3" pipe']],
    ['"a (", b)', ['a (', 'b)']],
  ])('the list %s is read and shown again as typed', (text, value) => {
    expect(fieldValue(text, 'list of texts')).toEqual(value);
    expect(fieldText(value, 'list of texts')).toBe(text);
  });

  test('a list reads as a column, except where only a list can stand', () => {
    expect([fieldText([1, 2]), fieldText([1, 2], LIST)]).toEqual(['[1; 2]', '[1, 2]']);
  });

  test('a slider spans a decade each way, and leaves its middle exact', () => {
    expect([-1, 0, 1].map((at) => slidValue(-1.2345, at, false))).toEqual([-0.123, -1.2345, -12.3]);
    expect([slidValue(0, -0.5, false), slidValue(3, 0.1, true)]).toEqual([-0.5, 4]);
  });
});
