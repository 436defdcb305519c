/** From a ratio of polynomials to a state space that filters each element of a signal. */
import { Matrix } from 'ml-matrix';
import { BlockError, param, type Equations, type Signal } from '../../src/block-api.js';

/** Coefficients, highest power first. */
export type Polynomial = readonly number[];

export interface Ratio {
  num: Polynomial;
  /** Its first coefficient is not zero, and it is no shorter than `num`. */
  den: Polynomial;
}

/** One input and one output. */
export interface Realization {
  A: Matrix;
  B: Matrix;
  C: Matrix;
  D: number;
}

export const ratioParams = {
  num: param.vector({ about: 'Numerator, highest power first' }),
  den: param.vector({ about: 'Denominator, highest power first' }),
};

function polynomialOf(name: string, { data }: Signal): Polynomial {
  if (data.length === 0 || !data.every(Number.isFinite))
    throw new BlockError(`${name} must be a list of finite numbers`, { param: name });
  const first = data.findIndex((coefficient) => coefficient !== 0);
  return first < 0 ? [] : Array.from(data.subarray(first));
}

export function properRatio(params: { num: Signal; den: Signal }): Ratio {
  const [num, den] = [polynomialOf('num', params.num), polynomialOf('den', params.den)];
  if (den.length === 0) throw new BlockError('den must not be all zeros', { param: 'den' });
  if (num.length <= den.length) return { num, den };
  const degrees = `num has degree ${num.length - 1} and den only ${den.length - 1}`;
  throw new BlockError(`it is improper: ${degrees}. Add poles to den.`, { param: 'num' });
}

/** Rough sizes of the roots, largest first, by the Newton polygon. A root at 0 borrows one. */
export function rootSizes(den: Polynomial): number[] {
  const logs = den.map((coefficient) => Math.log2(Math.abs(coefficient)));
  let [height, slope] = [logs[0], 0];
  return den.slice(1).map((_, i) => {
    const steepest = Math.max(...logs.slice(i + 1).map((log, j) => (log - height) / (j + 1)));
    if (steepest > -Infinity) slope = steepest;
    height += slope;
    return 2 ** slope;
  });
}

/**
 * The observer canonical form, with `rates` above the diagonal. If those are the sizes of the
 * poles, every state has the size of the output, so that one tolerance suits them all.
 */
export function observerForm({ num, den }: Ratio, rates = rootSizes(den)): Realization {
  const order = den.length - 1;
  const padded = [...new Array<number>(den.length - num.length).fill(0), ...num];
  const D = padded[0] / den[0];
  const [A, B, C] = [new Matrix(order, order), new Matrix(order, 1), Matrix.eye(1, order)];
  let scale = den[0];
  for (let i = 0; i < order; i++) {
    A.set(i, 0, -den[i + 1] / scale);
    B.set(i, 0, (padded[i + 1] - D * den[i + 1]) / scale);
    if (i + 1 < order) A.set(i, i + 1, rates[i]);
    scale *= rates[i];
  }
  return { A, B, C, D };
}

/** The same form as expressions over `num` and `den`, for as long as their degrees stay. */
export function observerFormulas(params: { num: Signal; den: Signal }, given?: number[]) {
  const ratio = properRatio(params);
  const [order, rates] = [ratio.den.length - 1, given ?? rootSizes(ratio.den)];
  const den = `den[${params.den.size - order - 1}:]`;
  const num = `[zeros(${order + 1 - ratio.num.length}); num[${params.num.size - ratio.num.length}:]]`;
  const D = `${num}[0]/${den}[0]`;
  const each = Array.from({ length: order }, (_, i) => i);
  const scales = `(${den}[0]*[${each.map((i) => rates.slice(0, i).reduce((a, b) => a * b, 1)).join('; ')}])`;
  const above = each
    .map((i) => each.map((j) => (j === i + 1 ? rates[i] : 0)).join(', '))
    .join('; ');
  const A = `[${above}] - ${den}[1:]./${scales}*eye(${order})[0, :]`;
  return { D, ...(order > 0 && { A, B: `(${num}[1:] - ${D}*${den}[1:])./${scales}` }) };
}

/** `gain` and then each of the sections, in series. */
export function cascade(gain: number, sections: readonly Ratio[]): Realization {
  const order = sections.reduce((sum, { den }) => sum + den.length - 1, 0);
  const [A, B, C] = [new Matrix(order, order), new Matrix(order, 1), new Matrix(1, order)];
  let [D, first] = [gain, 0];
  for (const section of sections.map((ratio) => observerForm(ratio))) {
    A.setSubMatrix(section.B.mmul(C), first, 0).setSubMatrix(section.A, first, first);
    B.setSubMatrix(section.B.mul(D), first, 0);
    C.mul(section.D).setSubMatrix(section.C, 0, first);
    D *= section.D;
    first += section.A.rows;
  }
  return { A, B, C, D };
}

/** The state has a column for each element of the input. */
export function filterEquations(
  { A, B, C, D }: Realization,
  motion: 'derivatives' | 'updates' = 'derivatives',
): Equations {
  if (![D, A.sum(), B.sum(), C.sum()].every(Number.isFinite))
    throw new BlockError('its coefficients differ too much in size to be computed with');
  if (A.rows === 0) return { constants: { D }, outputs: { y: 'D*u' } };
  return {
    constants: { A, B, C, D },
    states: { x: 'zeros(rows(A), len(u))' },
    [motion]: { x: "A*x + B*vec(u)'" },
    outputs: { y: `reshape(C*x, rows(u), cols(u))${D === 0 ? '' : ' + D*u'}` },
  };
}
