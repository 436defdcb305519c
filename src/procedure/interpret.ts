/** Runs a procedure in JavaScript, as closures over one array of numbers. */
import { WrapperMatrix1D } from 'ml-matrix';
import { BINARY, elementOf, intervalOf, UNARY } from '../language/scalar.js';
import type { BinaryName, UnaryName } from '../language/scalar.js';
import { ROUTINES } from './routines.js';
import type { Statement } from './statements.js';
import type { Counter, Index, OverRuns, Read, Term, Variable } from './terms.js';

export interface Frame {
  readonly memory: Float64Array;
  announce(event: string): void;
  draw(): number;
}

/** Undefined if the procedure goes on. */
type Ending = 'return' | 'finish' | undefined;
type Action = (frame: Frame) => Ending;
type Getter = (memory: Float64Array) => number;

interface Stride {
  readonly count: { value: number };
  readonly stride: number;
}

const STILL: Stride = { count: { value: 0 }, stride: 0 };

/** One class for all, so that its getter is inlined wherever it is read. */
class Address {
  constructor(
    readonly offset: number,
    private readonly first = STILL,
    private readonly rest: readonly Stride[],
  ) {}

  get now(): number {
    let place = this.offset + this.first.stride * this.first.count.value;
    for (let i = 0; i < this.rest.length; i++)
      place += this.rest[i].stride * this.rest[i].count.value;
    return place;
  }
}

function normOf(memory: Float64Array, first: number, stride: number, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += memory[first + i * stride] ** 2;
  if (sum > 1e-280 && sum < Infinity) return Math.sqrt(sum);
  let length = 0;
  for (let i = 0; i < count; i++) length = Math.hypot(length, memory[first + i * stride]);
  return length;
}

/** The closures keep no numbers of their own, so all runs of a procedure share them. */
export class Interpreter {
  /** Of the memory that a run needs. */
  size = 0;
  readonly run: Action;
  private readonly places = new Map<Variable, number>();
  private readonly counts = new Map<Counter, { value: number }>();

  /** `outer` are the variables that it does not declare itself. */
  constructor(statements: readonly Statement[], outer: Iterable<Variable>) {
    for (const variable of outer) this.placeOf(variable);
    this.run = this.sequence(statements);
  }

  placeOf(variable: Variable): number {
    let place = this.places.get(variable);
    if (place === undefined) {
      this.places.set(variable, (place = this.size));
      this.size += variable.size;
    }
    return place;
  }

  private countOf(counter: Counter): { value: number } {
    const count = this.counts.get(counter) ?? { value: 0 };
    this.counts.set(counter, count);
    return count;
  }

  private index({ offset, strides }: Index, base = 0): Address {
    const [first, ...rest] = strides.map(([counter, stride]) => ({
      count: this.countOf(counter),
      stride,
    }));
    return new Address(base + offset, first, rest);
  }

  private address({ variable, index }: Read): Address {
    return this.index(index, this.placeOf(variable));
  }

  private term(term: Term): Getter {
    switch (term.kind) {
      case 'number':
        return () => term.value;
      case 'count': {
        const index = this.index(term.index);
        return () => index.now;
      }
      case 'read': {
        const address = this.address(term);
        const [place, [along, more]] = [address.offset, term.index.strides];
        if (!along) return (m) => m[place];
        const [count, stride] = [this.countOf(along[0]), along[1]];
        return more ? (m) => m[address.now] : (m) => m[place + stride * count.value];
      }
      case 'runs':
        return this.overRuns(term);
      case 'apply':
        return applied(
          term.name,
          term.args.map((arg) => this.term(arg)),
        );
      case 'outside':
        throw new TypeError(`${term.name} exists only in C`);
    }
  }

  private overRuns({ name, count, runs, args }: OverRuns): Getter {
    const [a, b] = runs.map(({ first }) => this.address(first));
    const [p, q] = runs.map(({ stride }) => stride);
    if (name === 'norm') return (m) => normOf(m, a.now, p, count);
    if (name !== 'dot') {
      const [find, value] = [name === 'element' ? elementOf : intervalOf, this.term(args[0])];
      return (m) => find(m.subarray(a.now, a.now + count), value(m));
    }
    return (m) => {
      let sum = 0;
      for (let k = 0, i = a.now, j = b.now; k < count; k++, i += p, j += q) sum += m[i] * m[j];
      return sum;
    };
  }

  private sequence(statements: readonly Statement[]): Action {
    const actions = statements.flatMap((statement) => this.action(statement) ?? []);
    if (actions.length === 1) return actions[0];
    return (frame) => {
      for (let i = 0; i < actions.length; i++) {
        const ending = actions[i](frame);
        if (ending) return ending;
      }
      return undefined;
    };
  }

  private action(statement: Statement): Action | undefined {
    switch (statement.kind) {
      case 'declare': {
        const [place, { table }] = [this.placeOf(statement.variable), statement];
        const value = statement.value && this.term(statement.value);
        if (table) return ({ memory }) => void memory.set(table, place);
        return value && (({ memory }) => void (memory[place] = value(memory)));
      }
      case 'set': {
        const [address, value] = [this.address(statement.target), this.term(statement.value)];
        return ({ memory }) => void (memory[address.now] = value(memory));
      }
      case 'pick': {
        const [count, value] = [this.countOf(statement.counter), this.term(statement.value)];
        const last = statement.counter.count - 1;
        return ({ memory }) => void (count.value = Math.min(Math.max(value(memory), 0), last) | 0);
      }
      case 'for': {
        const [count, body] = [this.countOf(statement.counter), this.sequence(statement.body)];
        const [end, [only, more]] = [statement.counter.count, statement.body];
        if (only?.kind === 'set' && !more) return this.filling(count, end, only);
        return (frame) => {
          let ending: Ending;
          for (count.value = 0; count.value < end && !ending; count.value++) ending = body(frame);
          return ending;
        };
      }
      case 'if': {
        const [test, body] = [this.term(statement.test), this.sequence(statement.body)];
        const otherwise = this.sequence(statement.otherwise);
        return (frame) => (test(frame.memory) !== 0 ? body(frame) : otherwise(frame));
      }
      case 'block':
        return this.sequence(statement.body);
      case 'call':
        return this.call(statement);
      case 'draw': {
        const address = this.address(statement.target);
        return (frame) => void (frame.memory[address.now] = frame.draw());
      }
      case 'announce':
        return (frame) => void frame.announce(statement.event);
      case 'change':
        throw new TypeError(`${statement.callee} exists only in C`);
      case 'note':
        return undefined;
      default:
        return () => statement.kind;
    }
  }

  /** Most of the work is in loops of one assignment. */
  private filling(count: Stride['count'], end: number, set: Statement & { kind: 'set' }): Action {
    const [target, value] = [this.address(set.target), this.term(set.value)];
    const source = set.value.kind === 'read' && this.address(set.value);
    return ({ memory }) => {
      for (count.value = 0; count.value < end; count.value++)
        memory[target.now] = source ? memory[source.now] : value(memory);
      return undefined;
    };
  }

  private call({ routine, sizes: [rows], given, result }: Statement & { kind: 'call' }): Action {
    const [target, ...places] = [result, ...given].map((variable) => this.placeOf(variable));
    return ({ memory }) => {
      const [A, B] = given.map(
        ({ size }, i) =>
          new WrapperMatrix1D(memory.subarray(places[i], places[i] + size), { rows }),
      );
      return void memory.set(ROUTINES[routine].run(A, B), target);
    };
  }
}

function applied(name: string, [a, b, c]: readonly Getter[]): Getter {
  switch (name) {
    case 'select':
      return (m) => (a(m) !== 0 ? b(m) : c(m));
    case 'add':
      return (m) => a(m) + b(m);
    case 'subtract':
      return (m) => a(m) - b(m);
    case 'multiply':
      return (m) => a(m) * b(m);
  }
  const [unary, binary] = [UNARY[name as UnaryName], BINARY[name as BinaryName]];
  return b ? (m) => binary(a(m), b(m)) : (m) => unary(a(m));
}
