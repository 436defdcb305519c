/** The guards that bring an instant about, gathered by how they move its time. */
import { toleranceAt } from '../../solvers/time.js';
import type { Guard } from '../crossings/guard.js';
import type { Latches } from '../crossings/latches.js';
import type { GuardTangents } from './guard-tangents.js';

/** A guard that is so many instants short of its edge passes it in this one. */
const NEARLY = 64;
const SAME_SHIFT = 1e-6;

export interface Cause {
  /** The derivative of its time, for each direction. */
  readonly shift: Float64Array;
  /** Each with the value that its latch is about to take. */
  readonly guards: Map<Guard, number>;
}

const isSame = (a: Float64Array, b: Float64Array) =>
  a.every((shift, k) => Math.abs(shift - b[k]) <= SAME_SHIFT * Math.abs(shift));

/** Before anything has changed at `t`. */
export function causesAt(
  { t, x, start }: { t: number; x: Float64Array; start: number },
  latches: Latches,
  tangents: GuardTangents,
  count: number,
): Cause[] {
  const causes: Cause[] = [];
  if (latches.all.length === 0) return causes;
  const { levels, rates } = latches.rates(t, x);
  let moves: Float64Array | undefined;
  for (const guard of latches.all) {
    const [level, rate] = [levels[guard.index], rates[guard.index]];
    if (!guard.isWatched || guard.isSliding || !tangents.isOwn(guard) || rate === 0) continue;
    const edge = guard.edgeTowards(rate);
    const wait = (edge - level) / rate;
    const isResting = guard.edge === edge && guard.isAtEdge(level);
    const blink = NEARLY * toleranceAt(t, start) + toleranceAt(edge / rate, 0);
    if (isResting || !(wait <= blink && Number.isFinite(wait))) continue;
    const own = (moves ??= tangents.at(t, x));
    const shift = new Float64Array(count).map(
      (_, k) => (tangents.ofEdge(guard, edge, k) - own[tangents.indexOf(guard, k)]) / rate,
    );
    let cause = causes.find((each) => isSame(each.shift, shift));
    if (!cause) causes.push((cause = { shift, guards: new Map() }));
    cause.guards.set(guard, rate > 0 ? guard.stairs.above(edge) : guard.stairs.below(edge));
  }
  return causes;
}

/** `visit` as things would be if only this cause had acted, with the comparisons that follow. */
export function supposing<T>(
  cause: Cause,
  others: readonly Cause[],
  { t, x }: { t: number; x: Float64Array },
  latches: Latches,
  visit: () => T,
): T {
  const held = latches.all.map((guard) => guard.value);
  const before = latches.rates(t, x).levels.slice();
  const free = latches.all.filter((guard) => !others.some(({ guards }) => guards.has(guard)));
  for (const [guard, value] of cause.guards) guard.put(value);
  for (let pass = 0, hasChanged = true; hasChanged && pass <= free.length; pass++) {
    const { levels } = latches.rates(t, x);
    const jumped = free.filter(({ index }) => levels[index] !== before[index]);
    hasChanged =
      jumped.filter((guard) => guard.put(guard.stairs.valueAt(levels[guard.index]))).length > 0;
  }
  const result = visit();
  latches.all.forEach((guard, i) => guard.put(held[i]));
  return result;
}
