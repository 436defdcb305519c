/** The files that the studio may touch: diagrams and data, under one folder, links resolved. */
import { lstatSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { decodeText } from '../../diagram/text.js';
import { LIMITS } from '../../language/limits.js';
import { listed } from '../../language/wording.js';
import { writeAtomically } from '../../node/atomic.js';
import { isDiagramName, looksLikeDiagram } from '../document/names.js';
import type { StoredFile } from '../protocol.js';
import { stampOf, statusOf } from './stamps.js';

const MOST_DATA_BYTES = 200_000_000;
/** The folder may be a home folder, whose keys and settings are none of the page's business. */
const DATA_ENDINGS = '.csv .tsv .txt .dat .log .lvm .asc .prn .mat .xlsx .xlsm'.split(' ');
/** A listing must be quick even in a home folder. What it leaves out opens by name. */
const LISTING = { entries: 20_000, fileBytes: 1_000_000, files: 500 };

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const isTable = (name: string) => /\.[ct]sv$/i.test(name);
const isData = (name: string) => DATA_ENDINGS.includes(extname(name).toLowerCase());
const isPrivate = (name: string) => name.startsWith('.') || name === 'node_modules';

/** As `realpath`, for a file that need not exist yet. A link to nowhere throws. */
function realTarget(path: string): string {
  if (lstatSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  return join(realTarget(dirname(path)), basename(path));
}

interface Unread {
  stamp: string;
  read(): Buffer;
}

export class Folder {
  readonly path: string;

  constructor(path: string) {
    this.path = realpathSync(path);
  }

  /** The name of a file as the page knows it. Refuses one that is out of bounds. */
  nameOf(file: string): string {
    let inside: string;
    try {
      inside = relative(this.path, realTarget(resolve(this.path, file)));
    } catch {
      throw new Refusal(403, `${file} cannot be reached`);
    }
    const parts = inside.split(sep);
    if (parts[0] === '..' || isAbsolute(inside))
      throw new Refusal(403, `${file} is outside the folder that the studio was started in`);
    if (parts.some(isPrivate)) throw new Refusal(403, `${file} is hidden, or lies in node_modules`);
    return parts.join('/');
  }

  /** A log, not yet read. Its stamp comes from its status, as it may be large. */
  data(file: string): Unread | undefined {
    if (isData(this.nameOf(file))) return this.unread(file, MOST_DATA_BYTES);
    const endings = listed(DATA_ENDINGS, DATA_ENDINGS.length);
    throw new Refusal(403, `${file} is not named as a log. The studio reads ${endings}`);
  }

  private unread(file: string, mostBytes: number): Unread | undefined {
    const path = join(this.path, this.nameOf(file));
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status) return undefined;
    if (!status.isFile()) throw new Refusal(403, `${file} is not a regular file`);
    if (status.size > mostBytes) throw new Refusal(413, `${file} is too large for the studio`);
    return { stamp: statusOf(path), read: () => readFileSync(path) };
  }

  /** Changes when one of these diagrams or logs does. Files out of bounds have no part in it. */
  stampOfAll(files: readonly string[]): string {
    const statuses = files.map((file) => {
      try {
        const name = this.nameOf(file);
        return isDiagramName(name) || isData(name) ? statusOf(join(this.path, name)) : '';
      } catch {
        return '';
      }
    });
    return stampOf(statuses.join());
  }

  /** A diagram or a table, with a stamp of its content. An empty file is a diagram to be. */
  read(file: string): { bytes: Uint8Array; stamp: string } | undefined {
    const name = this.nameOf(file);
    if (!isDiagramName(name) && !isTable(name))
      throw new Refusal(403, `${file} is neither a diagram (.json) nor a table (.csv, .tsv)`);
    const bytes = this.unread(file, isTable(name) ? MOST_DATA_BYTES : LIMITS.fileBytes)?.read();
    if (!bytes) return undefined;
    const text = isDiagramName(name) ? decodeText(bytes) : '';
    if (text.trim() !== '' && !looksLikeDiagram(text))
      throw new Refusal(403, `${file} is not a diagram`);
    return { bytes, stamp: stampOf(bytes) };
  }

  /** Saves a diagram and gives its stamp, unless a file is there whose stamp is not `expected`. */
  write(file: string, text: string, expected: string | undefined): string {
    const name = this.nameOf(file);
    if (!isDiagramName(name) || !looksLikeDiagram(text))
      throw new Refusal(403, 'only a diagram can be saved, and its name must end in .json');
    const old = this.read(name);
    if (old && expected !== '*' && expected !== old.stamp)
      throw new Refusal(412, `${file} ${expected ? 'has changed on disk' : 'exists already'}`);
    writeAtomically(join(this.path, name), [text]);
    return stampOf(text);
  }

  diagrams(): Record<string, StoredFile> {
    const found: [string, StoredFile][] = [];
    for (const name of this.names()) {
      const file = isDiagramName(name) && this.listed(name);
      if (file && found.push([name, file]) === LISTING.files) break;
    }
    return Object.fromEntries(found);
  }

  logs(): string[] {
    return [...this.names()].filter(isData).slice(0, LISTING.files);
  }

  /** Of the files under the folder, the nearest first. */
  private *names(): Generator<string> {
    const folders = [''];
    let seen = 0;
    for (const folder of folders) {
      for (const entry of this.entriesOf(folder)) {
        if (++seen > LISTING.entries) return;
        if (entry.isDirectory()) folders.push(`${folder}${entry.name}/`);
        else yield folder + entry.name;
      }
    }
  }

  private entriesOf(folder: string) {
    try {
      const entries = readdirSync(join(this.path, folder), { withFileTypes: true });
      return entries.filter(({ name }) => !isPrivate(name));
    } catch {
      return [];
    }
  }

  private listed(name: string): StoredFile | undefined {
    try {
      const file = statSync(join(this.path, name)).size <= LISTING.fileBytes && this.read(name);
      const content = file ? decodeText(file.bytes) : '';
      return file && content.trim() !== '' ? { content, stamp: file.stamp } : undefined;
    } catch {
      return undefined;
    }
  }
}
