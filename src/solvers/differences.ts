import type { Ode } from './ode.js';
import { UNIT } from './step-control.js';

export const MOST_ORDER = 5;

/** Weight lists of each length, as `combine` takes its count of terms from them. */
const weightLists = () =>
  Array.from({ length: MOST_ORDER + 2 }, (_, length) => new Float64Array(length));

/** The past of a multistep method: backward differences of the state on an even grid. */
export class Differences {
  /** The rows without the state. */
  private readonly higher: Float64Array[];
  private readonly weights = weightLists();
  private readonly origin: Float64Array;
  private readonly change = new Float64Array((MOST_ORDER + 1) * MOST_ORDER);

  constructor(
    private readonly ode: Ode,
    /** The state, and then its differences of order 1, 2, ... */
    readonly rows: readonly Float64Array[],
    /** The spacing and the order, where the script of the method finds them. */
    private readonly grid: Float64Array,
  ) {
    this.higher = rows.slice(1);
    this.origin = ode.vector();
  }

  get h(): number {
    return this.grid[0];
  }

  get order(): number {
    return this.grid[1] | 0;
  }

  set order(order: number) {
    this.grid[1] = order;
  }

  /** Takes the straight line through the state. */
  alongSlope(slope: Float64Array, h: number): void {
    this.ode.combine(this.rows[1], this.origin, h, UNIT, [slope]);
    this.grid[0] = h;
    this.order = 1;
  }

  /** Takes the polynomial through the states at some rising times, and uses those states up. */
  through(times: readonly number[], states: readonly Float64Array[]): void {
    const { rows, ode, origin } = this;
    const order = (this.order = times.length - 1);
    const [last, newest] = [times[order], states[order]];
    this.grid[0] = (last - times[0]) / order;
    // Counted from the newest state, so that what is at rest stays exactly so.
    const changes = states.slice(0, order);
    for (const change of changes) ode.combine(change, change, -1, UNIT, [newest]);
    const weights = this.weights[order];
    rows[0].fill(0);
    for (let back = 1; back <= order; back++) {
      for (let j = 0; j < order; j++) {
        weights[j] = times.reduce(
          (product, t, k) =>
            k === j ? product : (product * (last - t - back * this.h)) / (times[j] - t),
          1,
        );
      }
      ode.combine(rows[back], origin, 1, weights, changes);
    }
    for (let level = 1; level <= order; level++)
      for (let i = order; i >= level; i--) ode.combine(rows[i], rows[i - 1], -1, UNIT, [rows[i]]);
    rows[0].set(newest);
  }

  /** Moves the same polynomial to a grid of spacing `h`. */
  respace(h: number): void {
    const { order, change, higher } = this;
    const ratio = h / this.h;
    // Row i first holds the weights that give the value i new steps back, and is then differenced.
    for (let i = 0; i <= order; i++) {
      for (let j = 0, weight = 1; j < order; j++)
        change[i * order + j] = weight *= (j - i * ratio) / (j + 1);
    }
    for (let level = 1; level <= order; level++) {
      for (let i = order; i >= level; i--) {
        for (let j = 0; j < order; j++)
          change[i * order + j] = change[(i - 1) * order + j] - change[i * order + j];
      }
    }
    // A new difference needs only old ones of its own order and above, so this works in place.
    const weights = this.weights[order];
    for (let i = 1; i <= order; i++) {
      for (let j = 0; j < order; j++) weights[j] = j + 1 < i ? 0 : change[i * order + j];
      this.ode.combine(higher[i - 1], this.origin, 1, weights, higher);
    }
    this.grid[0] = h;
  }
}
