/**
 * Motion along surfaces that the state is pushed onto from both sides (Filippov). Each sliding
 * latch is a mix of its two values, in the shares that keep its guard still.
 */
import { Matrix } from 'ml-matrix';
import type { Routine } from '../../compiler/wasm/emitter.js';
import { pinv } from '../../linear-algebra/index.js';
import type { Guard } from './guard.js';
import type { Evaluator, Machine } from '../machine/machine.js';

export interface Surface {
  /** Which latch. */
  readonly index: number;
  /** The uses of it that act on its guard. The others only watch, and see `resting`. */
  readonly places: readonly number[];
  readonly below: number;
  readonly above: number;
  readonly resting: number;
  /** The guard's rate if this latch alone took its value below, or above. */
  rateBelow: number;
  rateAbove: number;
}

/** Every guard and then its rate, for the motion `dx`. */
export type GuardRates = (t: number, x: Float64Array, dx: Float64Array) => Float64Array;

export class Sliding {
  surfaces: Surface[] = [];
  /** Counts the times that sliding began or ended. */
  changes = 0;
  private shares: number[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly guardRates: GuardRates,
  ) {}

  begin(guard: Guard, t: number, x: Float64Array): Surface {
    const { machine } = this;
    const { derivatives, latches } = machine.system;
    const { index, latch } = guard;
    const [below, resting, above] = [-1, 0, 1].map((direction) => guard.side(direction));
    const rateWith = (usual: number, odd: number, oddPlace?: number) => {
      for (const place of latch.places) machine.suppose(place, place === oddPlace ? odd : usual);
      return this.guardRates(t, x, this.mixed(machine.evaluator(derivatives), t, x))[
        latches.length + index
      ];
    };
    const acts = (place: number) =>
      rateWith(below, above, place) !== rateWith(below, above) ||
      rateWith(above, below, place) !== rateWith(above, below);
    const places = latch.places.length === 1 ? latch.places : latch.places.filter(acts);
    const surface = { index, places, below, above, resting, rateBelow: 0, rateAbove: 0 };
    guard.put(resting);
    this.surfaces.push(surface);
    this.changes++;
    return surface;
  }

  end(surface: Surface): void {
    this.surfaces = this.surfaces.filter((other) => other !== surface);
    this.changes++;
  }

  /** Finds the shares at a point, and each surface's rates. */
  balance(t: number, x: Float64Array): void {
    const { surfaces, machine } = this;
    const { derivatives, latches } = machine.system;
    const [base, ...raised] = this.corners(() => {
      const guards = this.guardRates(t, x, machine.evaluator(derivatives)(t, x));
      return surfaces.map(({ index }) => guards[latches.length + index]);
    });
    const effects = base.map((rate, row) => raised.map((rates) => rates[row] - rate));
    if (effects.every((line, row) => line.every((effect, i) => i === row || effect === 0))) {
      this.shares = base.map((rate, row) =>
        effects[row][row] === 0 ? 0 : -rate / effects[row][row],
      );
    } else {
      const isFinite = effects.flat().every(Number.isFinite);
      this.shares = isFinite
        ? pinv(new Matrix(effects)).mmul(Matrix.columnVector(base)).neg().to1DArray()
        : base.map(() => NaN);
    }
    surfaces.forEach((surface, row) => {
      const byOthers = effects[row].reduce(
        (sum, effect, i) => (i === row ? sum : sum + effect * this.shares[i]),
        0,
      );
      surface.rateBelow = base[row] + byOthers;
      surface.rateAbove = surface.rateBelow + effects[row][row];
    });
  }

  /** What `evaluate` gives, mixed over the sliding latches. */
  mixed(evaluate: Evaluator, t: number, x: Float64Array): Float64Array {
    if (this.surfaces.length === 0) return evaluate(t, x);
    this.balance(t, x);
    let out = x;
    const [base, ...raised] = this.corners(() => (out = evaluate(t, x)).slice());
    base.forEach((value, i) => {
      out[i] = raised.reduce(
        (sum, other, j) => (other[i] === value ? sum : sum + this.shares[j] * (other[i] - value)),
        value,
      );
    });
    return out;
  }

  /** As `Machine.evaluator`, but mixed: what a sampler or a log sees of a sliding motion. */
  evaluator(routine: Routine): Evaluator {
    const evaluate = this.machine.evaluator(routine);
    return (t, x) => this.mixed(evaluate, t, x);
  }

  /** `work` with every latch below, and then with each in turn above. */
  private corners<T>(work: () => T): T[] {
    const { surfaces, machine } = this;
    const suppose = ({ places }: Surface, value: number) =>
      places.forEach((place) => machine.suppose(place, value));
    const results = [undefined, ...surfaces].map((raised) => {
      for (const surface of surfaces)
        suppose(surface, surface === raised ? surface.above : surface.below);
      return work();
    });
    for (const surface of surfaces) suppose(surface, surface.resting);
    return results;
  }
}
