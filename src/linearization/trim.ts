/**
 * Moves a point to the nearest equilibrium, which may lie on the edge of a switch or at a limit.
 */
import { listed, rounded } from '../language/wording.js';
import { Failure } from '../scheduler/failure.js';
import { Equilibrium, type Goal } from './equilibrium.js';
import type { Point } from './point.js';

/** How far to move off a point at which the slopes show no way down, in turn. */
const NUDGES = [0.1, -0.2, 1, -2];
const MOST_ROUNDS = 20;

/** For each decision that makes something jump, the misfits of the rows on its two sides. */
function jumpsOf(search: Equilibrium) {
  const { decisions } = search.misfitsAt(search.values);
  const resting = [...search.edges.values()].map((key) => [key, 0] as const);
  return [...decisions.values()]
    .filter(({ isCorner }) => !isCorner)
    .map((decision) => {
      const [below, above] = [-1, 1].map((side) => {
        const sides = new Map([...resting, [decision.key, side]]);
        return search.misfitsAt(search.values, { sides }).misfits.map(({ value }) => value);
      });
      return { decision, below, above };
    });
}

/** Lets rows rest on an edge that both sides push them onto. Tells if there was one. */
function restOnEdges(search: Equilibrium, rows: readonly number[]): boolean {
  const before = search.edges.size;
  for (const { decision, below, above } of rows.length > 0 ? jumpsOf(search) : []) {
    const pushesBack = (index: number, i: number) => {
      const slope = decision.slopes.get(index) ?? 0;
      return slope * below[i] > 0 && slope * above[i] < 0;
    };
    const row = search.rows.find(
      (index, i) => rows.includes(index) && !search.edges.has(index) && pushesBack(index, i),
    );
    if (row !== undefined && ![...search.edges.values()].includes(decision.key))
      search.edges.set(row, decision.key);
  }
  return search.edges.size > before;
}

/** Frees the rows that both sides of their edge push the same way. Tells if there was one. */
function release(search: Equilibrium): boolean {
  const before = search.edges.size;
  for (const { decision, below, above } of before > 0 ? jumpsOf(search) : []) {
    search.rows.forEach((index, i) => {
      if (search.edges.get(index) === decision.key && below[i] * above[i] > 0)
        search.edges.delete(index);
    });
  }
  return search.edges.size < before;
}

const flatRows = (search: Equilibrium) => {
  const { misfits } = search.misfitsAt(search.values);
  return search.rows.filter((_, i) => misfits[i].slopes.size === 0);
};

function settles(search: Equilibrium): boolean {
  for (let round = 0; round < MOST_ROUNDS; round++) {
    search.descend('damped');
    const unmet = search.unmet();
    if (unmet.length === 0 ? !release(search) : !restOnEdges(search, unmet))
      return unmet.length === 0;
  }
  return false;
}

/** An integrator that stops at a limit rests anywhere past it, but would never have gone there. */
function drawBack(search: Equilibrium, start: readonly number[]): void {
  for (const index of flatRows(search)) {
    const { values, edges } = search;
    if (values[index] === start[index] || edges.has(index)) continue;
    const row = search.rows.indexOf(index);
    const stops = jumpsOf(search).filter(
      ({ decision, below, above }) => decision.slopes.has(index) && below[row] !== above[row],
    );
    const isDone = [undefined, ...stops].some((stop) => {
      search.edges = stop ? new Map(edges).set(index, stop.decision.key) : edges;
      search.values = stop ? values : values.with(index, start[index]);
      const holds = stop ? settles(search) : search.unmet().length === 0;
      return (
        holds &&
        Math.abs(search.values[index] - start[index]) <= Math.abs(values[index] - start[index])
      );
    });
    if (!isDone) [search.values, search.edges] = [values, edges];
  }
}

/** Tells whether it found one. If not, it is left where its plainest try ended. */
function findsRest(search: Equilibrium): boolean {
  const start = search.values;
  const nudged = (by: number) =>
    start.map((value, i) =>
      search.unknowns.includes(i) ? value + by * (1 + Math.abs(value)) : value,
    );
  const openings = [
    () => undefined,
    () => search.descend('full'),
    () => search.descend('damped', { isUnlimited: true }),
    () => search.follow(),
    ...NUDGES.map((by) => () => (search.values = nudged(by))),
  ];
  // A row that only switches, as a rate limiter's does, can rest nowhere but on its edge.
  restOnEdges(search, flatRows(search));
  const firstEdges = search.edges;
  const succeeds = (open: () => unknown) => {
    [search.values, search.edges] = [start, new Map(firstEdges)];
    open();
    return settles(search);
  };
  const isFound = search.rows.length === 0 || openings.some(succeeds);
  if (isFound) drawBack(search, start);
  else succeeds(openings[0]);
  return isFound;
}

/** The states that no equation reads, such as an odometer. They need not rest. */
function totalsOf(point: Point): number[] {
  const { variables, outputs } = point;
  const equations = variables.flatMap(({ equation }, i) =>
    outputs.includes(i) ? [] : (equation ?? []),
  );
  const read = new Set(point.readBy(equations));
  return [...variables.keys()].filter((i) => variables[i].kind === 'state' && !read.has(i));
}

function failureOf(search: Equilibrium): Failure {
  const { variables, run } = search.point;
  const unmet = search.unmet();
  const index =
    unmet.find((each) => variables[each].kind === 'output') ?? unmet[0] ?? search.rows[0];
  const { name, kind, owner } = variables[index];
  const misfit = search.misfitsAt(search.values).misfits[search.rows.indexOf(index)].value;
  const symptom = kind === 'state' ? 'still changes at a rate of' : 'is still off by';
  return new Failure(
    run.machine.blockOf(owner),
    'no equilibrium was found near this state, with the sources as they are at this time: ' +
      `at best, ${name} ${symptom} ${rounded(misfit, 4)}`,
  );
}

/** Gives the values of the goal's knobs. Throws a `Failure` if no equilibrium is found. */
export function trim(point: Point, goal: Goal): number[] {
  const { variables, notices, run } = point;
  let search = new Equilibrium(point, goal);
  if (!findsRest(search)) {
    const totals = totalsOf(point);
    const rest = new Equilibrium(point, goal, totals);
    const hasLoop = totals.length > 0 && rest.rows.length > point.wanted.length;
    if (!hasLoop || !findsRest(rest)) throw failureOf(hasLoop ? rest : search);
    search = rest;
    const names = listed(totals.map((index) => variables[index].name));
    notices.push(`the trim leaves ${names} running, which nothing reads`);
  }
  const sources = run.machine.system.streams.filter(({ inputs }) => inputs.length === 0);
  if (sources.length > 0) {
    const names = listed(sources.map(({ owner }) => point.blockOf(owner)));
    notices.push(`time stands still in a trim, so the present sample of ${names} is a bias`);
  }
  point.values = search.values.slice(0, variables.length);
  point.edges = new Map([...search.edges.values()].map((key) => [key, false]));
  point.blurs = search.blurs();
  point.isTrimmed = true;
  return search.values.slice(variables.length);
}
