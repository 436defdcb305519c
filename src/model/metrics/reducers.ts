/** The functions by which a metric sums up a signal. Each sees the run once, and keeps none. */
import { NODES, type RowBatch } from '../../scheduler/outlet.js';
import type { Piece } from './pieces.js';
import { Quartic, WEIGHTS } from './quartic.js';
import type { Part, Reducer, ReducerKind } from './reducer.js';
import { STEP_REDUCERS } from './step-response.js';

/** One number worked out from a part: its element times `sign`, or with no sign its square. */
interface Height extends Part {
  sign: -1 | 0 | 1;
}

const HALVINGS = 40;
/** A signal below this may be the rounding of numbers of size 1, unless `atol` says otherwise. */
const ROUNDING = 1e-15;

const quartic = new Quartic();
const atNodes = new Float64Array(NODES.length);

/** Unlike the norm, it is smooth where the signal passes zero. */
const squareOf = ({ offset, size }: Part): Height => ({ offset, size, sign: 0 });

const elementsOf = ({ offset, size }: Part, sign: -1 | 1 = 1): Height[] =>
  Array.from({ length: size }, (_, i) => ({ offset: offset + i, size: 1, sign }));

/** The measured values begin at `base`. */
function heightIn(values: Float64Array, { offset, size, sign }: Height, base = 0): number {
  if (sign !== 0) return sign * values[base + offset];
  let sum = 0;
  for (let i = base + offset; i < base + offset + size; i++) sum += values[i] * values[i];
  return sum;
}

/** Leaves the height in `atNodes` and `quartic`, and gives more than it can be in the piece. */
function ceilingIn({ samples }: Piece, height: Height): number {
  for (let node = 0; node < NODES.length; node++) atNodes[node] = heightIn(samples[node], height);
  return quartic.through(atNodes[0], atNodes[1], atNodes[2], atNodes[3], atNodes[4]).ceiling;
}

/** After `ceilingIn`, visits the nodes of the piece, and each summit between them. */
function visitHeights(
  piece: Piece,
  height: Height,
  level: number,
  visit: (value: number, s: number) => void,
): void {
  let best = 0;
  for (let node = 0; node < NODES.length; node++) {
    visit(atNodes[node], NODES[node]);
    if (atNodes[node] > atNodes[best]) best = node;
  }
  const starts = quartic.summits();
  // A corner may hide beside the best node, unless the piece is known to be smooth.
  if (starts.length === 0 && atNodes[best] > level && piece.stretch) starts.push(NODES[best]);
  for (const s of starts) visit(...climb((at) => heightIn(piece.at(at), height), s));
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
      for (let i = 0; i < tops.length; i++) {
        if (ceilingIn(piece, heights[i]) <= tops[i]) continue;
        visitHeights(piece, heights[i], tops[i], raisers[i]);
      }
    },
    addRows({ count, values }, base, width) {
      for (let i = 0; i < tops.length; i++) {
        for (let row = 0; row < count; row++) {
          const height = heightIn(values, heights[i], base + row * width);
          rowTops[i] = Math.max(rowTops[i], height);
          sizes[i] = Math.max(sizes[i], Math.abs(height));
        }
      }
    },
    result: () => tops.map(topOf),
  };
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
          mean += WEIGHTS[node] * heightIn(samples[node], heights[i]);
        sums[i] += (to - from) * mean;
      }
      duration += to - from;
    },
    result: () => sums.map((sum) => finish(sum, duration)),
  };
}

/** The peak so far is enough: when a higher one comes, the signal is unsettled then anyway. */
class Settling implements Reducer {
  private readonly square: Height;
  private peak = 0;
  private floor: number;
  private settled = NaN;
  private reached = -Infinity;
  private readonly row = { t: NaN, square: NaN };
  /** The last place in the present piece that is outside the band. */
  private lastOver = -Infinity;

  constructor(
    part: Part,
    private readonly atol: number,
    private readonly fraction: number,
  ) {
    this.square = squareOf(part);
    this.floor = Math.min(atol, ROUNDING) ** 2;
  }

  add(piece: Piece): void {
    const { square, atol } = this;
    // A signal within the solver's own error cannot be told from zero.
    if (this.band < atol * atol) {
      const blur = heightIn(piece.blurAt(piece.to), square);
      this.floor = Math.max(this.floor, Math.min(atol * atol, blur));
    }
    this.lastOver = -Infinity;
    this.reached = piece.to;
    const ceiling = ceilingIn(piece, square);
    const last = atNodes[NODES.length - 1];
    // While it ends outside the band, only a new peak matters.
    const level = last > this.band ? this.peak : this.band;
    if (!(ceiling <= level)) visitHeights(piece, square, level, this.see);
    if (last > this.band || this.lastOver === 1) this.settled = NaN;
    else if (this.lastOver >= -1) this.settled = descent(piece, square, this.band, this.lastOver);
    else if (Number.isNaN(this.settled)) this.settled = piece.from;
  }

  addRows({ count, times, values }: RowBatch, base: number, width: number): void {
    this.row.t = times[count - 1];
    this.row.square = heightIn(values, this.square, base + (count - 1) * width);
  }

  /** The last row comes after whatever jumps at the very end. */
  result(): number {
    const { row, settled } = this;
    if (row.t < this.reached) return settled;
    if (!(row.square <= this.band)) return NaN;
    return Number.isNaN(settled) ? row.t : settled;
  }

  private get band(): number {
    return Math.max(this.fraction * this.fraction * this.peak, this.floor);
  }

  private readonly see = (value: number, s: number) => {
    this.peak = Math.max(this.peak, value);
    if (!(value <= this.band)) this.lastOver = Math.max(this.lastOver, s);
  };
}

/** The time at which `height` comes down to `level`, after `over`. */
function descent(piece: Piece, height: Height, level: number, over: number): number {
  let under = NODES.find((s) => s > over) ?? 1;
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (over + under) / 2;
    if (heightIn(piece.at(middle), height) <= level) under = middle;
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
    settlingTime: {
      settings: 1,
      isElementwise: false,
      create: (part, atol, fraction) => new Settling(part, atol, fraction),
    },
    ...STEP_REDUCERS,
  } satisfies Record<string, ReducerKind>),
);
