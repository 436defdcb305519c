/** Panels fold away where a level needs their room to be read. */
import { current, update } from './store.js';

export type Side = 'palette' | 'inspector';

/** In pixels, as in the style sheets. */
const WIDTHS = { palette: 196, inspector: 304, rail: 28 };
const BARS = 46 + 38;
const DOCK = { folded: 36, share: 0.39 };
export const CANVAS_PADDING = 5;

const CHOICES: Side[][] = [[], ['palette'], ['palette', 'inspector']];

/** Folds as little as lets a drawing of this size be seen whole, and nothing if that cannot be. */
export function makeRoom(size: { width: number; height: number }): void {
  const [width, height] = [size.width, size.height].map((length) => length + 2 * CANVAS_PADDING);
  const widthOf = (side: Side, folded: Side[]) => WIDTHS[folded.includes(side) ? 'rail' : side];
  const sides = CHOICES.find(
    (folded) => width + widthOf('palette', folded) + widthOf('inspector', folded) + 2 <= innerWidth,
  );
  const fits = sides !== undefined && height + BARS + DOCK.folded <= innerHeight;
  const isTall =
    fits && height + BARS > (1 - DOCK.share) * innerHeight && current().trail.length > 0;
  const isFolded = isTall || (current().isFolded && !current().isTall);
  update({ foldedSides: fits ? sides : [], isTall, isFolded });
}

export const unfold = (side: Side) =>
  update({ foldedSides: current().foldedSides.filter((each) => each !== side) });
