/** What the page, its workers and the server tell each other. All of it is plain data. */
import type { FileContents } from '../diagram/memory-files.js';
import type { Sample } from '../index.js';
import type { Figure, Table } from '../drawing/content.js';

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
}

export interface Scope extends Figure {
  /** The port that it shows, if it is there because its wire was clicked. */
  port?: string;
}

/** A run as far as it has come. */
export interface Trace {
  span: [start: number, stop: number];
  /** The share of the run that is done. */
  done: number;
  scopes: Scope[];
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
}
