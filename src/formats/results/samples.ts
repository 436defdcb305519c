/** Samples as JSON holds them, read back into numbers. */
import { errorAt } from '../../diagram/faults.js';
import { within, type Place } from '../../diagram/place.js';
import { describeShape, plainShape, SCALAR, sizeOf, toSample } from '../../language/value.js';
import type { Shape } from '../../language/value.js';
import { counted } from '../../language/wording.js';

export const mapped = <T, U>(record: Readonly<Record<string, T>>, of: (v: T, name: string) => U) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, of(value, name)]));

function shapeOf(sample: unknown): Shape {
  if (!Array.isArray(sample)) return SCALAR;
  const [first] = sample;
  if (!Array.isArray(first)) return plainShape(sample.length, 1);
  return plainShape(sample.length, first.length, first.length === 1 || undefined);
}

/** Adds the numbers of a sample to `numbers`, and tells whether it has these sizes. */
function take(sample: unknown, sizes: readonly number[], numbers: number[], depth = 0): boolean {
  if (depth < sizes.length) {
    const isList = Array.isArray(sample) && sample.length === sizes[depth];
    return isList && sample.every((part) => take(part, sizes, numbers, depth + 1));
  }
  numbers.push((sample as number | null) ?? NaN);
  return sample === null || typeof sample === 'number';
}

function sizesOf(first: unknown, { rows, cols }: Shape): number[] {
  if (!Array.isArray(first)) return [];
  return Array.isArray(first[0]) ? [rows, cols] : [rows];
}

const NO_SAMPLE = 'must be a number, a list of numbers, or a list of rows of one length';

export function numbersAt(value: unknown, place: Place, subject: string) {
  const [shape, numbers] = [shapeOf(value), [] as number[]];
  if (!take(value, sizesOf(value, shape), numbers)) throw errorAt(place, `${subject} ${NO_SAMPLE}`);
  return { shape, sample: toSample(shape, numbers) };
}

/** A list with a sample for each of `rows` times, all of one shape. */
export function seriesAt(list: unknown, rows: number, place: Place, subject: string) {
  if (!Array.isArray(list)) throw errorAt(place, `${subject} must be a list of samples`);
  if (list.length !== rows)
    throw errorAt(place, `${subject} has ${counted(list.length, 'sample')}, but t has ${rows}`);
  const { shape } = numbersAt(list[0] ?? null, within(place, 0), `${subject}[0]`);
  const [sizes, size] = [sizesOf(list[0], shape), sizeOf(shape)];
  // It grows only as the file bears out its first sample.
  const numbers: number[] = [];
  const odd = list.findIndex((sample) => !take(sample, sizes, numbers));
  if (odd < 0) return { shape, samples: new Float64Array(numbers) };
  const due = size === 1 && sizes.length === 0 ? 'is one number' : describeShape(shape);
  throw errorAt(within(place, odd), `${subject}[${odd}] is not like the first, which ${due}`);
}

/** The first row whose time is not finite or lies before the last one's, or -1. */
export const misplacedRow = (t: Float64Array) =>
  t.findIndex((time, row) => !Number.isFinite(time) || time < t[row - 1]);
