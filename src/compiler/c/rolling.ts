/** Finds the loops in what the graph has element by element. The order of operations stays. */
import type { Statement } from '../../procedure/statements.js';
import { apply, counting, shifted, withReads } from '../../procedure/terms.js';
import type { Read, Term, Variable } from '../../procedure/terms.js';

/** Fewer are quicker, and as plain, when written out. */
const FEWEST_ROLLED = 3;
const FEWEST_SUMMED = 4;

const ids = new WeakMap<Variable, number>();
let lastId = 0;

function idOf(variable: Variable): number {
  if (!ids.has(variable)) ids.set(variable, ++lastId);
  return ids.get(variable) as number;
}

const keyOfRead = ({ variable, index }: Read) =>
  `v${idOf(variable)}[${index.strides.map(([, stride]) => stride)}]`;

/** The same for terms that differ only in which elements they read. */
export function skeletonOf(term: Term): string {
  if (term.kind === 'number') return `#${term.value}`;
  if (term.kind === 'read') return keyOfRead(term);
  if (term.kind === 'count') return 'count';
  const runs = term.kind === 'runs' ? term.runs : [];
  const lists = runs.map(({ first, stride }) => `${keyOfRead(first)}+${stride}`);
  return `~${term.name}${term.kind === 'runs' ? term.count : ''}(${lists};${term.args.map(skeletonOf)})`;
}

type Rollable = Statement & { kind: 'set' | 'for' };

function mapped(statement: Rollable, change: (place: Read) => Read): Rollable {
  if (statement.kind === 'for')
    return { ...statement, body: [mapped(statement.body[0] as Rollable, change)] };
  return {
    kind: 'set',
    target: change(statement.target),
    value: withReads(statement.value, change),
  };
}

const keyOf = (statement: Rollable): string =>
  statement.kind === 'set'
    ? keyOfRead(statement.target) + skeletonOf(statement.value)
    : `${statement.counter.count} of ${keyOf(statement.body[0] as Rollable)}`;

/** A statement, and the assignments that it stands for. */
interface Piece {
  readonly statement: Rollable;
  readonly sets: Rollable[];
}

function rolledOnce(pieces: readonly Piece[]): Piece[] {
  const keys = pieces.map(({ statement }) => keyOf(statement));
  const offsets = pieces.map(({ statement }) => {
    const found: number[] = [];
    mapped(statement, (place) => (found.push(place.index.offset), place));
    return found;
  });
  const rolled: Piece[] = [];
  for (let first = 0, count: number; first < pieces.length; first += count) {
    const strides = offsets[first].map((offset, k) => offsets[first + 1]?.[k] - offset);
    const goesOn = (turn: number) =>
      keys[first + turn] === keys[first] &&
      offsets[first + turn].every((offset, k) => offset === offsets[first][k] + turn * strides[k]);
    for (count = 1; goesOn(count);) count++;
    if (count === 1) {
      rolled.push(pieces[first]);
      continue;
    }
    const counter = { name: '', count };
    let k = 0;
    const body = mapped(pieces[first].statement, (place) => ({
      ...place,
      index: shifted(place.index, counting(counter), strides[k++]),
    }));
    const sets = pieces.slice(first, first + count).flatMap((piece) => piece.sets);
    rolled.push({ statement: { kind: 'for', counter, body: [body] }, sets });
  }
  return rolled;
}

/** Loops over elements, and then over rows. */
export function rolled(sets: readonly (Statement & { kind: 'set' })[]): Statement[] {
  const pieces = sets.map((statement) => ({ statement, sets: [statement] }));
  return rolledOnce(rolledOnce(pieces)).flatMap(({ statement, sets: own }) =>
    own.length < FEWEST_ROLLED ? own : statement,
  );
}

function factorsOf(term: Term | undefined): Read[] {
  const isProduct = term?.kind === 'apply' && term.name === 'multiply';
  return isProduct && term.args.every((arg) => arg.kind === 'read') ? [...term.args] : [];
}

/** The sum of these in order, with a dot product for those at its start that make one. */
export function sumOf(terms: readonly Term[]): Term {
  const [first, second] = [factorsOf(terms[0]), factorsOf(terms[1])];
  const runs = first.map((place, k) => ({
    first: place,
    stride: second[k]?.index.offset - place.index.offset,
  }));
  const goesOn = (turn: number) => {
    const factors = factorsOf(terms[turn]);
    const isNext = ({ variable, index }: Read, k: number) =>
      variable === first[k]?.variable &&
      index.offset === first[k].index.offset + turn * runs[k].stride;
    return factors.length > 0 && factors.every(isNext);
  };
  let count = 1;
  while (goesOn(count)) count++;
  const dot: Term = { kind: 'runs', name: 'dot', count, runs, args: [] };
  const parts = count < FEWEST_SUMMED ? terms : [dot, ...terms.slice(count)];
  return parts.reduce((sum, term) => apply('add', sum, term));
}
