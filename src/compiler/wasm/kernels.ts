/** Loops over doubles in memory, two at a time. Addresses and lengths are in bytes. */
import { Bytes, Code, F64, I32, Simd, V128 } from './bytes.js';
import type { WasmFunction } from './module.js';

/** Sets local `end` to `start` plus `length`, rounded down to a multiple of `stride`. */
const setEnd = (code: Bytes, end: number, start: number, length: number, stride: number) =>
  code.get(length).i32(-stride).byte(Code.i32And).get(start).byte(Code.i32Add).set(end);

/** dot(left, right, length). Four sums run side by side, so that no addition waits for the last. */
export function dotKernel(): WasmFunction {
  const [left, right, length, bulkEnd, end, total] = [0, 1, 2, 3, 4, 5];
  const sums = [6, 7, 8, 9];
  const code = new Bytes();
  setEnd(code, bulkEnd, left, length, 64);
  setEnd(code, end, left, length, 8);
  code.whileBelow(left, bulkEnd, () => {
    sums.forEach((sum, i) => {
      code
        .get(left)
        .loadPair(2 * i)
        .get(right)
        .loadPair(2 * i);
      code.simd(Simd.multiply).get(sum).simd(Simd.add).set(sum);
    });
    code.advance(left, 64).advance(right, 64);
  });
  code.whileBelow(left, end, () => {
    code.get(left).load().get(right).load().byte(Code.multiply);
    code.get(total).byte(Code.add).set(total).advance(left, 8).advance(right, 8);
  });
  code.get(total);
  for (const sum of sums) {
    for (const lane of [0, 1]) code.get(sum).simd(Simd.lane).byte(lane).byte(Code.add);
  }
  return {
    params: [I32, I32, I32],
    results: [F64],
    locals: [I32, I32, F64, ...sums.map(() => V128)],
    code,
  };
}

/** product(left, leftEnd, right, rightEnd, length, out): each run of left with each of right. */
export function productKernel(dot: number): WasmFunction {
  const [left, leftEnd, right, rightEnd, length, out, column] = [0, 1, 2, 3, 4, 5, 6];
  const code = new Bytes();
  const nextRun = (local: number) => code.get(local).get(length).byte(Code.i32Add).set(local);
  code.whileBelow(left, leftEnd, () => {
    code.get(right).set(column);
    code.whileBelow(column, rightEnd, () => {
      code.get(out).get(left).get(column).get(length).call(dot).store().advance(out, 8);
      nextRun(column);
    });
    nextRun(left);
  });
  return { params: [I32, I32, I32, I32, I32, I32], results: [], locals: [I32], code };
}

/**
 * combineN(out, base, length, vector, weight, ...): out = base + the sum of N weighted vectors.
 * It may touch one double past the length, for which every vector leaves room.
 */
export function combineKernel(terms: number): WasmFunction {
  const [out, base, length] = [0, 1, 2];
  const vector = (term: number) => 3 + 2 * term;
  const offset = vector(terms);
  const weights = Array.from({ length: terms }, (_, term) => offset + 1 + term);
  const code = new Bytes();
  const at = (local: number) => code.get(local).get(offset).byte(Code.i32Add);
  weights.forEach((weight, term) =>
    code
      .get(vector(term) + 1)
      .simd(Simd.splat)
      .set(weight),
  );
  code.whileBelow(offset, length, () => {
    at(out);
    weights.forEach((weight, term) => {
      at(vector(term)).loadPair().get(weight).simd(Simd.multiply);
      if (term > 0) code.simd(Simd.add);
    });
    at(base).loadPair().simd(Simd.add).storePair().advance(offset, 16);
  });
  const params = [I32, I32, I32, ...weights.flatMap(() => [I32, F64])];
  return {
    params,
    results: [],
    locals: [I32, ...weights.map(() => V128)],
    code,
    exportAs: `combine${terms}`,
  };
}
