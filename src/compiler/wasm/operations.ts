/** The instructions for single nodes, and the functions that they import. */
import { BINARY, UNARY } from '../../language/scalar.js';
import type { Graph } from '../graph.js';
import { ARITY, isBinary, Op, OP_NAMES, type OpName } from '../ops.js';
import { Code, F64, I32, type Bytes } from './bytes.js';
import type { Signature } from './module.js';
import { emitSine } from './sine.js';

/** Every routine is (t, x, out, dx, dt): it writes its roots to `out`. dx and dt seed tangents. */
export const ROUTINE: Signature = { params: [F64, I32, I32, I32, F64], results: [] };
export const [TIME, STATES, OUT, STATE_SEEDS, TIME_SEED] = [0, 1, 2, 3, 4];

export const COMPARISONS: ReadonlySet<OpName> = new Set([
  'equal',
  'unequal',
  'less',
  'lessOrEqual',
]);

/** The functions that have no instruction are imported, so both evaluators give the same bits. */
export const MATH_IMPORTS = [...Object.keys(UNARY), ...Object.keys(BINARY)].filter(
  (name) => !(name in Code),
) as OpName[];

export const IMPORTS = new Map<string, Signature>([
  ...MATH_IMPORTS.map(
    (name) => [name, { params: isBinary(name) ? [F64, F64] : [F64], results: [F64] }] as const,
  ),
  ['interval', { params: [F64, I32, I32], results: [F64] }],
  ['host', { params: [I32, I32, I32, I32], results: [] }],
]);
export const IMPORT_INDEX = Object.fromEntries(
  [...IMPORTS.keys()].map((name, index) => [name, index]),
);

/** Whether a node is never computed, but always read from somewhere. */
export function isLoaded(graph: Graph, node: number): boolean {
  const op = graph.op[node];
  return op === Op.latch || (ARITY[op] === 0 && op !== Op.call);
}

/** Applies a function that has no instruction to the operands on the stack. */
export function emitFunction(code: Bytes, name: string, newLocal: (type: number) => number): void {
  const call = () => void code.call(IMPORT_INDEX[name]);
  if (name === 'sin' || name === 'cos') emitSine(code, newLocal, Number(name === 'cos'), call);
  else call();
}

export function emitOperation(
  graph: Graph,
  code: Bytes,
  node: number,
  push: (node: number) => void,
  newLocal: (type: number) => number,
): void {
  const name = OP_NAMES[graph.op[node]];
  const [a, b, c] = [graph.a[node], graph.b[node], graph.c[node]];
  if (name === 'select') {
    [b, c, a].forEach((operand) => push(operand));
    code.f64(0).byte(Code.unequal).byte(Code.select);
    return;
  }
  push(a);
  if (ARITY[graph.op[node]] === 2) push(b);
  if (name === 'element') {
    code
      .f64(c - 1)
      .byte(Code.min)
      .address()
      .load(b);
  } else if (name === 'interval') {
    code.i32(b).i32(c).call(IMPORT_INDEX.interval);
  } else if (name in Code) {
    code.byte(Code[name as keyof typeof Code]);
    if (COMPARISONS.has(name)) code.byte(Code.fromFlag);
  } else {
    emitFunction(code, name, newLocal);
  }
}
