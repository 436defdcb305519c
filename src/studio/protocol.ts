/** What the page, its workers and the server tell each other. */
import type { FileContents } from '../diagram/memory-files.js';
import type { Figure, Sample, Table } from '../index.js';

/** How the ids of shipped diagrams begin. Other ids are paths in the user's folder. */
export const SHIPPED = 'shipped:/';

/** A diagram with every file of the user's that it names. */
export interface Bundle {
  root: string;
  files: FileContents;
  /** Equal for two bundles that differ only in layout, comments and spacing. */
  key: string;
}

export interface RunRequest {
  bundle: Bundle;
  watch: readonly string[];
  set?: Record<string, number>;
  /** The types of the blocks whose gauges to read, by path. */
  gauges: Readonly<Record<string, string>>;
}

export interface Scope extends Figure {
  /** The port that it shows, if it is there because its wire was clicked. */
  port?: string;
}

export interface Reading {
  text: string;
  points?: number[][];
}

/** What a gauge reads from each of some times on. */
export interface GaugeLog {
  times: number[];
  readings: Reading[];
}

/** A run as far as it has come. */
export interface Trace {
  span: [start: number, stop: number];
  /** The share of the run that is done. */
  done: number;
  scopes: Scope[];
  gauges: Record<string, GaugeLog>;
  tables: Table[];
  warnings: string[];
  failure?: string;
}

export type Cell = string | Sample;

export interface StoredFile {
  content: string | Uint8Array;
  /** Changes when the file does. */
  stamp: string;
}

export interface FolderListing {
  path: string;
  /** The id of the diagram that the command line named. */
  start?: string;
  diagrams: Record<string, StoredFile>;
  /** As `--blocks` named them. */
  modules: readonly string[];
}

/** Each changes when a file behind it does. */
export interface Stamps {
  files: string;
  blocks?: string;
}

/** What a module of blocks may import by name. */
export const PACKAGES = ['loopwright', 'rxjs', 'ml-matrix'] as const;

/** One file of a module of blocks, as CommonJS. */
export interface ModuleUnit {
  id: number;
  /** The module that led to it. */
  module: string;
  /** The ids of its own files, by the names under which it imports them. */
  imports: Record<string, number>;
  run(exports: object, module: object, require: Import, jitiImport: Import): Promise<void>;
}

type Import = (name: string) => unknown;

/** What the server's script leaves in `blockModules`. The units are in the order to run them. */
export type ModuleScript =
  { failure: string } | { entries: { module: string; id: number }[]; units: ModuleUnit[] };
