/** The slopes of the calls in a graph: large products, blocks' own functions, algebraic loops. */
import { Matrix } from 'ml-matrix';
import type { Call, Factor } from '../compiler/ops.js';
import { attempt } from '../linear-algebra/checks.js';
import { solveSquare } from '../linear-algebra/lu.js';
import { range } from '../lti/system.js';
import type { Machine } from '../scheduler/machine/machine.js';
import {
  chained,
  gapsOf,
  still,
  sumOf,
  variable,
  type Decision,
  type Dual,
  type Row,
} from './dual.js';

export interface Caller {
  readonly machine: Machine;
  readonly owner: number;
  /** Evaluates `roots` with other values at some places in memory. */
  inside(
    given: ReadonlyMap<number, Dual>,
    roots: readonly number[],
  ): { duals: Dual[]; decisions: ReadonlyMap<string, Decision> };
  note(decision: Decision): void;
}

const MOST_ITERATIONS = 50;

function product(call: Call & { kind: 'product' }, args: Dual[], { machine, owner }: Caller) {
  const { left, right, rows, inner, size } = call;
  const runOf = (factor: Factor, offset: number, index: number) =>
    range(inner, index * inner).map((at) =>
      'table' in factor ? still(machine.memory[factor.table + at]) : args[offset + at],
    );
  return range(size).map((index) => {
    const columns = size / rows;
    const a = runOf(left, 0, Math.floor(index / columns));
    const b = runOf(right, 'count' in left ? left.count : 0, index % columns);
    const value = a.reduce((sum, each, i) => sum + each.value * b[i].value, 0);
    return chained(value, [...a, ...b], (i) => (i < inner ? b[i] : a[i - inner]).value, owner);
  });
}

function foreign(index: number, args: Dual[], { machine, owner }: Caller): Dual[] {
  const caller = machine.functions[index];
  const point = Float64Array.from(args, ({ value }) => value);
  const columns = args.map(({ slopes }, at) =>
    caller.slopeAlong(
      point,
      point.map((_, i) => Number(i === at && slopes.size > 0)),
    ),
  );
  return Array.from(caller.evaluate(point), (value, row) =>
    chained(value, args, (i) => columns[i][row], owner),
  );
}

/** Newton's method from the run's own root. The unknowns count as the variables ~0, ~1, ... */
function loop(index: number, args: Dual[], caller: Caller): Dual[] {
  const { place, size, roots } = caller.machine.system.loops[index];
  const first = place + args.length;
  let guess = range(size, first).map((at) => caller.machine.memory[at] || 0);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const given = [...args, ...guess.map((value, i) => variable(value, ~i))];
    const { duals, decisions } = caller.inside(
      new Map(given.map((dual, i) => [place + i, dual])),
      roots.slice(0, size),
    );
    const jacobian = duals.map(({ slopes }) => range(size).map((i) => slopes.get(~i) ?? 0));
    const inverted = attempt(() => solveSquare(new Matrix(jacobian), Matrix.eye(size)));
    if (!inverted) break;
    const steps = inverted.mmul(Matrix.columnVector(duals.map(({ value }) => value))).to1DArray();
    const before = guess;
    guess = before.map((value, i) => value - steps[i]);
    const isNear = (step: number, i: number) => Math.abs(step) <= 1e-12 * Math.abs(before[i]);
    if (!steps.every(isNear) && iteration < MOST_ITERATIONS - 1) continue;

    const outer = <T>(map: ReadonlyMap<number, T>) => new Map([...map].filter(([at]) => at >= 0));
    const rows = range(size).map((i) =>
      sumOf(duals.map(({ slopes }, j) => [-inverted.get(i, j), outer(slopes)])),
    );
    const solved = (slopes: Row) =>
      sumOf([[1, outer(slopes)], ...rows.map((row, i) => [slopes.get(~i) ?? 0, row] as const)]);
    for (const decision of decisions.values())
      caller.note({ ...decision, slopes: solved(decision.slopes) });
    const gaps = new Map(outer(gapsOf(duals)));
    for (const [at, gap] of gapsOf(duals))
      for (const behind of rows[~at]?.keys() ?? []) gaps.set(behind, gap);
    return guess.map((value, i) => ({ value, slopes: rows[i], gaps }));
  }
  return guess.map(() => chained(NaN, args, () => NaN, caller.owner));
}

/** What comes out of a delay is a variable of its own, so that call gives nothing here. */
export function resultsOf(call: Call, args: Dual[], caller: Caller): Dual[] {
  if (call.kind === 'product') return product(call, args, caller);
  if (call.kind === 'function') return foreign(call.index, args, caller);
  return call.kind === 'loop' ? loop(call.index, args, caller) : [];
}
