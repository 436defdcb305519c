/**
 * How the numbers in a run's memory change with one parameter. They follow from it through
 * expressions, `lyap` and blocks' own code, so they are bound anew on either side and differenced.
 * No solver has a part in that, and a number that is the parameter itself comes out exact.
 */
import { settingsOf, type Unknown } from '../../diagram/unknowns.js';
import { sameNumbers } from '../../language/value.js';
import type { Build } from '../build.js';

/** The derivatives of the arrays of first numbers, by the arrays that were compiled. */
export type Seeds = Map<Float64Array, Float64Array>;

/** Gives the diagram with these settings besides, unless they are refused or need other code. */
export type Rebind = (set: Record<string, unknown>) => Build | undefined;

/** The cube root of the precision balances rounding against a central difference's own error. */
const STEP = 2 ** -17;
/** A parameter near zero says nothing of its own scale, so these are tried too. */
const SCALES = [1e-8, 1e-4, 1];
/** A difference is taken once rounding leaves no more than this share of it in doubt. */
const DOUBT = 1e-7;
/** The slopes on its two sides may differ by this share. */
const BEND = 0.01;

const NEEDS_OTHER_CODE = 'it decides the structure of the diagram';

const timingOf = ({ simulation: { start, stop, outputStep, step } }: Build) =>
  [start, stop, outputStep, step].join();

function obstacleBetween(here: Build, there: Build): string | undefined {
  if (timingOf(here) !== timingOf(there)) return 'it moves the times of the rows';
  const paramsOf = ({ system }: Build, owner: number) => system.plan.instances[owner].params;
  const stream = here.system.streams.find(({ owner }) => {
    const [ours, theirs] = [paramsOf(here, owner), paramsOf(there, owner)];
    return ours !== theirs && JSON.stringify(ours) !== JSON.stringify(theirs);
  });
  return stream && `it bears on the stream block ${here.system.plan.instances[stream.owner].path}`;
}

interface Neighbour {
  readonly build: Build;
  readonly offset: number;
}

function neighbourOf(unknown: Unknown, step: number, rebind: Rebind): Neighbour | undefined {
  const value = unknown.value + step;
  const build = rebind(settingsOf([unknown], [value]));
  return build && { build, offset: value - unknown.value };
}

/** Whether all that changes is the parameter itself, or its negative. */
function isCopied({ value }: Unknown, here: Build, { build, offset }: Neighbour): boolean {
  const origins = [here, build].flatMap(({ system }) => [...(system.replaced?.keys() ?? [])]);
  return origins.every((origin) => {
    const [now, there] = [numbersIn(here, origin), numbersIn(build, origin)];
    const isCopy = (i: number, sign: number) =>
      now[i] === sign * value && there[i] === sign * (value + offset);
    return now.every((each, i) => Object.is(each, there[i]) || isCopy(i, 1) || isCopy(i, -1));
  });
}

/** Two other values: one on each side, or at a bound both on one. */
function neighbours(unknown: Unknown, here: Build, step: number, rebind: Rebind) {
  const at = (steps: number) => neighbourOf(unknown, steps * step, rebind);
  const ahead = at(1);
  if (ahead && isCopied(unknown, here, ahead)) return [ahead];
  const behind = at(-1);
  const pair = ahead && behind ? [ahead, behind] : [ahead ?? behind, at(ahead ? 2 : -2)];
  return pair.every((each) => each !== undefined) ? pair : undefined;
}

/** What is known of the derivatives of one array. */
interface Estimate {
  readonly slopes: Float64Array;
  /** Whether rounding leaves each in no doubt. */
  readonly isSure: Uint8Array;
}

const numbersIn = ({ system }: Build, origin: Float64Array) =>
  system.replaced?.get(origin) ?? origin;

/** Improves the estimates that are in doubt. Tells whether all that it saw was smooth. */
function refine(found: Map<Float64Array, Estimate>, here: Build, pair: readonly Neighbour[]) {
  const [p, q = p] = pair.map(({ offset }) => offset);
  const builds = [here, ...pair.map(({ build }) => build)];
  const origins = builds.flatMap(({ system }) => [...(system.replaced?.keys() ?? [])]);
  let isSmooth = true;
  for (const origin of new Set(origins)) {
    const [now, a, b = a] = builds.map((build) => numbersIn(build, origin));
    let own = found.get(origin);
    for (let i = 0; i < now.length; i++) {
      if (own?.isSure[i] || (Object.is(a[i], now[i]) && Object.is(b[i], now[i]))) continue;
      const [first, second] = [(a[i] - now[i]) / p, (b[i] - now[i]) / q];
      const slope = p === q ? first : (first * q - second * p) / (q - p);
      const rounding = Math.abs((4 * Number.EPSILON * now[i]) / p);
      if (slope !== 0 && !(Math.abs(first - second) <= BEND * Math.abs(slope) + 4 * rounding)) {
        isSmooth = false;
        continue;
      }
      own ??= { slopes: new Float64Array(now.length), isSure: new Uint8Array(now.length) };
      own.slopes[i] = slope;
      own.isSure[i] = Number(rounding < DOUBT * Math.abs(slope));
    }
    if (own) found.set(origin, own);
  }
  return isSmooth;
}

/** The seeds at `here`, or why there are none. */
function seedsOf(unknown: Unknown, here: Build, rebind: Rebind): Seeds | string {
  const size = Math.abs(unknown.value);
  const scales = [size, ...SCALES.filter((scale) => scale > 1e4 * size)].filter((s) => s > 0);
  const found = new Map<Float64Array, Estimate>();
  for (const scale of scales) {
    const pair = neighbours(unknown, here, STEP * 2 ** Math.round(Math.log2(scale)), rebind);
    if (!pair) return NEEDS_OTHER_CODE;
    const obstacle = obstacleBetween(here, pair[0].build);
    if (obstacle) return obstacle;
    // A wider step may well be too wide for what the first has left in doubt.
    if (!refine(found, here, pair) && scale === scales[0])
      return 'a number that follows from it is not smooth here';
  }
  return new Map([...found].map(([origin, { slopes }]) => [origin, slopes]));
}

const areCopies = (seeds: Seeds | string | undefined): seeds is Seeds =>
  typeof seeds === 'object' &&
  [...seeds.values()].every((slopes) => slopes.every((slope) => slope === 0 || slope ** 2 === 1));

/** Whether numbers are still those copies of their unknowns. One binding tells that for all. */
function stillHold(known: readonly [Unknown, Seeds][], here: Build, rebind: Rebind): boolean {
  const unknowns = known.map(([unknown]) => unknown);
  // No sum or ratio of these changes cancels.
  const moved = unknowns.map(({ value }, k) => value * (1 + STEP * Math.log(k + 2.1)));
  const there = rebind(settingsOf(unknowns, moved));
  if (!there || obstacleBetween(here, there)) return false;
  const expected = new Map<Float64Array, Float64Array>();
  for (const [k, [{ value }, seeds]] of known.entries()) {
    for (const [origin, signs] of seeds) {
      const now = numbersIn(here, origin);
      const numbers = expected.get(origin) ?? now.slice();
      expected.set(origin, numbers);
      for (let i = 0; i < signs.length; i++)
        if (signs[i] !== 0)
          numbers[i] = numbers[i] === signs[i] * value ? signs[i] * moved[k] : NaN;
    }
  }
  const origins = [here, there].flatMap(({ system }) => [...(system.replaced?.keys() ?? [])]);
  return [...origins, ...expected.keys()].every((origin) =>
    sameNumbers(numbersIn(there, origin), expected.get(origin) ?? numbersIn(here, origin)),
  );
}

/** The seeds of each unknown. `earlier` are theirs at another point of the same compile. */
export function seedsOfAll(
  unknowns: readonly Unknown[],
  here: Build,
  rebind: Rebind,
  earlier: readonly (Seeds | string)[] = [],
): (Seeds | string)[] {
  const copied = unknowns.flatMap((unknown, k): [Unknown, Seeds][] => {
    const seeds = earlier[k];
    return unknown.value !== 0 && areCopies(seeds) ? [[unknown, seeds]] : [];
  });
  const kept = new Map(copied.length > 1 && stillHold(copied, here, rebind) ? copied : []);
  return unknowns.map((unknown) => kept.get(unknown) ?? seedsOf(unknown, here, rebind));
}

/** Whether that may be so only because some number is zero just here, and left out of the code. */
export const needsOtherCode = (seeds: Seeds | string) => seeds === NEEDS_OTHER_CODE;
