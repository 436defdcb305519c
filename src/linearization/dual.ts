/** A value with its slopes, and with what it depends on in ways that have no slope. */
import { plus } from '../lti/system.js';

/** Slopes by variable. None is zero. */
export type Row = ReadonlyMap<number, number>;

/**
 * Why a small change does not pass a block. Of several reasons, the last here is told. `off`: a
 * gain of zero, or a switch that time or a parameter sets. `edge`: a limit or a comparison on its
 * edge. `flat`: one that is away from it. `steps`: a quantizer. `opaque`: a block with a memory.
 */
export const GAPS = ['off', 'edge', 'flat', 'steps', 'opaque'] as const;

export interface Gap {
  readonly kind: (typeof GAPS)[number];
  readonly owner: number;
}

export interface Dual {
  readonly value: number;
  readonly slopes: Row;
  /** By variable. */
  readonly gaps: ReadonlyMap<number, Gap>;
  /** For the slot of a tap: whether the readers of its port get nothing but its own change. */
  readonly tap?: 'added' | 'cut';
}

/** A choice that the equations make by a level that the variables move. */
export interface Decision {
  readonly key: string;
  readonly owner: number;
  /** From its nearest edge. */
  readonly level: number;
  readonly slopes: Row;
  /** Whether both sides give the same value at the edge. */
  readonly isCorner: boolean;
}

const NONE = new Map<never, never>();

export const still = (value: number): Dual => ({ value, slopes: NONE, gaps: NONE });

export const variable = (value: number, index: number): Dual => ({
  value,
  slopes: new Map([[index, 1]]),
  gaps: NONE,
});

export function sumOf(terms: Iterable<readonly [weight: number, row: Row]>): Row {
  const sum = new Map<number, number>();
  for (const [weight, row] of terms) {
    for (const [index, slope] of weight === 0 ? [] : row) {
      const total = plus(sum.get(index) ?? 0, weight * slope);
      if (total === 0) sum.delete(index);
      else sum.set(index, total);
    }
  }
  return sum;
}

/** The gaps of some values. With `gap`, all that they have slopes for lies behind that too. */
export function gapsOf(duals: readonly Dual[], gap?: Gap): Dual['gaps'] {
  if (duals.every(({ gaps, slopes }) => gaps.size === 0 && !(gap && slopes.size > 0))) return NONE;
  const all = new Map<number, Gap>();
  const add = (index: number, own: Gap) => {
    const known = all.get(index);
    if (!known || GAPS.indexOf(own.kind) > GAPS.indexOf(known.kind)) all.set(index, own);
  };
  for (const { gaps, slopes } of duals) {
    for (const [index, own] of gaps) add(index, own);
    if (gap) for (const index of slopes.keys()) add(index, gap);
  }
  return all;
}

/** A smooth function of `operands`, in the block `owner`, with these partial derivatives. */
export function chained(
  value: number,
  operands: readonly Dual[],
  partialOf: (operand: number) => number,
  owner: number,
): Dual {
  const slopes = sumOf(
    operands.flatMap(({ slopes }, i) => (slopes.size > 0 ? [[partialOf(i), slopes] as const] : [])),
  );
  if (slopes.size === 0) return { value, slopes, gaps: gapsOf(operands, { kind: 'off', owner }) };
  // A block that has a slope uses its jumps to choose a branch, as `mod` and a table do.
  const gaps = [...gapsOf(operands)].filter(([, gap]) => gap.owner !== owner);
  return { value, slopes, gaps: gaps.length > 0 ? new Map(gaps) : NONE };
}
