/** The locals of one function of a script, and the instructions for its expressions. */
import { childrenOf, type Expression, type Link } from '../../../language/syntax.js';
import { Bytes, Code, F64, I32, Simd, V128 } from '../bytes.js';
import { IMPORT_INDEX } from '../operations.js';
import { SHORT, type Store, type Vector } from './store.js';

/** What the name of a vector stands for: that element, or the one or two at the loop's offset. */
export type Element = number | 'one' | 'pair';

const ARITHMETIC = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide' } as const;
const TESTS: Record<string, number> = {
  '==': Code.equal,
  '!=': Code.unequal,
  '<': Code.less,
  '>': Code.greater,
  '<=': Code.lessOrEqual,
  '>=': Code.greaterOrEqual,
};

export const placeIn = ({ place }: Vector, element: number) =>
  typeof place === 'number' ? place + element : place[element];

export class Frame {
  readonly code = new Bytes();
  /** The type of each parameter and then of each local. */
  readonly types: number[];
  readonly offset: number;
  /** By name, or for an element by its place. */
  private readonly locals = new Map<string | number, number>();
  /** The locals that hold, twice over, the numbers that a loop on pairs reads. */
  private readonly spread = new Map<Expression, number>();

  constructor(
    readonly store: Store,
    params: readonly string[],
  ) {
    this.types = params.map(() => F64);
    params.forEach((name, index) => this.locals.set(name, index));
    this.offset = this.newLocal(I32);
  }

  newLocal(type = F64): number {
    return this.types.push(type) - 1;
  }

  isInLocals(vector: Vector): boolean {
    return vector.isOwn === true && vector.length <= SHORT;
  }

  vectorsIn(node: Expression): Vector[] {
    const own = node.kind === 'name' && this.store.vectors.get(node.name);
    return own ? [own] : childrenOf(node).flatMap((child) => this.vectorsIn(child));
  }

  /** Works out, ahead of a loop on pairs, each part of `node` that is the same in every turn. */
  prepare(node: Expression): void {
    if (this.vectorsIn(node).length > 0) return childrenOf(node).forEach((n) => this.prepare(n));
    this.push(node, 'one');
    this.spread.set(node, this.newLocal(V128));
    this.code.simd(Simd.splat).set(this.spread.get(node) as number);
  }

  /** Gives a name the value that `push` leaves. A new name is a local. */
  assign(name: string, element: Element, push: () => void): void {
    const { code, store } = this;
    const vector = store.vectors.get(name);
    const isInMemory = vector ? !this.isInLocals(vector) : store.registers.has(name);
    const place = isInMemory ? this.pushBase(name, element) : NaN;
    push();
    if (vector && element === 'pair') code.storePair(place);
    else if (isInMemory) code.store(place);
    else code.set(this.local(vector ? placeIn(vector, element as number) : name));
  }

  pushName(name: string, element: Element): void {
    const { code, store } = this;
    const vector = store.vectors.get(name);
    if (name === 'inf') code.f64(Infinity);
    else if (vector && this.isInLocals(vector))
      code.get(this.local(placeIn(vector, element as number)));
    else if (vector && element === 'pair') code.loadPair(this.pushBase(name, element));
    else if (vector || store.registers.has(name)) code.load(this.pushBase(name, element));
    else if (this.locals.has(name)) code.get(this.local(name));
    else throw new Error(`a script reads ${name} before it is set`);
  }

  push(node: Expression, element: Element): void {
    const { code } = this;
    const isPair = element === 'pair';
    const apply = (name: string) =>
      isPair
        ? code.simd(Simd[name as keyof typeof Simd])
        : code.byte(Code[name as keyof typeof Code]);
    if (isPair && this.spread.has(node)) {
      code.get(this.spread.get(node) as number);
    } else if (node.kind === 'number') {
      code.f64(node.value);
    } else if (node.kind === 'name') {
      this.pushName(node.name, element);
    } else if (node.kind === 'index' && node.subscripts[0].kind === 'single') {
      this.push(node.subscripts[0].index, element);
      code.address().load();
    } else if (node.kind === 'conditional') {
      this.pushTest(node.condition, element).append([Code.if, F64]);
      this.push(node.then, element);
      code.byte(Code.else);
      this.push(node.otherwise, element);
      code.byte(Code.end);
    } else if (node.kind === 'call') {
      node.args.forEach((arg, i) => {
        this.push(arg, element);
        if (i === 0 && node.args.length > 1) return;
        if (node.name in IMPORT_INDEX) code.call(IMPORT_INDEX[node.name]);
        else apply(node.name);
      });
    } else if (node.kind === 'unary' && node.operator === '-') {
      this.push(node.operand, element);
      apply('negate');
    } else if (node.kind === 'chain' && node.links[0].operator in ARITHMETIC) {
      this.push(node.first, element);
      for (const { operator, operand } of node.links) {
        this.push(operand, element);
        apply(ARITHMETIC[operator as keyof typeof ARITHMETIC]);
      }
    } else {
      this.pushTest(node, element).byte(Code.fromFlag);
    }
  }

  /** Leaves an integer that is 1 if the expression is not zero. */
  pushTest(node: Expression, element: Element): Bytes {
    const { code } = this;
    if (node.kind === 'unary' && node.operator === '!')
      return this.pushTest(node.operand, element).byte(Code.not);
    const [link]: (Link | undefined)[] = node.kind === 'chain' ? node.links : [];
    if (node.kind === 'chain' && (link?.operator === '&&' || link?.operator === '||')) {
      this.pushTest(node.first, element);
      for (const { operand } of node.links)
        this.pushTest(operand, element).byte(link.operator === '&&' ? Code.i32And : Code.i32Or);
      return code;
    }
    if (node.kind === 'chain' && link && link.operator in TESTS) {
      for (const side of [node.first, link.operand]) this.push(side, element);
      return code.byte(TESTS[link.operator]);
    }
    this.push(node, element);
    return code.f64(0).byte(Code.unequal);
  }

  /** Leaves the address that a place in memory counts from, and gives that place. */
  private pushBase(name: string, element: Element): number {
    const vector = this.store.vectors.get(name);
    const isFixed = !vector || typeof element === 'number';
    if (isFixed) this.code.i32(0);
    else this.code.get(this.offset);
    if (!vector) return this.store.registers.get(name) as number;
    return placeIn(vector, typeof element === 'number' ? element : 0);
  }

  private local(name: string | number): number {
    const local = this.locals.get(name) ?? this.newLocal();
    this.locals.set(name, local);
    return local;
  }
}
