/** Text of a known width. Each run is given its length, so a reader's fonts cannot move a thing. */
import { mark, tenths, type Mark, type Stencil } from './marks.js';

/** In pixels. Nothing in a drawing is smaller, not even a subscript. */
export const SMALLEST = 11;

export type Font = 'roman' | 'italic' | 'sans';

export const SANS = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const SERIF = "'Times New Roman', Times, 'Liberation Serif', serif";

const byLetter = (classes: Record<number, string>) =>
  new Map(
    Object.entries(classes).flatMap(([width, letters]) =>
      [...letters].map((letter) => [letter, Number(width)] as const),
    ),
  );

/** In hundredths of an em, as measured on the Liberation fonts, which match Times and Helvetica. */
const WIDTHS: Record<Font, Map<string, number>> = {
  roman: byLetter({
    ...{ 24: " ,.·'|", 28: '/:;\\ijlt', 32: '!()-I[]fr', 40: '"Js', 44: '?acez' },
    ...{ 56: '+<=>FPS~Γ−×÷≤≥≠', 60: 'ELTZΣ', 68: 'BCRΔΞ', 72: 'ADGHKNOQUVXYwΘΛΠΦΨ∞' },
    ...{ 76: '&mΩ', 88: 'M%@', 96: 'W…' },
  }),
  italic: byLetter({
    ...{ 28: 'fijltι', 32: 'I', 40: 'rszγεζτ', 44: 'Jcekvxyλνξυχ', 56: 'LTYZφ' },
    ...{ 60: 'ABEFPRVX', 68: 'CKNwψ', 72: 'DGHOQUmω', 84: 'MW' },
  }),
  sans: byLetter({
    ...{ 24: "'ijl|", 28: ' !,./:;I[\\]ft·', 32: '()-r{}"*', 50: 'Jcksvxyz', 60: '+<=>FTZ~−×' },
    ...{ 68: '&ABEKPSVXY', 72: 'CDHNRUw', 76: 'GOQ', 84: 'Mm%', 96: 'W@…' },
  }),
};
const USUAL: Record<Font, number> = { roman: 50, italic: 50, sans: 56 };
/** From here on, letters are as wide as they are high. */
const FIRST_WIDE = '\u2e80';

export const widthOf = (text: string, font: Font, size: number) =>
  [...text].reduce(
    (sum, letter) => sum + (WIDTHS[font].get(letter) ?? (letter < FIRST_WIDE ? USUAL[font] : 100)),
    0,
  ) *
  (size / 100);

/** Text that begins at `x`, on the baseline `y`. */
export const lettered = (text: string, font: Font, size: number, x: number, y: number): Mark =>
  mark(
    'text',
    {
      x: tenths(x),
      y: tenths(y),
      'font-size': size,
      'font-family': font === 'sans' ? undefined : SERIF,
      'font-style': font === 'italic' ? 'italic' : undefined,
      textLength: tenths(widthOf(text, font, size)),
      lengthAdjust: 'spacingAndGlyphs',
    },
    text,
  );

function shortened(text: string, size: number, room: number): string {
  const letters = [...text.replace(/\s+/g, ' ').trim()].slice(0, room);
  if (widthOf(letters.join(''), 'sans', size) <= room) return letters.join('');
  while (widthOf(`${letters.join('')}…`, 'sans', size) > room) letters.pop();
  return `${letters.join('')}…`;
}

/** One line of plain text, cut short if it is wider than `room`. */
export function words(text: string, size = SMALLEST, room = 170): Stencil {
  const shown = shortened(text, size, room);
  const marks = shown ? [lettered(shown, 'sans', size, 0, 0.95 * size)] : [];
  return { width: widthOf(shown, 'sans', size), height: 1.2 * size, marks };
}
