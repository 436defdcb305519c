/** The instructions for the operations of language/sine.ts, which give the same bits. */
import { QUARTER_TURN, ROUNDER, SERIES, WIDEST } from '../../language/sine.js';
import { Code, F64, I32, NO_RESULT, type Bytes } from './bytes.js';

/** Replaces the angle on the stack by its sine, or with a `shift` of 1 by its cosine. */
export function emitSine(
  code: Bytes,
  newLocal: (type: number) => number,
  shift: number,
  callForWideAngle: () => void,
): void {
  const [rest, quarters, z, z2] = [F64, F64, F64, F64].map((type) => newLocal(type));
  const quadrant = newLocal(I32);
  const times = (local: number) => code.get(local).byte(Code.multiply);
  const polynomial = (c: readonly number[]): void => {
    if (c.length === 1) return void code.f64(c[0]);
    polynomial(c.slice(0, c.length / 2));
    polynomial(c.slice(c.length / 2));
    if (c.length === 8) code.get(z2).get(z2).append([Code.multiply, Code.multiply]);
    else times(c.length === 4 ? z2 : z);
    code.byte(Code.add);
  };
  const ifQuadrantHas = (bit: number, result: number) =>
    code.get(quadrant).i32(shift).byte(Code.i32Add).i32(bit).append([Code.i32And, Code.if, result]);

  code.set(rest).get(rest).byte(Code.abs).f64(WIDEST).append([Code.less, Code.if, F64]);
  code.f64(2 / Math.PI);
  times(rest).f64(ROUNDER).byte(Code.add).set(quarters);
  code.get(quarters).append([Code.bitsOf, Code.lowerHalf]).set(quadrant);
  // With a branch, the series of a small angle need not wait for the count of quarters.
  code.get(quadrant).append([Code.if, NO_RESULT]);
  code.get(quarters).f64(ROUNDER).byte(Code.subtract).set(quarters).get(rest);
  for (const part of QUARTER_TURN)
    code.get(quarters).f64(part).append([Code.multiply, Code.subtract]);
  code.set(rest).byte(Code.end);
  code.get(rest);
  times(rest).set(z).get(z);
  times(z).set(z2);

  ifQuadrantHas(1, F64).f64(1).get(z);
  polynomial(SERIES.cosine);
  code.append([Code.multiply, Code.add, Code.else]).get(rest).get(rest);
  times(z);
  polynomial(SERIES.sine);
  code.append([Code.multiply, Code.add, Code.end]).set(rest);
  ifQuadrantHas(2, F64).get(rest).append([Code.negate, Code.else]).get(rest).byte(Code.end);

  code.byte(Code.else).get(rest);
  callForWideAngle();
  code.byte(Code.end);
}
