/** The functions by which a metric sums up a signal. Each sees the run once, and keeps none. */
import { NODES } from '../../scheduler/outlet.js';
import type { Piece } from './pieces.js';
import { Quartic, WEIGHTS } from './quartic.js';

/** A signal among the measured values. */
export interface Part {
  offset: number;
  size: number;
}

export interface Reducer {
  /** Pieces come in order, and cover the run. A signal jumps only between them. */
  add(piece: Piece): void;
  /** A row may come before the piece that it lies in. The measured values begin at `base`. */
  addRow?(t: number, values: Float64Array, base: number): void;
  /** One number, or one for each element. */
  result(): number | Float64Array;
}

export interface ReducerKind {
  /** How many fixed numbers follow the signal. */
  readonly settings: number;
  readonly isElementwise: boolean;
  create(part: Part, atol: number, ...settings: number[]): Reducer;
}

/** A number worked out from the measured values, which begin at `base`. */
type Height = (values: Float64Array, base: number) => number;

const HALVINGS = 40;
/** A signal below this may be the rounding of numbers of size 1, unless `atol` says otherwise. */
const ROUNDING = 1e-15;

const quartic = new Quartic();
const atNodes = new Float64Array(NODES.length);

/** Unlike the norm, it is smooth where the signal passes zero. */
function squareOf({ offset, size }: Part): Height {
  return (values, base) => {
    let sum = 0;
    for (let i = base + offset; i < base + offset + size; i++) sum += values[i] * values[i];
    return sum;
  };
}

/** Visits the nodes of a piece, and each summit between them, if any may be over `level`. */
function visitHeights(
  piece: Piece,
  height: Height,
  level: number,
  visit: (value: number, s: number) => void,
): void {
  for (let node = 0; node < NODES.length; node++) atNodes[node] = height(piece.samples[node], 0);
  quartic.through(atNodes[0], atNodes[1], atNodes[2], atNodes[3], atNodes[4]);
  if (quartic.ceiling <= level) return;
  let best = 0;
  for (let node = 0; node < NODES.length; node++) {
    visit(atNodes[node], NODES[node]);
    if (atNodes[node] > atNodes[best]) best = node;
  }
  const starts = quartic.summits();
  // A corner may hide beside the best node, unless the piece is known to be smooth.
  if (starts.length === 0 && atNodes[best] > level && piece.stretch) starts.push(NODES[best]);
  for (const s of starts) visit(...climb((at) => height(piece.at(at), 0), s));
}

/** The top near `s`, and its place. It lies off the polynomial's own if it is a corner. */
function climb(heightAt: (s: number) => number, s: number): [number, number] {
  let top = heightAt(s);
  const tryStep = (step: number) =>
    [s - step, s + step].some((next) => {
      const value = Math.abs(next) < 1 ? heightAt(next) : -Infinity;
      if (!(value > top)) return false;
      [top, s] = [value, next];
      return true;
    });
  if (tryStep(1e-3)) for (let i = 1; i <= HALVINGS; i++) tryStep(2 ** -i);
  return [top, s];
}

/** A located crossing overshoots by rounding. That is no reason to report more than a row shows. */
function highest(heights: readonly Height[], finish: (top: number) => number): Reducer {
  const [tops, rowTops] = [0, 1].map(() => new Float64Array(heights.length).fill(-Infinity));
  const sizes = new Float64Array(heights.length);
  const raisers = heights.map((_, i) => (value: number) => (tops[i] = Math.max(tops[i], value)));
  const topOf = (top: number, i: number) => {
    const isRounding =
      Math.abs(finish(top) - finish(rowTops[i])) < 1e-12 * Math.abs(finish(sizes[i])) + 1e-20;
    return finish(isRounding ? rowTops[i] : Math.max(top, rowTops[i]));
  };
  return {
    add(piece) {
      for (let i = 0; i < tops.length; i++) visitHeights(piece, heights[i], tops[i], raisers[i]);
    },
    addRow(_, values, base) {
      for (let i = 0; i < tops.length; i++) {
        const height = heights[i](values, base);
        rowTops[i] = Math.max(rowTops[i], height);
        sizes[i] = Math.max(sizes[i], Math.abs(height));
      }
    },
    result: () => tops.map(topOf),
  };
}

function elementsOf({ offset, size }: Part, sign = 1): Height[] {
  return Array.from({ length: size }, (_, i) => (values, base) => sign * values[base + offset + i]);
}

function integrating(
  heights: readonly Height[],
  finish: (sum: number, duration: number) => number,
): Reducer {
  const sums = new Float64Array(heights.length);
  let duration = 0;
  return {
    add({ from, to, samples }) {
      for (let i = 0; i < sums.length; i++) {
        let mean = 0;
        for (let node = 0; node < samples.length; node++)
          mean += WEIGHTS[node] * heights[i](samples[node], 0);
        sums[i] += (to - from) * mean;
      }
      duration += to - from;
    },
    result: () => sums.map((sum) => finish(sum, duration)),
  };
}

/** The peak so far is enough: when a higher one comes, the signal is unsettled then anyway. */
function settling(part: Part, atol: number, fraction: number): Reducer {
  const square = squareOf(part);
  let [peak, floor, settled] = [0, Math.min(atol, ROUNDING) ** 2, NaN];
  let [rowTime, rowSquare, reached] = [NaN, NaN, -Infinity];
  let lastOver = -Infinity;
  const band = () => Math.max(fraction ** 2 * peak, floor);
  const see = (value: number, s: number) => {
    peak = Math.max(peak, value);
    if (!(value <= band())) lastOver = Math.max(lastOver, s);
  };
  return {
    add(piece) {
      // A signal within the solver's own error cannot be told from zero.
      if (band() < atol ** 2)
        floor = Math.max(floor, Math.min(atol ** 2, square(piece.blurAt(piece.to), 0)));
      lastOver = -Infinity;
      reached = piece.to;
      // While it ends outside the band, only a new peak matters.
      const last = square(piece.samples[NODES.length - 1], 0);
      visitHeights(piece, square, last > band() ? peak : band(), see);
      if (last > band()) lastOver = 1;
      if (lastOver === 1) settled = NaN;
      else if (lastOver >= -1) settled = descent(piece, square, band(), lastOver);
      else if (Number.isNaN(settled)) settled = piece.from;
    },
    addRow(t, values, base) {
      rowTime = t;
      rowSquare = square(values, base);
    },
    // The last row comes after whatever jumps at the very end.
    result() {
      if (rowTime < reached) return settled;
      if (!(rowSquare <= band())) return NaN;
      return Number.isNaN(settled) ? rowTime : settled;
    },
  };
}

/** The time at which `height` comes down to `level`, after `over`. */
function descent(piece: Piece, height: Height, level: number, over: number): number {
  let under = NODES.find((s) => s > over) ?? 1;
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (over + under) / 2;
    if (height(piece.at(middle), 0) <= level) under = middle;
    else over = middle;
  }
  return piece.timeAt(under);
}

const plain = (isElementwise: boolean, create: ReducerKind['create']): ReducerKind => ({
  settings: 0,
  isElementwise,
  create,
});

export const REDUCERS = new Map<string, ReducerKind>(
  Object.entries({
    lowest: plain(true, (part) => highest(elementsOf(part, -1), (top) => -top)),
    highest: plain(true, (part) => highest(elementsOf(part), (top) => top)),
    integral: plain(true, (part) => integrating(elementsOf(part), (sum) => sum)),
    mean: plain(true, (part) => integrating(elementsOf(part), (sum, time) => sum / time)),
    rms: plain(false, (part) => integrating([squareOf(part)], (sum, time) => (sum / time) ** 0.5)),
    peak: plain(false, (part) => highest([squareOf(part)], Math.sqrt)),
    settlingTime: { settings: 1, isElementwise: false, create: settling },
  } satisfies Record<string, ReducerKind>),
);
