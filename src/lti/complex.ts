export interface Complex {
  re: number;
  im: number;
}

export const DEGREES = 180 / Math.PI;

export const modulus = ({ re, im }: Complex) => Math.hypot(re, im);
export const angleOf = ({ re, im }: Complex) => Math.atan2(im, re);
export const distance = (a: Complex, b: Complex) => Math.hypot(a.re - b.re, a.im - b.im);
export const polar = (size: number, angle: number): Complex => ({
  re: size * Math.cos(angle),
  im: size * Math.sin(angle),
});
export const times = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
});

export function over(a: Complex, b: Complex): Complex {
  const size = modulus(b);
  return times({ re: a.re / size, im: a.im / size }, { re: b.re / size, im: -b.im / size });
}

/** The same direction, within half a turn of zero. */
export const wrapped = (angle: number) => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

/** The real matrix of twice the size that has its singular values, twice each. */
export const embedded = (matrix: readonly Complex[][]) => [
  ...matrix.map((row) => [...row.map(({ re }) => re), ...row.map(({ im }) => -im)]),
  ...matrix.map((row) => [...row.map(({ im }) => im), ...row.map(({ re }) => re)]),
];
