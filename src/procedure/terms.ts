/** The expressions of a procedure: scalars read from arrays at places that loops count through. */
import { BINARY, UNARY, type BinaryName, type UnaryName } from '../language/scalar.js';

/** A matrix, row by row. Two are the same only if they are one object. */
export interface Variable {
  readonly name: string;
  readonly size: number;
  /** A flag, which is only ever 0 or 1. */
  readonly isTruth?: boolean;
}

/** A whole number from 0 to below `count`. */
export interface Counter {
  readonly name: string;
  readonly count: number;
}

/** `offset`, plus each counter times its stride. */
export interface Index {
  readonly offset: number;
  readonly strides: readonly (readonly [Counter, number])[];
}

export interface Read {
  readonly kind: 'read';
  readonly variable: Variable;
  readonly index: Index;
}

export type Operation = UnaryName | BinaryName | 'select';

/** A function of runs of `count` elements, each from `first` on and `stride` apart. */
export interface OverRuns {
  readonly kind: 'runs';
  readonly name: 'dot' | 'norm' | 'element' | 'interval';
  readonly count: number;
  readonly runs: readonly { first: Read; stride: number }[];
  readonly args: readonly Term[];
}

export type Term =
  | Read
  | OverRuns
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'count'; readonly index: Index }
  | { readonly kind: 'apply'; readonly name: Operation; readonly args: readonly Term[] }
  /** A function that the code around the procedure defines. `name` holds any first arguments. */
  | { readonly kind: 'outside'; readonly name: string; readonly args: readonly Term[] };

export const at = (offset: number): Index => ({ offset, strides: [] });
export const counting = (counter: Counter): Index => ({ offset: 0, strides: [[counter, 1]] });

/** a + factor*b. */
export function shifted(a: Index, b: Index, factor = 1): Index {
  const strides = new Map(a.strides);
  for (const [counter, stride] of b.strides)
    strides.set(counter, (strides.get(counter) ?? 0) + factor * stride);
  return {
    offset: a.offset + factor * b.offset,
    strides: [...strides].filter(([, stride]) => stride !== 0),
  };
}

export function sameIndex(a: Index, b: Index): boolean {
  const { offset, strides } = shifted(a, b, -1);
  return offset === 0 && strides.length === 0;
}

export function liesWithin({ offset, strides }: Index, length: number): boolean {
  const reach = (side: typeof Math.min) =>
    strides.reduce((sum, [{ count }, stride]) => sum + side(0, stride * (count - 1)), offset);
  return reach(Math.min) >= 0 && reach(Math.max) < length;
}

export const number = (value: number): Term => ({ kind: 'number', value });

export const read = (variable: Variable, index: Index | number = 0): Read => ({
  kind: 'read',
  variable,
  index: typeof index === 'number' ? at(index) : index,
});

export const isPlain = ({ kind }: Term) => kind === 'number' || kind === 'read' || kind === 'count';

const COMPARISONS: readonly string[] = ['less', 'lessOrEqual', 'equal', 'unequal'];

/** Whether it is only ever 0 or 1. */
export function isTruth(term: Term): boolean {
  if (term.kind !== 'apply') return term.kind === 'read' && !!term.variable.isTruth;
  if (term.name === 'min' || term.name === 'max') return term.args.every(isTruth);
  return COMPARISONS.includes(term.name);
}

/** Numbers fold, and operations that change nothing are left out. */
export function apply(name: Operation, ...args: Term[]): Term {
  const [a, b] = args.map((arg) => (arg.kind === 'number' ? arg.value : undefined));
  if (name === 'select') return a === undefined ? { kind: 'apply', name, args } : args[a ? 1 : 2];
  if (a !== undefined && args.length === 1) return number(UNARY[name as UnaryName](a));
  if (a !== undefined && b !== undefined) return number(BINARY[name as BinaryName](a, b));
  if ((name === 'add' && a === 0) || (name === 'multiply' && a === 1)) return args[1];
  if ((name === 'add' || name === 'subtract') && b === 0) return args[0];
  if ((name === 'multiply' || name === 'divide') && b === 1) return args[0];
  if (name === 'subtract' && a === 0) return apply('negate', args[1]);
  const isLogic = (name === 'min' || name === 'max') && isTruth(args[0]) && (b === 0 || b === 1);
  if (isLogic) return args[Number(b === Number(name === 'max'))];
  if (name === 'unequal' && b === 0 && isTruth(args[0])) return args[0];
  if (name === 'pow' && b === 2) return apply('multiply', args[0], args[0]);
  return { kind: 'apply', name, args };
}

/** The term as an index, if it only adds up counters and whole numbers. */
export function indexOf(term: Term): Index | undefined {
  if (term.kind === 'count') return term.index;
  if (term.kind === 'number') return Number.isInteger(term.value) ? at(term.value) : undefined;
  const [a, b] = term.kind === 'apply' ? term.args.map(indexOf) : [];
  if (term.kind !== 'apply' || !a || !b) return undefined;
  if (term.name === 'add' || term.name === 'subtract')
    return shifted(a, b, term.name === 'add' ? 1 : -1);
  const [fixed, other] = a.strides.length === 0 ? [a, b] : [b, a];
  const isScaled = term.name === 'multiply' && fixed.strides.length === 0;
  return isScaled ? shifted(at(0), other, fixed.offset) : undefined;
}

/** The same term with each place that it reads changed. `isRun` tells that more follow it. */
export function withReads(term: Term, change: (place: Read, isRun: boolean) => Read): Term {
  if (term.kind === 'read') return change(term, false);
  if (term.kind === 'number' || term.kind === 'count') return term;
  const args = term.args.map((arg) => withReads(arg, change));
  if (term.kind !== 'runs') return { ...term, args };
  const runs = term.runs.map(({ first, stride }) => ({ first: change(first, true), stride }));
  return { ...term, args, runs };
}

export function readsOf(term: Term): { place: Read; isRun: boolean }[] {
  const found: { place: Read; isRun: boolean }[] = [];
  withReads(term, (place, isRun) => (found.push({ place, isRun }), place));
  return found;
}
