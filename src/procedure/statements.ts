/**
 * A procedure: loops of fixed length over arrays of fixed size. It is run here, or written as C.
 */
import type { RoutineName } from './routines.js';
import { readsOf, type Counter, type Read, type Term, type Variable } from './terms.js';

export type Statement =
  /** With `value` it is a scalar, and with `table` a matrix, that never changes. */
  | { kind: 'declare'; variable: Variable; value?: Term; table?: Float64Array }
  | { kind: 'set'; target: Read; value: Term }
  /** Declares a counter as `value`, rounded down and held within its range. */
  | { kind: 'pick'; counter: Counter; value: Term }
  | { kind: 'for'; counter: Counter; body: Statement[] }
  | { kind: 'if'; test: Term; body: Statement[]; otherwise: Statement[] }
  | { kind: 'block'; body: Statement[] }
  /** It may spoil `given`. If it fails, so does the procedure. */
  | { kind: 'call'; routine: RoutineName; sizes: number[]; given: Variable[]; result: Variable }
  /** Only in C. `callee` is the text of a call, up to the variable that it changes. */
  | { kind: 'change'; callee: string; variable: Variable }
  /** Gives the target the next of the block's normal numbers. */
  | { kind: 'draw'; target: Read }
  | { kind: 'note'; text: string }
  | { kind: 'announce'; event: string }
  | { kind: 'return' }
  /** Returns, and asks never to be run again. */
  | { kind: 'finish' };

export const bodiesOf = (statement: Statement): Statement[][] => [
  ...('body' in statement ? [statement.body] : []),
  ...(statement.kind === 'if' ? [statement.otherwise] : []),
];

export const allOf = (statements: readonly Statement[]): Statement[] =>
  statements.flatMap((statement) => [statement, ...bodiesOf(statement).flatMap(allOf)]);

function termOf(statement: Statement): Term | undefined {
  if (statement.kind === 'if') return statement.test;
  return 'value' in statement ? statement.value : undefined;
}

/** Without those that its bodies read. */
export function variablesReadBy(statement: Statement): Variable[] {
  if (statement.kind === 'call') return statement.given;
  // A draw moves the generator on, so it stays even if its number is not used.
  if (statement.kind === 'draw') return [statement.target.variable];
  const term = termOf(statement);
  return term ? readsOf(term).map(({ place }) => place.variable) : [];
}

function writtenBy(statement: Statement): Variable | undefined {
  if (statement.kind === 'declare') return statement.variable;
  if (statement.kind === 'call') return statement.result;
  return statement.kind === 'set' ? statement.target.variable : undefined;
}

function countersIn(statement: Statement): Counter[] {
  const term = termOf(statement);
  const places = term ? readsOf(term).map(({ place }) => place) : [];
  if ('target' in statement) places.push(statement.target);
  return places.flatMap(({ index }) => index.strides.map(([counter]) => counter));
}

/**
 * Leaves out all that bears neither on `wanted`, nor on an event or the end. Gives what is left.
 */
export function pruned(statements: readonly Statement[], wanted: Iterable<Variable>) {
  const live = new Set<Variable | Counter>(wanted);
  const kept = (list: readonly Statement[]): Statement[] => {
    const some = list.map(keptOf);
    // A note goes with what follows it, up to the next note.
    const isOfUse = (i: number) => some.slice(i + 1).find(Boolean)?.kind ?? 'note';
    return some.filter(
      (each, i): each is Statement => !!each && (each.kind !== 'note' || isOfUse(i) !== 'note'),
    );
  };
  const keptOf = (statement: Statement): Statement | undefined => {
    const written = statement.kind === 'pick' ? statement.counter : writtenBy(statement);
    if (written && !live.has(written)) return undefined;
    const [body, otherwise = []] = bodiesOf(statement).map(kept);
    if (body && body.length + otherwise.length === 0) return undefined;
    for (const each of [...variablesReadBy(statement), ...countersIn(statement)]) live.add(each);
    return body ? ({ ...statement, body, otherwise } as Statement) : statement;
  };
  for (;;) {
    const before = live.size;
    const body = kept(statements);
    if (live.size === before) return { body, live };
  }
}
