/** Where blocks stand when the diagram does not say. */
import { columnsOf, roughTops } from '../../drawing/html/columns.js';
import { tableOf, type Point } from '../document/content.js';
import type { Layout } from '../document/edits.js';
import { MOST_TURNS } from './routes.js';
import { GRID, portOffset, type Box, type Scene } from './scene.js';

/** Beyond this many blocks, finding the flow of signals would keep the page waiting. */
const MOST_ARRANGED = 120;
const GAP = 40;
/** With more wires than this between two columns, they get all the room that a wire can use. */
const CROWD = 12;

export const snapped = (value: number) => Math.round(value / GRID) * GRID;

function inRows(boxes: readonly Box[], [left, top]: Point): Layout {
  const perRow = Math.max(5, Math.ceil(Math.sqrt(boxes.length)));
  const pitch = snapped(Math.max(0, ...boxes.map(({ height }) => height)) + GAP);
  const placeOf = (index: number): Point => [
    left + 240 * (index % perRow),
    top + pitch * Math.floor(index / perRow),
  ];
  return tableOf(boxes.map(({ name }, index) => [name, placeOf(index)]));
}

/** Left to right along the signals, each block level with a wire that feeds it if there is room. */
export function arranged({ boxes, links }: Scene): Layout {
  if (boxes.length > MOST_ARRANGED || links.length > 4 * MOST_ARRANGED)
    return inRows(boxes, [0, 0]);
  const indexOf = (name: string) => boxes.findIndex((box) => box.name === name);
  const pairs = links.map(({ from, to }): [number, number] => [
    indexOf(from.block),
    indexOf(to.block),
  ]);
  const columns = columnsOf(boxes.length, pairs);
  const heights = boxes.map(({ height }) => height);
  const tops = boxes.length > 0 ? roughTops(heights, columns, pairs).map(snapped) : [];
  const layout = tableOf<Point>([]);
  for (let column = 0, left = 0; column <= Math.max(...columns); column++) {
    const members = [...boxes.keys()].filter((index) => columns[index] === column);
    let floor = -Infinity;
    for (const index of members.sort((a, b) => tops[a] - tops[b])) {
      const level = links.flatMap(({ from, to }, wire) => {
        const [source, target] = pairs[wire];
        if (target !== index || columns[source] !== column - 1) return [];
        const pin = tops[source] + portOffset(boxes[source].outputs.indexOf(from.port));
        return [pin - portOffset(boxes[index].inputs.indexOf(to.port))];
      });
      const near = level.find((top) => top >= floor && Math.abs(top - tops[index]) < 2 * GAP);
      tops[index] = near ?? Math.max(floor, tops[index]);
      floor = snapped(tops[index] + heights[index] + GAP);
      layout[boxes[index].name] = [left, tops[index]];
    }
    const turning = pairs.filter(
      ([from, to]) => columns[from] === column || columns[to] === column + 1,
    );
    left += Math.max(0, ...members.map((index) => boxes[index].width));
    left += 6 * GRID + GRID * (turning.length > CROWD ? MOST_TURNS : Math.min(turning.length, 6));
  }
  // The first block stays put when another changes its height.
  return tableOf(Object.entries(layout).map(([name, [x, y]]) => [name, [x, y - tops[0]]]));
}

/** A place for every box. Those that `given` lacks go underneath the rest. */
export function completed(scene: Scene, given: Layout): Layout {
  const placed = scene.boxes.filter(({ name }) => name in given);
  if (placed.length === 0) return arranged(scene);
  const left = Math.min(...placed.map(({ name }) => given[name][0]));
  const bottom = Math.max(...placed.map(({ name, height }) => given[name][1] + height));
  const missing = scene.boxes.filter(({ name }) => !(name in given));
  return tableOf([
    ...placed.map(({ name }) => [name, given[name]] as const),
    ...Object.entries(inRows(missing, [left, snapped(bottom + 2 * GAP)])),
  ]);
}

/** The first place at or to the right of `wanted` where a new block would cover no other. */
export function freePlace({ boxes }: Scene, layout: Layout, wanted: Point): Point {
  const place: Point = [snapped(wanted[0]), snapped(wanted[1])];
  const covers = ({ name, width, height }: Box) => {
    const [x, y] = layout[name].map((value, axis) => place[axis] - value);
    return x > -180 && x < width + 70 && y > -110 && y < height + 20;
  };
  while (boxes.some(covers)) place[0] += GRID;
  return place;
}
