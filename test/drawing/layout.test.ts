import { describe, expect, test } from 'vitest';
import { pictureOf } from '../../src/drawing/diagram/picture.js';
import { renderDrawing } from '../../src/drawing/diagram/svg.js';
import { LAG } from '../studio/support.js';
import { parseJson } from '../../src/diagram/json.js';
import { drawn, flawsOf, hostOf, randomLoop, SHIPPED } from './diagram-support.js';
import { block, controller, knots, loop, parsed, tangle, texts } from './html-samples.js';

const DRAWINGS = Number(process.env.DRAWINGS ?? 60);
const lag = (more) => ({ ...parseJson({ name: '', text: LAG }), ...more });
const seeds = (length) => Array.from({ length }, (_, seed) => seed + 1);
const lineOf = ({ at, outputs }) => at[1] + outputs[0].at[1];

test.each(SHIPPED)('%s is drawn with no flaw, and names only what it has', async (file) => {
  const { text, block } = hostOf(file);
  const picture = await drawn(JSON.parse(text), { block });
  expect(flawsOf(picture, picture.drawing)).toEqual([]);
  const { grid = [], groups = {}, facing = {}, names = {}, stubs = [] } = picture.drawing.hints;
  const known = picture.placed.flatMap(({ part }) => [part.id, ...part.nets.map(({ id }) => id)]);
  const hinted = [grid, Object.values(groups), Object.keys({ ...facing, ...names }), stubs];
  const words = hinted.flat(2).flatMap((line) => line.match(/\w[\w.]*/g) ?? []);
  expect(words.filter((word) => !known.includes(word))).toEqual([]);
});

test.each(seeds(DRAWINGS))(
  'random loop %i runs straight, with feedback underneath',
  async (seed) => {
    const { diagram, forward, back } = randomLoop(seed);
    const picture = await drawn(diagram);
    const { named } = picture;
    expect(flawsOf(picture, picture.drawing)).toEqual([]);
    const lefts = forward.map((name) => named[name].at[0]);
    expect(lefts).toEqual(lefts.toSorted((a, b) => a - b));
    expect(new Set(forward.map((name) => lineOf(named[name]))).size).toBe(1);
    expect(forward.filter((name) => named[name].isFlipped)).toEqual([]);
    expect(back.filter((name) => !named[name].isFlipped)).toEqual([]);
    const returning = picture.wires.filter(({ isFeedback }) => isFeedback);
    const heights = returning.flatMap(({ corners }) => corners.map(([, y]) => y));
    expect(Math.min(...heights)).toBeGreaterThanOrEqual(lineOf(named.r));
    expect(Math.max(...heights)).toBeGreaterThan(lineOf(named.r));
  },
);

const tangles = seeds(DRAWINGS / 5).map((seed) => tangle(3 + (seed % 20), 'a b c', seed));

test.each([loop, controller, knots, ...tangles])('tangle %# keeps its wires apart', (drawing) => {
  expect(flawsOf(pictureOf(drawing), drawing, { isCrowded: true })).toEqual([]);
});

describe('a drawing', () => {
  test('folds away the ports that nothing uses', async () => {
    const { named } = await drawn('memory-mrac', { block: 'controller' });
    expect(named.W.inputs.map(({ port }) => port)).toEqual(['regressor', 'value']);
    expect(named.W.outputs.map(({ port }) => port)).toEqual(['regressors', 'values', 'full']);
  });

  test('of the published controller has its groups, and a terminal for each output', async () => {
    const svg = parsed(
      renderDrawing((await drawn('memory-mrac', { block: 'controller' })).drawing),
    );
    expect(texts(svg, '.group .label')).toEqual([
      'Update law',
      'Memory',
      'Identification',
      'Checks',
    ]);
    const terminals = texts(svg, '.terminal:not(.block)').toSorted();
    expect(terminals).toEqual(['A', 'B', 'Kr', 'Kx', 'u', 'β', 'γis a parameter']);
  });

  test('keeps the places of a saved layout, with all inputs under one name', async () => {
    const layout = { one: [0, 0], error: [200, 0], gain: [400, 20], x: [600, 40] };
    const picture = await drawn(lag({ layout }));
    expect(Object.fromEntries(picture.placed.map(({ part, at }) => [part.id, at]))).toEqual(layout);
    expect(flawsOf(picture, picture.drawing)).toEqual([]);
    const inputs = pictureOf({ ...controller, layout: { in: [-300, 0], w: [0, 0] } }).placed.slice(
      0,
      3,
    );
    expect(inputs.map(({ at }) => at)).toEqual([
      [-300, 40],
      [-300, 70],
      [-300, 100],
    ]);
  });

  test('gives up equations that would cover a neighbour in a saved layout', async () => {
    const layout = {
      r: [0, 0],
      error: [140, 0],
      pid: [280, 0],
      latency: [420, 0],
      amplifier: [560, 0],
      motor: [700, 0],
      load: [900, 0],
    };
    const diagram = { ...JSON.parse(hostOf('dc-motor.json').text), layout };
    const picture = await drawn(diagram);
    expect(flawsOf(picture, picture.drawing, { isCrowded: true })).toEqual([]);
    expect(texts(parsed(renderDrawing(picture.drawing)), '[data-name=motor] .face')).toEqual([
      'equations',
    ]);
  });

  test('routes between blocks that lie very far apart, or on each other', async () => {
    const layout = { one: [-9e8, 0], error: [0, 9e8], gain: [5, 3], x: [5, 3] };
    expect((await drawn(lag({ layout }))).wires.filter(({ index }) => index >= 0)).toHaveLength(4);
  });

  test('shows a note as the tooltip of its block, and a name as text', () => {
    const blocks = [{ ...block('constructor', '<b>', 'u', 'y'), note: 'Equation 12' }];
    const hints = { groups: { '<script>': ['constructor'] }, names: { 'constructor.y': '<i>' } };
    const svg = parsed(renderDrawing({ title: '', blocks, wires: [], hints }));
    expect(texts(svg, '.block > title')).toEqual(['constructor (<b>)\nEquation 12']);
    expect(texts(svg, '.label')).toEqual(['<script>']);
    expect(texts(svg, 'b, i, script')).toEqual([]);
  });

  test('leaves out a wire to a block that is not there', () => {
    expect(pictureOf({ ...loop, blocks: loop.blocks.slice(1) }).wires).toHaveLength(3);
  });

  test('draws 600 tangled blocks', () => {
    expect(pictureOf(tangle(600, 'a b')).wires).toHaveLength(1200);
  });

  test.each([
    [{ title: '', blocks: [], wires: [] }, 'No blocks.'],
    [tangle(601, 'a'), 'Too large to draw: 601 blocks and 601 wires.'],
    [tangle(400, 'a b c d'), 'Too large to draw: 400 blocks and 1,600 wires.'],
  ])('says in a line why there is nothing to see (%#)', (drawing, sentence) => {
    expect(texts(parsed(renderDrawing(drawing)), 'text')).toEqual([sentence]);
  });
});
