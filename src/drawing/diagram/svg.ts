/** One level of a block diagram, as an SVG that needs nothing around it. */
import { counted } from '../../language/wording.js';
import { picture as standalone } from '../html/markup.js';
import type { Drawing } from './content.js';
import { grown, type Rectangle } from './geometry.js';
import { SANS, words } from './lettering.js';
import { mark, markupOf, moved, stroked, type Mark } from './marks.js';
import { lineOf, ornamentsOf, pictureOf, type Wire } from './picture.js';
import type { Placed } from './placement.js';
import { ACCENT } from './shapes.js';

/** Beyond these, nobody could read a drawing, and laying it out grows slow. */
export const MOST_DRAWN = { blocks: 600, wires: 1500 };
const MARGIN = 14;
const NAME = 'loopwright-drawing';
const DARK = [
  '.body{fill:#171c24}',
  '.body.part{fill:#212c3c}',
  '.quiet{fill:#9eabbb}',
  '.stub{color:#8db8ff}',
  '.flag{fill:#223149}',
  '.frame{fill:#1b222c;stroke:#46546a}',
]
  .map((rule) => `.${NAME} ${rule}`)
  .join('');

export const wireMark = (wire: Wire): Mark =>
  mark(
    'g',
    {
      class: ['wire', wire.isFeedback && 'feedback', wire.isStub && 'stub']
        .filter(Boolean)
        .join(' '),
      color: wire.isStub ? ACCENT : undefined,
      fill: 'currentColor',
    },
    mark('title', {}, wire.signal),
    stroked(lineOf(wire), { class: 'line', 'stroke-width': 1.2 }),
    ...ornamentsOf(wire),
  );

function blockMark({ part: { id, block }, shape, at, marks }: Placed): Mark {
  const title = [`${id} (${block.caption})`, block.note].filter(Boolean).join('\n');
  const group = moved(...at, [mark('title', {}, title), ...marks], `block ${shape}`);
  return { ...group, attributes: { ...group.attributes, 'data-name': id } };
}

function framed(title: string, bounds: Rectangle, marks: Mark[]): string {
  const { x, y, width, height } = grown(bounds, MARGIN);
  const look = {
    name: NAME,
    title,
    width: Math.ceil(width),
    height: Math.ceil(height),
    dark: DARK,
  };
  const whole = mark('g', { 'font-family': SANS }, moved(Math.round(-x), Math.round(-y), marks));
  return standalone(look, markupOf(whole));
}

function notice(title: string, text: string): string {
  const { marks, ...size } = words(text, 13, 600);
  return framed(title, { x: 0, y: 0, ...size }, marks);
}

export const isTooLarge = (blocks: number, wires: number) =>
  blocks > MOST_DRAWN.blocks || wires > MOST_DRAWN.wires;

export function renderDrawing(drawing: Drawing): string {
  const { title, blocks, inputs = [] } = drawing;
  if (blocks.length + inputs.length === 0) return notice(title, 'No blocks.');
  if (isTooLarge(blocks.length, drawing.wires.length)) {
    const size = `${counted(blocks.length, 'block')} and ${counted(drawing.wires.length, 'wire')}`;
    return notice(title, `Too large to draw: ${size}.`);
  }
  const { placed, wires, backdrop, bounds } = pictureOf(drawing);
  return framed(title, bounds, [...backdrop, ...placed.map(blockMark), ...wires.map(wireMark)]);
}
