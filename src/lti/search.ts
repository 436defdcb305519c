/** Roots and peaks of a function of frequency, between the points at which it is known. */

type Curve = (frequency: number) => number;

export interface Peak {
  frequency: number;
  value: number;
}

const GOLDEN = (3 - Math.sqrt(5)) / 2;
/** A value within this of zero has no sign that can be trusted. */
const NOISE = 1e-13;
const MOST_SUMMITS = 12;

/** Regula falsi with the Illinois rule, and a halving now and then so that it always closes in. */
function rootBetween(curve: Curve, low: number, high: number): number {
  let [a, b, first, last] = [low, high, curve(low), curve(high)];
  for (let step = 1; step < 200 && Math.abs(b - a) > 4 * Number.EPSILON * high; step++) {
    const secant = b - (last * (b - a)) / (last - first);
    const next = step % 4 > 0 && (secant - a) * (b - secant) > 0 ? secant : (a + b) / 2;
    const value = curve(next);
    if (value === 0 || Number.isNaN(value)) return next;
    if (value * last < 0) [a, first] = [b, last];
    else first /= 2;
    [b, last] = [next, value];
  }
  return b;
}

/**
 * Golden section from a point that is higher than both ends. It stops once it is above `enough`.
 */
function summit(curve: Curve, [low, middle, high]: number[], enough = Infinity): Peak {
  let value = curve(middle);
  for (let step = 0; step < 40 && value <= enough; step++) {
    const isAbove = high - middle > middle - low;
    const next = middle + GOLDEN * ((isAbove ? high : low) - middle);
    const trial = curve(next);
    if (trial > value) {
      [low, high] = isAbove ? [middle, high] : [low, middle];
      [middle, value] = [next, trial];
    } else if (isAbove) high = next;
    else low = next;
  }
  return { frequency: middle, value };
}

/** Is told of rising frequencies, and finds the roots among them: also two within one dip. */
export class RootWatch {
  private last: Peak[] = [];

  constructor(
    private readonly curve: Curve,
    private readonly onRoot: (frequency: number) => void,
  ) {}

  /** The next frequency does not follow on from the last. */
  skip(): void {
    this.last = [];
  }

  add(frequency: number): void {
    const { curve, onRoot } = this;
    const value = curve(frequency);
    if (!(Math.abs(value) > NOISE)) return;
    const [middle, first] = this.last;
    this.last = [{ frequency, value }, ...this.last.slice(0, 1)];
    if (!middle) return;
    if (value * middle.value < 0) return onRoot(rootBetween(curve, middle.frequency, frequency));
    const sign = Math.sign(value);
    const [before, lowest, after] = [first?.value ?? NaN, middle.value, value].map((v) => sign * v);
    if (!(lowest < before && lowest <= after && lowest < 2 * (before + after - 2 * lowest))) return;
    const span = [first.frequency, middle.frequency, frequency];
    const dip = summit((at) => -sign * curve(at), span, NOISE);
    if (dip.value <= NOISE) return;
    onRoot(rootBetween(curve, first.frequency, dip.frequency));
    onRoot(rootBetween(curve, dip.frequency, frequency));
  }
}

/** The highest value at or between some rising frequencies. */
export function peakOf(curve: Curve, frequencies: readonly number[]): Peak {
  const points = frequencies
    .map((frequency) => ({ frequency, value: curve(frequency) }))
    .filter(({ value }) => Number.isFinite(value));
  const byHeight = (a: Peak, b: Peak) => b.value - a.value;
  const summits = points
    .map((point, i) => ({ ...point, sides: [points[i - 1] ?? point, points[i + 1] ?? point] }))
    .filter(({ value, sides }) => sides.every((side) => side.value <= value))
    .sort(byHeight);
  const climbed = summits
    .slice(0, MOST_SUMMITS)
    .filter(({ value }) => value > summits[0].value / 2)
    .map(({ frequency, sides }) =>
      summit(curve, [sides[0].frequency, frequency, sides[1].frequency]),
    );
  return climbed.sort(byHeight)[0] ?? { frequency: NaN, value: NaN };
}
