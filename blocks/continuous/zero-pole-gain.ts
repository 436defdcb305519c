import { BlockError, defineBlock, param, type Signal } from '../../src/block-api.js';
import { cascade, filterEquations, rootSizes, type Polynomial } from './realization.js';
import { countOf, ROOTS_FORMAT, rootsOf, type Root } from './roots.js';

/** Real quadratics, slowest first, and then one linear factor if the count is odd. */
function factorsOf(roots: readonly Root[]): Polynomial[] {
  const reals = roots.filter(({ im }) => im === 0).map(({ re }) => re);
  reals.sort((a, b) => Math.abs(a) - Math.abs(b));
  const factors = roots
    .filter(({ im }) => im > 0)
    .map(({ re, im }) => [1, -2 * re, re ** 2 + im ** 2]);
  while (reals.length > 1) {
    const [a, b] = reals.splice(0, 2);
    factors.push([1, -a - b, a * b]);
  }
  factors.sort((a, b) => Math.abs(a[2]) - Math.abs(b[2]));
  return [...factors, ...reals.map((root) => [1, -root])];
}

/** A bound on the polynomial's magnitude at a frequency. */
const sizeAt = (polynomial: Polynomial, frequency: number) =>
  polynomial.reduce((sum, coefficient) => sum * frequency + Math.abs(coefficient), 0);

/** The product of s - root, in the equation language. */
function factorText(roots?: Signal): string {
  const plus = (value: number) =>
    value === 0 ? '' : ` ${value < 0 ? '-' : '+'} ${Math.abs(value)}`;
  const factors = (roots ? rootsOf('roots', roots) : []).map(({ re, im }) =>
    im === 0 ? `(s${plus(-re)})` : `((s${plus(-re)})^2 + ${im}^2)`,
  );
  return factors.join('*') || '1';
}

export const zeroPoleGain = defineBlock({
  type: 'zero-pole-gain',
  summary: 'Filters each element by k (s - z1)(s - z2).../((s - p1)(s - p2)...), starting at rest.',
  about:
    'A, B, C and D are a chain of first- and second-order sections. The factors are never ' +
    'multiplied out, so high orders stay accurate.',
  params: {
    zeros: param.matrix({ optional: true, about: `The zeros: ${ROOTS_FORMAT}` }),
    poles: param.matrix({ about: 'The poles, in the same way' }),
    k: param.number({ default: 1, about: 'The factor in front, which is not the static gain' }),
  },
  inputs: ['u'],
  build(params) {
    const zeros = params.zeros ? rootsOf('zeros', params.zeros) : [];
    const poles = rootsOf('poles', params.poles);
    if (countOf(zeros) > countOf(poles))
      throw new BlockError('it is improper: it has more zeros than poles', { param: 'zeros' });
    const numerators = factorsOf(zeros);
    let gain = params.k;
    // Each section gets a gain near 1, so that all states have about the size of the output.
    const sections = factorsOf(poles).map((den, i) => {
      const num = numerators[i] ?? [1];
      const corner = Math.min(...rootSizes(den));
      const scale = sizeAt(den, corner) / sizeAt(num, corner);
      gain /= scale;
      return { num: num.map((coefficient) => coefficient * scale), den };
    });
    return filterEquations(cascade(gain, sections));
  },
  aliases: ['zero-pole', 'zpk'],
  face: ({ zeros, poles }) => ({ math: `k*${factorText(zeros)}/(${factorText(poles)})` }),
  example: { params: { zeros: [-3], poles: '[-1, 2; -1, -2; -4, 0]', k: 5 }, inputs: { u: '1' } },
});
