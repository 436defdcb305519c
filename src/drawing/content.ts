/** What a report shows, as plain data. Every text in it may be a user's. */
import type { Sample } from '../language/value.js';

export interface DrawnBlock {
  name: string;
  /** The block type, or the file of a subsystem. */
  caption: string;
  note?: string;
  inputs: string[];
  outputs: string[];
}

/** One level of a diagram. Its own inputs are the outputs of a block named `in`. */
export interface Drawing {
  title: string;
  blocks: DrawnBlock[];
  wires: { from: { block: string; port: string }; to: { block: string; port: string } }[];
}

export interface Line {
  label: string;
  t: Float64Array;
  /** A value that is not finite, or on a log axis not positive, leaves a gap. */
  values: Float64Array;
}

export interface Figure {
  title: string;
  axis?: string;
  log?: boolean;
  /** What the lines' `t` stands for, if not the time. */
  across?: { label: string; log?: boolean };
  lines: Line[];
  marks: { t: number; label: string }[];
}

/** An axis of a chart. With `labels`, the values 0, 1, ... stand for them. */
export interface Scale {
  name: string;
  log?: boolean;
  labels?: string[];
}

/** At each time, the 5th, 25th, 50th, 75th and 95th percentile of a signal. */
export interface Band {
  label: string;
  percentiles: number[][];
}

export type Chart = { title: string; across: Scale; up: Scale } & (
  | { kind: 'histogram'; edges: number[]; counts: number[] }
  | { kind: 'scatter'; points: [across: number, up: number][] }
  | { kind: 'bands'; times: Float64Array; bands: Band[] }
);

export interface Gallery {
  title: string;
  note: string;
  charts: Chart[];
}

export interface Table {
  title: string;
  header?: string[];
  rows: (string | Sample)[][];
}

export interface ReportContent {
  title: string;
  description?: string;
  /** Why the run ended early, if it did. */
  failure?: string;
  warnings: string[];
  /** The table that the page is about. It comes first. */
  headline?: Table;
  tables: Table[];
  figures: Figure[];
  galleries?: Gallery[];
  /** The whole diagram first, then its subsystems. */
  drawings: Drawing[];
}
