/**
 * Motion along surfaces that the state is pushed onto from both sides (Filippov). What is held is
 * a mix of its values on the two sides, in the shares that leave no push on any guard.
 */
import type { Evaluator, Machine } from '../machine/machine.js';
import type { Guard } from './guard.js';
import { Shares } from './shares.js';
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

const CANCELLED = 16 * Number.EPSILON;

export class Sliding implements Motion {
  surfaces: Surface[] = [];
  /** Has the last word on what was mixed from `corners`. */
  amend?: (evaluate: Evaluator, corners: Float64Array[], t: number, x: Float64Array) => void;
  /** The slopes with every surface below, and then with each in turn above. */
  readonly slopes: Float64Array[] = [];
  /** The same for whatever else has been mixed. */
  private readonly results = new Map<Evaluator, Float64Array[]>();
  private readonly resting: number[] = [];
  private shares = new Shares(0);
  private readonly derivatives: Evaluator;

  constructor(
    private readonly machine: Machine,
    private readonly inner: Motion,
    readonly pushes: Pushes,
  ) {
    this.derivatives = machine.evaluator(machine.system.derivatives);
  }

  /** Adds how far each slope differs between the sides, at the last point that was balanced. */
  addSpreads(spreads: Float64Array): void {
    const [base, ...others] = this.slopes.slice(0, this.surfaces.length + 1);
    for (const other of others)
      other.forEach((slope, i) => (spreads[i] += Math.abs(slope - base[i])));
  }

  begin(guard: Guard, sides: Sides): Surface {
    const surface = { guard, sides, share: NaN, effect: NaN, jitter: 0 };
    guard.isSliding = true;
    this.shares = new Shares(this.surfaces.push(surface));
    return surface;
  }

  end(guard: Guard): void {
    guard.isSliding = false;
    this.surfaces = this.surfaces.filter((surface) => surface.guard !== guard);
    this.shares = new Shares(this.surfaces.length);
  }

  /** Finds the shares at a point. It runs in every stage, and so reuses its vectors. */
  balance(t: number, x: Float64Array): void {
    const { surfaces, slopes, shares } = this;
    const count = surfaces.length;
    if (count === 0) return;
    const { base, effects } = shares;
    this.corners((corner) => {
      const slope = this.inner.mixed(this.derivatives, t, x);
      (slopes[corner] ??= new Float64Array(slope.length)).set(slope);
      const pushes = this.pushes(t, x, slope);
      for (let row = 0; row < count; row++) {
        const push = pushes[surfaces[row].guard.index];
        if (corner === 0) base[row] = push;
        else effects[row][corner - 1] = push - base[row];
      }
    });
    shares.solve();
    for (let row = 0; row < count; row++) {
      surfaces[row].share = shares.verdict(row);
      surfaces[row].effect = effects[row][row];
    }
  }

  mixed(evaluate: Evaluator, t: number, x: Float64Array): Float64Array {
    if (this.surfaces.length === 0) return this.inner.mixed(evaluate, t, x);
    this.balance(t, x);
    let values = this.slopes;
    if (evaluate !== this.derivatives) {
      const kept = (values = this.results.get(evaluate) ?? []);
      this.results.set(evaluate, kept);
      this.corners((corner) => {
        const value = this.inner.mixed(evaluate, t, x);
        (kept[corner] ??= new Float64Array(value.length)).set(value);
      });
    }
    const out = this.machine.resultsOf(evaluate);
    this.blend(out, values);
    this.amend?.(evaluate, values, t, x);
    return out;
  }

  /** Mixes the values at the corners in the shares of the last `balance`. */
  blend(out: Float64Array, values: Float64Array[]): void {
    out.set(values[0]);
    this.addChanges(out, this.shares.bounded, values);
    // What the shares cancel is at rest, and must not wander by rounding.
    for (let i = 0; i < out.length; i++)
      if (Math.abs(out[i]) < CANCELLED * Math.abs(values[0][i])) out[i] = 0;
  }

  /** How long each surface must be above to change the guards by `-errors`. Needs `balance`. */
  undoing(errors: readonly number[]): number[] {
    return this.shares.undoing(errors);
  }

  /**
   * Moves `x` so that each guard changes by `-errors`, the way that a moment more on one side
   * would. Tells whether it did: not if that moment is longer than `longest`. Needs `balance`.
   */
  correct(x: Float64Array, errors: readonly number[], longest: number): boolean {
    const moments = this.undoing(errors);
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
    const base = values[0];
    for (let j = 0; j < weights.length; j++) {
      const other = values[j + 1];
      for (let i = 0; i < out.length; i++)
        if (other[i] !== base[i]) out[i] += weights[j] * (other[i] - base[i]);
    }
  }

  /** `work` with every surface below, and then with each in turn above. */
  private corners(work: (corner: number) => void): void {
    const { surfaces, machine, resting } = this;
    let count = 0;
    for (const { sides } of surfaces)
      for (const place of sides.places) resting[count++] = machine.memory[place];
    for (const { sides } of surfaces) this.suppose(sides.places, sides.below.values);
    work(0);
    for (let i = 0; i < surfaces.length; i++) {
      const { places, above, below } = surfaces[i].sides;
      this.suppose(places, above.values);
      work(i + 1);
      this.suppose(places, below.values);
    }
    count = 0;
    for (const { sides } of surfaces)
      for (const place of sides.places) machine.suppose(place, resting[count++]);
  }

  private suppose(places: readonly number[], values: readonly number[]): void {
    for (let i = 0; i < places.length; i++) this.machine.suppose(places[i], values[i]);
  }
}
