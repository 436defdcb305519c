import { describe, expect, it } from 'vitest';
import { renderDrawing } from '../../src/drawing/html/drawing.js';
import { all, block, controller, knots, loop, parsed, tangle, texts } from './html-samples.js';

const numbers = (node, ...names) => names.map((name) => Number(node.getAttribute(name)));

function geometry(drawing) {
  const picture = parsed(renderDrawing(drawing));
  const boxes = all(picture, '.block').map((node) => {
    const [x, y, width, height] = numbers(node.querySelector('rect'), 'x', 'y', 'width', 'height');
    const name = node.querySelector('text').textContent;
    return { node, name, left: x, right: x + width, top: y, bottom: y + height };
  });
  const wires = all(picture, '.wire').map((node) => ({
    signal: node.querySelector('title').textContent,
    feedback: node.classList.contains('feedback'),
    corners: node
      .querySelector('polyline')
      .getAttribute('points')
      .split(' ')
      .map((corner) => corner.split(',').map(Number)),
  }));
  const segments = wires.flatMap(({ signal, corners }) =>
    corners.slice(1).map(([x, y], index) => {
      const [left, right] = [x, corners[index][0]].sort((a, b) => a - b);
      const [top, bottom] = [y, corners[index][1]].sort((a, b) => a - b);
      return { signal, left, right, top, bottom };
    }),
  );
  return { boxes, wires, segments };
}

/** The extent that two rectangles share in each direction: negative if they are apart. */
const shared = (a, b) => [
  Math.min(a.right, b.right) - Math.max(a.left, b.left),
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
];
const cuts = (a, b) => Math.min(...shared(a, b)) >= 0 && Math.max(...shared(a, b)) > 0;

const tangles = [1, 2, 3, 4, 5, 6].map((seed) => tangle(4 * seed, 'a b c', seed));

describe.each([loop, controller, knots, ...tangles])('drawing %#, $title', (drawing) => {
  const { boxes, wires, segments } = geometry(drawing);

  it('runs every wire from its output on the right to its input on the left', () => {
    const portAt = ([x, y], edge, side) => {
      const box = boxes.find((box) => box[edge] === x && box.top < y && y < box.bottom);
      const labels = all(box.node, `.${side} text`);
      const port = labels.find((label) => Math.abs(numbers(label, 'y')[0] - y) < 5);
      return { block: box.name, port: port.textContent };
    };
    const found = wires.map(({ corners }) => ({
      from: portAt(corners[0], 'right', 'outputs'),
      to: portAt(corners.at(-1), 'left', 'inputs'),
    }));
    expect(found).toHaveLength(drawing.wires.length);
    expect(found).toEqual(expect.arrayContaining(drawing.wires));
  });

  it('keeps wires and other boxes out of every box', () => {
    const intrudes = (shape) => boxes.some((box) => box !== shape && cuts(box, shape));
    expect([...segments, ...boxes].filter(intrudes)).toEqual([]);
  });

  it('uses right angles and never lays one signal along another', () => {
    const along = (a, b) => Math.min(...shared(a, b)) > -3 && Math.max(...shared(a, b)) > 0;
    const hidden = segments.filter((a) =>
      segments.some((b) => a.signal !== b.signal && along(a, b)),
    );
    expect(hidden).toEqual([]);
    expect(segments.filter((a) => a.left < a.right && a.top < a.bottom)).toEqual([]);
  });
});

describe('a drawing', () => {
  const feedback = (drawing) =>
    geometry(drawing).wires.flatMap((wire) => (wire.feedback ? [wire.signal] : []));

  it('draws as feedback the wire that an engineer would', () => {
    expect(feedback(loop)).toEqual(['plant.x']);
    expect(feedback(controller)).toEqual(['control.u']);
  });

  it('shows a note as the tooltip of its block', () => {
    const blocks = [{ ...block('constructor', 'gain', 'u', 'y'), note: 'Equation 12' }];
    const picture = parsed(renderDrawing({ title: '', blocks, wires: [] }));
    expect(texts(picture, '.block > title')).toEqual(['Equation 12']);
  });

  it('leaves out a wire to a block that is not there', () => {
    expect(geometry({ ...loop, blocks: loop.blocks.slice(1) }).wires).toHaveLength(3);
  });

  it('draws 150 tangled blocks', () => {
    expect(geometry(tangle(150, 'a b')).boxes).toHaveLength(150);
  });

  it.each([
    [{ title: '', blocks: [], wires: [] }, 'No blocks.'],
    [tangle(151, 'a'), 'Too large to draw: 151 blocks and 151 wires.'],
    [tangle(100, 'a b c d e'), 'Too large to draw: 100 blocks and 500 wires.'],
  ])('says in a line why there is nothing to see (%#)', (drawing, sentence) => {
    expect(texts(parsed(renderDrawing(drawing)), 'text')).toEqual([sentence]);
  });
});
