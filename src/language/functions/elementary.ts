/** Functions that work on each element. */
import { computeEach, type Context } from '../context.js';
import {
  binaryFormula,
  commonShape,
  elementwise,
  unaryFormula,
  type Formula,
} from '../elementwise.js';
import { refuse } from '../errors.js';
import { UNARY, type UnaryName } from '../scalar.js';
import { broadcast } from '../structure.js';
import { isBlank, isNumbers, isScalar, isVector, scalar, UNKNOWN } from '../value.js';
import type { Builtin, Builtins } from './builtin.js';

const each = (count: number, formula: (located: boolean) => Formula): Builtin => ({
  arity: [count, count],
  apply: (context, args, name) =>
    elementwise(context, name, args, formula(context.located ?? false)),
});

const smoothFunctions = (Object.keys(UNARY) as UnaryName[])
  .filter((name) => name !== 'negate')
  .map((name) => [name, each(1, () => unaryFormula(name))]);

const interval: Builtin = {
  arity: [2, 2],
  apply(context: Context, [knots, value]) {
    if (!isNumbers(knots) || !isVector(knots)) refuse('interval needs a fixed list of knots');
    const { data } = knots;
    const fall = data.findIndex((knot, i) => i > 0 && !(knot >= data[i - 1]));
    if (fall > 0) refuse(`the knots must rise, but ${data[fall]} follows ${data[fall - 1]}`);
    if (value === UNKNOWN) return UNKNOWN;
    return computeEach(context, value, [value], (algebra, [elements], i) =>
      algebra.interval(data, elements[i], context.located ?? false),
    );
  },
};

const delay: Builtin = {
  arity: [2, 4],
  apply(context, [signal, time, initial = scalar(0), longest = scalar(Infinity)]) {
    if (time !== UNKNOWN && !isScalar(time)) refuse('the time of a delay must be a scalar');
    if (isNumbers(time) && !(time.data[0] >= 0 && time.data[0] < Infinity)) {
      refuse(`the time of a delay must be finite and not negative, but it is ${time.data[0]}`);
    }
    if (!isNumbers(longest) || !isScalar(longest))
      refuse('the limit of a delay must be one fixed number');
    const shape = commonShape('delay', [signal, initial]);
    const { signals } = context;
    if (!signals || [signal, time, initial].some(isBlank)) return shape;
    const now = broadcast(context, signal, shape);
    if (time.data?.[0] === 0) return { ...shape, nodes: signals.nodesOf(now) };
    const before = signals.nodesOf(broadcast(context, initial, shape));
    return {
      ...shape,
      nodes: signals.delay(
        signals.nodesOf(now),
        signals.nodesOf(time)[0],
        before,
        longest.data[0],
        time.data?.[0],
      ),
    };
  },
};

export const elementary: Builtins = {
  ...Object.fromEntries(smoothFunctions),
  atan2: each(2, () => binaryFormula('atan2')),
  pow: each(2, () => binaryFormula('pow')),
  hypot: each(2, () => (algebra, a, b) => {
    const square = (x: number) => algebra.binary('multiply', x, x);
    return algebra.unary('sqrt', algebra.binary('add', square(a), square(b)));
  }),
  clamp: each(
    3,
    (located) => (algebra, a, low, high) =>
      algebra.kink('min', algebra.kink('max', a, low, located), high, located),
  ),
  sign: each(1, (located) => (algebra, a) => algebra.jump('sign', a, located)),
  floor: each(1, (located) => (algebra, a) => algebra.jump('floor', a, located)),
  ceil: each(1, (located) => (algebra, a) => {
    const below = algebra.jump('floor', algebra.unary('negate', a), located);
    return algebra.binary('subtract', algebra.literal(0), below);
  }),
  round: each(1, (located) => (algebra, a) => algebra.jump('round', a, located)),
  mod: each(2, (located) => (algebra, a, b) => {
    const turns = algebra.jump('floor', algebra.binary('divide', a, b), located);
    return algebra.binary('subtract', a, algebra.binary('multiply', b, turns));
  }),
  interval,
  delay,
};
