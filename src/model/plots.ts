/** The curves that a diagram's `plots` ask for. */
import type { Span } from '../compiler/plan.js';
import { Faults, placing } from '../diagram/faults.js';
import type { Formula } from '../diagram/formula.js';
import { refuse } from '../language/errors.js';
import { evaluate } from '../language/evaluate.js';
import {
  elementName,
  fromSample,
  scalar,
  SCALAR,
  sizeOf,
  type Shape,
  type Value,
} from '../language/value.js';
import type { Result } from './result.js';

export interface Curve {
  label: string;
  t: Float64Array;
  values: Float64Array;
}

function evaluateLine(
  { tree, scope, place }: Formula,
  label: string,
  known: ReadonlyMap<string, Value>,
): Value {
  const lookup = (name: string) =>
    known.get(name) ??
    scope.get(name) ??
    (name.includes('.')
      ? refuse(`a plot shows what is logged, so make ${name} an output`)
      : undefined);
  return placing(place, `line ${label}`, () =>
    evaluate(tree, { lookup, names: () => [...known.keys(), ...scope.keys()] }),
  );
}

export function checkPlots(
  lines: Iterable<readonly [label: string, Formula]>,
  outputs: readonly Pick<Span, 'name' | 'shape'>[],
  metrics: ReadonlyMap<string, Shape>,
): void {
  const known = new Map([
    ...metrics,
    ...outputs.map(({ name, shape }) => [name, shape] as const),
    ['t', SCALAR],
  ]);
  const faults = new Faults();
  for (const [label, formula] of lines) faults.attempt(() => evaluateLine(formula, label, known));
  faults.throwIfAny();
}

/** One curve for each of the first `most` elements of a signal. */
export function curvesOf(
  label: string,
  shape: Shape,
  t: Float64Array,
  samples: Float64Array,
  most: number,
): Curve[] {
  const size = sizeOf(shape);
  return Array.from({ length: Math.min(size, most) }, (_, element) => ({
    label: size === 1 ? label : elementName(label, shape, element),
    t,
    values: t.map((_, row) => samples[row * size + element]),
  }));
}

/** An expression over outputs, metrics and t, at each row. Where it has no value it is NaN. */
export function traceLine(
  formula: Formula,
  result: Result,
): { shape: Shape; samples: Float64Array } {
  const { t, signals, shapes, metrics } = result;
  const { tree } = formula;
  if (tree.kind === 'name' && Object.hasOwn(signals, tree.name))
    return { shape: shapes[tree.name], samples: signals[tree.name] };
  const known = new Map<string, Value>(
    Object.entries(metrics).map(([name, sample]) => [name, fromSample(sample)]),
  );
  for (const [name, shape] of [...Object.entries(shapes), ['t', SCALAR] as const])
    known.set(name, shape);
  const shape = evaluateLine(formula, '', known);
  const size = sizeOf(shape);
  const samples = new Float64Array(t.length * size).fill(NaN);
  t.forEach((time, row) => {
    known.set('t', scalar(time));
    for (const [name, each] of Object.entries(shapes)) {
      known.set(name, {
        ...each,
        data: signals[name].subarray(row * sizeOf(each), (row + 1) * sizeOf(each)),
      });
    }
    const data = new Faults().attempt(() => evaluateLine(formula, '', known))?.data;
    for (let i = 0; data && i < size; i++) samples[row * size + i] = data[i] ?? data[0];
  });
  return { shape, samples };
}

/** The norm of a signal in each row. */
export function normsOf(shape: Shape, samples: Float64Array, rows: number): Float64Array {
  const size = sizeOf(shape);
  return new Float64Array(rows).map((_, row) =>
    samples
      .subarray(row * size, (row + 1) * size)
      .reduce((norm, value) => Math.hypot(norm, value), 0),
  );
}
