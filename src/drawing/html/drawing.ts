/** One level of a block diagram, as an SVG that needs nothing around it. */
import { counted } from '../../language/wording.js';
import type { Drawing } from '../diagram/content.js';
import { extent } from './axes.js';
import { FONT_SIZES, HEADER, PADDING, pinY, placedBoxes, TEXT_ROOM } from './boxes.js';
import type { Box, Net } from './boxes.js';
import { caption, element, picture, textWidth, tooltip } from './markup.js';
import { routed, type Wire } from './routing.js';

/** Beyond these, nobody could read the drawing, and laying it out grows slow. */
const MOST_BLOCKS = 150;
const MOST_WIRES = 400;
const MARGIN = 16;
const NAME = 'loopwright-drawing';
const DARK = [
  '.body{fill:#1e2530;stroke:#63748a}',
  '.header{fill:#29394f}',
  '.wires{color:#a9b6c6}',
  '.feedback{color:#f59a5b}',
]
  .map((rule) => `.${NAME} ${rule}`)
  .join('');

function drawnBox(box: Box, left: number, nets: Net[]): string {
  const { block, top, width, height } = box;
  const wired = nets.filter(({ source }) => source.box === box).map(({ source }) => source.row);
  const port = (name: string, row: number, x: number, faded: boolean) =>
    caption(name, FONT_SIZES.port, TEXT_ROOM.port, {
      x,
      y: pinY({ box, row }) + 3.5,
      'fill-opacity': faded ? 0.55 : undefined,
    });
  const inputs = block.inputs.map((name, row) => port(name, row, left + PADDING, false));
  const outputs = block.outputs.map((name, row) =>
    port(name, row, left + width - PADDING, !wired.includes(row)),
  );
  const centred = { x: left + width / 2, 'text-anchor': 'middle' };
  const bold = { ...centred, y: top + 17, 'font-weight': 600 };
  const quiet = { ...centred, y: top + 31, 'fill-opacity': 0.75 };
  const body = { x: left, y: top, width, height, rx: 6, fill: '#fbfcfe', stroke: '#8394a8' };
  const corners = `v${6 - HEADER}q0,-5 5,-5h${width - 12}q5,0 5,5v${HEADER - 6}z`;
  return element(
    'g',
    { class: 'block' },
    tooltip(block.note),
    element('rect', { class: 'body', ...body }),
    element('path', {
      class: 'header',
      d: `M${left + 1},${top + HEADER}${corners}`,
      fill: '#e4edf8',
    }),
    caption(block.name, FONT_SIZES.name, TEXT_ROOM.heading / 1.1, bold),
    caption(block.caption, FONT_SIZES.caption, TEXT_ROOM.heading, quiet),
    element('g', { class: 'inputs' }, ...inputs),
    element('g', { class: 'outputs', 'text-anchor': 'end' }, ...outputs),
  );
}

/** The arrowhead is a path, since a marker's id would clash between the drawings of a page. */
function drawnWire({ label, feedback, corners }: Wire): string {
  const tip = corners[corners.length - 1];
  const line = { fill: 'none', stroke: 'currentColor', 'stroke-width': 1.3 };
  return element(
    'g',
    feedback ? { class: 'wire feedback', color: '#c25400' } : { class: 'wire' },
    tooltip(label),
    element('polyline', { points: corners.join(' '), 'stroke-linejoin': 'round', ...line }),
    element('path', { d: `M${tip.join()}l-8,-3.6v7.2z`, fill: 'currentColor' }),
  );
}

function notice(title: string, text: string): string {
  const width = Math.ceil(textWidth(text, 13)) + 2 * MARGIN;
  const look = { name: NAME, title, width, height: 40, dark: '' };
  return picture(look, caption(text, 13, width, { x: MARGIN, y: 25 }));
}

export function renderDrawing(drawing: Drawing): string {
  const { title, blocks } = drawing;
  if (blocks.length === 0) return notice(title, 'No blocks.');
  if (blocks.length > MOST_BLOCKS || drawing.wires.length > MOST_WIRES) {
    const size = `${counted(blocks.length, 'block')} and ${counted(drawing.wires.length, 'wire')}`;
    return notice(title, `Too large to draw: ${size}.`);
  }
  const { boxes, nets } = placedBoxes(drawing);
  const { lefts, wires, junctions } = routed(boxes, nets);
  const leftOf = (box: Box) => lefts.get(box) ?? 0;
  const points = [
    ...wires.flatMap(({ corners }) => corners),
    ...boxes.map((box) => [leftOf(box), box.top]),
    ...boxes.map((box) => [leftOf(box) + box.width, box.top + box.height]),
  ];
  const [left, right] = extent([points.map(([x]) => x)]) ?? [0, 0];
  const [top, bottom] = extent([points.map(([, y]) => y)]) ?? [0, 0];
  const size = { width: right - left + 2 * MARGIN, height: bottom - top + 2 * MARGIN };
  // Forward wires go on top, so that a stretch shared with feedback reads as forward.
  const layered = wires.toSorted((a, b) => Number(b.feedback) - Number(a.feedback));
  const dots = junctions.map(([cx, cy]) => element('circle', { cx, cy, r: 2.8 }));

  return picture(
    { name: NAME, title, ...size, dark: DARK },
    element(
      'g',
      { transform: `translate(${MARGIN - left},${MARGIN - top})` },
      ...boxes.map((box) => drawnBox(box, leftOf(box), nets)),
      element(
        'g',
        { class: 'wires', color: '#46566a', fill: 'currentColor' },
        ...layered.map(drawnWire),
        ...dots,
      ),
    ),
  );
}
