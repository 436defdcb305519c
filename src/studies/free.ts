/** The numbers that a fit or a tuning may change, each with its range. */
import type { Instance } from '../diagram/instance.js';
import { unknownsAt, type Unknown } from '../diagram/unknowns.js';
import { rounded } from '../language/wording.js';
import { badArgument } from './sweep/plan.js';
import { plainPath } from './sweep/variation.js';

/** Paths as for `set`, alone or each with its least and greatest value. */
export type FreePaths =
  readonly string[] | Readonly<Record<string, readonly [number, number] | null>>;

export interface Free extends Unknown {
  readonly low: number;
  readonly high: number;
}

/** A value outside its range starts at the nearer end. `option` is where they were given. */
export function freeIn(root: Instance, paths: FreePaths | undefined, option: string): Free[] {
  const ranges = Array.isArray(paths)
    ? paths.map((path) => [path, null] as const)
    : Object.entries(paths ?? {});
  return ranges.flatMap(([path, range]) => {
    const [low, high] = range ?? [-Infinity, Infinity];
    if (!(low < high))
      throw badArgument(
        `${option} ${path}`,
        `its range must rise, but goes from ${rounded(low)} to ${rounded(high)}`,
      );
    return unknownsAt(root, path, option).map((unknown) => ({
      ...unknown,
      value: Math.min(Math.max(unknown.value, low), high),
      low,
      high,
    }));
  });
}

export function checkFree(all: readonly Free[]): void {
  if (all.length === 0) throw badArgument('--free', 'name a parameter to set free');
  const paths = all.map(({ path }) => plainPath(path));
  const twice = paths.find((path, i) => paths.indexOf(path) < i);
  if (twice !== undefined) throw badArgument(`--free ${twice}`, 'this is set free twice');
}

/** Whether a range is better searched by its logarithm. */
export const spansDecades = ({ low, high }: Pick<Free, 'low' | 'high'>) =>
  low * high > 0 && Math.abs(Math.log10(high / low)) > 1.3 && Number.isFinite(high - low);
