/** How lines are told apart, and the key to them. */
import { caption, element, textWidth, tooltip } from './markup.js';

/** Okabe and Ito's colour-blind-safe set, with violet for their yellow, which fades on white. */
const COLOURS: [light: string, dark: string][] = [
  ['#0072b2', '#3d9be9'],
  ['#d55e00', '#f57c2b'],
  ['#009e73', '#1fc397'],
  ['#cc79a7', '#e396c1'],
  ['#e69f00', '#f0cf42'],
  ['#56b4e9', '#a5dcfa'],
  ['#5d3a9b', '#9a7cf0'],
  ['#444444', '#d0d0d0'],
];
const DASHES = [undefined, '6 4', '1 4'];
const MOST_NAMED = 16;
const FONT_SIZE = 12;
const SWATCH = 26;
const ROW = 18;

export const DARK_LINES = COLOURS.map(
  ([light, dark]) => `.loopwright-figure [stroke="${light}"]{stroke:${dark}}`,
).join('');

export const lineStyle = (index: number, isDashed = false) => ({
  colour: COLOURS[index % COLOURS.length][0],
  dashes:
    DASHES[Math.min(Math.floor(index / COLOURS.length) + Number(isDashed), DASHES.length - 1)],
});

export interface Entry {
  label: string;
  /** Markup centred on y = 0. */
  swatch: string;
}

export function lineEntries(labels: string[], dashed: (boolean | undefined)[] = []): Entry[] {
  const named = labels.length > MOST_NAMED ? labels.slice(0, COLOURS.length) : labels;
  const entries = named.map((label, index) => {
    const { colour, dashes } = lineStyle(index, dashed[index]);
    const look = { stroke: colour, 'stroke-width': 2.2, 'stroke-dasharray': dashes };
    return { label, swatch: element('path', { d: 'M0,0h21', ...look }) };
  });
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
