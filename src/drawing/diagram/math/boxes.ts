/** The pieces of a typeset formula. Each stands on a baseline, and begins at x = 0. */
import { lettered, SMALLEST, widthOf, type Font } from '../lettering.js';
import { moved, stroked, tenths, type Mark, type Stencil } from '../marks.js';

export interface Box {
  width: number;
  /** How far it reaches above the baseline, and below. */
  rise: number;
  drop: number;
  draw(x: number, y: number): Mark[];
}

/** The height of a fraction's rule, as a share of the size of the type. */
const AXIS = 0.27;

const most = (boxes: readonly Box[], key: 'width' | 'rise' | 'drop') =>
  boxes.reduce((found, box) => Math.max(found, box[key]), 0);

export const glyphs = (text: string, font: Font, size: number): Box => ({
  width: widthOf(text, font, size),
  rise: 0.72 * size,
  drop: 0.22 * size,
  draw: (x, y) => [lettered(text, font, size, x, y)],
});

export const gap = (width: number): Box => ({ width, rise: 0, drop: 0, draw: () => [] });

const path = (d: string, width: number, rise: number, drop: number): Box => ({
  ...{ width, rise, drop },
  draw: (x, y) => [moved(x, y, [stroked(d, { 'stroke-width': 0.9 })])],
});

export const row = (...boxes: Box[]): Box => ({
  width: boxes.reduce((sum, { width }) => sum + width, 0),
  rise: most(boxes, 'rise'),
  drop: most(boxes, 'drop'),
  draw: (x, y) => boxes.flatMap((box) => box.draw((x += box.width) - box.width, y)),
});

export const raised = (box: Box, by: number): Box => ({
  width: box.width,
  rise: box.rise + by,
  drop: box.drop - by,
  draw: (x, y) => box.draw(x, y - by),
});

/** One over another, centred unless `isFlush`. */
function overlaid(boxes: Box[], isFlush = false): Box {
  const width = most(boxes, 'width');
  return {
    ...{ width, rise: most(boxes, 'rise'), drop: most(boxes, 'drop') },
    draw: (x, y) =>
      boxes.flatMap((box) => box.draw(x + (isFlush ? 0 : (width - box.width) / 2), y)),
  };
}

export const withSuperscript = (base: Box, script: Box) =>
  row(base, gap(1), raised(script, Math.max(base.rise - 0.45 * SMALLEST, script.drop + 2)));

export const withSubscript = (base: Box, script: Box) => row(base, gap(0.5), raised(script, -3));

/** `height` is that of the letter, which may be less than that of its box. */
export function accented(base: Box, accent: 'hat' | 'dot', height: number): Box {
  const shape =
    accent === 'hat'
      ? path('M2,0l2.6,-2.6l2.6,2.6', 7, 3, 0)
      : path('M2.5,-1.2a0.5,0.5 0 1 0 1,0a0.5,0.5 0 1 0 -1,0', 4, 2.5, 0);
  return { ...overlaid([base, raised(shape, height + 1.5)]), width: base.width };
}

export function fraction(top: Box, bottom: Box, size: number): Box {
  const width = tenths(Math.max(top.width, bottom.width) + 4);
  const rule = path(`M0,0h${width}`, width, 0, 0);
  const parts = [raised(top, top.drop + 2), rule, raised(bottom, -bottom.rise - 3)];
  return row(gap(1), raised(overlaid(parts), AXIS * size), gap(1));
}

export function radical(inside: Box): Box {
  const [top, bottom] = [-inside.rise - 1.5, inside.drop].map(tenths);
  const sign = `M0,-2l2,-1.5L5,${bottom}L8,${top}h${tenths(inside.width + 2)}`;
  return overlaid([path(sign, inside.width + 10, 1 - top, bottom), row(gap(9), inside)], true);
}

/** Each as a path from its top at y = 0 down to y = h, within five pixels of width. */
const FENCES = {
  '(': (h: number) => `M4,0q-6,${h / 2} 0,${h}`,
  ')': (h: number) => `M1,0q6,${h / 2} 0,${h}`,
  '[': (h: number) => `M4.5,0h-3v${h}h3`,
  ']': (h: number) => `M0.5,0h3v${h}h-3`,
  '|': (h: number) => `M2.5,0v${h}`,
  '‖': (h: number) => `M1.5,0v${h}m2,0v${-h}`,
  '{': (h: number) => `M5,0q-2,0 -2,2V${h / 2 - 2}l-2,2l2,2V${h - 2}q0,2 2,2`,
  '': () => '',
};

export type Fence = keyof typeof FENCES;

export function fenced(left: Fence, inside: Box, right: Fence): Box {
  const height = Math.ceil(inside.rise + inside.drop + 1);
  const fence = (kind: Fence) =>
    kind ? raised(path(FENCES[kind](height), 5.5, 0, height), inside.rise + 0.5) : gap(0);
  return row(fence(left), inside, fence(right));
}

/** Rows of cells, centred on the axis. */
export function table(rows: Box[][], size: number, isFlush = false): Box {
  const widths = (rows[0] ?? []).map((_, column) =>
    most(
      rows.flatMap((cells) => cells[column] ?? []),
      'width',
    ),
  );
  const cell = (box: Box, column: number) =>
    row(gap(column > 0 ? 0.6 * size : 0), overlaid([gap(widths[column] ?? 0), box], isFlush));
  const lines = rows.map((cells) => row(...cells.map(cell)));
  if (lines.length === 1) return lines[0];
  const whole = stacked(lines, 1, isFlush);
  return raised(whole, whole.drop / 2 + AXIS * size);
}

/** Its baseline is its top edge. */
export function stacked(lines: Box[], apart: number, isFlush = false): Box {
  let depth = -apart;
  const lowered = lines.map((line) => {
    depth += apart + line.rise + line.drop;
    return raised(line, line.drop - depth);
  });
  return overlaid(lowered, isFlush);
}

export const stencilOf = (box: Box): Stencil => ({
  width: box.width,
  height: box.rise + box.drop,
  marks: box.draw(0, box.rise),
});
