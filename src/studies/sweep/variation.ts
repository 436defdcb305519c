/** What `--vary PATH=VALUES` asks for: values to list, or an expression to draw from. */
import { gaussians } from '../../linear-algebra/gaussian.js';
import { errorAt, placing } from '../../diagram/faults.js';
import type { Scope } from '../../diagram/formula.js';
import { pathOf } from '../../diagram/overrides.js';
import type { Place } from '../../diagram/place.js';
import { refuse } from '../../language/errors.js';
import { evaluateNumbers, functionNames } from '../../language/evaluate.js';
import { parse } from '../../language/parse.js';
import { withChildren, type Expression } from '../../language/syntax.js';
import { isScalar, isVector, scalar, toSample, type Sample } from '../../language/value.js';
import { counted, quoted, suggestion } from '../../language/wording.js';

/** A value for one path. Text is for choices, files and expressions. */
export type Setting = Sample | string | boolean;

export type Variation = { path: string; place: Place } & (
  { values: readonly Setting[] } | { draw(seed: number, run: number): Sample }
);

type Normals = () => number;

/** For two standard normals, exp(-(x² + y²)/2) is uniform on (0, 1): Box and Muller, inverted. */
const unit = (normal: Normals) => Math.exp(-(normal() ** 2 + normal() ** 2) / 2);

const DISTRIBUTIONS = new Map([
  [
    'uniform',
    (low: number, high: number, at: number) =>
      low <= high
        ? (normal: Normals) => low + (high - low) * unit(normal)
        : refuse('uniform(low, high) needs low <= high', at),
  ],
  [
    'normal',
    (mean: number, deviation: number, at: number) =>
      deviation >= 0
        ? (normal: Normals) => mean + deviation * normal()
        : refuse('normal(mean, sd) needs sd >= 0', at),
  ],
]);
const RANGES = ['linspace', 'logspace'];

/** `10 ** -5` is not the number nearest to 1e-5. */
const powerOfTen = (power: number) =>
  Number.isSafeInteger(power) ? Number(`1e${power}`) : 10 ** power;

/** An expression in which a name stands for each call that the equation language lacks. */
function extended(text: string, scope: Scope) {
  const known = new Map(scope);
  const draws = new Map<string, (normal: Normals) => number>();
  const finite = (node: Expression) => {
    const numbers = evaluateNumbers(node, scope);
    const [value] = numbers.data;
    return isScalar(numbers) && Number.isFinite(value)
      ? value
      : refuse('expected one finite number', node.at);
  };
  const rewrite = (node: Expression): Expression => {
    if (node.kind !== 'call' || functionNames().includes(node.name))
      return withChildren(node, rewrite);
    const { name, args, at } = node;
    const key = `#${at}`;
    const distribution = DISTRIBUTIONS.get(name);
    if (!distribution && name !== 'logspace') {
      const names = [...DISTRIBUTIONS.keys(), ...RANGES, ...functionNames()];
      const hint = suggestion(name, names) || '. Try linspace, logspace, uniform or normal.';
      refuse(`unknown function ${quoted(name)}${hint}`, at);
    }
    const arity = distribution ? 2 : 3;
    if (args.length !== arity)
      refuse(`${name} takes ${counted(arity, 'argument')}, not ${args.length}`, at);
    if (distribution) {
      draws.set(key, distribution(finite(args[0]), finite(args[1]), at));
    } else {
      const powers = evaluateNumbers({ ...node, name: 'linspace' }, scope);
      known.set(key, { ...powers, data: powers.data.map(powerOfTen) });
    }
    return { kind: 'name', name: key, at };
  };
  const written = parse(text);
  const tree = rewrite(written);
  return {
    isRandom: draws.size > 0,
    isRange: written.kind === 'call' && RANGES.includes(written.name),
    evaluate(normal: Normals = () => 0) {
      for (const [key, draw] of draws) known.set(key, scalar(draw(normal)));
      return evaluateNumbers(tree, known);
    },
  };
}

/** Splits at the commas outside brackets and quotes. */
function itemsOf(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [piece] of text.matchAll(/"(?:[^"\\]|\\.)*"|./gs)) {
    if ('(['.includes(piece)) depth++;
    if (')]'.includes(piece)) depth--;
    if (piece === ',' && depth === 0) items.push('');
    else items[items.length - 1] += piece;
  }
  return items.map((item) => item.trim());
}

const isSetting = (value: unknown): value is Setting =>
  Array.isArray(value)
    ? value.flat().every((element) => typeof element === 'number')
    : ['number', 'string', 'boolean'].includes(typeof value);

/** JSON, or a word that is no known number, such as the name of a solver or a file. */
function literalOf(item: string, scope: Scope): Setting | undefined {
  try {
    const value: unknown = JSON.parse(item);
    return isSetting(value) ? value : undefined;
  } catch {
    const [, word] = /^([a-z_]\w*)[\w./\\-]*$/i.exec(item) ?? [];
    return word && !scope.has(word) && !['pi', 'inf'].includes(word) ? item : undefined;
  }
}

function valuesOf(item: string, scope: Scope, isAlone: boolean): readonly Setting[] {
  if (item === '') refuse('a value is missing');
  const literal = literalOf(item, scope);
  if (literal !== undefined) return isAlone && Array.isArray(literal) ? literal : [literal];
  const { isRandom, isRange, evaluate } = extended(item, scope);
  if (isRandom) refuse('a distribution cannot be one of a list of values');
  const numbers = evaluate();
  return isRange || (isAlone && isVector(numbers))
    ? Array.from(numbers.data)
    : [toSample(numbers, numbers.data)];
}

/** One spelling for each path: `controller/law.K[1, 0]` is `controller.law.K[1,0]`. */
export function plainPath(path: string): string {
  const { steps, index } = pathOf(path.trim());
  return `${steps.join('.')}${index ? `[${index}]` : ''}`;
}

function readValues(path: string, text: string, scope: Scope) {
  const items = itemsOf(text);
  const [first] = items;
  const mayDraw = items.length === 1 && first !== '' && literalOf(first, scope) === undefined;
  const expression = mayDraw ? extended(first, scope) : undefined;
  if (!expression?.isRandom)
    return { values: items.flatMap((item) => valuesOf(item, scope, items.length === 1)) };
  const isSeed = pathOf(path).steps.at(-1) === 'seed';
  const draw = (seed: number, run: number) => {
    const normals = gaussians(`${seed} ${run} ${path}`);
    const numbers = expression.evaluate(() => normals.next().value);
    return toSample(numbers, isSeed ? numbers.data.map(Math.floor) : numbers.data);
  };
  return { draw };
}

/** Expressions see `scope`, the diagram's parameters before any is varied. */
export function variationOf(
  written: string,
  given: string | readonly Setting[],
  scope: Scope,
): Variation {
  const path = plainPath(written);
  const place = { source: { name: `--vary ${path}` }, path: [] };
  if (typeof given === 'string') {
    const reading = <T>(work: () => T) => placing(place, quoted(given), work);
    const read = reading(() => readValues(path, given, scope));
    if (read.values) return variationOf(path, read.values, scope);
    return { path, place, draw: (seed, run) => reading(() => read.draw(seed, run)) };
  }
  const values = ArrayBuffer.isView(given) ? Array.from(given) : given;
  if (!Array.isArray(values) || values.length === 0 || !values.every(isSetting))
    throw errorAt(place, 'expected at least one value, each a number, a matrix or a text');
  return { path, place, values };
}
