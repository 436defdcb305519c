/** The names that the expressions in a value read, and in which role. */
import type { JsonPath } from '../../diagram/text-edit.js';
import { ExpressionError } from '../../language/errors.js';
import { functionNames } from '../../language/evaluate.js';
import { parse } from '../../language/parse.js';
import { childrenOf, type Expression } from '../../language/syntax.js';

/** Each sees other names. `equation` is inside a block, and `line` in a plot. */
export type Role = 'number' | 'equation' | 'signal' | 'metric' | 'event' | 'line';

export interface Word {
  /** Of the text that holds it. */
  path: JsonPath;
  at: number;
  text: string;
  role: Role;
}

/** The role of an argument of a function that reads the run. */
function roleOfArgument(name: string, index: number): Role {
  if (name === 'eventTime' || name === 'eventCount') return 'event';
  if (index === 0) return 'signal';
  return name === 'atEvent' ? 'event' : 'number';
}

function wordsOf(node: Expression, role: Role): Omit<Word, 'path'>[] {
  if (node.kind === 'name') return [{ at: node.at, text: node.name, role }];
  if (role === 'metric' && node.kind === 'call' && !functionNames().includes(node.name))
    return node.args.flatMap((arg, index) => wordsOf(arg, roleOfArgument(node.name, index)));
  return childrenOf(node).flatMap((child) => wordsOf(child, role));
}

/** An expression that does not parse has none. */
export function wordsIn(value: unknown, path: JsonPath, role: Role): Word[] {
  if (Array.isArray(value))
    return value.flatMap((member, index) => wordsIn(member, [...path, index], role));
  if (typeof value !== 'string') return [];
  try {
    return wordsOf(parse(value), role).map((word) => ({ ...word, path }));
  } catch (error) {
    if (error instanceof ExpressionError) return [];
    throw error;
  }
}
