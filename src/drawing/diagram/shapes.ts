/** The outlines that blocks, terminals and stubs are drawn with. */
import type { Point } from './content.js';
import { mark, stroked, tenths, type Mark } from './marks.js';

/** The colours on white. A style sheet changes them by class for a dark page. */
export const INK = '#1d2733';
export const QUIET = '#566475';
export const ACCENT = '#1f5fbf';
const PAPER = '#fff';

const BODY = { class: 'body', fill: PAPER, stroke: 'currentColor', 'stroke-width': 1.3 };

export const RADIUS = 15;

export const box = (width: number, height: number) => mark('rect', { ...BODY, width, height });

export const subsystem = (width: number, height: number) =>
  mark('rect', {
    ...BODY,
    class: 'body part',
    fill: '#eef3fa',
    'stroke-width': 1.8,
    width,
    height,
    rx: 3,
  });

export const circle = (size: number) =>
  mark('circle', { ...BODY, cx: size / 2, cy: size / 2, r: RADIUS });

export function triangle(width: number, height: number, isFlipped: boolean): Mark {
  const [back, tip] = isFlipped ? [width, 0] : [0, width];
  return mark('path', { ...BODY, d: `M${back},0L${tip},${height / 2}L${back},${height}z` });
}

/** A port of the level itself. */
export const terminal = (width: number, height: number, y = 0) =>
  mark('rect', { ...BODY, class: 'body port', y, width, height, rx: height / 2 });

/** The flag that holds the name of a stub. It is centred on y = 0, and points along the signal. */
export function flag(width: number, isFlipped: boolean): Mark {
  const [back, neck, tip] = isFlipped ? [width, 5, 0] : [0, width - 5, width].map(tenths);
  const d = `M${tenths(back)},-8H${neck}L${tip},0L${neck},8H${tenths(back)}z`;
  return mark('path', { class: 'flag', d, fill: '#e8effa' });
}

/** Its tip is at `to`. */
export function arrow([fromX, fromY]: Point, [x, y]: Point): Mark {
  const [dx, dy] = [Math.sign(x - fromX), Math.sign(y - fromY)];
  const corner = (side: number) => `${x - 8 * dx + side * dy},${y - 8 * dy + side * dx}`;
  return mark('path', { class: 'tip', d: `M${x},${y}L${corner(3.2)}L${corner(-3.2)}z` });
}

const SIGNS: Record<string, string> = {
  '+': 'M-3.5,0h7M0,-3.5v7',
  '-': 'M-3.5,0h7',
  '*': 'M-2.8,-2.8l5.6,5.6m0,-5.6l-5.6,5.6',
  '/': 'M-3.5,0h7M0,-3.4v1.3M0,3.4v-1.3',
};

export const sign = (which: string) =>
  stroked(SIGNS[which] ?? '', { class: 'sign', 'data-sign': which, 'stroke-width': 1.4 });
