/** Writes the statements of a procedure in C. */
import type { Statement } from '../../procedure/statements.js';
import { read, type Counter, type Variable } from '../../procedure/terms.js';
import { Expressions, literalOf, type Precision } from './expressions.js';
import { braced, comment, indented, Names, WIDTH, wrapped, wrappedCode } from './names.js';

/** What a block's step does beside its arithmetic. */
export interface Surroundings {
  /** The names in C of variables that it does not declare. By default, they have their own. */
  readonly outer?: ReadonlyMap<Variable, string>;
  /** Whether it runs at every tick, so that its short loops are worth unrolling. */
  readonly isHot?: boolean;
  announce?(event: string): string;
  /** The call that gives a normal number. */
  readonly draw?: string;
  readonly exits?: Partial<Record<'return' | 'finish' | 'fail', string[]>>;
}

const MOST_UNROLLED = 9;

export const UNROLLED = `/* Short loops are quicker unrolled, unless the code is to be small. */
#if defined __GNUC__ && __GNUC__ >= 8 && defined __OPTIMIZE__ && !defined __OPTIMIZE_SIZE__
#define UNROLLED _Pragma("GCC unroll ${MOST_UNROLLED}")
#else
#define UNROLLED
#endif`;

export function tableOf(name: string, values: ArrayLike<number>, precision: Precision): string[] {
  const literals = Array.from(values, (value) => literalOf(value, precision));
  if (literals.length === 1) return [`static const real ${name} = ${literals[0]};`];
  return wrapped(
    `static const real ${name}[${literals.length}] = {${literals.join(', ')}};`,
    '  ',
    96,
  );
}

/** `lines` under an `if` or a `for`. */
export const governed = (head: string, lines: readonly string[]) =>
  lines.length === 1 &&
  /^(?!if |for |UNROLLED |real |const )/.test(lines[0]) &&
  head.length + lines[0].length < 86
    ? [`${head} ${lines[0]}`]
    : braced(head, lines);

/** A lone block needs no braces of its own, and a scalar gets its first value as it is declared. */
function tidied(statements: readonly Statement[]): (Statement & { isChanging?: boolean })[] {
  const [only, more] = statements;
  if (only?.kind === 'block' && !more) return tidied(only.body);
  const isFirstValue = (declared?: Statement, next?: Statement) =>
    declared?.kind === 'declare' &&
    declared.variable.size === 1 &&
    next?.kind === 'set' &&
    next.target.variable === declared.variable;
  return statements.flatMap((statement, i) => {
    const next = statements[i + 1];
    if (isFirstValue(statements[i - 1], statement)) return [];
    const isJoined = next?.kind === 'set' && isFirstValue(statement, next);
    return isJoined ? { ...statement, value: next.value, isChanging: true } : statement;
  });
}

export class Printer {
  readonly expressions: Expressions;
  private readonly given = new Map<Variable | Counter, string>();
  private depth = 0;

  constructor(
    private readonly precision: Precision,
    private names: Names,
    private readonly around: Surroundings = {},
  ) {
    const nameOf = (named: Variable | Counter) =>
      this.given.get(named) ?? around.outer?.get(named as Variable) ?? named.name;
    this.expressions = new Expressions(precision, nameOf);
  }

  /** In a scope of their own. */
  lines(statements: readonly Statement[], counter?: Counter): string[] {
    const outer = this.names;
    this.names = new Names([], outer);
    if (counter)
      this.name(counter, counter.name || ([...'ijkl'].find((each) => !outer.has(each)) ?? 'i'));
    this.depth++;
    const lines = tidied(statements).flatMap((statement) => this.line(statement));
    this.depth--;
    this.names = outer;
    return lines;
  }

  private name(named: Variable | Counter, wanted = named.name): string {
    const name = this.names.take(wanted);
    this.given.set(named, name);
    return name;
  }

  private line(statement: Statement & { isChanging?: boolean }): string[] {
    const { expressions, around } = this;
    const plain = (text: string) => wrappedCode(text, WIDTH - 2 * this.depth);
    switch (statement.kind) {
      case 'declare': {
        const { variable, value, table } = statement;
        if (variable.size === 0) return [];
        const name = this.name(variable);
        if (table) return tableOf(name, table, this.precision);
        if (!value) return [`real ${name}${variable.size > 1 ? `[${variable.size}]` : ''};`];
        if (variable.isTruth) return plain(`const int ${name} = ${expressions.test(value)};`);
        return plain(
          `${statement.isChanging ? '' : 'const '}real ${name} = ${expressions.value(value)};`,
        );
      }
      case 'set': {
        const { target, value } = statement;
        const text = target.variable.isTruth ? expressions.test(value) : expressions.value(value);
        const place = expressions.place(target);
        const [first, second] = value.kind === 'apply' && value.name === 'add' ? value.args : [];
        if (first?.kind === 'read' && expressions.place(first) === place)
          return plain(`${place} += ${expressions.value(second)};`);
        return plain(`${place} = ${text};`);
      }
      case 'pick': {
        const { counter, value } = statement;
        const place = `place_among(${counter.count}, ${expressions.value(value)})`;
        return plain(`const int ${this.name(counter)} = ${place};`);
      }
      case 'for': {
        const { counter, body } = statement;
        const [lines, name] = [this.lines(body, counter), this.given.get(counter)];
        const head = `for (int ${name} = 0; ${name} < ${counter.count}; ${name}++)`;
        return governed(
          around.isHot && counter.count <= MOST_UNROLLED ? `UNROLLED ${head}` : head,
          lines,
        );
      }
      case 'if': {
        const [body, otherwise] = [this.lines(statement.body), this.lines(statement.otherwise)];
        const head = plain(`if (${expressions.test(statement.test)})`);
        const last = head.pop() as string;
        if (otherwise.length === 0)
          return [...head, ...(head.length > 0 ? braced : governed)(last, body)];
        return [...head, ...braced(last, body, ' else {'), ...indented(otherwise), '}'];
      }
      case 'block': {
        const lines = this.lines(statement.body);
        const declares = tidied(statement.body).some(
          ({ kind }) => kind === 'declare' || kind === 'pick',
        );
        return declares ? braced('', lines) : lines;
      }
      case 'call':
        return this.call(statement);
      case 'change':
        return [`${statement.callee}${expressions.address(read(statement.variable))});`];
      case 'draw':
        return [`${expressions.place(statement.target)} = ${around.draw};`];
      case 'note':
        return comment(statement.text);
      case 'announce':
        return [around.announce?.(statement.event) as string];
      default:
        return around.exits?.[statement.kind] ?? [];
    }
  }

  private call({ routine, sizes, given, result }: Statement & { kind: 'call' }): string[] {
    const work = { name: 'work', size: routine === 'pinv' ? Math.min(...sizes) ** 2 : 0 };
    const room = this.line({ kind: 'declare', variable: work });
    const arrays = [...given, result, ...(work.size > 0 ? [work] : [])];
    const args = [...sizes, ...arrays.map((each) => this.expressions.address(read(each)))];
    const test = `if (!${routine}(${args.join(', ')}))`;
    return [...room, ...governed(test, this.around.exits?.fail ?? [])];
  }
}
