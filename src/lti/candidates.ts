/** Where a rational loop can cross, found algebraically: as zeros of two other systems. */
import { attempt } from '../linear-algebra/checks.js';
import { modulus } from './complex.js';
import { substituted } from './finite.js';
import { sorted } from './grid.js';
import { zeroRow, type System } from './system.js';
import { zerosOf } from './zeros.js';

/** The work grows as the cube of twice this. */
const MOST_STATES = 100;

/** L(s) - L(-s) is zero where L is real, and 1 - L(-s) L(s) where its size is 1. */
function mirrored(matrix: System['matrix']): number[][][] {
  const n = matrix.length - 1;
  const rows = matrix.slice(0, n).map((row) => ({ a: row.slice(0, n), b: row[n] }));
  const [C, D] = [matrix[n].slice(0, n), matrix[n][n]];
  const scaled = (row: readonly number[], factor: number) => row.map((entry) => factor * entry);
  const forward = rows.map(({ a, b }) => [...a, ...zeroRow(n), b]);
  return [
    [...forward, ...rows.map(({ a, b }) => [...zeroRow(n), ...scaled(a, -1), b]), [...C, ...C, 0]],
    [
      ...forward,
      ...rows.map(({ a, b }) => [...scaled(C, b), ...scaled(a, -1), b * D]),
      [...scaled(C, -D), ...C, 1 - D * D],
    ],
  ];
}

/**
 * Of a scalar loop with no delays: frequencies that include its crossings, but for rounding, and
 * one between each two, which tells the closest pair apart.
 */
export function candidatesOf({ matrix, states, period }: System): number[] {
  if (states === 0 || states > MOST_STATES) return [];
  const found = attempt(() => {
    // z = (1 + w)/(1 - w) takes the unit circle to the imaginary axis.
    const rational = period === null ? matrix : substituted(matrix, [1, 1, -1, 1]);
    return mirrored(rational).flatMap((each) => {
      const system = { matrix: each, states: 2 * states, delays: [], inputs: 1, period: null };
      return zerosOf(system)
        .zeros.filter((zero) => zero.im > 0.9 * modulus(zero))
        .map(({ im }) => (period === null ? im : (2 * Math.atan(im)) / period));
    });
  });
  const all = sorted(found ?? []);
  return all.flatMap((frequency, i) => [(frequency + (all[i - 1] ?? 0)) / 2, frequency]);
}
