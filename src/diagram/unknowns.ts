/** Single numbers of a diagram by the paths of `--set`: parameters, their elements, first values. */
import { evaluateNumbers } from '../language/evaluate.js';
import { ExpressionError } from '../language/errors.js';
import {
  describeShape,
  elementName,
  isScalar,
  isVector,
  toSample,
  type Numbers,
  type Shape,
} from '../language/value.js';
import { quoted, suggestion } from '../language/wording.js';
import { errorAt } from './faults.js';
import type { Instance } from './instance.js';
import { pathOf } from './overrides.js';

export interface Unknown {
  readonly path: string;
  readonly value: number;
  /** For an element of a first value, which can only be set as a whole. */
  readonly within?: { path: string; numbers: Numbers; index: number };
}

const blockAt = (root: Instance, steps: readonly string[]) =>
  steps.reduce<Instance | undefined>((parent, name) => parent?.interior?.blocks.get(name), root);

/** The first value that a diagram wrote for a state, if it is known before the run. */
function firstValueAt(root: Instance, steps: readonly string[]): Numbers | undefined {
  if (steps.at(-2) !== 'states') return undefined;
  const first = blockAt(root, steps.slice(0, -2))?.equations.states?.[steps[steps.length - 1]];
  if (typeof first !== 'object') return undefined;
  try {
    return evaluateNumbers(first.tree, first.scope);
  } catch (error) {
    if (error instanceof ExpressionError) return undefined;
    throw error;
  }
}

const parameterAt = (root: Instance, steps: readonly string[]) =>
  blockAt(root, steps.slice(0, -1))?.scope.get(steps[steps.length - 1]);

/** A parameter or a first value, by the names in its path. */
export const numbersAt = (root: Instance, steps: readonly string[]) =>
  parameterAt(root, steps) ?? firstValueAt(root, steps);

/** Where an element stands, row by row. Only a scalar needs no index. */
export function positionIn(numbers: Shape, index?: readonly number[]): number | undefined {
  if (!index) return isScalar(numbers) ? 0 : undefined;
  const [row, col = 0] = index.length === 1 && numbers.rows === 1 ? [0, index[0]] : index;
  const isInside = row < numbers.rows && col < numbers.cols;
  return isInside && (index.length > 1 || isVector(numbers)) ? row * numbers.cols + col : undefined;
}

/** The present value of a parameter or of one of its elements, if that is one number. */
export function numberAt(root: Instance, path: string): number | undefined {
  const { steps, index } = pathOf(path);
  const numbers = parameterAt(root, steps);
  return numbers?.data[positionIn(numbers, index) ?? -1];
}

function complaintOf(root: Instance, steps: readonly string[]): string {
  const [owner, name] = [blockAt(root, steps.slice(0, -1)), steps[steps.length - 1]];
  if (owner?.interior?.blocks.has(name))
    return `${name} is a block. Name one of its parameters, as in ${steps.join('.')}.NAME.`;
  if (owner) {
    const hint = suggestion(name, [...owner.scope.keys()], 'It has');
    return `${owner.path || 'the diagram'} has no number called ${quoted(name)}${hint}`;
  }
  const states = steps.at(-2) === 'states' && blockAt(root, steps.slice(0, -2))?.equations.states;
  if (states && Object.hasOwn(states, name))
    return `the first value of ${name} is not a number that the diagram gives`;
  if (states) return `there is no state ${quoted(name)}${suggestion(name, Object.keys(states))}`;
  const missing = steps.findIndex((_, i) => !blockAt(root, steps.slice(0, i + 1)));
  const known = blockAt(root, steps.slice(0, missing))?.interior?.blocks.keys() ?? [];
  return `there is no block ${quoted(steps[missing])}${suggestion(steps[missing], [...known])}`;
}

/** A matrix stands for all its elements. `option` is where the path was given. */
export function unknownsAt(root: Instance, path: string, option: string): Unknown[] {
  const { steps, index } = pathOf(path);
  const place = { source: { name: `${option} ${path}` }, path: [] };
  const first = firstValueAt(root, steps);
  const numbers = parameterAt(root, steps) ?? first;
  if (!numbers) throw errorAt(place, complaintOf(root, steps));
  const [whole, position] = [path.replace(/\[.*/, ''), positionIn(numbers, index)];
  if (index && position === undefined) {
    const message = `${whole} ${describeShape(numbers)}, so it has no element [${index}]`;
    throw errorAt(place, `${message}; indices count from 0`);
  }
  return (position === undefined ? [...numbers.data.keys()] : [position]).map((i) => {
    const own = position === undefined ? elementName(whole, numbers, i) : path;
    if (!Number.isFinite(numbers.data[i]))
      throw errorAt(place, `${own} is ${numbers.data[i]}. Give it a finite value first.`);
    const isPart = numbers === first && (index !== undefined || !isScalar(numbers));
    const within = isPart ? { path: whole, numbers, index: i } : undefined;
    return { path: own, value: numbers.data[i], within };
  });
}

/** What to `set` to give them these values. */
export function settingsOf(
  unknowns: readonly Unknown[],
  values: ArrayLike<number>,
): Record<string, unknown> {
  const settings: Record<string, unknown> = {};
  const wholes = new Map<string, Float64Array>();
  unknowns.forEach(({ path, within }, i) => {
    if (!within) return void (settings[path] = values[i]);
    const data = wholes.get(within.path) ?? within.numbers.data.slice();
    data[within.index] = values[i];
    wholes.set(within.path, data);
    settings[within.path] = toSample(within.numbers, data);
  });
  return settings;
}
