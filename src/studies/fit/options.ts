import type { DataFile } from '../../diagram/files.js';
import type { LogOptions } from '../../formats/logs/read-log.js';
import type { CompileOptions } from '../../model/compile.js';
import type { FreePaths } from '../free.js';

/** By its heading, or by its number from 1. */
export type Column = string | number;

export const LOSSES = ['squares', 'huber', 'cauchy'] as const;

export interface FitOptions extends CompileOptions, Omit<LogOptions, 'columns' | 'missing'> {
  /** The logs: paths, or files that have been read. */
  data: readonly (string | DataFile)[];
  /** Logs that the search does not see, and on which the fitted model is then judged. */
  validate?: readonly (string | DataFile)[];
  /** For each of the diagram's inputs, or its elements as in `u[0]`, the column that feeds it. */
  input?: Readonly<Record<string, Column>>;
  /** How inputs go from row to row. They are held by default. */
  interpolate?: 'hold' | 'linear';
  /** For outputs or ports, or their elements, the column that each is to match. */
  match: Readonly<Record<string, Column>>;
  free?: FreePaths;
  /** Free as well, but with a value of its own for each log, as first states have. */
  each?: FreePaths;
  /** For what is matched, a factor on its squared errors, or a column that has one for each row. */
  weight?: Readonly<Record<string, number | { column: Column }>>;
  /** `squares` by default. The others give outliers less say. */
  loss?: (typeof LOSSES)[number];
  /**
   * The time after which the states are found anew from the data, which lets an unstable plant be
   * fitted. By default the fit finds out if that is needed. `Infinity` forbids it.
   */
  segment?: number;
  /** So many searches, the first from the diagram's values and the others from random ones. */
  starts?: number;
  seed?: number;
  /** Threads for those; by default one for each core. */
  jobs?: number;
  /** Ends the fit, which then gives the best that it has found. */
  signal?: AbortSignal;
  onProgress?(progress: FitProgress): void;
}

export interface FitProgress {
  /** The steps that the searches on the calling thread have taken. */
  steps: number;
  /** Of the present point. */
  rss: number;
  startsDone: number;
}
