import type { Ode } from './ode.js';
import { UNIT } from './step-control.js';

export const MOST_ORDER = 5;

/** Weight lists of each length, as `combine` takes its count of terms from them. */
const weightLists = () =>
  Array.from({ length: MOST_ORDER + 2 }, (_, length) => new Float64Array(length));

/** The past of a multistep method: backward differences of the state on an even grid. */
export class Differences {
  /** The state, and then its differences of order 1, 2, ... */
  readonly rows: Float64Array[];
  /** The rows without the state. */
  readonly higher: Float64Array[];
  h = 0;
  order = 1;
  private readonly weights = weightLists();
  private readonly origin: Float64Array;
  private readonly change = new Float64Array((MOST_ORDER + 1) * MOST_ORDER);

  constructor(private readonly ode: Ode) {
    this.rows = Array.from({ length: MOST_ORDER + 3 }, () => ode.vector());
    this.higher = this.rows.slice(1);
    this.origin = ode.vector();
  }

  /** The polynomial through the past, `steps` steps after its newest point. */
  valueAt(steps: number, out: Float64Array): void {
    const weights = this.weights[this.order];
    for (let j = 0, weight = 1; j < weights.length; j++)
      weights[j] = weight *= (steps + j) / (j + 1);
    this.ode.combine(out, this.rows[0], 1, weights, this.higher);
  }

  /** Takes the polynomial through the states at some rising times, and uses those states up. */
  through(times: readonly number[], states: readonly Float64Array[]): void {
    const { rows, ode, origin } = this;
    const order = (this.order = times.length - 1);
    const [last, newest] = [times[order], states[order]];
    this.h = (last - times[0]) / order;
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
    this.h = h;
  }

  /** Adds a point that lies `correction` away from the polynomial, one step on. */
  advance(correction: Float64Array): void {
    const { rows, order } = this;
    const [next, last] = [rows[order + 1], rows[order + 2]];
    for (let i = 0; i < correction.length; i++) {
      last[i] = correction[i] - next[i];
      next[i] = correction[i];
    }
    for (let j = order; j >= 0; j--) this.ode.add(rows[j], rows[j + 1]);
  }
}
