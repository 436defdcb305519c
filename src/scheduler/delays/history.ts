/** The past of a delayed signal, as Chebyshev polynomials between its breaks. */
import { intervalOf } from '../../language/scalar.js';
import type { Knots } from '../crossings/staircases.js';

const DEGREE = 7;
const TERMS = DEGREE + 1;
/** Where a segment is sampled, from 0 to 1. */
export const NODES = Array.from(
  { length: TERMS },
  (_, j) => (1 - Math.cos((Math.PI * j) / DEGREE)) / 2,
);

const halfAtEnds = (index: number) => (index === 0 || index === DEGREE ? 0.5 : 1);
const TRANSFORM = NODES.map((_, k) =>
  NODES.map(
    (_, j) =>
      ((2 * halfAtEnds(j) * halfAtEnds(k)) / DEGREE) *
      Math.cos((Math.PI * k * (DEGREE - j)) / DEGREE),
  ),
);

export interface Segment {
  readonly from: number;
  readonly width: number;
  /** Which stretch between breaks it lies in. */
  readonly piece: number;
  /** `TERMS` for each element. */
  readonly coefficients: Float64Array;
}

export interface Tolerance {
  readonly rtol: number;
  /** For each element. */
  readonly atol: Float64Array;
  /** What is rounding in each element, where that is more than its size would suggest. */
  readonly noise: Float64Array;
}

/** The polynomials through `samples`, one vector to a node, and whether they are good enough. */
export function fit(samples: readonly Float64Array[], { rtol, atol, noise }: Tolerance) {
  const size = atol.length;
  const coefficients = new Float64Array(size * TERMS);
  const misfits = new Float64Array(size);
  for (let element = 0; element < size; element++) {
    const first = samples[0][element];
    let largest = 0;
    for (const sample of samples) largest = Math.max(largest, Math.abs(sample[element]));
    for (let k = 0; k < TERMS; k++) {
      let sum = 0;
      for (let j = 1; j < TERMS; j++) sum += TRANSFORM[k][j] * (samples[j][element] - first);
      // Rounding noise is dropped, as extrapolation would magnify it.
      if (k > 0 && Math.abs(sum) < 4 * Number.EPSILON * largest) sum = 0;
      if (k === 0) sum += first;
      coefficients[element * TERMS + k] = Math.abs(sum) < noise[element] ? 0 : sum;
      if (k >= DEGREE - 1 && Math.abs(sum) > atol[element] + rtol * largest)
        misfits[element] = Math.max(misfits[element], Math.abs(sum));
    }
  }
  return { coefficients, misfits, isResolved: misfits.every((misfit) => misfit === 0) };
}

export class History implements Knots {
  /** The times at which the signal or one of its first derivatives jumps. */
  readonly knots: number[] = [];
  /** For each knot, which derivative jumps. */
  readonly orders: number[] = [];
  dropped = 0;
  private readonly segments: Segment[] = [];

  constructor(readonly size: number) {}

  get piece(): number {
    return this.dropped + this.knots.length - 1;
  }

  get last(): Segment | undefined {
    return this.segments[this.segments.length - 1];
  }

  /** Begins a new piece, which holds `value` until more is recorded. */
  addBreak(t: number, order: number, value: Float64Array): void {
    this.knots.push(t);
    this.orders.push(order);
    this.hold(t, value);
  }

  /** Replaces all that came before `t` by one value, as if it had rested there since `since`. */
  rest(since: number, t: number, value: Float64Array): void {
    this.dropped += this.knots.length;
    this.knots.length = this.orders.length = this.segments.length = 0;
    this.addBreak(since, 0, value);
    this.addBreak(t, 0, value);
  }

  /** Gives the piece that has just begun another value. */
  amend(value: Float64Array): void {
    this.hold((this.segments.pop() as Segment).from, value);
  }

  private hold(t: number, value: Float64Array): void {
    const coefficients = new Float64Array(this.size * TERMS);
    for (let i = 0; i < this.size; i++) coefficients[i * TERMS] = value[i];
    this.segments.push({ from: t, width: 0, piece: this.piece, coefficients });
  }

  add(from: number, width: number, coefficients: Float64Array): void {
    if (this.last?.width === 0) this.segments.pop();
    this.segments.push({ from, width, piece: this.piece, coefficients });
  }

  /** Forgets what begins after `t`. A piece keeps its first segment. */
  cut(t: number): void {
    const { segments, knots } = this;
    while (this.last && this.last.from >= t && this.last.from > knots[knots.length - 1])
      segments.pop();
  }

  /** Forgets what ended before `t`, once that is at least half of all. */
  trim(t: number): void {
    const { segments, knots } = this;
    const half = segments.length >> 1;
    if (half < 16 || segments[half + 1].from >= t) return;
    segments.splice(0, half);
    const stale = segments[0].piece - this.dropped;
    knots.splice(0, stale);
    this.orders.splice(0, stale);
    this.dropped += stale;
  }

  /** How far it is from `t` to the start of the segment `count` further on, if there is one. */
  distanceTo(t: number, count: number): number {
    const piece = this.dropped + intervalOf(this.knots, t);
    return Math.abs((this.segments[this.indexAt(t, piece) + count]?.from ?? Infinity) - t);
  }

  /** Writes the signal, or its slope, at `t`. Outside `piece` it continues that piece smoothly. */
  read(t: number, piece: number, out: Float64Array, place: number, wantsSlope = false): void {
    const index = this.indexAt(t, piece);
    const segment = this.segments[this.segments[index]?.piece === piece ? index : index + 1];
    if (!segment) return void out.fill(0, place, place + this.size);
    const { from, width, coefficients } = segment;
    const scale = width > 0 ? 2 / width : 0;
    const s = (t - from) * scale - 1;
    for (let element = 0; element < this.size; element++) {
      // Clenshaw's recurrence. The slope of T_k is k U_(k-1), which has the same one.
      let next = 0;
      let after = 0;
      for (let k = DEGREE; k > 0; k--) {
        const current =
          (wantsSlope ? k : 1) * coefficients[element * TERMS + k] + 2 * s * next - after;
        after = next;
        next = current;
      }
      out[place + element] = wantsSlope
        ? next * scale
        : coefficients[element * TERMS] + s * next - after;
    }
  }

  /** Of the last segment that begins by `t` in `piece`, or else of the last before that piece. */
  private indexAt(t: number, piece: number): number {
    const { segments } = this;
    let low = -1;
    for (let high = segments.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      const segment = segments[middle];
      if (segment.piece < piece || (segment.piece === piece && segment.from <= t)) low = middle;
      else high = middle;
    }
    return low;
  }
}
