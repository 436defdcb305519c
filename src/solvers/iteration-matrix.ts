import type { Ode, Pattern, Work } from './ode.js';
import { minimumDegreeOrder } from './ordering.js';
import { SparseLu } from './sparse-lu.js';

const POWER_ITERATIONS = 12;
/** A support is dear to make, so one that keeps switching on and off is left wide. */
const MOST_NARROWINGS = 4;

/** The entries of a pattern that are in use. */
interface Support {
  readonly isKept: Uint8Array;
  /** Indices into the full pattern. */
  readonly kept: Int32Array;
  readonly diagonal: Int32Array;
  readonly pattern: Pattern;
  readonly order: Int32Array;
}

/** The runs of one diagram mostly come to the same few. */
const supports = new WeakMap<Pattern, Support[]>();
const MOST_SUPPORTS = 4;

function supportOf(whole: Pattern, isKept: Uint8Array): Support {
  const known = supports.get(whole) ?? [];
  const found = known.find((each) => each.isKept.every((flag, entry) => flag === isKept[entry]));
  if (found) return found;
  const { starts, rows } = whole;
  const [kept, diagonal]: number[][] = [[], []];
  const keptStarts = new Int32Array(starts.length);
  for (let column = 0; column + 1 < starts.length; column++) {
    for (let entry = starts[column]; entry < starts[column + 1]; entry++) {
      if (rows[entry] === column) diagonal.push(kept.length);
      if (rows[entry] === column || isKept[entry]) kept.push(entry);
    }
    keptStarts[column + 1] = kept.length;
  }
  const pattern = { starts: keptStarts, rows: Int32Array.from(kept, (entry) => rows[entry]) };
  const support = {
    isKept: isKept.slice(),
    kept: Int32Array.from(kept),
    diagonal: Int32Array.from(diagonal),
    pattern,
    order: minimumDegreeOrder(pattern),
  };
  supports.set(whole, [support, ...known].slice(0, MOST_SUPPORTS));
  return support;
}

/** A support, with room for a matrix of just those entries and for its factors. */
function factorsFor({ kept, diagonal, pattern, order }: Support) {
  return {
    kept,
    diagonal,
    entries: new Float64Array(kept.length),
    lu: new SparseLu(pattern, order),
  };
}

/** I - c J for Newton's method, with the Jacobian and its factors kept until asked for anew. */
export class IterationMatrix {
  /** The c of the present factors, or NaN if there are none. */
  c = NaN;
  private readonly pattern: Pattern;
  /** Of the pattern. */
  private readonly size: number;
  private readonly jacobian: Float64Array;
  private readonly fresh: Float64Array;
  /** For each entry, whether it is in the support. */
  private readonly isKept: Uint8Array;
  /** For the power iteration. The image is all zeros between its rounds. */
  private readonly firstVector: Float64Array;
  private readonly vector: Float64Array;
  private readonly image: Float64Array;
  private support?: ReturnType<typeof factorsFor>;
  private narrowings = 0;
  private rate = NaN;

  constructor(
    private readonly ode: Ode,
    private readonly work: Work,
  ) {
    this.pattern = ode.pattern();
    this.size = this.pattern.starts.length - 1;
    this.jacobian = new Float64Array(this.pattern.rows.length);
    this.fresh = this.jacobian.slice();
    this.isKept = new Uint8Array(this.jacobian.length);
    [this.firstVector, this.vector, this.image] = [ode.vector(), ode.vector(), ode.vector()];
    for (let i = 0; i < ode.size; i++) this.firstVector[i] = Math.cos(i * i + 1);
  }

  /** Of a new Jacobian and its factors, in about as many of Newton's iterations. */
  get cost(): number {
    return (2 * this.pattern.rows.length) / this.size;
  }

  /**
   * A switch can turn whole parts of a diagram off, so only entries that are in use are factored.
   * The factors of a linear system are kept.
   */
  differentiate(t: number, x: Float64Array): void {
    const { jacobian, fresh, isKept } = this;
    this.ode.jacobian(t, x, fresh);
    let used = 0;
    for (let i = 0; i < jacobian.length; i++) {
      // An infinite slope, as of sqrt at 0, is left out. Newton only needs an approximation.
      const entry = Number.isFinite(fresh[i]) ? fresh[i] : 0;
      if (entry !== jacobian[i]) this.c = this.rate = NaN;
      jacobian[i] = entry;
      if (jacobian[i] === 0) continue;
      used++;
      if (!isKept[i]) this.support = undefined;
      isKept[i] = 1;
    }
    if (
      2 * (used + this.size) < (this.support?.kept.length ?? 0) &&
      this.narrowings++ < MOST_NARROWINGS
    ) {
      jacobian.forEach((entry, i) => (isKept[i] = Number(entry !== 0)));
      this.support = undefined;
    }
    if (!this.support) this.c = NaN;
    this.work.jacobians++;
  }

  factor(c: number): boolean {
    const { jacobian } = this;
    const { kept, entries, diagonal, lu } = (this.support ??= factorsFor(
      supportOf(this.pattern, this.isKept),
    ));
    for (let i = 0; i < entries.length; i++) entries[i] = -c * jacobian[kept[i]];
    for (let i = 0; i < diagonal.length; i++) entries[diagonal[i]] += 1;
    this.work.factorizations++;
    this.c = lu.factor(entries) ? c : NaN;
    return this.c === c;
  }

  solve(b: Float64Array, x: Float64Array): void {
    for (let first = 0; first < b.length; first += this.size) this.support?.lu.solve(b, x, first);
  }

  /** About the largest magnitude of an eigenvalue of the Jacobian, by power iteration. */
  fastestRate(): number {
    return this.rate >= 0 ? this.rate : (this.rate = this.iteratePowers());
  }

  private iteratePowers(): number {
    const { starts, rows } = this.pattern;
    const { jacobian, vector, image, size } = this;
    vector.set(this.firstVector);
    let logGrowth = 0;
    for (let round = -POWER_ITERATIONS / 2; round < POWER_ITERATIONS / 2; round++) {
      for (let column = 0, entry = 0; column < size; column++) {
        const value = vector[column];
        for (const end = starts[column + 1]; entry < end; entry++)
          image[rows[entry]] += jacobian[entry] * value;
      }
      let largest = 0;
      for (let i = 0; i < size; i++) largest = Math.max(largest, Math.abs(image[i]));
      if (largest === 0) return 0;
      for (let i = 0; i < size; i++) {
        vector[i] = image[i] / largest;
        image[i] = 0;
      }
      // The first half only turns the vector towards the dominant modes.
      if (round >= 0) logGrowth += Math.log(largest);
    }
    return Math.exp(logGrowth / (POWER_ITERATIONS / 2));
  }
}
