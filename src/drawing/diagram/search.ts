/**
 * The cheapest way across a plane, by A*. A state is a point, doubled, plus 1 if reached upright.
 */
import type { Plane } from './plane.js';

/** A step of one pixel costs a tenth. */
const PER_PIXEL = 0.1;

export interface Quest {
  /** States, with what it costs to begin in each. */
  starts: [state: number, cost: number][];
  goal: number;
  /** Besides its length, of the step from a state into another. */
  costOf(from: number, to: number): number;
  /** Of ending in a state at the goal. */
  endingIn(state: number): number;
}

class Heap {
  private readonly keys: number[] = [];
  private readonly items: number[] = [];

  push(item: number, key: number): void {
    const { keys, items } = this;
    let at = keys.length;
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] > key; parent = (at - 1) >> 1) {
      keys[at] = keys[parent];
      items[at] = items[parent];
      at = parent;
    }
    keys[at] = key;
    items[at] = item;
  }

  pop(): number {
    const { keys, items } = this;
    const least = items[0];
    const key = keys.pop() as number;
    const item = items.pop() as number;
    let at = 0;
    for (let child = 1; child < keys.length; child = 2 * at + 1) {
      if (child + 1 < keys.length && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= key) break;
      keys[at] = keys[child];
      items[at] = items[child];
      at = child;
    }
    if (keys.length > 0) [keys[at], items[at]] = [key, item];
    return least;
  }
}

export class Search {
  /** States that have been looked at, in all quests so far. */
  work = 0;
  private readonly costs: Float32Array;
  private readonly parents: Int32Array;
  /** Twice the number of the last quest that reached a state, plus 1 once it has left it. */
  private readonly stamps: Int32Array;
  private stamp = 0;

  constructor(private readonly plane: Plane) {
    this.costs = new Float32Array(2 * plane.size);
    this.parents = new Int32Array(2 * plane.size);
    this.stamps = new Int32Array(2 * plane.size);
  }

  /** The points from a start to the goal. A `haste` above 1 finds a worse way sooner. */
  find({ starts, goal, costOf, endingIn }: Quest, haste: number): number[] {
    const { costs, parents, stamps, plane } = this;
    const { xs, ys } = plane;
    const [width, heap, stamp] = [xs.length, new Heap(), (this.stamp += 2)];
    const [goalX, goalY] = plane.pointOf(goal);
    const reach = (state: number, parent: number, given: number) => {
      const point = state >> 1;
      const cost = point === goal ? given + endingIn(state) : given;
      if (stamps[state] > stamp || (stamps[state] === stamp && costs[state] <= cost)) return;
      stamps[state] = stamp;
      costs[state] = cost;
      parents[state] = parent;
      const rest = Math.abs(xs[point % width] - goalX) + Math.abs(ys[(point / width) | 0] - goalY);
      heap.push(state, cost + haste * PER_PIXEL * rest);
    };
    const step = (state: number, next: number, length: number) => {
      if (length > 0) reach(next, state, costs[state] + PER_PIXEL * length + costOf(state, next));
    };
    for (const [state, cost] of starts) reach(state, -1, cost);
    let state = heap.pop();
    for (; state >> 1 !== goal; state = heap.pop()) {
      if (stamps[state] > stamp) continue;
      stamps[state] = stamp + 1;
      this.work++;
      const point = state >> 1;
      const column = point % width;
      const row = (point - column) / width;
      if (column + 1 < width) step(state, 2 * point + 2, xs[column + 1] - xs[column]);
      if (column > 0) step(state, 2 * point - 2, xs[column] - xs[column - 1]);
      if (row + 1 < ys.length) step(state, 2 * (point + width) + 1, ys[row + 1] - ys[row]);
      if (row > 0) step(state, 2 * (point - width) + 1, ys[row] - ys[row - 1]);
    }
    const points: number[] = [];
    for (; state >= 0; state = parents[state]) points.push(state >> 1);
    return points.reverse();
  }
}
