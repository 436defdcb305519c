/** What becomes of the equations where the point lies on the edge of a switch or a limit. */
import { range } from '../lti/system.js';
import { sumOf, type Decision, type Dual, type Row } from './dual.js';
import {
  rebased,
  replaced,
  shiftedAlong,
  solved,
  without,
  type Hidden,
  type Network,
} from './network.js';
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

const differInSlope = (a: Row, b: Row) =>
  [...a.keys(), ...b.keys()].some((index) => differ(a.get(index) ?? 0, b.get(index) ?? 0));

const slopesIn = ({ equations, decisions }: Evaluated) =>
  [...equations.flat(), ...decisions.values()].reduce(
    (count, { slopes }) => count + slopes.size,
    0,
  );

function surfaceOf(point: Point, { key }: Decision, [below, above]: Evaluated[]) {
  const decision = below.decisions.get(key);
  if (!decision || decision.isCorner) return undefined;
  const states = range(point.variables.length).filter((i) => point.variables[i].kind === 'state');
  const [rising, falling] = [below, above].map(({ equations }) =>
    states.reduce((sum, i) => sum + (decision.slopes.get(i) ?? 0) * equations[i][0].value, 0),
  );
  const slides = (rising > 0 && falling < 0) || (point.edges.get(decision.key) && falling < rising);
  if (!slides) return undefined;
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

/** The equations that differ between the sides of an edge. On a surface, that is its level's. */
function hiddenBy(decision: Decision, both: Evaluated[], surfaces: readonly Surface[]): Hidden[] {
  const { key, owner, slopes, isCorner } = decision;
  const own = surfaces.find((surface) => surface.decision.key === key);
  const switched = both[0].equations.flatMap((duals, to) => {
    const surface = surfaces.find(({ jump }) => jump.has(to));
    const [low, high] = both.map(({ equations, decisions }) =>
      surface ? [decisions.get(surface.decision.key) ?? { slopes: new Map() }] : equations[to],
    );
    const differs = duals.some(
      (dual, i) =>
        (low[i] && differInSlope(low[i].slopes, high[i].slopes)) ||
        (!isCorner && !surface && differ(dual.value, both[1].equations[to][i].value)),
    );
    return differs && !own?.mix.has(to)
      ? { to, reads: [slopes, low[0].slopes, high[0].slopes] }
      : [];
  });
  return switched.flatMap(({ to, reads }) =>
    [...new Set(reads.flatMap((row) => [...row.keys()]))].map((from): Hidden => ({
      from,
      to,
      kind: 'edge',
      owner,
    })),
  );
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
  const bothOf = ({ key }: Decision) =>
    [-1, 1].map((side) => under(new Map([...sides, [key, side]])));
  for (const decision of edges.filter(({ isCorner }) => isCorner)) {
    // At a corner, the side that lets more through is taken.
    const [below, above] = bothOf(decision).map(slopesIn);
    sides.set(decision.key, above > below ? 1 : -1);
  }
  const tried = edges.map((decision) => ({ decision, both: bothOf(decision) }));
  const surfaces = tried.flatMap(({ decision, both }) => surfaceOf(point, decision, both) ?? []);
  const hidden = tried.flatMap(({ decision, both }) => hiddenBy(decision, both, surfaces));
  for (const { decision } of surfaces) sides.set(decision.key, -1);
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
    const forces = network.rows[pivot];
    const level = rebased(slopes, pivot, shares);
    const equation = sumOf([[-1 / (level.get(pivot) ?? NaN), without(level, pivot)]]);
    const stuck = [
      ...[...forces.keys()].map((from) => ({ from, to: pivot })),
      ...network.rows.flatMap((row, to) => (row.has(pivot) ? { from: pivot, to } : [])),
    ].map((ends): Hidden => ({ ...ends, kind: 'off', owner }));
    const hidden = [...network.hidden, ...stuck];
    network = solved(shiftedAlong({ ...network, hidden }, pivot, shares), pivot, equation);
    waiting = others.map((other) => ({
      ...other,
      slopes: replaced(rebased(other.slopes, pivot, shares), pivot, equation),
      jump: replaced(other.jump, pivot, sumOf([[-1, shares]])),
    }));
  }
  return network;
}
