/** What the page asks of a worker for margins, a fit, a tuning or an export, and what it gets. */
import type { DataFile, ExportOptions, FitOptions, TuneOptions } from '../index.js';
import type { Edit } from './document/content.js';
import type { Bundle, Cell, Scope } from './protocol.js';

/** By path, the least and the greatest value, if either is given. */
export type Ranges = Record<string, [low: number, high: number] | null>;

export interface MarginSettings {
  port: string;
  at?: number;
  trim: boolean;
}

type LogSetting = 'time' | 'period' | 'timeScale' | 'sheet' | 'decimal' | 'dateOrder';

export interface FitSettings extends Pick<FitOptions, LogSetting | 'interpolate' | 'match'> {
  log: string;
  input: NonNullable<FitOptions['input']>;
  free: Ranges;
}

export interface TuneSettings extends Pick<TuneOptions, 'minimize' | 'trials'> {
  free: Ranges;
  require: string[];
}

export interface ExportSettings extends Pick<
  ExportOptions,
  'to' | 'block' | 'period' | 'float' | 'name'
> {
  inputs: Record<string, unknown>;
}

export interface Request<Settings> {
  bundle: Bundle;
  settings: Settings;
}

export type FitRequest = Request<FitSettings> & { log: DataFile };
export type TuneRequest = Request<TuneSettings>;

/** The first cell of a row is its name. */
export interface Listing {
  title: string;
  header?: string[];
  rows: Cell[][];
}

/** A study's answer, ready to be shown. */
export interface Findings {
  verdict: string;
  tone: 'good' | 'doubtful' | 'bad';
  notes: string[];
  warnings: string[];
  tables: Listing[];
  figures: Scope[];
}

export interface Searched extends Findings {
  /** What writes the values into the root's text, or the reason why nothing does. */
  edits: Edit[] | string;
}

export interface Generated extends Findings {
  files: Record<string, string | Uint8Array>;
}
