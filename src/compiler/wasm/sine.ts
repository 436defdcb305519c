/** The instructions for the operations of language/sine.ts, which give the same bits. */
import { QUARTER_TURN, ROUNDER, SERIES, WIDEST } from '../../language/sine.js';
import { Code, F64, I32, NO_RESULT, Simd, V128, type Bytes } from './bytes.js';

/** An angle below this is nearest to no quarter turn. */
const NARROW = 0.785;

/** Each coefficient beside the one that is four powers up, so that a pair serves both halves. */
const paired = (series: readonly number[]) =>
  [0, 1, 2, 3].flatMap((power) => [series[power], series[power + 4]]);

/** These begin every memory, as a load is cheaper than a constant in the code. */
export const SINE_TABLE = Float64Array.of(
  ...paired(SERIES.sine),
  ...paired(SERIES.cosine),
  ...QUARTER_TURN,
  ...[2 / Math.PI, ROUNDER, WIDEST, NARROW, 1],
);

/** Replaces the angle on the stack by its sine, or with a `shift` of 1 by its cosine. */
export function emitSine(
  code: Bytes,
  newLocal: (type: number) => number,
  shift: number,
  callForWideAngle: () => void,
): void {
  const [rest, quarters, z, z2] = [F64, F64, F64, F64].map((type) => newLocal(type));
  const [quadrant, pair] = [newLocal(I32), newLocal(V128)];
  const times = (local: number) => code.get(local).byte(Code.multiply);
  const constant = (value: number) => code.i32(0).load(SINE_TABLE.indexOf(value));
  const polynomial = (first: number) => {
    for (const place of [first, first + 4]) {
      code.i32(0).loadPair(place);
      code.i32(0).loadPair(place + 2);
      code.get(pair).simd(Simd.multiply).simd(Simd.add);
    }
    code.get(pair).get(pair).simd(Simd.multiply).simd(Simd.multiply).simd(Simd.add).set(pair);
    for (const lane of [0, 1]) code.get(pair).simd(Simd.lane).byte(lane);
    code.get(z2).get(z2).append([Code.multiply, Code.multiply, Code.add]);
  };
  const isBelow = (bound: number) => {
    code.get(rest).byte(Code.abs);
    return constant(bound).byte(Code.less);
  };
  const ifQuadrantHas = (bit: number) =>
    code.get(quadrant).i32(shift).byte(Code.i32Add).i32(bit).append([Code.i32And, Code.if, F64]);

  code.set(rest).i32(0).set(quadrant).append([Code.block, F64]);
  isBelow(NARROW).append([Code.not, Code.if, NO_RESULT]);
  isBelow(WIDEST).append([Code.not, Code.if, NO_RESULT]).get(rest);
  callForWideAngle();
  code.append([Code.br, 2, Code.end]);
  constant(2 / Math.PI);
  times(rest);
  constant(ROUNDER).byte(Code.add).set(quarters);
  code.get(quarters).append([Code.bitsOf, Code.lowerHalf]).set(quadrant).get(quarters);
  constant(ROUNDER).byte(Code.subtract).set(quarters).get(rest);
  for (const part of QUARTER_TURN) {
    constant(part);
    times(quarters).byte(Code.subtract);
  }
  code.set(rest).byte(Code.end).get(rest);
  times(rest).set(z).get(z).simd(Simd.splat).set(pair).get(z);
  times(z).set(z2);

  ifQuadrantHas(1);
  constant(1).get(z);
  polynomial(SERIES.sine.length);
  code.append([Code.multiply, Code.add, Code.else]).get(rest).get(rest);
  times(z);
  polynomial(0);
  code.append([Code.multiply, Code.add, Code.end]).set(rest);
  ifQuadrantHas(2).get(rest).append([Code.negate, Code.else]).get(rest);
  code.append([Code.end, Code.end]);
}
