/** Orders assignments so that none spoils what another still has to read. */
import { groupedBy } from '../../language/order.js';
import type { Statement } from '../../procedure/statements.js';
import {
  read,
  readsOf,
  sameIndex,
  type Read,
  type Term,
  type Variable,
} from '../../procedure/terms.js';
import { rolled } from './rolling.js';

interface Assigned {
  readonly target: Read;
  readonly term: Term;
  readonly value: number;
}

type Written = Map<Variable, Set<number>>;

const setsOf = (some: readonly Pick<Assigned, 'target' | 'term'>[]) =>
  rolled(some.map(({ target, term }) => ({ kind: 'set', target, value: term })));

/** Whether these can follow what is `written`, in this order. */
function areSafe(group: readonly Assigned[], written: Written): boolean {
  const own = new Set<number>();
  return group.every(({ target, term }) => {
    const isSafe = readsOf(term).every(({ place: { variable, index }, isRun }) => {
      const spoilt = variable === target.variable ? own : written.get(variable);
      return isRun ? !spoilt?.size : !spoilt?.has(index.offset);
    });
    own.add(target.index.offset);
    return isSafe;
  });
}

const isIdle = ({ target, term }: Assigned) =>
  term.kind === 'read' && term.variable === target.variable && sameIndex(term.index, target.index);

/**
 * The statements for each variable, with the node of its first value. Copies come before all
 * writes.
 */
export function writesOf(all: readonly Assigned[]) {
  const written: Written = new Map();
  const [copies, writes]: { value?: number; statements: Statement[] }[][] = [[], []];
  const groups = groupedBy(
    all.filter((each) => !isIdle(each)),
    ({ target }) => target.variable,
  );
  for (const [variable, group] of groups) {
    group.sort((a, b) => a.target.index.offset - b.target.index.offset);
    const { value } = group[0];
    // Backwards suits a line of delayed samples.
    const order = [group, group.toReversed()].find((each) => areSafe(each, written));
    written.set(variable, new Set(group.map(({ target }) => target.index.offset)));
    if (order) {
      writes.push({ value, statements: setsOf(order) });
      continue;
    }
    const copy = { name: `new_${/\w+$/.exec(variable.name)}`, size: group.length };
    const sets = setsOf(group.map(({ term }, i) => ({ target: read(copy, i), term })));
    copies.push({ value, statements: [{ kind: 'declare', variable: copy }, ...sets] });
    writes.push({
      statements: setsOf(group.map(({ target }, i) => ({ target, term: read(copy, i) }))),
    });
  }
  return [...copies, ...writes];
}
