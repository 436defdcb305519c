/**
 * Finds the first time in a step at which a guard leaves its range. A window marches along the
 * dense output and shrinks wherever the samples cannot rule out a dip between them, so two
 * crossings in one step are both found.
 */

export interface Watch {
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** How often a window may shrink in one step. A guard that is mere noise would never stop. */
  readonly mostDoubts: number;
  measure(t: number, x: Float64Array): Float64Array;
  /** Told where a step ends, before it is searched. */
  foresee(t: number, stateAt: (t: number) => Float64Array): void;
  /** Told of guards at a time that holds no crossing. */
  passed(guards: Float64Array): void;
}

const PARTS = 4;
const MOST_ITERATIONS = 200;
/** Samples that twist by less than this share of their distance from an edge raise no doubt. */
export const FAINT = 1e-3;
const ROUNDING = 64 * Number.EPSILON;

export class Scanner {
  private readonly samples: Float64Array[];
  /** About the longest time over which the guards are known to be simple. */
  window: number;

  constructor(
    private readonly watch: Watch,
    private readonly stateAt: (t: number) => Float64Array,
    span: number,
  ) {
    this.samples = Array.from({ length: PARTS + 1 }, () => new Float64Array(watch.low.length));
    this.window = 1e-6 * span;
  }

  /** The first time in (from, to] at which a guard is outside its range, if there is one. */
  scan(from: number, to: number): number | undefined {
    const { samples, watch } = this;
    if (watch.low.length === 0) return undefined;
    const resolution = 2 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to));
    watch.foresee(to, this.stateAt);
    this.sample(from, samples[0]);
    for (let doubts = 0; from < to;) {
      const end =
        from + 1.1 * this.window >= to ? to : from + Math.max(this.window, 64 * resolution);
      const width = Math.min(end, to) - from;
      const timeOf = (part: number) =>
        part === PARTS ? Math.min(end, to) : from + (width * part) / PARTS;
      let outside = Infinity;
      for (let part = PARTS; part > 0; part--) {
        if (this.sample(timeOf(part), samples[part])) outside = part;
      }
      if (
        width > 128 * resolution &&
        doubts < watch.mostDoubts &&
        this.isDoubtful(Math.min(outside, PARTS))
      ) {
        doubts++;
        this.window = width / 2;
        continue;
      }
      watch.passed(samples[Math.min(outside - 1, PARTS)]);
      if (outside <= PARTS)
        return this.locate(
          timeOf(outside - 1),
          timeOf(outside),
          samples[outside - 1],
          samples[outside],
        );
      this.window = Math.max(this.window, 2 * width);
      samples[0].set(samples[PARTS]);
      from = end;
    }
    return undefined;
  }

  /** Measures the guards, and tells whether any is outside its range. */
  private sample(t: number, into: Float64Array): boolean {
    const { low, high } = this.watch;
    const guards = this.watch.measure(t, this.stateAt(t));
    let isOutside = false;
    for (let i = 0; i < guards.length; i++) {
      const guard = (into[i] = guards[i]);
      if (guard < low[i] || guard > high[i] || (Number.isNaN(low[i]) && !Number.isNaN(guard)))
        isOutside = true;
    }
    return isOutside;
  }

  /** Whether a guard might leave its range unseen in one of the first `parts` parts. */
  private isDoubtful(parts: number): boolean {
    const { samples } = this;
    const { low, high } = this.watch;
    const [s0, s1, s2, s3, s4] = samples;
    for (let i = 0; i < low.length; i++) {
      const first = s0[i] - 2 * s1[i] + s2[i];
      const second = s1[i] - 2 * s2[i] + s3[i];
      const third = s2[i] - 2 * s3[i] + s4[i];
      const twist = Math.max(Math.abs(second - first), Math.abs(third - second));
      const bend = Math.max(Math.abs(first), Math.abs(second), Math.abs(third)) + 2 * twist;
      if (!(bend > ROUNDING * Math.abs(s0[i])) || low[i] === high[i]) continue;
      // Samples that follow no smooth curve may be the foot of a peak, however far the edge is.
      const room = Math.min(s0[i] - low[i], high[i] - s0[i]);
      const spread =
        Math.max(s0[i], s1[i], s2[i], s3[i], s4[i]) - Math.min(s0[i], s1[i], s2[i], s3[i], s4[i]);
      if (room > 0 && twist > FAINT * room && twist > spread / 2) return true;
      for (let part = 0; part < parts; part++) {
        const [a, b] = [samples[part][i], samples[part + 1][i]];
        const margin = Math.min(Math.min(a, b) - low[i], high[i] - Math.max(a, b));
        // Between two samples a curve strays by an eighth of its bend, and turns only if flatter.
        if (margin < bend / 2 && Math.abs(b - a) < bend) return true;
      }
    }
    return false;
  }

  /** Closes in on the crossing between `inside` and `outside` by the Illinois rule. */
  private locate(
    inside: number,
    outside: number,
    before: Float64Array,
    after: Float64Array,
  ): number {
    const { low, high } = this.watch;
    const resolution = 2 * Number.EPSILON * Math.max(Math.abs(inside), Math.abs(outside));
    const trial = new Float64Array(before.length);
    let bias = 1;
    let lastSide = 0;
    for (
      let iteration = 0;
      outside - inside > resolution && iteration < MOST_ITERATIONS;
      iteration++
    ) {
      let part = 1;
      for (let i = 0; i < after.length; i++) {
        if (!(after[i] < low[i] || after[i] > high[i])) continue;
        const edge = after[i] < low[i] ? low[i] : high[i];
        part = Math.min(part, (edge - before[i]) / (edge - before[i] + bias * (after[i] - edge)));
      }
      if (!(part >= 0 && part < 1) || iteration % 4 === 3) part = 0.5;
      const t = Math.min(
        Math.max(inside + part * (outside - inside), inside + resolution / 2),
        outside - resolution / 2,
      );
      const side = this.sample(t, trial) ? 1 : -1;
      if (side > 0) outside = t;
      else inside = t;
      (side > 0 ? after : before).set(trial);
      bias = side === lastSide ? bias * 2 ** side : 1;
      lastSide = side;
    }
    return outside;
  }
}
