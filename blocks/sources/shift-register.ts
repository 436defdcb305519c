/**
 * Maximal-length sequences. The register holds x^k modulo a primitive polynomial over GF(2), one
 * coefficient to a bit, so it can leap to any k. Bit k of the sequence is the register's parity.
 */

/** For each order n, the middle powers of x^n + ... + 1. They are those of SciPy's max_len_seq. */
// prettier-ignore
const TAPS: Readonly<Record<number, readonly number[]>> = {
  2: [1], 3: [2], 4: [3], 5: [3], 6: [5], 7: [6], 8: [7, 6, 1], 9: [5], 10: [7], 11: [9],
  12: [11, 10, 4], 13: [12, 11, 8], 14: [13, 12, 2], 15: [14], 16: [15, 13, 4], 17: [14], 18: [11],
  19: [18, 17, 14], 20: [17], 21: [19], 22: [21], 23: [18], 24: [23, 22, 17], 25: [22],
  26: [25, 24, 20], 27: [26, 25, 22], 28: [25], 29: [27], 30: [29, 28, 7], 31: [28],
};

/** Which of the last `order` bits, from the oldest on, add up to the next. */
export const tapsOf = (order: number) =>
  Array.from({ length: order }, (_, power) => Number(power === 0 || TAPS[order].includes(power)));

function parityOf(bits: number): number {
  let parity = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) parity ^= 1;
  return parity;
}

/** The sequence of this order, from bit number `first` on. */
export function* maximalSequence(order: number, first: number): Generator<number, never> {
  const polynomial = [order, ...TAPS[order]].reduce((bits, power) => bits | (1 << power), 1);
  const timesX = (bits: number) => (bits << 1) ^ (bits >>> (order - 1) ? polynomial : 0);
  const squared = (bits: number) => {
    let product = 0;
    for (let power = order - 1; power >= 0; power--) {
      product = timesX(product) ^ ((bits >>> power) & 1 ? bits : 0);
    }
    return product;
  };
  let register = 1;
  for (const digit of first.toString(2)) {
    register = digit === '1' ? timesX(squared(register)) : squared(register);
  }
  for (; ; register = timesX(register)) yield parityOf(register);
}
