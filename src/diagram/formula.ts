import { ExpressionError, refuse } from '../language/errors.js';
import { evaluateNumbers } from '../language/evaluate.js';
import { parse } from '../language/parse.js';
import { mentionsOf, type Expression } from '../language/syntax.js';
import { fromSample, withData, type Numbers } from '../language/value.js';
import { placing } from './faults.js';
import type { Place } from './place.js';
import type { Lookup } from './small-map.js';

export type Scope = Lookup<Numbers>;

/** A value as it was written, and where. */
export interface Given {
  readonly value: unknown;
  readonly place: Place;
}

/** What is given from outside the file for a parameter, or for a block and its parts. */
export interface Override {
  /** The argument that first led here. */
  readonly place: Place;
  readonly parts: Map<string, Override>;
  readonly elements: { index: number[]; given: Given }[];
  given?: Given;
  swap?: string;
}

/** An expression from a diagram file. It sees that diagram's parameters. */
export interface Formula {
  readonly tree: Expression;
  /** As it stands in the file. */
  readonly written: unknown;
  readonly place: Place;
  readonly scope: Scope;
}

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

function elementTree(value: unknown): Expression {
  if (typeof value === 'string') return parse(value);
  if (typeof value === 'number' || typeof value === 'boolean') {
    return { kind: 'number', value: Number(value), at: 0 };
  }
  return refuse('expected a number, an expression, a list or a list of rows');
}

/** The tree of a number, an expression, a list (a column) or a list of rows. */
export function treeOf(value: unknown): Expression {
  if (!isList(value)) return elementTree(value);
  const rows = Array.from(value, (row) =>
    isList(row) ? Array.from(row, elementTree) : [elementTree(row)],
  );
  return { kind: 'matrix', rows, at: 0 };
}

export const formulaOf = ({ value, place }: Given, scope: Scope, subject: string): Formula => ({
  tree: placing(place, subject, () => treeOf(value)),
  written: value,
  place,
  scope,
});

const isNumberList = (value: unknown): value is number[] =>
  Array.isArray(value) && value.every((element) => typeof element === 'number');

/** Whether a value holds no expression. Large matrices then need no tree. */
export const isPlain = (value: unknown): value is number | number[] | number[][] =>
  typeof value === 'number' ||
  isNumberList(value) ||
  (Array.isArray(value) && value.every(isNumberList));

/** The names that a value, or any part of it, may read. Text that is no expression reads none. */
export function namesReadBy(value: unknown): string[] {
  if (isPlain(value)) return [];
  if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value))
    return Object.values(value).flatMap(namesReadBy);
  if (typeof value !== 'string') return [];
  try {
    return mentionsOf(parse(value)).map(({ name }) => name);
  } catch (error) {
    if (error instanceof ExpressionError) return [];
    throw error;
  }
}

export function numbersOf({ value, place }: Given, scope: Scope, subject: string): Numbers {
  return placing(place, subject, () => {
    if (isPlain(value)) return fromSample(value);
    // As a parameter it may be changed between runs, however it was written.
    const numbers = evaluateNumbers(treeOf(value), scope);
    return withData(numbers, numbers.data);
  });
}
