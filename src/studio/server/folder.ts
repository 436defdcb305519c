/** The files that the studio may touch: diagrams and data, under one folder, links resolved. */
import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { decodeText } from '../../diagram/text.js';
import { LIMITS } from '../../language/limits.js';
import { listed } from '../../language/wording.js';
import { writeAtomically } from '../../node/atomic.js';
import { isDiagramName, looksLikeDiagram } from '../document/names.js';
import type { StoredFile } from '../protocol.js';

const MOST_DATA_BYTES = 200_000_000;
/** The folder may be a home folder, whose keys and settings are none of the page's business. */
const DATA_ENDINGS = '.csv .tsv .txt .dat .log .lvm .asc .prn .mat .xlsx .xlsm'.split(' ');
/** A listing must be quick even in a home folder. What it leaves out opens by name. */
const LISTING = { entries: 20_000, fileBytes: 1_000_000, diagrams: 500 };

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const stampOf = (bytes: string | Uint8Array) => createHash('sha256').update(bytes).digest('hex');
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
    const status = statSync(path, { throwIfNoEntry: false, bigint: true });
    if (!status) return undefined;
    if (!status.isFile()) throw new Refusal(403, `${file} is not a regular file`);
    if (status.size > mostBytes) throw new Refusal(413, `${file} is too large for the studio`);
    const { ino, size, mtimeNs, ctimeNs } = status;
    return { stamp: [ino, size, mtimeNs, ctimeNs].join('-'), read: () => readFileSync(path) };
  }

  /** A diagram or a table, with a stamp of its content. */
  read(file: string): { bytes: Uint8Array; stamp: string } | undefined {
    const name = this.nameOf(file);
    if (!isDiagramName(name) && !isTable(name))
      throw new Refusal(403, `${file} is neither a diagram (.json) nor a table (.csv, .tsv)`);
    const bytes = this.unread(file, isTable(name) ? MOST_DATA_BYTES : LIMITS.fileBytes)?.read();
    if (!bytes) return undefined;
    if (isDiagramName(name) && !looksLikeDiagram(decodeText(bytes)))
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

  /** The nearest first. */
  diagrams(): Record<string, StoredFile> {
    const found: [string, StoredFile][] = [];
    const folders = [''];
    let seen = 0;
    for (const folder of folders) {
      for (const entry of this.entriesOf(folder)) {
        if (++seen > LISTING.entries || found.length === LISTING.diagrams) break;
        const name = folder + entry.name;
        if (entry.isDirectory()) folders.push(`${name}/`);
        const file = isDiagramName(name) && this.listed(name);
        if (file) found.push([name, file]);
      }
      if (seen > LISTING.entries) break;
    }
    return Object.fromEntries(found);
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
      return file ? { content: decodeText(file.bytes), stamp: file.stamp } : undefined;
    } catch {
      return undefined;
    }
  }
}
