/**
 * Right-angled wires among blocks that may stand anywhere. A wire leaves to the right, turns onto
 * a lane, and turns again to enter from the left. Each takes the cheapest such way in its turn.
 */
import { endText, type Point } from '../document/content.js';
import type { Layout } from '../document/edits.js';
import { GRID, portOffset, type Box, type Link, type Scene } from './scene.js';

export interface Route {
  link: Link;
  corners: Point[];
  isFeedback: boolean;
  /** The bottom of the lower of its two blocks. */
  floor: number;
  /** Where it parts from other wires of the same signal. */
  junction?: Point;
}

/** A level or upright stretch, or a box. */
interface Span {
  left: number;
  right: number;
  top: number;
  bottom: number;
  signal?: string;
}

/** In pixels of wire that one would spend to avoid each. */
const COST = { box: 5000, overlap: 1500, crossing: 30, bend: 25, above: 150 };
/** How far wires keep from a box, sideways and upright. */
const MARGIN = { x: 9, y: 15 };
const STUB = 2 * GRID;
/** The places beside a port at which its wire may turn. */
export const MOST_TURNS = 22;
/** So many lanes and turns are tried first, and the rest if those are taken. */
const NEAR = { lanes: 48, turns: 7 };
/** With more wires than this, each takes the plainest way, so that dragging stays smooth. */
const MOST_SEARCHED = 120;

const spanOf = ([ax, ay]: Point, [bx, by]: Point, signal?: string): Span => ({
  left: Math.min(ax, bx),
  right: Math.max(ax, bx),
  top: Math.min(ay, by),
  bottom: Math.max(ay, by),
  signal,
});

const spansOf = (corners: Point[], signal: string) =>
  corners.slice(1).map((corner, index) => spanOf(corners[index], corner, signal));

function costOf(from: Point, to: Point, signal: string, obstacles: readonly Span[]): number {
  const span = spanOf(from, to);
  const length = span.right - span.left + span.bottom - span.top;
  if (length === 0) return 0;
  let [cost, shared] = [length, 0];
  for (const other of obstacles) {
    const across = Math.min(span.right, other.right) - Math.max(span.left, other.left);
    const down = Math.min(span.bottom, other.bottom) - Math.max(span.top, other.top);
    if (across < 0 || down < 0) continue;
    if (other.signal === undefined) cost += COST.box;
    else if (other.signal === signal) shared = Math.max(shared, across + down);
    else cost += across + down > 0 ? COST.overlap : COST.crossing;
  }
  return cost - 0.7 * shared;
}

function cheapest<T>(candidates: Iterable<T>, costOf: (candidate: T) => number): [T, number] {
  let best: [T, number] | undefined;
  for (const candidate of candidates) {
    const cost = costOf(candidate);
    if (!best || cost < best[1]) best = [candidate, cost];
  }
  return best as [T, number];
}

function searched(start: Point, end: Point, signal: string, all: Span[], lanes: number[]): Point[] {
  const isFeedback = end[0] - start[0] < 2 * STUB;
  const steps = Array.from({ length: MOST_TURNS }, (_, step) => STUB + step * GRID);
  const aside = STUB + MOST_TURNS * GRID;
  const [left, right] = [Math.min(start[0], end[0]) - aside, Math.max(start[0], end[0]) + aside];
  const obstacles = all.filter((span) => span.right >= left && span.left <= right);
  const cost = (from: Point, to: Point) => costOf(from, to, signal, obstacles);
  /** The best x for the upright between a port and a lane. `side` is 1 for an output. */
  const turn = ([x, y]: Point, side: number, lane: number, turns: number) =>
    cheapest(
      steps.slice(0, turns).map((step) => x + side * step),
      (at) =>
        cost([x + side * GRID, y], [at, y]) +
        cost([at, y], [at, lane]) +
        (lane === y ? 0 : 2 * COST.bend),
    );
  const wayOn = (lane: number, turns: number): [Point[], number] => {
    const [[out, leaving], [back, entering]] = [
      turn(start, 1, lane, turns),
      turn(end, -1, lane, turns),
    ];
    const corners: Point[] = [start, [out, start[1]], [out, lane], [back, lane], [back, end[1]]];
    // By custom, feedback returns underneath.
    const custom = isFeedback && lane < Math.max(start[1], end[1]) ? COST.above : 0;
    return [[...corners, end], leaving + entering + cost([out, lane], [back, lane]) + custom];
  };
  const middle = (start[1] + end[1]) / 2;
  const sorted = lanes.toSorted((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
  const bestOn = (some: number[], turns: number) => {
    const tried = isFeedback ? some : [end[1], start[1], ...some];
    return cheapest(
      tried.map((lane) => wayOn(lane, turns)),
      ([, total]) => total,
    )[0];
  };
  const [corners, total] = bestOn(sorted.slice(0, NEAR.lanes), NEAR.turns);
  const length = Math.abs(end[0] - start[0]) + Math.abs(end[1] - start[1]);
  return total < 0.3 * length + COST.overlap ? corners : bestOn(sorted, MOST_TURNS)[0];
}

function plain(start: Point, end: Point, floor: number): Point[] {
  const [out, back] = [start[0] + STUB, end[0] - STUB];
  const lane = back < out ? floor + STUB : end[1];
  return [start, [out, start[1]], [out, lane], [back, lane], [back, end[1]], end];
}

/** Without corners at which the wire goes straight on. */
function simplified(corners: Point[]): Point[] {
  const kept: Point[] = [];
  for (const corner of corners) {
    const [before, last] = [kept.at(-2), kept.at(-1)];
    if (last && `${last}` === `${corner}`) continue;
    const isOnLine = (axis: number) =>
      before?.[axis] === corner[axis] && last?.[axis] === corner[axis];
    if (isOnLine(0) || isOnLine(1)) kept.pop();
    kept.push(corner);
  }
  return kept;
}

/** The last point of `corners` that lies on its signal's earlier wires. */
function junctionOf(corners: Point[], earlier: Span[]): Point | undefined {
  for (let index = corners.length - 1; index > 0; index--) {
    const [to, span] = [corners[index], spanOf(corners[index - 1], corners[index])];
    const meetings = earlier.flatMap((other): Point[] => {
      const [left, right] = [Math.max(span.left, other.left), Math.min(span.right, other.right)];
      const [top, bottom] = [Math.max(span.top, other.top), Math.min(span.bottom, other.bottom)];
      if (left > right || top > bottom) return [];
      return [[Math.min(Math.max(to[0], left), right), Math.min(Math.max(to[1], top), bottom)]];
    });
    if (meetings.length > 0)
      return cheapest(meetings, ([x, y]) => Math.abs(x - to[0]) + Math.abs(y - to[1]))[0];
  }
  return undefined;
}

export function routesOf({ boxes, links }: Scene, layout: Layout): Route[] {
  const byName = new Map(boxes.map((box) => [box.name, box]));
  const bottomOf = ({ name, height }: Box) => Math.ceil((layout[name][1] + height) / GRID) * GRID;
  const ends = links.map((link) => {
    const [source, target] = [link.from, link.to].map(({ block }) => byName.get(block) as Box);
    const [[x, y], [toX, toY]] = [layout[source.name], layout[target.name]];
    const start: Point = [x + source.width, y + portOffset(source.outputs.indexOf(link.from.port))];
    const end: Point = [toX, toY + portOffset(target.inputs.indexOf(link.to.port))];
    const floor = Math.max(bottomOf(source), bottomOf(target));
    return { link, start, end, floor, signal: endText(link.from) };
  });
  const obstacles = [
    ...boxes.map(({ name, width, height }) => {
      const [x, y] = layout[name];
      return spanOf([x - MARGIN.x, y - MARGIN.y], [x + width + MARGIN.x, y + height + MARGIN.y]);
    }),
    // The way out of each port and into it is kept for its own wire, with room to turn off.
    ...ends.flatMap(({ start, end, signal }) => [
      spanOf(start, [start[0] + 2 * STUB, start[1]], signal),
      spanOf([end[0] - STUB, end[1]], end, signal),
    ]),
  ];
  const beside = (box: Box) =>
    [2, 3, 4, 5].flatMap((step) => [
      layout[box.name][1] - step * GRID,
      bottomOf(box) + step * GRID,
    ]);
  const inner = boxes.flatMap(beside);
  const [top, bottom] = [Math.min, Math.max].map((pick) => inner.reduce((a, b) => pick(a, b), 0));
  const outer = Array.from({ length: MOST_TURNS }, (_, i) => [top - i * GRID, bottom + i * GRID]);
  const lanes = [...new Set([...inner, ...outer.flat()])];

  const drawn = new Map<string, Span[]>();
  const reach = ({ start, end }: (typeof ends)[number]) =>
    Math.abs(end[0] - start[0]) + Math.abs(end[1] - start[1]);
  // Short wires choose first, so that nested loops come out nested.
  return ends
    .sort((a, b) => reach(a) - reach(b))
    .map(({ link, start, end, floor, signal }) => {
      const corners = simplified(
        links.length > MOST_SEARCHED
          ? plain(start, end, floor)
          : searched(start, end, signal, obstacles, lanes),
      );
      const [earlier, spans] = [drawn.get(signal) ?? [], spansOf(corners, signal)];
      drawn.set(signal, [...earlier, ...spans]);
      obstacles.push(...spans);
      const junction = junctionOf(corners, earlier);
      return { link, corners, isFeedback: end[0] < start[0], floor, junction };
    });
}
