/** What a report shows, as plain data. Every text in it may be a user's. */
import type { Sample } from '../language/value.js';
import type { Provenance } from '../model/provenance.js';
import type { Drawing } from './diagram/content.js';

export interface Line {
  label: string;
  t: Float64Array;
  /** A value that is not finite, or on a log axis not positive, leaves a gap. */
  values: Float64Array;
  /** So that a line under it still shows. */
  isDashed?: boolean;
  /** The number of its colour and dashes, if it is to keep them from chart to chart. */
  pen?: number;
  /** What the other lines are held against. It is drawn neutral and dashed. */
  isReference?: boolean;
  /** Of a run that went wrong. It leaves the frame rather than stretch the axis. */
  isWild?: boolean;
  /** For the legend, such as `diverged`. */
  remark?: string;
}

export interface Figure {
  title: string;
  axis?: string;
  log?: boolean;
  /** What the lines' `t` stands for, if not the time. */
  across?: { label: string; log?: boolean };
  lines: Line[];
  marks: { t: number; label: string }[];
  /** Whether its values are degrees. */
  isAngle?: boolean;
  /** Values to draw a rule at, and distances to draw as upright bars. */
  levels?: number[];
  gaps?: { t: number; from: number; to: number }[];
}

export type Position = [across: number, up: number];

/** NaN breaks a line. A guide is faint, and has no label. */
export interface Curve {
  label?: string;
  style: 'line' | 'arrowed' | 'dashed' | 'guide' | 'crosses' | 'rings' | 'dots';
  points: Position[];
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
  /** The complex plane, with one scale on both axes, and room for all that is `shown`. */
  | { kind: 'plane'; curves: Curve[]; shown: Position[] }
);

export type Panel = Figure | Chart;

/** The answer that a page leads with. */
export interface Banner {
  title: string;
  tone: 'good' | 'doubtful' | 'bad';
  lines: string[];
}

export interface Gallery {
  title: string;
  note: string;
  charts: Chart[];
}

export interface Table {
  title: string;
  header?: string[];
  rows: (string | Sample)[][];
  /** Whether each row stands for the lines that have its number as their `pen`. */
  isKey?: boolean;
}

export interface ReportContent {
  title: string;
  description?: string;
  /** Why the run ended early, if it did. */
  failure?: string;
  warnings: string[];
  banner?: Banner;
  /** The table that the page is about. It comes first. */
  headline?: Table;
  /** Pictures that follow it. Those in one list stand over each other. */
  panels?: Panel[][];
  tables: Table[];
  figures: Figure[];
  galleries?: Gallery[];
  /** The whole diagram first, then its subsystems. */
  drawings: Drawing[];
  /** What made it. Files of an early release do not say. */
  provenance?: Provenance;
  /** The same for each of several runs that were made apart. */
  provenances?: { label: string; provenance: Provenance }[];
}
