/**
 * Motion along surfaces that the state is pushed onto from both sides (Filippov). What is held is
 * a mix of its values on the two sides, in the shares that leave no push on any guard.
 */
import type { Evaluator, Machine } from '../machine/machine.js';
import type { Guard } from './guard.js';
import { inverseOfEffects, times } from './shares.js';
import type { Side, Sides } from './sides.js';

export interface Surface {
  readonly guard: Guard;
  sides: Sides;
  /** The share of the side above. Outside 0 to 1, the state leaves towards that end. */
  share: number;
  /** By how much the push differs between the sides. */
  effect: number;
  /** How far its guard strays too soon after each correction for another to be of use. */
  jitter: number;
}

/** What a sliding motion is built on: the plain equations, or another sliding motion. */
export interface Motion {
  /** What `evaluate` gives in the mean. */
  mixed(evaluate: Evaluator, t: number, x: Float64Array): Float64Array;
}

/** How hard each guard is driven upwards by the motion `slope`. The vector is reused. */
export type Pushes = (t: number, x: Float64Array, slope: Float64Array) => Float64Array;

/** Shares that stand for a surface that holds nothing. */
const LEAVES = { below: -1, above: 2 };
/** A push that is left over is none if it is below this share of those that it is made of. */
const BALANCED = 1e-7;
const CANCELLED = 16 * Number.EPSILON;

export class Sliding implements Motion {
  surfaces: Surface[] = [];
  /** The slopes with every surface below, and then with each in turn above. */
  private slopes: Float64Array[] = [];
  private inverse: number[][] = [];
  private shares: number[] = [];
  private readonly derivatives: Evaluator;

  constructor(
    private readonly machine: Machine,
    private readonly inner: Motion,
    readonly pushes: Pushes,
  ) {
    this.derivatives = machine.evaluator(machine.system.derivatives);
  }

  begin(guard: Guard, sides: Sides): Surface {
    const surface = { guard, sides, share: NaN, effect: NaN, jitter: 0 };
    guard.isSliding = true;
    this.surfaces.push(surface);
    return surface;
  }

  end(guard: Guard): void {
    guard.isSliding = false;
    this.surfaces = this.surfaces.filter((surface) => surface.guard !== guard);
  }

  /** Finds the shares at a point. */
  balance(t: number, x: Float64Array): void {
    const { surfaces, slopes } = this;
    if (surfaces.length === 0) return;
    const [base, ...raised] = this.corners((corner) => {
      const slope = this.inner.mixed(this.derivatives, t, x);
      (slopes[corner] ??= new Float64Array(slope.length)).set(slope);
      const pushes = this.pushes(t, x, slope);
      return surfaces.map(({ guard }) => pushes[guard.index]);
    });
    const effects = base.map((push, row) => raised.map((pushes) => pushes[row] - push));
    // Counting from the middle makes surfaces that do one job share it evenly.
    const middle = base.map((push, row) => effects[row].reduce((sum, e) => sum + e / 2, push));
    const inverse = (this.inverse = inverseOfEffects(effects));
    const shares = times(inverse, middle).map((excess) => 0.5 - excess);
    const changes = times(effects, shares);
    surfaces.forEach((surface, row) => {
      const [left, own] = [base[row] + changes[row], effects[row][row]];
      const scale = effects[row].reduce((sum, e) => sum + Math.abs(e), Math.abs(base[row]));
      const attracts = own < 0 || inverse[row][row] < 0;
      const push = left + own * (0.5 - shares[row]);
      const holds = attracts && Math.abs(left) <= BALANCED * scale;
      surface.share = holds ? shares[row] : push < 0 ? LEAVES.below : LEAVES.above;
      surface.effect = own;
    });
    // A trial stage may lie beyond the end of the sliding, where shares can grow without bound.
    this.shares = shares.map((share) => Math.min(Math.max(share, LEAVES.below), LEAVES.above));
  }

  mixed(evaluate: Evaluator, t: number, x: Float64Array): Float64Array {
    if (this.surfaces.length === 0) return this.inner.mixed(evaluate, t, x);
    this.balance(t, x);
    const values =
      evaluate === this.derivatives
        ? this.slopes
        : this.corners(() => this.inner.mixed(evaluate, t, x).slice());
    const out = this.machine.resultsOf(evaluate);
    out.set(values[0]);
    this.addChanges(out, this.shares, values);
    // What the shares cancel is at rest, and must not wander by rounding.
    for (let i = 0; i < out.length; i++)
      if (Math.abs(out[i]) < CANCELLED * Math.abs(values[0][i])) out[i] = 0;
    return out;
  }

  /**
   * Moves `x` so that each guard changes by `-errors`, the way that a moment more on one side
   * would. Tells whether it did: not if that moment is longer than `longest`. Needs `balance`.
   */
  correct(x: Float64Array, errors: readonly number[], longest: number): boolean {
    const moments = times(this.inverse, errors).map((moment) => -moment);
    if (!moments.every((moment) => Math.abs(moment) <= longest)) return false;
    this.addChanges(x, moments, this.slopes);
    return true;
  }

  /** `visit` with one surface on one side, and the others at rest. */
  on<T>({ sides }: Surface, side: Side, visit: () => T): T {
    const { machine } = this;
    const resting = sides.places.map((place) => machine.memory[place]);
    this.suppose(sides.places, side.values);
    const result = visit();
    this.suppose(sides.places, resting);
    return result;
  }

  private addChanges(out: Float64Array, weights: readonly number[], values: Float64Array[]): void {
    const [base] = values;
    weights.forEach((weight, j) => {
      const other = values[j + 1];
      for (let i = 0; i < out.length; i++)
        if (other[i] !== base[i]) out[i] += weight * (other[i] - base[i]);
    });
  }

  /** `work` with every surface below, and then with each in turn above. */
  private corners<T>(work: (corner: number) => T): T[] {
    const { surfaces, machine } = this;
    const resting = surfaces.map(({ sides }) => sides.places.map((place) => machine.memory[place]));
    for (const { sides } of surfaces) this.suppose(sides.places, sides.below.values);
    const results = [work(0)];
    for (const { sides } of surfaces) {
      this.suppose(sides.places, sides.above.values);
      results.push(work(results.length));
      this.suppose(sides.places, sides.below.values);
    }
    surfaces.forEach(({ sides }, i) => this.suppose(sides.places, resting[i]));
    return results;
  }

  private suppose(places: readonly number[], values: readonly number[]): void {
    for (let i = 0; i < places.length; i++) this.machine.suppose(places[i], values[i]);
  }
}
