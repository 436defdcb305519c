/**
 * The sine and cosine, as Taylor series round the nearest quarter turn. They are within two units
 * in the last place. compiler/wasm/sine.ts does the same operations, which spares it a call.
 */

/** Pi/2 as a sum. The first two have 33 bits, so that their multiples up to `WIDEST` are exact. */
export const QUARTER_TURN = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
export const WIDEST = 1e6;
/** Adding this rounds a number to a whole one, and leaves that in the lowest bits. */
export const ROUNDER = 1.5 * 2 ** 52;

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const series = (lowest: number) =>
  Array.from({ length: 8 }, (_, i) => (-1) ** (i + 1) / factorial(lowest + 2 * i));

/** The coefficients after the first, by powers of the angle's square. */
export const SERIES = { sine: series(3), cosine: series(2) };

/** Estrin's scheme, in which few operations wait for each other. */
function polynomial(c: readonly number[], z: number): number {
  const z2 = z * z;
  const low = c[0] + c[1] * z + (c[2] + c[3] * z) * z2;
  return low + (c[4] + c[5] * z + (c[6] + c[7] * z) * z2) * (z2 * z2);
}

/** The sine of an angle that lies `shift` quarter turns further on. */
function shifted(angle: number, shift: number): number {
  const quarters = angle * (2 / Math.PI) + ROUNDER - ROUNDER;
  const rest = QUARTER_TURN.reduce((left, part) => left - quarters * part, angle);
  const z = rest * rest;
  const value =
    (quarters + shift) & 1
      ? 1 + z * polynomial(SERIES.cosine, z)
      : rest + rest * z * polynomial(SERIES.sine, z);
  return (quarters + shift) & 2 ? -value : value;
}

export const sin = (a: number) => (Math.abs(a) < WIDEST ? shifted(a, 0) : Math.sin(a));
export const cos = (a: number) => (Math.abs(a) < WIDEST ? shifted(a, 1) : Math.cos(a));
