/** What a function that sums up a signal is. */
import type { RowBatch } from '../../scheduler/outlet.js';
import type { Piece } from './pieces.js';

/** A signal among the measured values. */
export interface Part {
  offset: number;
  size: number;
}

export interface Reducer {
  /** Pieces come in order, and cover the run. A signal jumps only between them. */
  add(piece: Piece): void;
  /** A row may come before the piece that it lies in. Its measured values begin at `base`. */
  addRows?(rows: RowBatch, base: number, width: number): void;
  /** One number, or one for each element. */
  result(...lateSettings: number[]): number | Float64Array;
}

export interface ReducerKind {
  /** How many numbers follow the signal. */
  readonly settings: number;
  /** Whether they go to `result` and not to `create`, and so may read the run themselves. */
  readonly areSettingsLate?: boolean;
  readonly isElementwise: boolean;
  create(part: Part, atol: number, ...settings: number[]): Reducer;
}
