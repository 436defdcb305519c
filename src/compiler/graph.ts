import { refuse } from '../language/errors.js';
import { LIMITS, TOO_MANY_OPERATIONS } from '../language/limits.js';
import {
  BINARY,
  UNARY,
  unlocatedJump,
  type BinaryName,
  type UnaryName,
} from '../language/scalar.js';
import type { Labels } from './labels.js';
import { Layout } from './layout.js';
import { ARITY, CURVED, HELD, LatchKind, MOVING, Op, type Call } from './ops.js';

const COMMUTATIVE = new Set(['add', 'multiply', 'min', 'max', 'equal', 'unequal']);
const LARGEST_UNROLLED_POWER = 8;

function grown<T extends Uint8Array | Int32Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(array.length * 2);
  larger.set(array);
  return larger;
}

function hash(op: number, a: number, b: number, c: number): number {
  const mixed = Math.imul(
    Math.imul(Math.imul(a ^ (op << 25), 0x9e3779b1) ^ b, 0x85ebca6b) ^ c,
    0xc2b2ae35,
  );
  return mixed ^ (mixed >>> 15);
}

/**
 * All the scalar equations of a diagram. A node is a number, greater than those of its operands.
 * Equal nodes are one node, literals fold, and a product with a literal zero is zero: that is
 * what makes feedthrough and the Jacobian's pattern exact.
 */
export class Graph {
  op = new Uint8Array(256);
  a = new Int32Array(256);
  b = new Int32Array(256);
  c = new Int32Array(256);
  varies = new Uint8Array(256);
  /** The block that first needed each node. */
  owners = new Int32Array(256);
  size = 0;
  /** The block that new nodes belong to. */
  owner = 0;
  hasKinks = false;
  labels?: Labels;

  readonly layout = new Layout();
  readonly literals: number[] = [];
  readonly calls: Call[] = [];
  private readonly literalNodes = new Map<number | '-0', number>();
  /** An open-addressed set of nodes, each stored plus one. */
  private buckets = new Int32Array(512);

  readonly zero = this.literal(0);
  readonly one = this.literal(1);
  readonly time = this.node(Op.time, 0, 0, 0, MOVING);

  literal(value: number): number {
    const key = Object.is(value, -0) ? '-0' : value;
    let node = this.literalNodes.get(key);
    if (node === undefined) {
      node = this.node(Op.literal, this.literals.push(value) - 1, 0, 0, 0);
      this.literalNodes.set(key, node);
    }
    return node;
  }

  /** The number that a node stands for, if it is a literal. */
  known(node: number): number | undefined {
    return this.op[node] === Op.literal ? this.literals[this.a[node]] : undefined;
  }

  moves(node: number): boolean {
    return (this.varies[node] & MOVING) !== 0;
  }

  /** The 'before' twin of a slot reads the same place, but no substitution replaces it. */
  slot(place: number, varies: number, twin?: 'before'): number {
    return this.node(Op.slot, place, twin ? 1 : 0, 0, varies);
  }

  /** Nodes for `count` new places in memory, side by side. */
  slots(count: number, varies: number, values?: Float64Array): number[] {
    const first = this.layout.reserve(count, values);
    return Array.from({ length: count }, (_, i) => this.slot(first + i, varies));
  }

  leaf(name: 'state' | 'stateSeed' | 'timeSeed' | 'alias', index = this.size): number {
    return this.node(Op[name], index, 0, 0, MOVING | CURVED);
  }

  unary(name: UnaryName, a: number): number {
    const known = this.known(a);
    if (known !== undefined) return this.literal(UNARY[name](known));
    if (name !== 'negate') return this.node(Op[name], a, 0, 0, this.bent(a));
    return this.op[a] === Op.negate ? this.a[a] : this.node(Op.negate, a, 0, 0, this.varies[a]);
  }

  binary(name: BinaryName, a: number, b: number): number {
    const left = this.known(a);
    const right = this.known(b);
    if (left !== undefined && right !== undefined) return this.literal(BINARY[name](left, right));
    if (COMMUTATIVE.has(name) && right === undefined && (left !== undefined || a > b)) {
      return this.binary(name, b, a);
    }
    const straight = this.varies[a] | this.varies[b];
    switch (name) {
      case 'add':
        if (right === 0) return a;
        if (this.op[b] === Op.negate) return this.binary('subtract', a, this.a[b]);
        return this.node(Op.add, a, b, 0, straight);
      case 'subtract':
        return right === 0 ? a : this.node(Op.subtract, a, b, 0, straight);
      case 'multiply':
        if (right === 0) return this.zero;
        if (right === 1) return a;
        if (right === -1) return this.unary('negate', a);
        return this.node(
          Op.multiply,
          a,
          b,
          0,
          this.moves(a) && this.moves(b) ? straight | CURVED : straight,
        );
      case 'divide':
        return right === 1 ? a : this.node(Op.divide, a, b, 0, this.varies[a] | this.bent(b));
      case 'pow':
        if (right === 0.5) return this.unary('sqrt', a);
        if (
          right !== undefined &&
          Number.isInteger(right) &&
          Math.abs(right) <= LARGEST_UNROLLED_POWER
        ) {
          return this.wholePower(a, right);
        }
    }
    return this.node(Op[name], a, b, 0, this.bent(a) | this.bent(b));
  }

  /** A `min` or `max` that is marked to have its corner located. */
  kink(name: 'min' | 'max', a: number, b: number): number {
    if (!this.moves(a) && !this.moves(b)) return this.binary(name, a, b);
    this.hasKinks = true;
    return this.node(Op[name], a, b, 1, this.bent(a) | this.bent(b));
  }

  isKink(node: number): boolean {
    return this.c[node] === 1 && (this.op[node] === Op.min || this.op[node] === Op.max);
  }

  select(condition: number, then: number, otherwise: number): number {
    const known = this.known(condition);
    if (known !== undefined || then === otherwise) return known === 0 ? otherwise : then;
    const varies = this.bent(condition) | this.varies[then] | this.varies[otherwise];
    return this.node(Op.select, condition, then, otherwise, varies);
  }

  lookUp(name: 'element' | 'interval', a: number, table: number, length: number): number {
    return this.node(Op[name], a, table, length, this.bent(a));
  }

  /** The function of `guard` that `kind` names, evaluated afresh each time. */
  unlatched(guard: number, kind: number, length: number): number {
    if (kind >= 0) return this.lookUp('interval', guard, kind, length);
    if (kind === LatchKind.delay) return this.latch(guard, kind, length);
    if (kind === LatchKind.sign) return this.unary('sign', guard);
    return unlocatedJump(this, kind === LatchKind.floor ? 'floor' : 'round', guard);
  }

  /** The same function, held between the instants at which the scheduler finds it to jump. */
  latch(guard: number, kind: number, length = 0): number {
    const isNeeded = this.moves(guard) || kind === LatchKind.delay;
    return isNeeded
      ? this.node(Op.latch, guard, kind, length, HELD)
      : this.unlatched(guard, kind, length);
  }

  call(call: Call): number {
    const varies = call.args.reduce((flags, arg) => flags | this.bent(arg), 0);
    return this.node(Op.call, this.calls.push(call) - 1, 0, 0, varies);
  }

  result(call: number, index: number): number {
    return this.node(Op.result, call, index, 0, this.varies[call]);
  }

  results(call: Call): number[] {
    const node = this.call(call);
    return Array.from({ length: call.size }, (_, index) => this.result(node, index));
  }

  arity(node: number): number {
    const op = this.op[node];
    return op === Op.call ? this.calls[this.a[node]].args.length : ARITY[op];
  }

  operand(node: number, index: number): number {
    if (this.op[node] === Op.call) return this.calls[this.a[node]].args[index];
    return (index === 0 ? this.a : index === 1 ? this.b : this.c)[node];
  }

  operands(node: number): number[] {
    const operands = new Array<number>(this.arity(node));
    for (let i = 0; i < operands.length; i++) operands[i] = this.operand(node, i);
    return operands;
  }

  private wholePower(base: number, power: number): number {
    if (power < 0) return this.binary('divide', this.one, this.wholePower(base, -power));
    if (power === 0) return this.one;
    const half = this.wholePower(base, power >> 1);
    return this.binary(
      'multiply',
      this.binary('multiply', half, half),
      power & 1 ? base : this.one,
    );
  }

  /** How a nonlinear function of `node` varies. */
  private bent(node: number): number {
    return this.moves(node) ? this.varies[node] | CURVED : this.varies[node];
  }

  private bucketOf(op: number, a: number, b: number, c: number): number {
    const mask = this.buckets.length - 1;
    for (let bucket = hash(op, a, b, c) & mask; ; bucket = (bucket + 1) & mask) {
      const node = this.buckets[bucket] - 1;
      if (node < 0) return bucket;
      if (this.a[node] === a && this.b[node] === b && this.op[node] === op && this.c[node] === c)
        return bucket;
    }
  }

  private node(op: number, a: number, b: number, c: number, varies: number): number {
    if (this.size === this.op.length) this.grow();
    const bucket = this.bucketOf(op, a, b, c);
    if (this.buckets[bucket] > 0) return this.buckets[bucket] - 1;
    if (this.size >= LIMITS.operations) refuse(TOO_MANY_OPERATIONS);
    const node = this.size++;
    this.buckets[bucket] = node + 1;
    this.op[node] = op;
    this.a[node] = a;
    this.b[node] = b;
    this.c[node] = c;
    this.varies[node] = varies;
    this.owners[node] = this.owner;
    return node;
  }

  private grow(): void {
    this.op = grown(this.op);
    this.a = grown(this.a);
    this.b = grown(this.b);
    this.c = grown(this.c);
    this.varies = grown(this.varies);
    this.owners = grown(this.owners);
    this.buckets = new Int32Array(this.op.length * 2);
    for (let node = 0; node < this.size; node++) {
      this.buckets[this.bucketOf(this.op[node], this.a[node], this.b[node], this.c[node])] =
        node + 1;
    }
  }
}
