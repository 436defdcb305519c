import { BINARY, UNARY, type BinaryName, type UnaryName } from '../language/scalar.js';

/** What a node's three fields a, b and c hold, for the operations that are not arithmetic. */
const STRUCTURAL = [
  'literal', // a: index of its value
  'slot', // a: place in memory of a parameter or held value
  'time',
  'state', // a: index
  'timeSeed', // the direction in which tangents are taken
  'stateSeed', // a: index
  'alias', // stands for a node in a feedback path until that is built
  'call', // a: index of the call
  'result', // a: a call node; b: which of its results
  'latch', // a: guard; b, c: a `LatchKind`, or a table of knots
  'element', // a: index; b, c: place and length of a table
  'interval', // a: value; b, c: place and length of a table
  'select', // a ? b : c
] as const;

export type OpName = (typeof STRUCTURAL)[number] | UnaryName | BinaryName;

export const OP_NAMES = [...STRUCTURAL, ...Object.keys(UNARY), ...Object.keys(BINARY)] as OpName[];

export const Op = Object.fromEntries(OP_NAMES.map((name, code) => [name, code])) as Record<
  OpName,
  number
>;

export const isUnary = (name: OpName): name is UnaryName => name in UNARY;
export const isBinary = (name: OpName): name is BinaryName => name in BINARY;

/** By operation, how many of a, b and c are nodes. A call keeps its arguments apart. */
export const ARITY = Uint8Array.from(OP_NAMES, (name) => {
  if (name === 'select') return 3;
  if (isBinary(name)) return 2;
  return Number(Op[name] > Op.call);
});

/**
 * A latch holds a function of its guard that jumps. For a delay, c is the delay's index. For a sign
 * it tells apart the uses of one guard, as in a sliding motion only some of them are mixed.
 */
export const LatchKind = { sign: -1, floor: -2, round: -3, delay: -4 } as const;

/** Flags for how a node varies. With none it is fixed for the run. */
export const HELD = 1;
/** Varies between instants. */
export const MOVING = 2;
/** Moves otherwise than in a straight line in time. */
export const CURVED = 4;

/** A matrix in memory, or the nodes of one. */
export type Factor = { table: number } | { count: number };

/**
 * `inC` is for an export alone: the text of a call, up to an array of the arguments that it turns
 * into the results.
 */
export type Call = { readonly args: readonly number[]; readonly size: number } & (
  | {
      /** `right` is transposed, so that each result is a dot product of two runs. */
      kind: 'product';
      left: Factor;
      right: Factor;
      rows: number;
      inner: number;
    }
  | { kind: HostCallKind; index: number; inC?: string }
);

/**
 * Calls that leave WebAssembly. `index` counts loops, delays or functions.
 * loop: inputs -> root. loopTangent: inputs, root, tangents of inputs -> tangent of the root.
 * delay and delaySlope: past time, piece of history -> the signal then, or its slope.
 * function: arguments -> result. functionTangent: arguments, their tangents -> its tangent.
 */
export const HOST_CALLS = [
  'loop',
  'loopTangent',
  'delay',
  'delaySlope',
  'function',
  'functionTangent',
] as const;
export type HostCallKind = (typeof HOST_CALLS)[number];
