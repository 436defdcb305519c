/** What becomes of the equations where the point lies on the edge of a switch or a limit. */
import { range } from '../lti/system.js';
import { sumOf, type Dual, type Row } from './dual.js';
import type { Decision } from './evaluation.js';
import { replaced, solved, without, type Hidden, type Network } from './network.js';
import type { Evaluated, Point } from './point.js';

/** Slopes or values that are this near each other are the same. */
const ALIKE = 1e-7;

/** A surface that the state is pushed onto from both sides. */
export interface Surface {
  readonly decision: Decision;
  /** By how much the slope of each state jumps. */
  readonly jump: Row;
  /** What the side above adds to each equation, in its share of the mix. */
  readonly mix: ReadonlyMap<number, Row>;
}

const differ = (a: number, b: number) =>
  Math.abs(a - b) > ALIKE * Math.max(Math.abs(a), Math.abs(b));

const differInSlope = (a: Dual, b: Dual) =>
  [...a.slopes.keys(), ...b.slopes.keys()].some((index) =>
    differ(a.slopes.get(index) ?? 0, b.slopes.get(index) ?? 0),
  );

const slopesIn = ({ equations }: Evaluated) =>
  equations.reduce((count, [{ slopes }]) => count + slopes.size, 0);

function surfaceOf(point: Point, decision: Decision, [below, above]: Evaluated[]) {
  const states = range(point.variables.length).filter((i) => point.variables[i].kind === 'state');
  const [rising, falling] = [below, above].map(({ equations }) =>
    states.reduce((sum, i) => sum + (decision.slopes.get(i) ?? 0) * equations[i][0].value, 0),
  );
  const slides = (rising > 0 && falling < 0) || (point.edges.get(decision.key) && falling < rising);
  if (decision.isCorner || !slides) return undefined;
  const share = Math.min(Math.max(rising / (rising - falling), 0), 1);
  const sides = states.map((i) => ({ i, low: below.equations[i][0], high: above.equations[i][0] }));
  const jumping = sides.filter(({ low, high }) => differ(low.value, high.value));
  const mixOf = (low: Dual, high: Dual) =>
    sumOf([
      [share, high.slopes],
      [-share, low.slopes],
    ]);
  return {
    decision,
    jump: new Map(jumping.map(({ i, low, high }) => [i, high.value - low.value])),
    mix: new Map(sides.map(({ i, low, high }) => [i, mixOf(low, high)])),
  } satisfies Surface;
}

/**
 * Tries both sides of each edge. Where the state slides along one, that is a surface. Where they
 * differ otherwise, no one slope is true, and what the edge hides is listed.
 */
export function resolveEdges(point: Point, isCut: boolean) {
  const under = (sides: ReadonlyMap<string, number>) =>
    point.evaluate(point.values, { sides, isCut });
  const edges = [...under(new Map()).decisions.values()].filter((each) => point.isOnEdge(each));
  const sides = new Map(edges.map(({ key }) => [key, 0]));
  const [surfaces, hidden]: [Surface[], Hidden[]] = [[], []];
  for (const decision of edges) {
    const { key, owner, slopes, isCorner } = decision;
    const both = [-1, 1].map((side) => under(new Map([...sides, [key, side]])));
    const surface = surfaceOf(point, decision, both);
    if (surface) surfaces.push(surface);
    // At a corner, the side that lets more through is taken.
    if (isCorner) sides.set(key, slopesIn(both[1]) > slopesIn(both[0]) ? 1 : -1);
    else if (surface) sides.set(key, -1);
    both[0].equations.forEach((duals, to) => {
      const isSwitched = duals.some((low, i) => {
        const high = both[1].equations[to][i];
        return differInSlope(low, high) || (!isCorner && differ(low.value, high.value));
      });
      if (!isSwitched || surface?.mix.has(to)) return;
      const sources = [slopes, ...both.map(({ equations }) => equations[to][0].slopes)];
      for (const from of new Set(sources.flatMap((row) => [...row.keys()])))
        hidden.push({ from, to, kind: 'edge', owner });
    });
  }
  return { evaluated: under(sides), surfaces, hidden };
}

/**
 * On a surface, the mix is whatever keeps the level at zero (Filippov). One state then follows from
 * the level's equation, and the others are counted without what that mix does to them. So a rate
 * limiter at rest is a wire.
 */
export function alongSurfaces(given: Network, surfaces: readonly Surface[]): Network {
  const rows = given.rows.map((row, i) =>
    sumOf([[1, row], ...surfaces.map(({ mix }) => [1, mix.get(i) ?? new Map()] as const)]),
  );
  const isOwn = ({ owner, to }: Hidden) =>
    surfaces.some(({ decision, jump }) => decision.owner === owner && jump.has(to));
  let network = { ...given, rows, hidden: given.hidden.filter((each) => !isOwn(each)) } as Network;
  let waiting = surfaces.map(({ decision, jump }) => ({ ...decision, jump }));
  while (waiting.length > 0) {
    const [{ slopes, jump, owner }, ...others] = waiting;
    const pushOf = (index: number) => Math.abs((slopes.get(index) ?? 0) * (jump.get(index) ?? 0));
    const [pivot] = [...jump.keys()].sort((a, b) => pushOf(b) - pushOf(a));
    waiting = others;
    if (pivot === undefined || pushOf(pivot) === 0) continue;

    const shares = sumOf([[1 / (jump.get(pivot) ?? 1), without(jump, pivot)]]);
    const moved = (row: Row) => {
      const weight = [...shares].reduce((sum, [i, share]) => sum + share * (row.get(i) ?? 0), 0);
      return sumOf([
        [1, row],
        [weight, new Map([[pivot, 1]])],
      ]);
    };
    const forces = network.rows[pivot];
    const lessMix = (row: Row, i: number) =>
      sumOf([
        [1, row],
        [-(shares.get(i) ?? 0), forces],
      ]);
    const level = moved(slopes);
    const equation = sumOf([[-1 / (level.get(pivot) ?? NaN), without(level, pivot)]]);
    const stuck = [
      ...[...forces.keys()].map((from) => ({ from, to: pivot })),
      ...network.rows.flatMap((row, to) => (row.has(pivot) ? { from: pivot, to } : [])),
    ].map((ends): Hidden => ({ ...ends, kind: 'off', owner }));
    const hidden = [...network.hidden, ...stuck];
    network = solved(
      { ...network, hidden, rows: network.rows.map(lessMix).map(moved) },
      pivot,
      equation,
    );
    waiting = others.map((other) => ({
      ...other,
      slopes: replaced(moved(other.slopes), pivot, equation),
      jump: replaced(other.jump, pivot, sumOf([[-1, shares]])),
    }));
  }
  return network;
}
