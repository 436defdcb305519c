/**
 * The small language in which the stepper is written. It has a statement to a line, and the
 * expressions of the equation language. Every value is a double.
 *
 *     y = x + h*k            on vectors, for each element; `sum += x*x` adds them up
 *     k = derivatives(t, x)  a routine of the diagram, or `hold(t, x)` for one with no result
 *     factor(c), solve()     a function of JavaScript
 *     rows[used] = y         a number or a vector, from a place in a buffer
 *     t = memory[place]      any number, by its place
 *     load x, save x         for a vector that may live in locals
 *     each x { }             once for each element, with every vector standing for that one
 *     if c { } else { }, while c { }, loop { }, block { }, break, leave, return v
 *
 * `break` ends the innermost loop, and `leave` the innermost block.
 */
import { parse } from '../../../language/parse.js';
import type { Expression } from '../../../language/syntax.js';
import { Code, F64, NO_RESULT, Simd, V128 } from '../bytes.js';
import { encodeModule, type WasmFunction } from '../module.js';
import { IMPORTS, ROUTINE } from '../operations.js';
import { emitRoutine, transfer, type Compiled } from './calls.js';
import { Frame, placeIn, type Element } from './frame.js';
import { SHORT, type Store, type Vector } from './store.js';

export interface ScriptFunction {
  readonly params: readonly string[];
  readonly text: string;
}

interface Statement {
  readonly line: string;
  readonly body: Statement[];
  readonly otherwise: Statement[];
}

interface Assignment {
  readonly target: string;
  readonly isSum: boolean;
  readonly value: Expression;
  readonly vectors: Vector[];
}

function statementsOf(text: string): Statement[] {
  const open: Statement[][] = [[]];
  for (const line of text.split('\n').map((each) => each.replace(/#.*/, '').trim())) {
    if (line.startsWith('}')) open.pop();
    const list = open[open.length - 1];
    if (line === '} else {') open.push(list[list.length - 1].otherwise);
    if (line === '' || line.startsWith('}')) continue;
    list.push({ line: line.replace(/ *\{$/, ''), body: [], otherwise: [] });
    if (line.endsWith('{')) open.push(list[list.length - 1].body);
  }
  return open[0];
}

class Translator {
  /** The kind of each label round the present statement. */
  private readonly labels: string[] = [];
  /** Inside `each`. */
  private element?: Element;
  /** Statements on long vectors that follow each other share one loop. */
  private waiting: Assignment[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly compiled: Compiled,
  ) {}

  translate(statements: readonly Statement[]): void {
    for (const statement of statements) {
      const assignment = this.assignmentIn(statement.line);
      const length = assignment?.vectors[0]?.length;
      if (length !== this.waiting[0]?.vectors[0].length) this.flush();
      if (!assignment) this.control(statement);
      else if (length === undefined || this.element !== undefined) this.assign(assignment);
      else this.waiting.push(assignment);
    }
    this.flush();
  }

  private assignmentIn(line: string): Assignment | undefined {
    const [, target, plus, text] = /^([\w.]+) (\+?)= (.*)/.exec(line) ?? [];
    const { store } = this.frame;
    const value = target ? parse(text) : undefined;
    if (!value || (value.kind === 'call' && store.callees.has(value.name))) return undefined;
    const vectors = [store.vectors.get(target) ?? [], this.frame.vectorsIn(value)].flat();
    return { target, isSum: plus === '+', value, vectors };
  }

  private assign({ target, isSum, value }: Assignment, element = this.element ?? 'one'): void {
    const { frame } = this;
    frame.assign(target, element, () => {
      frame.push(value, element);
      if (!isSum) return;
      frame.pushName(target, element);
      frame.code.byte(Code.add);
    });
  }

  private flush(): void {
    const { frame, waiting } = this;
    const { code } = frame;
    if (waiting.length === 0) return;
    this.waiting = [];
    const vectors = waiting.flatMap((each) => each.vectors);
    const { length } = vectors[0];
    const isLong = length > SHORT && vectors.every(({ place }) => typeof place === 'number');
    const paired = isLong ? length & ~1 : 0;
    const sums = waiting.map(({ isSum }) => (isSum && isLong ? frame.newLocal(V128) : undefined));
    for (const sum of sums) if (sum) code.f64(0).simd(Simd.splat).set(sum);
    const pair = (assignment: Assignment, i: number) => {
      const sum = sums[i];
      if (!sum) return this.assign(assignment, 'pair');
      frame.push(assignment.value, 'pair');
      code.get(sum).simd(Simd.add).set(sum);
    };
    if (isLong) for (const { value } of waiting) frame.prepare(value);
    if (isLong) code.repeat(frame.offset, 16, 8 * paired, () => waiting.forEach(pair));
    waiting.forEach(({ target }, i) => {
      const sum = sums[i];
      if (!sum) return;
      frame.assign(target, 'one', () => {
        frame.pushName(target, 'one');
        for (const lane of [0, 1]) code.get(sum).simd(Simd.lane).byte(lane).byte(Code.add);
      });
    });
    for (let element = paired; element < length; element++)
      for (const assignment of waiting) this.assign(assignment, element);
  }

  private control({ line, body, otherwise }: Statement): void {
    const { frame } = this;
    const { code } = frame;
    const [, word, rest = ''] = /^(\S+) ?(.*)/.exec(line) ?? [];
    const test = () => frame.pushTest(parse(rest), this.element ?? 'one');
    if (word === 'if') {
      test();
      this.labelled(Code.if, 'if', () => {
        this.translate(body);
        code.byte(Code.else);
        this.translate(otherwise);
      });
    } else if (word === 'loop' || word === 'while') {
      this.labelled(Code.block, 'break', () =>
        this.labelled(Code.loop, 'again', () => {
          if (rest) test().append([Code.not, Code.brIf, 1]);
          this.translate(body);
          code.append([Code.br, 0]);
        }),
      );
    } else if (word === 'block') {
      this.labelled(Code.block, 'leave', () => this.translate(body));
    } else if (word === 'break' || word === 'leave') {
      code.byte(Code.br).unsigned(this.labels.length - 1 - this.labels.lastIndexOf(word));
    } else if (word === 'return') {
      frame.push(parse(rest), 'one');
      code.byte(Code.return);
    } else if (word === 'load' || word === 'save') {
      for (const name of rest.split(' ')) transfer(frame, name, word);
    } else if (word === 'each') {
      this.each(frame.store.vectors.get(rest) as Vector, () => this.translate(body));
    } else if (word.includes('[')) {
      this.writeToBuffer(line);
    } else {
      this.evaluate(line);
    }
  }

  private labelled(kind: number, label: string, inside: () => void): void {
    this.frame.code.append([kind, NO_RESULT]);
    this.labels.push(label);
    inside();
    this.labels.pop();
    this.frame.code.byte(Code.end);
  }

  private each({ length, place }: Vector, visit: () => void): void {
    const { code, offset } = this.frame;
    if (length > SHORT && typeof place === 'number') {
      this.element = 'one';
      this.labels.push('each');
      code.repeat(offset, 8, 8 * length, visit);
      this.labels.pop();
    } else {
      for (this.element = 0; this.element < length; this.element++) visit();
    }
    this.element = undefined;
  }

  private writeToBuffer(line: string): void {
    const { frame } = this;
    const [, name, index, text] = /^(\w+)\[(.*)\] = (.*)/.exec(line) ?? [];
    const first = placeIn(frame.store.vectors.get(name) as Vector, 0);
    const value = parse(text);
    this.each(frame.vectorsIn(value)[0] ?? { length: 1, place: 0 }, () => {
      const element = this.element as Element;
      frame.push(parse(index), 'one');
      frame.code.address();
      if (element === 'one') frame.code.get(frame.offset).byte(Code.i32Add);
      frame.push(value, element);
      frame.code.store(first + (typeof element === 'number' ? element : 0));
    });
  }

  private evaluate(line: string): void {
    const { frame } = this;
    const [, target, name, time, states] =
      /^(?:(\w+) = )?(\w+)\((.*?)(?:, (\w+))?\)$/.exec(line) ?? [];
    if (!frame.store.callees.has(name)) throw new Error(`a script cannot do: ${line}`);
    const local = frame.newLocal();
    frame.push(parse(time || '0'), 'one');
    frame.code.set(local);
    emitRoutine(frame, this.compiled, name, { time: local, states, target });
  }
}

/** A module that exports `functions`, and imports each callee of `store` by its name. */
export function encodeScripts(
  store: Store,
  compiled: Compiled,
  functions: Readonly<Record<string, ScriptFunction>>,
): Uint8Array<ArrayBuffer> {
  const translated = Object.entries(functions).map(([name, { params, text }]): WasmFunction => {
    const frame = new Frame(store, params);
    new Translator(frame, compiled).translate(statementsOf(text));
    return {
      params: params.map(() => F64),
      results: [F64],
      locals: frame.types.slice(params.length),
      code: frame.code.f64(0),
      exportAs: name,
    };
  });
  const callees = [...store.callees.keys()].map((name) => [name, ROUTINE] as const);
  return encodeModule(new Map([...IMPORTS, ...callees]), translated);
}
