/** How lines are told apart, in colour and in grey, and the key to them. */
import type { Line } from '../content.js';
import { caption, element, textWidth, tooltip } from './markup.js';

/** Okabe and Ito's colour-blind-safe set. Their yellow fades on white, and black is a reference. */
const COLOURS: [light: string, dark: string][] = [
  ['#0072b2', '#3d9be9'],
  ['#d55e00', '#f57c2b'],
  ['#009e73', '#1fc397'],
  ['#cc79a7', '#e396c1'],
  ['#e69f00', '#f0cf42'],
  ['#5d3a9b', '#9a7cf0'],
  ['#56b4e9', '#a5dcfa'],
  ['#8c510a', '#c99a5b'],
];
const DASHES = [
  undefined,
  '8 3',
  '2 2.5',
  '9 2.5 2 2.5',
  '17 4',
  '7 2.5 2 2.5 2 2.5',
  '2 2 2 7',
  '13 3 5 3',
];
const REFERENCE_DASHES = ['4 4', '10 6', '1.5 5'];
const MOST_NAMED = 16;
const FONT_SIZE = 12;
const SWATCH = 38;
const ROW = 18;

/** The rules that recolour the lines inside elements of a class, for a dark page. */
export const darkLines = (name: string) =>
  COLOURS.map(([light, dark]) => `.${name} [stroke="${light}"]{stroke:${dark}}`).join('');

/** As attributes of SVG. */
export type Pen = { stroke: string; 'stroke-width': number; 'stroke-dasharray'?: string };

/** The first sixteen differ in grey, by their dashes or their width, and the first 64 in colour. */
export const penOf = (index: number): Pen => ({
  stroke: COLOURS[index % COLOURS.length][0],
  'stroke-width': Math.floor(index / COLOURS.length) === 1 ? 2.9 : 1.7,
  'stroke-dasharray': DASHES[(index + Math.floor(index / COLOURS.length)) % DASHES.length],
});

export function pensOf(lines: readonly Line[]): Pen[] {
  let [others, references] = [0, 0];
  return lines.map(({ pen, isReference, isDashed }) => {
    if (isReference) {
      const dashes = REFERENCE_DASHES[references++ % REFERENCE_DASHES.length];
      return { stroke: 'currentColor', 'stroke-width': 1.1, 'stroke-dasharray': dashes };
    }
    const own = penOf(pen ?? others++);
    return isDashed ? { ...own, 'stroke-dasharray': own['stroke-dasharray'] ?? DASHES[1] } : own;
  });
}

export interface Entry {
  label: string;
  /** Markup centred on y = 0. */
  swatch: string;
}

const stroke = (pen: Pen) => element('path', { d: 'M0,0h33', ...pen });

/** A sample of a line, to stand in HTML. */
export const swatchOf = (pen: Pen) =>
  element('svg', { class: 'swatch', viewBox: '0 -5 33 10', width: 33, height: 10 }, stroke(pen));

export function lineEntries(labels: string[], pens: Pen[]): Entry[] {
  const named = labels.length > MOST_NAMED ? labels.slice(0, COLOURS.length) : labels;
  const entries = named.map((label, index) => ({ label, swatch: stroke(pens[index]) }));
  const rest = labels.slice(named.length);
  if (rest.length === 0) return entries;
  return [...entries, { label: `and ${rest.length} more`, swatch: tooltip(rest.join(', ')) }];
}

/** Entries flow into as many rows as they need. */
export function legend(entries: Entry[], left: number, top: number, room: number) {
  let [x, y] = [0, 0];
  const items = entries.map(({ label, swatch }) => {
    const width = Math.min(SWATCH + textWidth(label, FONT_SIZE), room);
    if (x + width > room) [x, y] = [0, y + ROW];
    const transform = `translate(${Math.round(left + x)},${top + y + ROW / 2})`;
    x += width + 12;
    const text = caption(label, FONT_SIZE, room - SWATCH, { x: SWATCH, y: 4 });
    return element('g', { transform }, swatch, text);
  });
  return {
    markup: element('g', { class: 'legend' }, ...items),
    height: entries.length > 0 ? y + ROW : 0,
  };
}
