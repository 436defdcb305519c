/** How a contender's run went. */
import { eventsOf, instancesOf, type Instance } from '../../diagram/instance.js';
import { rounded } from '../../language/wording.js';
import { normsOf } from '../../model/plots.js';
import type { Result } from '../../model/result.js';
import { REFERENCE_SIZE } from './scores.js';

export const STATUSES = ['done', 'unlearnt', 'diverged', 'failed'] as const;
export type Status = (typeof STATUSES)[number];

/** The event by which a controller says that it has what it needs to learn its gains. */
const LEARNT = 't_m';
/**
 * A loop holds if its error in the last quarter of the run is below this share of the reference.
 */
const LATE_ERROR = 0.1;

/** Whether the error has grown by half in each of the last three tenths of what was run. */
function isGrowing(result: Result): boolean {
  if (!('e' in result.signals)) return false;
  const sizes = normsOf(result.shapes.e, result.signals.e, result.t.length);
  const peakOf = (from: number, to: number) =>
    sizes
      .subarray(Math.floor((sizes.length * from) / 10), Math.floor((sizes.length * to) / 10))
      .reduce((a, b) => Math.max(a, b), 0);
  const last = peakOf(9, 10);
  const isSteady = [7, 8, 9].every(
    (tenth) => peakOf(tenth, tenth + 1) > 1.5 * peakOf(tenth - 1, tenth),
  );
  const hasExploded = peakOf(0, 5) > 0 && !(last < (result.failure ? 10 : 1e6) * peakOf(0, 5));
  return hasExploded || (isSteady && last > 10 * peakOf(0, 6));
}

/** It waited for data that never came, or never left gains of zero. */
function hasLearntNothing({ events, signals }: Result, contender?: Instance): boolean {
  const waiting = (contender ? instancesOf(contender) : [])
    .filter((block) => eventsOf(block).includes(LEARNT))
    .map(({ path }) => path);
  if (waiting.length > 0)
    return !events.some(({ block, name }) => name === LEARNT && waiting.includes(block));
  return ['Kx', 'Kr'].every((name) => signals[name]?.every((gain) => gain === 0));
}

export function statusOf(result: Result, contender?: Instance): Status {
  const { failure } = result;
  if (isGrowing(result) || /diverged|blows up/.test(failure ?? '')) return 'diverged';
  if (failure) return 'failed';
  return hasLearntNothing(result, contender) ? 'unlearnt' : 'done';
}

/** For a legend or a table. A run that only learnt nothing is in no trouble. */
export function troubleOf(status: Status, { failure, t }: Result): string | undefined {
  if (failure) return `${status} after t = ${rounded(t.at(-1) ?? NaN, 4)}`;
  return status === 'diverged' ? status : undefined;
}

/** Whether the run ended well, with a small error. Where there is no reference, its peak serves. */
export function holds(result: Result): boolean {
  if (result.failure || isGrowing(result)) return false;
  if (!('e' in result.signals)) return true;
  const sizes = normsOf(result.shapes.e, result.signals.e, result.t.length);
  const late = sizes.subarray(Math.floor(0.75 * sizes.length));
  const error = Math.sqrt(late.reduce((sum, size) => sum + size * size, 0) / late.length);
  return error <= LATE_ERROR * Number(result.metrics[REFERENCE_SIZE] || result.metrics.peakError);
}
