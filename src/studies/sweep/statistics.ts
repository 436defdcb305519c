/** The finite numbers, in rising order. */
export const sortedFinite = (values: Float64Array) => values.filter(Number.isFinite).sort();

/** Linear between neighbours, as in NumPy. NaN if there are no numbers. */
export function percentile(sorted: Float64Array, percent: number): number {
  const position = (percent / 100) * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}

/** The deviation is that of a sample, with n - 1. */
export function moments(values: Float64Array): { mean: number; deviation: number } {
  // Sums about the first number lose no digits to a large common part.
  const mean = values[0] + values.reduce((sum, x) => sum + (x - values[0]), 0) / values.length;
  const squares = values.reduce((sum, x) => sum + (x - mean) ** 2, 0);
  return { mean, deviation: values.length > 1 ? Math.sqrt(squares / (values.length - 1)) : NaN };
}

/** Counts in equal bins from the least to the greatest number, which must differ. */
export function histogram(sorted: Float64Array, bins: number) {
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  const edges = Array.from({ length: bins + 1 }, (_, i) => low + (high - low) * (i / bins));
  const counts = new Array<number>(bins).fill(0);
  for (const x of sorted)
    counts[Math.min(bins - 1, Math.floor(((x - low) / (high - low)) * bins))]++;
  return { edges, counts };
}
