/** The rules by which a memory stack chooses what to keep. */
import { Matrix } from 'ml-matrix';
import { linear } from '../../src/block-api.js';

export interface Point {
  readonly regressor: Float64Array;
  readonly value: Float64Array;
}

export interface Rule {
  readonly capacity: number;
  readonly novelty: number;
  /** What is left of an old point's weight in the sums after one more look. */
  readonly retention: number;
}

/** Gives the points to keep after one is offered: `kept` itself if nothing changes. */
export type Policy = (kept: readonly Point[], offered: Point, rule: Rule) => readonly Point[];

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function norm(vector: Float64Array): number {
  const plain = Math.sqrt(dot(vector, vector));
  return plain > 1e-150 && plain < Infinity ? plain : Math.hypot(...vector);
}

function mixed(a: number, p: Float64Array, b: number, q: Float64Array): Float64Array {
  const sum = new Float64Array(p.length);
  for (let i = 0; i < p.length; i++) sum[i] = a * p[i] + b * q[i];
  return sum;
}

const minus = (p: Float64Array, factor: number, q: Float64Array) => mixed(1, p, -factor, q);

/** One for each element of a regressor, so with zeros if there are fewer points. */
export function singularValuesOf(points: readonly Point[], size: number): number[] {
  const values =
    points.length > 0
      ? linear.singularValues(new Matrix(points.map(({ regressor }) => regressor)))
      : [];
  return Array.from({ length: size }, (_, i) => values[i] ?? 0);
}

/** Below this share of the largest singular value, least squares would return rounding noise. */
const NEGLIGIBLE = 1e-11;

export const rankOf = (singularValues: readonly number[]) =>
  singularValues.filter((value) => value > NEGLIGIBLE * singularValues[0]).length;

/** Whether the point lies further from the span of those kept than `novelty` of its norm. */
function widensSpan(kept: readonly Point[], { regressor }: Point, novelty: number): boolean {
  const basis: Float64Array[] = [];
  const outside = (vector: Float64Array) => {
    // A second pass removes what rounding left of the first.
    for (const unit of [...basis, ...basis]) vector = minus(vector, dot(vector, unit), unit);
    return vector;
  };
  for (const point of kept) {
    const rest = outside(point.regressor);
    const length = norm(rest);
    if (length > NEGLIGIBLE * norm(point.regressor))
      basis.push(rest.map((element) => element / length));
  }
  return norm(outside(regressor)) > Math.max(novelty, NEGLIGIBLE) * norm(regressor);
}

/** Chowdhary and Johnson's test: far enough from the last point kept, or raising the rank. */
function isNovel(kept: readonly Point[], offered: Point, { novelty }: Rule): boolean {
  const { regressor } = offered;
  const last = kept.at(-1)?.regressor ?? regressor;
  const hasMoved =
    norm(regressor) > 0 && norm(minus(regressor, 1, last)) > novelty * norm(regressor);
  return hasMoved || widensSpan(kept, offered, novelty);
}

const fullRank: Policy = (kept, offered, { novelty }) =>
  kept.length < offered.regressor.length && widensSpan(kept, offered, novelty)
    ? [...kept, offered]
    : kept;

const firstComers: Policy = (kept, offered, rule) =>
  kept.length < rule.capacity && isNovel(kept, offered, rule) ? [...kept, offered] : kept;

const cyclic: Policy = (kept, offered, rule) =>
  isNovel(kept, offered, rule) ? [...kept, offered].slice(-rule.capacity) : kept;

const maximising: Policy = (kept, offered, rule) => {
  if (kept.length < rule.capacity || !isNovel(kept, offered, rule))
    return firstComers(kept, offered, rule);
  const size = offered.regressor.length;
  const candidates = [kept, ...kept.map((_, index) => [...kept.toSpliced(index, 1), offered])];
  const scored = candidates.map((points) => {
    const values = singularValuesOf(points, size);
    const rank = rankOf(values);
    return { points, rank, least: values[rank - 1] ?? 0 };
  });
  return scored.reduce((best, next) =>
    next.rank > best.rank || (next.rank === best.rank && next.least > best.least) ? next : best,
  ).points;
};

/**
 * Rotates the offered point into a triangle of as many points as a regressor has elements. These
 * have the same sums, and so the same least-squares solution, as all the points ever offered.
 */
const accumulating: Policy = (kept, offered, { retention }) => {
  if (norm(offered.regressor) === 0) return kept;
  const mix = (a: number, p: Point, b: number, q: Point): Point => ({
    regressor: mixed(a, p.regressor, b, q.regressor),
    value: mixed(a, p.value, b, q.value),
  });
  let rest = offered;
  return Array.from(offered.regressor, (_, i) => {
    const old = mix(kept[i] ? Math.sqrt(retention) : 0, kept[i] ?? offered, 0, offered);
    const length = Math.hypot(old.regressor[i], rest.regressor[i]);
    if (length === 0) return old;
    const [cosine, sine] = [old.regressor[i] / length, rest.regressor[i] / length];
    const rotated = mix(cosine, old, sine, rest);
    rest = mix(-sine, old, cosine, rest);
    rest.regressor[i] = 0;
    return rotated;
  });
};

/** The same point with each element of its regressor in its own unit. One of size 0 stays 0. */
export const inUnits = ({ regressor, value }: Point, units: Float64Array): Point => ({
  regressor: regressor.map((element, i) => element / (units[i] || 1)),
  value,
});

/** Judges points in `units`, but keeps them as they are. */
export const judgingIn =
  (units: Float64Array, policy: Policy): Policy =>
  (kept, offered, rule) => {
    const points = [...kept, offered];
    const seen = points.map((point) => inUnits(point, units));
    const before = seen.slice(0, -1);
    const after = policy(before, seen[kept.length], rule);
    return after === before ? kept : after.map((point) => points[seen.indexOf(point)]);
  };

export const POLICIES = {
  'full-rank': fullRank,
  static: firstComers,
  cyclic,
  maximising,
  accumulating,
};
