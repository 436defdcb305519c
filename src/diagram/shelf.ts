import { LIMITS } from '../language/limits.js';
import { quoted, suggestion } from '../language/wording.js';
import { errorAt } from './faults.js';
import type { DataFile, Files } from './files.js';
import { isRecord, parseJson } from './json.js';
import { within, type Place, type Source } from './place.js';
import { diagramSchema, FORMAT_VERSION, validated, type DiagramJson } from './schema.js';
import { decodeText } from './text.js';

export const SUBSYSTEM = 'subsystem';

/** The longest text that JavaScript can hold. */
const MOST_DATA_BYTES = 500_000_000;

/** One checked diagram file or object. */
export interface Sheet {
  /** Undefined for an object, whose files are then looked up in the working folder. */
  readonly id?: string;
  readonly json: DiagramJson;
  readonly place: Place;
  /** Of its blocks, in order, so that the order in the file changes nothing. */
  readonly names: readonly string[];
  /** Those among them that are subsystems. */
  readonly subsystems: readonly string[];
  readonly blocksPlace: Place;
}

const isSoundEntry = (entry: unknown) =>
  isRecord(entry) &&
  typeof entry.type === 'string' &&
  (entry.note === undefined || typeof entry.note === 'string');

export const sheetOf = (value: unknown, source: Source, id?: string): Sheet =>
  sheetAt(value, { source, path: [] }, id);

function sheetAt(value: unknown, place: Place, id?: string): Sheet {
  if (isRecord(value) && typeof value.version === 'number' && value.version > FORMAT_VERSION) {
    const message =
      `this diagram has format version ${value.version}, ` + `and needs a newer Loopwright`;
    throw errorAt(within(place, 'version'), message);
  }
  const json = value as DiagramJson;
  const hasBlocks = isRecord(value) && isRecord(value.blocks);
  const names = hasBlocks ? Object.keys(json.blocks).sort() : [];
  const subsystems: string[] = [];
  let isSound = names.length > 0;
  for (const name of names) {
    const entry = json.blocks[name];
    if (!isSoundEntry(entry)) isSound = false;
    else if (entry.type === SUBSYSTEM) subsystems.push(name);
  }
  // The schema copies all that it checks, which is dear where there are many blocks.
  validated(diagramSchema, isSound ? { ...json, blocks: {} } : value, place);
  return { id, json, place, names, subsystems, blocksPlace: within(place, 'blocks') };
}

/** The files that a diagram has used. Each is read once, so that every run sees the same. */
export class Shelf {
  private readonly sheets = new Map<string, Sheet>();
  private readonly inlines = new WeakMap<object, Sheet>();
  private readonly data = new Map<string, DataFile>();
  private readonly ids = new Map<string, string | undefined>();

  /** The searches that found a file. */
  readonly lookups: { name: string; from?: string; id: string }[] = [];

  constructor(readonly files: Files) {}

  /**
   * The diagram `name`, looked up from each of `origins` in turn. The ending .json is optional, and
   * a bare word is first looked for in `folder`.
   */
  sheet(name: string, origins: readonly (string | undefined)[], asked: Place, folder = ''): Sheet {
    const near = folder && /^[^.\\/]+$/.test(name) ? `${folder}${name}` : undefined;
    const id =
      (near && this.find([`${near}.json`], origins)) ?? this.find([name, `${name}.json`], origins);
    if (id === undefined) {
      const hint = suggestion(near ?? name.replace(/\.json$/, ''), this.files.shipped());
      throw errorAt(asked, `no file or shipped diagram is called ${quoted(name)}${hint}`);
    }
    let sheet = this.sheets.get(id);
    if (!sheet) {
      const source = {
        name: this.files.label(id),
        text: decodeText(this.read(id, LIMITS.fileBytes, asked)),
      };
      this.sheets.set(id, (sheet = sheetOf(parseJson(source), source, id)));
    }
    return sheet;
  }

  /** What the block `name` of `outer` has as `use`: a file beside it, or a diagram written inline. */
  used(outer: Sheet, name: string): Sheet | undefined {
    const { use } = outer.json.blocks[name];
    const place = within(outer.blocksPlace, name, 'use');
    if (typeof use === 'string') return this.sheet(use, [outer.id], place);
    if (!isRecord(use)) return undefined;
    const sheet =
      this.inlines.get(use) ?? sheetAt({ version: FORMAT_VERSION, ...use }, place, outer.id);
    this.inlines.set(use, sheet);
    return sheet;
  }

  dataFile(name: string, origins: readonly (string | undefined)[], asked: Place): DataFile {
    const id = this.find([name], origins);
    if (id === undefined)
      throw errorAt(asked, `there is no file ${quoted(name)} beside the diagram`);
    let file = this.data.get(id);
    if (!file) {
      file = { name: this.files.label(id), bytes: this.read(id, MOST_DATA_BYTES, asked) };
      this.data.set(id, file);
    }
    return file;
  }

  /** Every file that has been read, by id. */
  contents(): [string, DataFile][] {
    const texts = [...this.sheets].map(([id, { place }]): [string, DataFile] => [
      id,
      { name: place.source.name, bytes: new TextEncoder().encode(place.source.text) },
    ]);
    return [...texts, ...this.data];
  }

  diagrams(): Sheet[] {
    return [...this.sheets.values()];
  }

  private find(names: readonly string[], origins: readonly (string | undefined)[]) {
    const key = JSON.stringify([names, origins]);
    if (!this.ids.has(key)) {
      const tries = origins.flatMap((from) =>
        names.map((name) => ({ name, from, id: this.files.find(name, from) })),
      );
      const found = tries.find(
        (each): each is Shelf['lookups'][number] & { from: string | undefined } =>
          each.id !== undefined,
      );
      if (found) this.lookups.push(found);
      this.ids.set(key, found?.id);
    }
    return this.ids.get(key);
  }

  private read(id: string, mostBytes: number, asked: Place): Uint8Array {
    try {
      return this.files.read(id, mostBytes);
    } catch (error) {
      throw errorAt(asked, `cannot read ${this.files.label(id)}: ${(error as Error).message}`);
    }
  }
}
