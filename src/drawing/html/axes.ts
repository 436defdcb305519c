/** The range and the ticks of an axis. A log axis is a linear axis of exponents. */
import { rounded } from '../../language/wording.js';

export type Range = [low: number, high: number];

export interface Axis {
  range: Range;
  /** The label of each tick, by its position. */
  ticks: Map<number, string>;
}

/** Leaves room to subtract and pad the ends of a range without overflow. */
const LARGEST = 1e307;

export const clamped = (value: number, [low, high]: Range) => Math.min(Math.max(value, low), high);

/** From a value to its position along an axis. */
export const positionOn = (log?: boolean) => (log ? Math.log10 : (value: number) => value);

/** The values at two positions along an axis. */
export const rangeOn = (positions: Range | undefined, log?: boolean): Range | undefined =>
  positions && log ? [10 ** positions[0], 10 ** Math.min(positions[1], 308)] : positions;

/** The range of the finite numbers, if there are any. */
export function extent(lists: ArrayLike<number>[]): Range | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let index = 0; index < list.length; index++) {
      const value = list[index];
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : undefined;
}

/** Widens a range that is a single point, up to rounding. */
function opened(range: Range): Range {
  const [low, high] = range.map((end) => clamped(end, [-LARGEST, LARGEST]));
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < 1e-300) return [-1, 1];
  return high - low > 1e-12 * size ? [low, high] : [low - size / 10, high + size / 10];
}

const padded = ([low, high]: Range, share: number): Range => [
  low - (high - low) * share,
  high + (high - low) * share,
];

/** The multiples of 1, 2 or 5 times a power of ten, at most nine of them. */
function roundValues([low, high]: Range, leastStep = 0): number[] {
  const rough = Math.max((high - low) / 8, leastStep);
  const power = Number(`1e${Math.floor(Math.log10(rough))}`);
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(15)));
}

function labelled(values: number[]): [number, string][] {
  // One notation for the whole axis, so that 0.0001 does not stand beside 5e-5.
  const scientific = values.some((value) => Math.abs(value) >= 1e6 || /e/.test(rounded(value)));
  return values.map((value) => {
    const text = scientific && value !== 0 ? value.toExponential() : String(value);
    return [value, text.replace('e+', 'e').replaceAll('-', '−')];
  });
}

export function linearAxis(data: Range = [0, 1], padding = 0): Axis {
  const range = padded(opened(data), padding);
  return { range, ticks: new Map(labelled(roundValues(range))) };
}

/** In degrees, with ticks at simple parts of a turn. */
export function angleAxis(data: Range = [0, 1], padding = 0): Axis {
  const { range, ticks } = linearAxis(data, padding);
  const [low, high] = range;
  const step = [15, 30, 45, 90, 180, 360].find((each) => high - low <= 8 * each);
  if (step === undefined || high - low < 45) return { range, ticks };
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return {
    range,
    ticks: new Map(labelled(Array.from({ length }, (_, i) => (first + i) * step + 0))),
  };
}

function powerOfTen(exponent: number): string {
  const raised = [...String(exponent)].map((digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻');
  return exponent === 0 ? '1' : `10${raised.join('')}`;
}

/** Values to label on a log axis too short to hold three powers of ten. */
function withinDecades([low, high]: Range): number[] {
  if (high - low < 1) return roundValues(opened([10 ** low, 10 ** high]));
  const decades = [0, 1, 2, 3].map((index) => Math.floor(low) + index);
  return decades.flatMap((decade) => [1, 2, 5].map((digit) => Number(`${digit}e${decade}`)));
}

export function logAxis([least, greatest]: Range = [1, 10], padding = 0): Axis {
  const [low, high] = [Math.log10(least), Math.log10(greatest)];
  const range: Range = high - low > 1e-9 ? padded([low, high], padding) : [low - 1, high + 1];
  const exponents = roundValues(range, 1);
  if (exponents.length >= 3) {
    return { range, ticks: new Map(exponents.map((power) => [power, powerOfTen(power)])) };
  }
  const inside = (value: number) => clamped(Math.log10(value), range) === Math.log10(value);
  const ticks = labelled(withinDecades(range).filter(inside));
  return { range, ticks: new Map(ticks.map(([value, text]) => [Math.log10(value), text])) };
}
