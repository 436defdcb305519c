/** Lays each signal as a tree of level and upright lines, round the blocks and their names. */
import type { Point } from './content.js';
import { GRID, grown, type Rectangle } from './geometry.js';
import type { Pin } from './glyph.js';
import { Plane } from './plane.js';
import { Search } from './search.js';

export interface Request {
  from: Pin;
  /** How far it should run before it turns. */
  lead: number;
  /** Where it ends. Feedback keeps under the height `floor`. */
  to: (Pin & { floor?: number })[];
}

export interface Route {
  /** From the source, or from the junction. */
  corners: Point[];
  /** Where it leaves an earlier route. */
  junction?: Point;
}

export interface Obstacles {
  bodies: readonly Rectangle[];
  texts: readonly Rectangle[];
}

/**
 * In steps of the grid. Nothing is forbidden, so that blocks which overlap still get their wires.
 */
const COSTS = {
  ...{ body: 3000, shared: 400, text: 120, doorway: 60 },
  ...{ crossing: 7, turn: 4, earlyTurn: 5, grazing: 0.6, overhead: 1 },
};
/**
 * With more points a search would take too much memory. After so much work it hurries, and after so
 * many times that it gives up.
 */
const MOST = { points: 1_500_000, work: 400_000, overrun: 6 };
const PASSES = 3;

const doorOf = ({ at: [x, y], way: [dx, dy] }: Pin, steps = 1): Point => [
  x + steps * GRID * dx,
  y + steps * GRID * dy,
];
const isUpright = ({ way }: Pin) => Number(way[1] !== 0);
const endOf = (pin: Pin) => doorOf(pin, -pin.inset / GRID);

function cornersAmong(points: readonly Point[]): Point[] {
  const distinct = points.filter((point, i) => `${point}` !== `${points[i - 1]}`);
  const isOnLine = (i: number, axis: number) => distinct[i - 1]?.[axis] === distinct[i + 1]?.[axis];
  return distinct.filter(
    (_, i) => i === 0 || i === distinct.length - 1 || !(isOnLine(i, 0) || isOnLine(i, 1)),
  );
}

class Router {
  readonly search: Search;
  private readonly tolls: Float32Array;
  /** By point: the signal, counted from 1, whose port it lies before. */
  private readonly doors: Int32Array;
  private readonly underNames: Uint8Array;
  /** By state: how many signals run that way through its point. */
  private readonly traffic: Uint8Array;
  private readonly used: number[][] = [];

  constructor(
    private readonly plane: Plane,
    { bodies, texts }: Obstacles,
    private readonly requests: readonly Request[],
  ) {
    const { size } = plane;
    this.search = new Search(plane);
    this.tolls = new Float32Array(size);
    this.doors = new Int32Array(size);
    this.underNames = new Uint8Array(size);
    this.traffic = new Uint8Array(2 * size);
    const toll = (box: Rectangle, cost: number) =>
      plane.within(box, (point) => (this.tolls[point] = Math.max(this.tolls[point], cost)));
    for (const body of bodies) toll(grown(body, GRID), COSTS.grazing);
    for (const text of texts) toll(grown(text, 8), COSTS.grazing);
    for (const body of bodies) toll(body, COSTS.body);
    for (const { x, y, width, height } of texts) {
      // One that is narrower than the grid must not be stepped over.
      const slack = Math.max(2, (GRID - width) / 2);
      toll({ x: x - slack, y: y - 1, width: width + 2 * slack, height: height + 2 }, COSTS.text);
    }
    requests.forEach(({ from, lead, to }, signal) => {
      for (const pin of [from, ...to]) this.doors[plane.at(doorOf(pin))] = signal + 1;
      for (let steps = 1; steps * GRID < lead; steps++)
        this.underNames[plane.at(doorOf(from, steps))] = 1;
    });
  }

  /** Lays a signal, or lays it anew round all the others. */
  lay(signal: number, haste: number): Route[] {
    const { plane, traffic } = this;
    const { from, to } = this.requests[signal];
    for (const state of this.used[signal] ?? []) traffic[state]--;
    const root = plane.at(doorOf(from));
    const states = new Set([2 * root]);
    const distanceTo = ({ at }: Pin) =>
      Math.abs(at[0] - from.at[0]) + 3 * Math.abs(at[1] - from.at[1]);
    const order = [...to.keys()].sort(
      (a, b) =>
        Number(to[a].floor !== undefined) - Number(to[b].floor !== undefined) ||
        distanceTo(to[a]) - distanceTo(to[b]),
    );
    const routes: Route[] = [];
    for (const index of order) {
      const pin = to[index];
      const isFirst = index === order[0];
      if (`${doorOf(from)}` === `${pin.at}`) {
        routes[index] = { corners: [endOf(from), endOf(pin)] };
        continue;
      }
      const way = this.wayTo(pin, signal, states, haste);
      way.forEach((point, i) => {
        const upright = Number(Math.abs(point - way[i - 1]) > 1);
        if (i > 0) states.add(2 * way[i - 1] + upright).add(2 * point + upright);
      });
      states.add(2 * way[way.length - 1] + isUpright(pin));
      const points = [...way.map((point) => plane.pointOf(point)), endOf(pin)];
      routes[index] = isFirst
        ? { corners: cornersAmong([endOf(from), ...points]) }
        : { corners: cornersAmong(points), junction: points[0] };
    }
    this.used[signal] = [...states];
    for (const state of states) traffic[state]++;
    return routes;
  }

  private wayTo(pin: Request['to'][number], signal: number, tree: Set<number>, haste: number) {
    const { plane, tolls, doors, traffic, underNames } = this;
    const goal = plane.at(doorOf(pin));
    const ceiling = pin.floor === undefined ? 0 : plane.at([plane.xs[0], pin.floor]);
    const turnAt = (point: number) =>
      COSTS.turn +
      COSTS.earlyTurn * underNames[point] +
      (traffic[2 * point] + traffic[2 * point + 1] > 0 ? COSTS.shared : 0);
    const costOf = (from: number, to: number) => {
      const point = to >> 1;
      let cost = tolls[point] + COSTS.shared * traffic[to] + COSTS.crossing * traffic[to ^ 1];
      if (doors[point] > 0 && doors[point] !== signal + 1)
        cost += to & 1 ? COSTS.crossing : COSTS.doorway;
      if (point < ceiling && !(to & 1)) cost += COSTS.overhead;
      return (from ^ to) & 1 ? cost + turnAt(from >> 1) : cost;
    };
    // A dot just behind an arrowhead would run into it.
    const isDoor = (point: number) => tree.size > 1 && doors[point] > 0;
    const startIn = (state: number) => {
      const isCrossed = traffic[state] + traffic[state ^ 1] > 0;
      return COSTS.shared * Number(isCrossed) + COSTS.turn * Number(isDoor(state >> 1));
    };
    const starts = [...tree].map((state): [number, number] => [state, startIn(state)]);
    const endingIn = (state: number) =>
      (state & 1) === isUpright(pin) ? 0 : turnAt(goal) + COSTS.earlyTurn;
    return this.search.find({ starts, goal, costOf, endingIn }, haste);
  }
}

/** Straight across, whatever lies between. */
const plainRoutes = ({ from, to }: Request): Route[] =>
  to.map((pin) => {
    const [start, end] = [doorOf(from), doorOf(pin)];
    return { corners: cornersAmong([endOf(from), start, [start[0], end[1]], end, endOf(pin)]) };
  });

/**
 * For each request, a route to each of its ends. A quick routing does not improve its first try.
 */
export function routesOf(
  requests: readonly Request[],
  obstacles: Obstacles,
  isQuick = false,
): Route[][] {
  const plane = new Plane([...obstacles.bodies, ...obstacles.texts]);
  if (plane.size > MOST.points) return requests.map(plainRoutes);
  const router = new Router(plane, obstacles, requests);
  const lengthOf = ({ from, to }: Request) =>
    to.reduce(
      (sum, { at }) => sum + Math.abs(at[0] - from.at[0]) + 2 * Math.abs(at[1] - from.at[1]),
      0,
    );
  const order = [...requests.keys()].sort((a, b) => lengthOf(requests[a]) - lengthOf(requests[b]));
  const routes: Route[][] = [];
  for (let pass = 0; pass < (isQuick ? 1 : PASSES); pass++) {
    for (const signal of order) {
      const spent = router.search.work / MOST.work;
      if (spent > MOST.overrun) routes[signal] ??= plainRoutes(requests[signal]);
      else if (pass === 0 || spent < 1)
        routes[signal] = router.lay(signal, Math.max(1, spent) ** 2);
    }
  }
  return routes;
}
