/** A reading that sums up a signal, worked out again from pieces that are moved a little. */
import { orReason } from '../../language/errors.js';
import { NODES } from '../../scheduler/outlet.js';
import { NoTangents } from '../../scheduler/variation/guard-tangents.js';
import type { Shift } from '../../scheduler/variation/shifts.js';
import { Piece } from '../metrics/pieces.js';
import { settingOf, type Reading } from '../metrics/plan.js';
import type { Teller } from '../metrics/readings.js';
import type { ReducerKind } from '../metrics/reducer.js';
import { REDUCERS } from '../metrics/reducers.js';

/** No reading is moved by more than this share of its size. */
export const STEP = 1e-7;
/** A change below this share of a signal's size is no jump. */
const SLIGHT = 1e-7;
/** Where moving instants shorten the step to this share, rounding would swamp it. */
const GRAZING = 1e-5;
const MOST_NUMBERS = 3e7;

/** A reading that is zero has no size to be measured by. */
export const stepFor = (size: number, tangent: number) =>
  size > 0 && tangent > 0 && tangent < Infinity ? (STEP * size) / tangent : Infinity;

/** The pieces of a run. Each has its ends, and then all that is measured at each of the `NODES`. */
export class PieceLog {
  data = new Float64Array(4096);
  length = 0;
  readonly width: number;
  /** The count of the values at a node. */
  readonly node: number;

  /** `measures` values are followed by their tangents for each direction. */
  constructor(
    readonly measures: number,
    readonly directions: number,
  ) {
    this.node = measures * (directions + 1);
    this.width = 2 + NODES.length * this.node;
  }

  get isFull(): boolean {
    return this.length > MOST_NUMBERS;
  }

  add({ from, to, samples }: Piece): void {
    if (!this.makeRoom(this.width)) return;
    this.data[this.length++] = from;
    this.data[this.length++] = to;
    for (const sample of samples) {
      this.data.set(sample, this.length);
      this.length += sample.length;
    }
  }

  /** Pieces that are laid out as here. */
  addAll(pieces: Float64Array): void {
    if (!this.makeRoom(pieces.length)) return;
    this.data.set(pieces, this.length);
    this.length += pieces.length;
  }

  /**
   * The largest magnitude that some neighbouring values have in the middle or at an end of a piece.
   */
  sizeOf(offset: number, count: number): number {
    const { data, width, length, node } = this;
    let most = 0;
    for (let at = 2 + 2 * node + offset; at < length; at += width) {
      for (let i = at; i < at + count; i++) {
        const size = Math.max(
          Math.abs(data[i - 2 * node]),
          Math.abs(data[i]),
          Math.abs(data[i + 2 * node]),
        );
        if (size > most) most = size;
      }
    }
    return most;
  }

  private makeRoom(count: number): boolean {
    const { data, length, isFull } = this;
    if (length + count > data.length && !isFull)
      (this.data = new Float64Array(4 * (length + count))).set(data);
    return !isFull;
  }
}

/** A row's part of the signal, and then of its tangent for each direction. */
export interface End {
  readonly t: number;
  readonly parts: readonly Float64Array[];
}

export interface Signal {
  /** Among the measured values. */
  readonly offset: number;
  readonly size: number;
  readonly ends: readonly [first: End, last: End];
  /** How the instants move at which it may jump. */
  readonly shifts: ReadonlyMap<number, Shift>;
}

export class SummedReading {
  /** For each direction, the shifts of the instants at which the signal or its tangent jumps. */
  private readonly shifts: Map<number, number>[];
  /** Of the signal, and then of each tangent. */
  private readonly sizes: number[];
  /** Where the pieces begin that can bear on it. */
  private readonly firsts: number[] = [];
  /** For each piece, whether an instant that moves is at one of its ends. */
  private readonly isBeside: Uint8Array;

  constructor(
    name: string,
    private readonly log: PieceLog,
    private readonly signal: Signal,
    private readonly simulation: { start: number; stop: number; atol: number },
  ) {
    const { data, width, length, directions } = log;
    this.shifts = Array.from({ length: directions }, () => new Map());
    this.sizes = Array.from({ length: directions + 1 }, (_, copy) =>
      log.sizeOf(copy * log.measures + signal.offset, signal.size),
    );
    this.isBeside = new Uint8Array(length / width);
    const isOfUse = this.sieveFor(name);
    for (let first = 0; first < length; first += width) {
      if (isOfUse(first)) this.firsts.push(first);
      const t = data[first + 1];
      if (!signal.shifts.has(t) || !(t < simulation.stop)) continue;
      this.isBeside.fill(1, first / width, first / width + 2);
      signal.shifts.get(t)?.forEach((shift, k) => {
        if (shift !== 0 && (this.jumps(first, 0) || this.jumps(first, k + 1)))
          this.shifts[k].set(t, shift);
      });
    }
  }

  longestStep(direction: number): number {
    const { start, stop } = this.simulation;
    const shift = [...this.shifts[direction].values()].reduce(
      (most, each) => Math.max(most, Math.abs(each)),
      0,
    );
    const byHeight = stepFor(this.sizes[0], this.sizes[direction + 1]);
    const byTime = stepFor((stop - start) / 100, shift);
    if (byTime < GRAZING * byHeight && byHeight < Infinity)
      throw new NoTangents('a signal that a metric reads only grazes a limit');
    return Math.min(byHeight, byTime);
  }

  moved(direction: number, step: number, { name, settings }: Reading): Teller {
    const { size, ends } = this.signal;
    const kind = REDUCERS.get(name) as ReducerKind;
    const early = kind.areSettingsLate ? [] : settings.map(settingOf);
    const reducer = kind.create({ offset: 0, size }, this.simulation.atol, ...early);
    const shifts = this.shifts[direction];
    const lateBy = (t: number) => step * (shifts.get(t) ?? 0);
    const addRow = ({ t, parts }: End) => {
      const values = parts[0].map((value, i) => value + (step && step * parts[direction + 1][i]));
      reducer.addRows?.({ count: 1, times: [t + lateBy(t)], values }, 0, size);
    };
    const [piece, sharp] = [new Piece(size), new Float64Array(size)];
    piece.blurAt = () => sharp;
    addRow(ends[0]);
    for (const first of this.firsts) {
      this.fill(piece, first, direction, step);
      if (this.isBeside[first / this.log.width])
        piece.stretchBy(lateBy(piece.from), lateBy(piece.to));
      reducer.add(piece);
    }
    addRow(ends[1]);
    return (...late) => {
      const result = orReason(() => reducer.result(...late));
      if (typeof result !== 'string') return result;
      return new Float64Array(kind.isElementwise ? size : 1).fill(NaN);
    };
  }

  private fill(piece: Piece, first: number, direction: number, step: number): void {
    const { data, measures, node: stride } = this.log;
    const { offset, size } = this.signal;
    const tangent = step === 0 ? 0 : (direction + 1) * measures;
    piece.from = data[first];
    piece.to = data[first + 1];
    for (let node = 0, at = first + 2 + offset; node < NODES.length; node++, at += stride) {
      const sample = piece.samples[node];
      for (let i = 0; i < size; i++) sample[i] = data[at + i] + step * data[at + tangent + i];
    }
  }

  /** The peak of one signal cannot lie in a piece whose samples are all far below it. */
  private sieveFor(name: string): (first: number) => boolean {
    const { data, node: stride } = this.log;
    const { offset, size } = this.signal;
    if (name !== 'peak' || size > 1) return () => true;
    return (first) => {
      let low = Infinity;
      let high = -Infinity;
      for (let node = 0, at = first + 2 + offset; node < NODES.length; node++, at += stride) {
        low = Math.min(low, data[at]);
        high = Math.max(high, data[at]);
      }
      return !(Math.max(high, -low) + (high - low) < 0.999 * this.sizes[0]);
    };
  }

  /** At the end of a piece. It counts as jumping where the run ends. */
  private jumps(first: number, copy: number): boolean {
    const { data, width, length, measures, node: stride } = this.log;
    const at = first + width - stride + copy * measures + this.signal.offset;
    const least = SLIGHT * this.sizes[copy];
    const differs = (value: number, i: number) =>
      !(Math.abs(data[at + stride + 2 + i] - value) <= least);
    return first + width === length || data.subarray(at, at + this.signal.size).some(differs);
  }
}
