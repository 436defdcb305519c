/** From the lines of a block's step, and the sizes of what it sees, to a procedure. */
import { refuse } from '../language/errors.js';
import { CONSTANTS, unknownName } from '../language/evaluate.js';
import { inLine, parseLines, type Line } from '../language/lines.js';
import { mentionsOf, type Expression } from '../language/syntax.js';
import {
  describeShape,
  isNumbers,
  isScalar,
  isVector,
  sameShape,
  scalar,
  sizeOf,
  type Value,
} from '../language/value.js';
import { Expressions } from './expressions.js';
import { FIRST, scalarOf, storedIn, transposed, Workspace } from './matrices.js';
import type { Lazy, Stored } from './matrices.js';
import type { Statement } from './statements.js';
import { counting, shifted, at, type Variable } from './terms.js';

export interface StepSetting {
  /** What it only reads. Numbers go into the procedure; a bare shape gets a variable. */
  readonly given: ReadonlyMap<string, Value>;
  /** What it may also write, and finds as it left it. */
  readonly kept: ReadonlyMap<string, Value>;
  readonly events: readonly string[];
  /** The spacing of the numbers that it works in, which it sees as `eps`. */
  readonly precision: number;
}

export interface Step {
  readonly body: Statement[];
  readonly variables: ReadonlyMap<string, Variable>;
}

type Binding = Lazy & { isWritable?: boolean; local?: Variable };

const targetOf = (target: Expression) => (target.kind === 'index' ? target.target : target);

/** The name on the left of each assignment, as often as it stands there. */
function assignedIn(lines: readonly Line[]): string[] {
  return lines.flatMap((line) => {
    if (line.kind === 'if') return assignedIn([...line.body, ...line.otherwise]);
    if (line.kind === 'for') return assignedIn(line.body);
    const target = line.kind === 'assign' ? targetOf(line.target) : undefined;
    return target?.kind === 'name' ? [target.name] : [];
  });
}

/** Every name in a line, as often as it stands there. */
function namesIn(line: Line): string[] {
  const of = (...trees: Expression[]) => trees.flatMap(mentionsOf).map(({ name }) => name);
  if (line.kind === 'assign') return of(line.target, line.value);
  if (line.kind === 'if')
    return [...of(line.test), ...[...line.body, ...line.otherwise].flatMap(namesIn)];
  return line.kind === 'for' ? [...of(line.from, line.to), ...line.body.flatMap(namesIn)] : [];
}

class Translator {
  readonly space = new Workspace();
  names = new Map<string, Binding>();
  private spent = new Set<string>();
  private readonly expressions = new Expressions(this.space, (name) => this.lookup(name));

  constructor(
    private readonly assigned: readonly string[],
    private readonly events: readonly string[],
  ) {}

  /** The names that the lines make are forgotten at their end. */
  scope(lines: readonly Line[], more: [string, Binding][] = []): Statement[] {
    const outer = this.names;
    this.names = new Map([...outer, ...more]);
    const body = this.space.apart(() => {
      const mentions = lines.map(namesIn);
      lines.forEach((line, i) => {
        // A matrix of this scope that is read for the last time may be spoilt, which saves a copy.
        const later = mentions.slice(i).flat();
        const isLast = (name: string) =>
          !outer.has(name) && later.indexOf(name) === later.lastIndexOf(name);
        this.spent = new Set(line.kind === 'assign' ? mentions[i].filter(isLast) : []);
        inLine(line.text, () => this.add(line));
      });
    });
    this.names = outer;
    return body;
  }

  private lookup(name: string): Lazy {
    const found = this.names.get(name) ?? refuse(unknownName(name, this.names.keys()));
    return this.spent.has(name) ? { ...found, spent: found.local } : found;
  }

  private add(line: Line): void {
    const { space, expressions } = this;
    switch (line.kind) {
      case 'assign':
        return this.assign(line.target, line.value);
      case 'if': {
        const test = expressions.of(line.test);
        if (!isScalar(test.shape)) refuse(`this ${describeShape(test.shape)}. Use any or all.`);
        const truth = expressions.truthOf(test);
        const body = this.scope(truth === false ? line.otherwise : line.body);
        if (truth !== undefined) return void space.body.push({ kind: 'block', body });
        const otherwise = this.scope(line.otherwise);
        return void space.body.push({ kind: 'if', test: test.at(FIRST, FIRST), body, otherwise });
      }
      case 'for': {
        const [from, to] = [line.from, line.to].map((end) => expressions.wholeOf(end, 'a range'));
        if (to <= from) return;
        const counter = { name: line.name, count: to - from };
        const value = scalarOf({ kind: 'count', index: shifted(at(from), counting(counter)) });
        const isOnce = counter.count === 1;
        const own = isOnce ? space.known(scalar(from, true)) : value;
        const body = this.scope(line.body, [[line.name, own]]);
        return void space.body.push(
          isOnce ? { kind: 'block', body } : { kind: 'for', counter, body },
        );
      }
      case 'announce':
        if (!this.events.includes(line.event)) refuse('list this event in "announces"');
    }
    space.body.push(line);
  }

  private assign(target: Expression, tree: Expression): void {
    const { space, expressions } = this;
    const whole = targetOf(target);
    if (whole.kind !== 'name') refuse('only a name, or a part of one, can be given a value');
    const declared: Statement[] = [];
    let taken: Variable | undefined;
    const made = space.apart(() => {
      const value = expressions.of(tree);
      if (!this.names.has(whole.name) && whole === target) {
        if (value.numbers && this.assigned.filter((name) => name === whole.name).length === 1)
          return void this.names.set(whole.name, space.known(value.numbers, whole.name));
        const variable = value.variable ?? { name: '', size: sizeOf(value.shape) };
        declared.push({ kind: 'declare', variable: Object.assign(variable, { name: whole.name }) });
        this.names.set(whole.name, {
          ...storedIn(variable, value.shape),
          isWritable: true,
          local: variable,
        });
        if (value.variable) return void (taken = variable);
      }
      const all: Binding = this.lookup(whole.name);
      if (!all.isWritable) refuse(`a step cannot change ${whole.name}`);
      const part = target.kind === 'index' ? expressions.partOf(all, target.subscripts) : all;
      space.store(part as Stored, fitted(value, part));
    });
    const body = made.filter((each) => each.kind !== 'declare' || each.variable !== taken);
    const hasOwn = body.some(({ kind }) => kind === 'declare' || kind === 'pick');
    space.body.push(...declared, ...(hasOwn ? [{ kind: 'block' as const, body }] : body));
  }
}

/** A list fits a row or a column of its length. */
function fitted(value: Lazy, { shape }: Lazy): Lazy {
  if (isScalar(value.shape) || sameShape(value.shape, shape)) return value;
  if (isVector(shape) && isVector(value.shape) && sizeOf(shape) === sizeOf(value.shape))
    return transposed(value);
  return refuse(
    `the left side ${describeShape(shape)}, but the right ${describeShape(value.shape)}`,
  );
}

/** Throws an `ExpressionError` that names the line. */
export function stepOf(text: string, { given, kept, events, precision }: StepSetting): Step {
  const lines = parseLines(text);
  const translator = new Translator(assignedIn(lines), events);
  const { space, names } = translator;
  const variables = new Map<string, Variable>();
  const stored = (name: string, shape: Value) => {
    variables.set(name, { name, size: sizeOf(shape) });
    return storedIn(variables.get(name) as Variable, shape);
  };
  for (const [name, value] of [...CONSTANTS, ['eps', scalar(precision)] as const, ...given])
    names.set(name, isNumbers(value) ? space.known(value, name) : stored(name, value));
  for (const [name, shape] of kept) {
    if (given.has(name)) refuse(`${name} is both given to the step and kept by it`);
    names.set(name, { ...stored(name, shape), isWritable: true });
  }
  const body = translator.scope(lines);
  const tables = [...space.tables].map(([table, variable]): Statement => ({
    kind: 'declare',
    variable,
    table,
  }));
  return { body: [...tables, ...body], variables };
}
