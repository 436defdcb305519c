/** Writes terms in C. */
import { UNARY } from '../../language/scalar.js';
import { isTruth, type Counter, type Index, type OverRuns } from '../../procedure/terms.js';
import type { Read, Term, Variable } from '../../procedure/terms.js';

export type Precision = 'double' | 'float';

export const EPSILONS = { double: Number.EPSILON, float: 2 ** -23 };

const LEVEL = { choice: 0, logic: 1, comparison: 2, sum: 3, product: 4, sign: 5, whole: 6 };
type Written = readonly [text: string, level: number];

const ARITHMETIC: Record<string, Written> = {
  add: ['+', LEVEL.sum],
  subtract: ['-', LEVEL.sum],
  multiply: ['*', LEVEL.product],
  divide: ['/', LEVEL.product],
};
const COMPARISONS: Record<string, string> = {
  less: '<',
  lessOrEqual: '<=',
  equal: '==',
  unequal: '!=',
};
const MIRRORED: Record<string, string> = { '<': '>', '<=': '>=' };
const OWN: Record<string, string> = { min: 'smaller', max: 'larger', sign: 'sign' };

/** The functions of math.h that it may call, in both precisions. */
export const MATH_NAMES = [...Object.keys(UNARY), 'fabs', 'pow', 'atan2'].flatMap((name) => [
  name,
  `${name}f`,
]);

const LARGEST_FLOAT = 3.4028234e38;

export function literalOf(value: number, precision: Precision): string {
  if (Number.isNaN(value)) return '(real)NAN';
  if (value < 0 || Object.is(value, -0)) return `-${literalOf(-value, precision)}`;
  if (value === Infinity) return '(real)INFINITY';
  let near = value;
  if (precision === 'float') {
    const rounded = Math.fround(Math.min(value, LARGEST_FLOAT));
    const shortest = [6, 7, 8, 9].map((digits) => Number(rounded.toPrecision(digits)));
    near = shortest.find((each) => Math.fround(each) === rounded) as number;
  }
  const text = String(near).replace('e+', 'e');
  return `${/[.e]/.test(text) ? text : `${text}.0`}${precision === 'float' ? 'f' : ''}`;
}

const within = ([text, own]: Written, level: number) => (own < level ? `(${text})` : text);

export class Expressions {
  constructor(
    private readonly precision: Precision,
    private readonly nameOf: (named: Variable | Counter) => string,
  ) {}

  value(term: Term, level = LEVEL.choice): string {
    return within(this.written(term), level);
  }

  /** As an int that is 0 or 1. */
  test(term: Term, level = LEVEL.choice): string {
    return within(this.tested(term), level);
  }

  place({ variable, index }: Read): string {
    const name = this.nameOf(variable);
    return variable.size === 1 ? name : `${name}[${this.index(index)}]`;
  }

  address(place: Read): string {
    const { variable, index } = place;
    const isWhole = variable.size > 1 && index.offset === 0 && index.strides.length === 0;
    return isWhole ? this.nameOf(variable) : `&${this.place(place)}`;
  }

  private index({ offset, strides }: Index): string {
    const parts = strides
      .toSorted(([, a], [, b]) => b - a)
      .map(([counter, stride]): [number, string] => {
        const name = this.nameOf(counter);
        return [stride, Math.abs(stride) === 1 ? name : `${Math.abs(stride)} * ${name}`];
      });
    if (offset !== 0 || parts.length === 0) parts.push([offset, String(Math.abs(offset))]);
    const text = parts
      .sort(([a], [b]) => Number(a < 0) - Number(b < 0))
      .map(([sign, part]) => `${sign < 0 ? '-' : '+'} ${part}`);
    return text.join(' ').replace(/^\+ /, '');
  }

  private tested(term: Term): Written {
    if (term.kind === 'count') return [`${this.index(term.index)} != 0`, LEVEL.comparison];
    if (term.kind === 'number') return [term.value ? '1' : '0', LEVEL.whole];
    if (!isTruth(term))
      return [
        `${this.value(term, LEVEL.sum)} != ${literalOf(0, this.precision)}`,
        LEVEL.comparison,
      ];
    if (term.kind !== 'apply') return [this.place(term as Read), LEVEL.whole];
    const [a, b] = term.args;
    const sign = COMPARISONS[term.name];
    if (!sign) {
      const side = (arg: Term) =>
        this.test(arg, arg.kind === 'apply' && arg.name === term.name ? 0 : LEVEL.comparison);
      return [term.args.map(side).join(term.name === 'min' ? ' && ' : ' || '), LEVEL.logic];
    }
    if (sign === '==' && isTruth(a) && b.kind === 'number' && b.value === 0)
      return [`!${this.test(a, LEVEL.sign)}`, LEVEL.sign];
    const [left, right] = term.args.map((arg) => this.value(arg, LEVEL.sum));
    const text = a.kind === 'number' ? [right, MIRRORED[sign] ?? sign, left] : [left, sign, right];
    return [text.join(' '), LEVEL.comparison];
  }

  private written(term: Term): Written {
    if (isTruth(term)) return [`(real)${this.test(term, LEVEL.whole)}`, LEVEL.sign];
    switch (term.kind) {
      case 'number':
        return [literalOf(term.value, this.precision), LEVEL.sign];
      case 'read':
        return [this.place(term), LEVEL.whole];
      case 'count':
        return [`(real)${this.index(term.index).replace(/^.*\W.*$/, '($&)')}`, LEVEL.sign];
      case 'runs':
        return [this.overRuns(term), LEVEL.whole];
      case 'outside':
        return [`${term.name}${term.args.map((arg) => this.value(arg)).join(', ')})`, LEVEL.whole];
      case 'apply':
        return this.applied(term.name, term.args);
    }
  }

  private overRuns({ name, count, runs, args }: OverRuns): string {
    if (count === 0) return literalOf(0, this.precision);
    const [list, value] = [this.address(runs[0].first), args[0] && this.value(args[0])];
    if (name === 'interval') return `interval(${count}, ${list}, ${value})`;
    if (name === 'element')
      return `${list.startsWith('&') ? `(${list})` : list}[place_among(${count}, ${value})]`;
    const lists = runs.map(({ first, stride }) => `${this.address(first)}, ${stride}`);
    return `${name}(${count}, ${lists.join(', ')})`;
  }

  private applied(name: string, args: readonly Term[]): Written {
    const [a, b, c] = args;
    if (name === 'select') {
      const [test, then] = [this.test(a, LEVEL.logic), this.value(b, LEVEL.logic)];
      return [`${test} ? ${then} : ${this.value(c)}`, LEVEL.choice];
    }
    if (name === 'negate') return [`-${this.value(a, LEVEL.whole)}`, LEVEL.sign];
    if (name in ARITHMETIC) {
      const [sign, level] = ARITHMETIC[name];
      // The brackets keep the order of the sums, and so their rounding.
      return [`${this.value(a, level)} ${sign} ${this.value(b, level + 1)}`, level];
    }
    const suffix = this.precision === 'float' ? 'f' : '';
    const callee = OWN[name] ?? `${name === 'abs' ? 'fabs' : name}${suffix}`;
    return [`${callee}(${args.map((arg) => this.value(arg)).join(', ')})`, LEVEL.whole];
  }
}
