/** Where a block goes when it is added, or dropped on a wire. */
import type { DrawnBlock, Layout, Point } from '../../drawing/diagram/content.js';
import {
  GRID,
  grown,
  overlap,
  roundedUp,
  shifted,
  snapped,
  type Rectangle,
} from '../../drawing/diagram/geometry.js';
import type { Picture, Wire } from '../../drawing/diagram/picture.js';
import { boxOf, extentOf, placementOf, type Placed } from '../../drawing/diagram/placement.js';

/** In pixels: the wire that a block needs on either side. */
const LEAD = 40;
const USUAL_SIZE = { x: 0, y: 0, width: 100, height: 60 };

export const layoutOf = ({ placed }: Picture): Layout =>
  Object.assign(
    Object.create(null),
    Object.fromEntries(placed.map(({ part, at }) => [part.id, at])),
  );

/** A block by itself. */
export const sampleOf = (block: DrawnBlock): Placed =>
  placementOf({ title: '', blocks: [block], wires: [] })[0];

/** The first place at or to the right of `wanted` where something of this extent is free. */
export function freePlace(
  { placed }: Picture,
  wanted: Point,
  extent: Rectangle = USUAL_SIZE,
): Point {
  const place = wanted.map(snapped) as Point;
  const taken = placed.map((each) => grown(extentOf(each), LEAD + GRID));
  while (taken.some((box) => overlap(box, shifted(extent, place)))) place[0] += GRID;
  return place;
}

/** A straight piece of a wire, in the direction of its signal. */
export interface Stretch {
  wire: Wire;
  from: Point;
  to: Point;
}

/** The stretch that passes nearest to the middle of a box, if any passes through it. */
export function stretchUnder({ wires }: Picture, box: Rectangle): Stretch | undefined {
  const middle = [box.x + box.width / 2, box.y + box.height / 2];
  const gapTo = ({ from, to }: Stretch, axis: number) =>
    Math.max(
      0,
      Math.min(from[axis], to[axis]) - middle[axis],
      middle[axis] - Math.max(from[axis], to[axis]),
    );
  const distanceTo = (stretch: Stretch) => Math.hypot(gapTo(stretch, 0), gapTo(stretch, 1));
  return wires
    .filter(({ index, isStub }) => index !== undefined && !isStub)
    .flatMap((wire) => wire.corners.slice(1).map((to, i) => ({ wire, from: wire.corners[i], to })))
    .filter((stretch) => distanceTo(stretch) <= Math.min(box.width, box.height) / 2)
    .sort((a, b) => distanceTo(a) - distanceTo(b))[0];
}

/** Puts a block in line with a level stretch, and moves what lies beyond it to make room. */
export function inLine(
  picture: Picture,
  block: Placed,
  { from, to }: Stretch,
): { at: Point; moved: Layout } {
  if (from[1] !== to[1])
    return { at: [from[0] - snapped(block.width / 2), block.at[1]], moved: {} };
  const [left, right] = [Math.min(from[0], to[0]), Math.max(from[0], to[0])];
  const others = picture.placed.filter(({ part }) => part.id !== block.part.id);
  const isBefore = (each: Placed) => each.at[0] + each.width / 2 < left + GRID;
  const y = from[1] - block.inputs[0].at[1];
  const level = others.filter((each) =>
    overlap(boxOf(each), { x: -1e9, y, width: 2e9, height: block.height }),
  );
  const ends = level
    .filter(isBefore)
    .map(extentOf)
    .map(({ x, width }) => x + width + LEAD / 2);
  const least = roundedUp(Math.max(left + LEAD, ...ends));
  const x = Math.max(least, Math.min(block.at[0], snapped(right - LEAD - block.width)));
  const shift = roundedUp(x + block.width + LEAD - right);
  const beyond = shift > 0 ? others.filter((each) => !isBefore(each)) : [];
  const moved = beyond.map(({ part, at }) => [part.id, [at[0] + shift, at[1]]]);
  return { at: [x, y], moved: Object.fromEntries(moved) };
}
