/** Frequencies that leave no feature of a response between two of them. */
import { modulus, type Complex } from './complex.js';
import { continuous } from './poles.js';
import { range, type System } from './system.js';

const POINTS_PER_DECADE = 20;
/** Round an undamped root, the grid comes this near, as a share of its frequency. */
export const NEAREST = 1e-8;

/** The highest frequency that a system has. */
export const highestOf = ({ period }: Pick<System, 'period'>) =>
  period === null ? Infinity : Math.PI / period;

export const sorted = (frequencies: number[]) =>
  [...new Set(frequencies)].filter((each) => each > 0).sort((a, b) => a - b);

export const logSpaced = (low: number, high: number) => {
  const count = Math.max(1, Math.round(POINTS_PER_DECADE * Math.log10(high / low)));
  return range(count + 1).map((i) => (i === count ? high : low * (high / low) ** (i / count)));
};

/** From some decades below its `roots` and delays to as many above, and close round a resonance. */
export function gridFor(system: System, roots: readonly Complex[], decades: number): number[] {
  const { period, delays } = system;
  const highest = highestOf(system);
  const placed = roots.map((root) => continuous(root, period));
  const corners = [...placed.map(modulus), ...delays.map((delay) => 1 / delay), highest].filter(
    (corner) => corner > 0 && corner < Infinity,
  );
  if (corners.length === 0) corners.push(1);
  const low = 10 ** (Math.floor(Math.log10(Math.min(...corners))) - decades);
  const high = 10 ** (Math.ceil(Math.log10(Math.max(...corners))) + decades);
  const beside = placed.flatMap(({ re, im }) => {
    const offsets: number[] = [];
    // Round an undamped root the response is a pure power, which a few points show.
    const growth = Math.abs(re) < NEAREST * im ? 30 : 2;
    for (let gap = Math.max(Math.abs(re) / 4, NEAREST * im); gap < 0.15 * im; gap *= growth)
      offsets.push(im - gap, im + gap);
    return offsets;
  });
  return sorted([...logSpaced(low, Math.min(high, highest)), ...beside]).filter(
    (frequency) => frequency <= highest,
  );
}
