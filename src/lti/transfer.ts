/** One path through a system: its fraction, its gain at rest, its bandwidth and its Bode plot. */
import {
  angleOf,
  DEGREES,
  distance,
  modulus,
  over,
  polar,
  times,
  wrapped,
  type Complex,
} from './complex.js';
import { finite, registersOf, roughly } from './finite.js';
import { gridFor, highestOf, logSpaced, NEAREST, sorted } from './grid.js';
import { polesOf } from './poles.js';
import { Response } from './response.js';
import { RootWatch } from './search.js';
import { blocksOf, innerOf, stateMatrixOf, totalDelay, undelayed, type System } from './system.js';
import { zerosOf } from './zeros.js';

/** num/den in falling powers of s or z, times a delay in seconds. */
export interface Fraction {
  num: number[];
  den: number[];
  delay: number;
}

export interface BodePoint {
  /** In rad/s. */
  frequency: number;
  /** A ratio, not decibels. */
  magnitude: number;
  /** In degrees, and continuous from one point to the next. */
  phase: number;
}

/** The coefficients of a longer polynomial say nothing reliable of its roots. */
const HIGHEST_DEGREE = 30;
const MOST_STATES_FOR_ZEROS = 200;
/** Between neighbouring points the phase may turn this far. */
const LARGEST_TURN = 8 / DEGREES;
const MOST_POINTS = 50_000;
const MINUS_3_DB = 10 ** (-3 / 20);

/** The one delay that every way through a path has in all, if none lies in a loop. */
function commonDelayOf(path: System): number | undefined {
  const { matrix, states, delays } = path;
  const inner = innerOf(path);
  const arrivals = new Map([[inner, 0]]);
  const arrivalAt = (rows: number[]) => {
    const all = [...arrivals].filter(([from]) => rows.some((row) => matrix[row][from] !== 0));
    const [first = 0, ...others] = all.map(([, delay]) => delay);
    return others.every((delay) => Math.abs(delay - first) <= 1e-12 * first) ? first : NaN;
  };
  for (const block of blocksOf(matrix, inner)) {
    const own = block.find((i) => i >= states);
    if (own !== undefined && (block.length > 1 || matrix[own][own] !== 0)) return undefined;
    const arrival = arrivalAt(block) + (own === undefined ? 0 : delays[own - states]);
    if (Number.isNaN(arrival)) return undefined;
    for (const i of block) arrivals.set(i, arrival);
  }
  const delay = arrivalAt([inner]);
  return Number.isNaN(delay) ? undefined : delay;
}

/** The path as one delay after the rest, which has none if that can be done. */
function split(path: System): { rest: System; delay: number } {
  const delay = commonDelayOf(path);
  return delay === undefined ? { rest: path, delay: 0 } : { rest: undelayed(path), delay };
}

function polynomialOf(roots: readonly Complex[], gain: number): number[] {
  let coefficients = [{ re: gain, im: 0 }];
  for (const root of roots) {
    const before = coefficients;
    coefficients = [...before, { re: 0, im: 0 }].map((own, i) => {
      const { re, im } = i > 0 ? times(root, before[i - 1]) : { re: 0, im: 0 };
      return { re: own.re - re, im: own.im - im };
    });
  }
  return coefficients.map(({ re }) => re + 0);
}

/** The roots of a rational path, less those that cancel. */
function factorsOf(path: System) {
  const { zeros: all, gain } = zerosOf(path);
  const poles = gain === 0 ? [] : polesOf(stateMatrixOf(path), path.period);
  const still = { re: path.period === null ? 0 : 1, im: 0 };
  const zeros = all.filter((zero) => {
    const twin = poles.findIndex((pole) => distance(pole, zero) <= 1e-10 * distance(zero, still));
    return twin < 0 || !poles.splice(twin, 1);
  });
  const at = (point: Complex) => {
    const from = (root: Complex) => ({ re: point.re - root.re, im: point.im - root.im });
    return poles.map(from).reduce(over, zeros.map(from).reduce(times, { re: gain, im: 0 }));
  };
  return { zeros, poles, gain, at, still };
}

/** Null if it has none, or if the one that was found does not give the path's response. */
export function fractionOf(path: System): Fraction | null {
  const fits = (system: System) => system.states + registersOf(system) <= HIGHEST_DEGREE;
  const { rest, delay } = fits(path) ? { rest: path, delay: 0 } : split(path);
  if (!fits(rest)) return null;
  const { period } = path;
  const rational = finite(rest, 0).system;
  const { zeros, poles, gain, at } = factorsOf(rational);
  const response = new Response(rational);
  const grid = gridFor(rational, poles, 0);
  const pairs = logSpaced(grid[0], grid[grid.length - 1]).map((point) => {
    const frequency = 0.987 * point;
    const place = period === null ? { re: 0, im: frequency } : polar(1, frequency * period);
    return [response.at(frequency)[0][0], at(place)];
  });
  const noise = 1e-12 * Math.max(...pairs.map(([exact]) => modulus(exact)));
  if (!pairs.every(([exact, own]) => distance(exact, own) <= 1e-6 * modulus(exact) + noise))
    return null;
  return { num: polynomialOf(zeros, gain), den: polynomialOf(poles, 1), delay };
}

/** Infinite if the path integrates. */
export function dcGainOf(path: System): number {
  const still = path.period === null ? 0 : 1;
  const rational = roughly(path);
  const poles = polesOf(stateMatrixOf(rational), path.period);
  if (!poles.some(({ re, im }) => re === still && im === 0))
    return new Response(path).at(0)[0][0].re + 0;
  const factors = factorsOf(rational);
  if (!factors.poles.some((pole) => distance(pole, factors.still) === 0))
    return factors.at(factors.still).re + 0;
  return Infinity * Math.sign(factors.at({ re: still + 1e-14, im: 0 }).re);
}

function gridOf(path: System, decades: number): number[] {
  const rational = roughly(path);
  const roots = polesOf(stateMatrixOf(rational), path.period);
  if (rational.states <= MOST_STATES_FOR_ZEROS) roots.push(...zerosOf(rational).zeros);
  return gridFor(path, roots, decades);
}

/**
 * The first frequency at which the gain is 3 dB below that at rest. NaN if that is 0 or infinite.
 */
export function bandwidthOf(path: System, dcGain: number): number {
  const level = MINUS_3_DB * Math.abs(dcGain);
  if (!(level > 0 && level < Infinity)) return NaN;
  const { rest } = split(path);
  const response = new Response(rest);
  let found = Infinity;
  const watch = new RootWatch(
    (frequency) => modulus(response.at(frequency)[0][0]) / level - 1,
    (frequency) => (found = Math.min(found, frequency)),
  );
  const grid = gridOf(rest, 2);
  const longest = 0.3 / totalDelay(rest);
  for (let i = 0, at = 0, points = 0; i < grid.length && found === Infinity; points++) {
    at = points < MOST_POINTS ? Math.min(at + longest, grid[i]) : grid[i];
    if (at === grid[i]) i++;
    watch.add(at);
  }
  return found;
}

/** Where the asymptote beyond an end of the grid has a gain of 1, the grid goes on past that. */
function withCrossovers(grid: number[], path: System, gainAt: (frequency: number) => number) {
  const beyond = (end: number, outwards: number) => {
    const slope = Math.round(Math.log10(gainAt(end * outwards) / gainAt(end)));
    const decades = Math.ceil(-Math.log10(gainAt(end)) / slope) + 1;
    return decades > 0 && decades < 30 ? end * outwards ** decades : end;
  };
  const [low, high] = [grid[0], grid[grid.length - 1]];
  const higher = high < highestOf(path) && path.delays.length === 0 ? beyond(high, 10) : high;
  return sorted([...logSpaced(beyond(low, 0.1), low), ...grid, ...logSpaced(high, higher)]);
}

/**
 * The phase starts at -90 degrees for each integrator, and 180 lower if the gain is negative. With
 * no `frequencies`, they are chosen from the roots, and closer where the phase turns fast.
 */
export function bodeOf(path: System, frequencies?: readonly number[]): BodePoint[] {
  const { rest, delay } = split(path);
  const response = new Response(rest);
  const at = (frequency: number) => response.at(frequency)[0][0];
  const gainAt = (frequency: number) => modulus(at(frequency));
  const own = withCrossovers(gridOf(path, 2), rest, gainAt);
  const asked = frequencies?.map(Math.abs);
  const top = asked?.reduce((most, each) => Math.max(most, each), own[0]) ?? Infinity;
  const grid = sorted([...own.filter((each) => each <= top), ...(asked ?? [])]);
  const slope = Math.round(Math.log10(gainAt(grid[0]) / gainAt(grid[0] / 10))) || 0;
  const start = ((slope - 1) * Math.PI) / 2;

  const angles = new Map<number, number>();
  let [low, angle] = [0, start];
  for (const waiting = grid.toReversed(); waiting.length > 0;) {
    const high = waiting[waiting.length - 1];
    const value = at(high);
    const turn = wrapped(angleOf(value) - angle);
    const isCoarse = Math.abs(turn) > LARGEST_TURN || (high - low) * totalDelay(rest) > 1;
    if (low > 0 && isCoarse && high - low > 4 * NEAREST * high && angles.size < MOST_POINTS) {
      waiting.push((low + high) / 2);
      continue;
    }
    waiting.pop();
    // On the axis, a pole takes half a turn and a zero gives it back.
    const isLeap = low > 0 && high - low <= 4 * NEAREST * high && Math.abs(turn) > 3;
    const way = isLeap ? Math.sign(gainAt(1.001 * high) - modulus(value)) : 0;
    if (!Number.isNaN(turn))
      [low, angle] = [high, angle + turn + (way * turn < 0 ? 2 * Math.PI * way : 0)];
    angles.set(high, Number.isNaN(turn) ? NaN : angle);
  }
  return (frequencies ?? [...angles.keys()]).map((frequency) => {
    const size = Math.abs(frequency);
    const lagless = angles.get(size) ?? start + wrapped(angleOf(at(0)) - start);
    const phase = (frequency < 0 ? -1 : 1) * (lagless - size * delay) * DEGREES;
    return { frequency, magnitude: gainAt(size), phase };
  });
}
