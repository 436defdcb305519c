import { LatchKind } from '../../compiler/ops.js';
import type { Latch } from '../../compiler/latches.js';
import { arithmetic, intervalOf, unlocatedJump } from '../../language/scalar.js';

/** A function that is constant between its jumps, as a latch holds it. */
export interface Staircase {
  valueAt(guard: number): number;
  /** The guard's range over which the function has `value`. */
  lowEdge(value: number): number;
  highEdge(value: number): number;
  /** The values just below and above an edge. */
  below(edge: number): number;
  above(edge: number): number;
}

const SIGN: Staircase = {
  valueAt: Math.sign,
  lowEdge: (value) => (value < 0 ? -Infinity : 0 * value),
  highEdge: (value) => (value > 0 ? Infinity : 0 * value),
  below: () => -1,
  above: () => 1,
};

const FLOOR: Staircase = {
  valueAt: Math.floor,
  lowEdge: (value) => value,
  highEdge: (value) => value + 1,
  below: (edge) => edge - 1,
  above: (edge) => edge,
};

const ROUND: Staircase = {
  valueAt: (guard) => unlocatedJump(arithmetic, 'round', guard),
  lowEdge: (value) => value - 0.5,
  highEdge: (value) => value + 0.5,
  below: (edge) => edge - 0.5,
  above: (edge) => edge + 0.5,
};

/** Rising knots, of which the first `dropped` have been forgotten. */
export interface Knots {
  readonly knots: ArrayLike<number>;
  readonly dropped: number;
}

const between = (source: Knots): Staircase => ({
  valueAt: (guard) => source.dropped + intervalOf(source.knots, guard),
  lowEdge: (value) => source.knots[value - source.dropped] ?? -Infinity,
  highEdge: (value) => source.knots[value - source.dropped + 1] ?? Infinity,
  above: (edge) => source.dropped + intervalOf(source.knots, edge),
  below(edge) {
    let index = intervalOf(source.knots, edge);
    while (source.knots[index] === edge) index--;
    return source.dropped + index;
  },
});

export function staircaseOf(
  { kind, extent }: Pick<Latch, 'kind' | 'extent'>,
  memory: Float64Array,
  histories: readonly Knots[],
): Staircase {
  if (kind === LatchKind.sign) return SIGN;
  if (kind === LatchKind.floor) return FLOOR;
  if (kind === LatchKind.round) return ROUND;
  return between(
    kind === LatchKind.delay
      ? histories[extent]
      : { knots: memory.subarray(kind, kind + extent), dropped: 0 },
  );
}
