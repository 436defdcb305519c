import { quoted, suggestion } from '../language/wording.js';
import { errorAt } from './faults.js';
import type { Files } from './files.js';
import { parseJson } from './json.js';
import { pathOf } from './overrides.js';
import type { BlockEntry, DiagramJson } from './schema.js';
import { Shelf, sheetOf, type Sheet } from './shelf.js';
import { editJson, formatJson, type JsonPath } from './text-edit.js';

const endsOf = (wire: string) => wire.split('->').map((end) => end.trim());

/**
 * A loaded diagram. It is immutable: each change gives a new one, whose text differs only where
 * it was changed, so comments and layout are kept.
 */
export class Diagram {
  /** @internal */
  readonly sheet: Sheet;
  /** @internal */
  readonly shelf: Shelf;

  private constructor(sheet: Sheet, shelf: Shelf) {
    this.sheet = sheet;
    this.shelf = shelf;
  }

  /** @internal */
  static open(from: string | object, files: Files): Diagram {
    const shelf = new Shelf(files);
    if (typeof from !== 'string')
      return new Diagram(sheetOf(structuredClone(from), { name: 'diagram' }), shelf);
    return new Diagram(shelf.sheet(from, [undefined], { source: { name: from }, path: [] }), shelf);
  }

  get title(): string {
    return this.sheet.json.title ?? this.sheet.place.source.name;
  }

  /** What would be saved. */
  get text(): string {
    return this.sheet.place.source.text ?? `${formatJson(this.sheet.json)}\n`;
  }

  toJSON(): DiagramJson {
    return structuredClone(this.sheet.json);
  }

  /** Puts `value` at a path in the JSON, such as `['outputs', 'e']`. Undefined removes it. */
  edit(path: JsonPath, value: unknown): Diagram {
    return this.rewritten(editJson(this.text, path, value));
  }

  /** @internal */
  rewritten(text: string): Diagram {
    const source = { name: this.sheet.place.source.name, text };
    return new Diagram(sheetOf(parseJson(source), source, this.sheet.id), this.shelf);
  }

  add(name: string, entry: BlockEntry): Diagram {
    if (Object.hasOwn(this.sheet.json.blocks, name))
      throw errorAt(this.sheet.place, `there is a block ${quoted(name)} already`);
    return this.edit(['blocks', name], entry);
  }

  /** Removes a block and its wires. */
  remove(name: string): Diagram {
    const { wires = [] } = this.sheet.json;
    const isAttached = (wire: string) => endsOf(wire).some((end) => end.split('.')[0] === name);
    return wires
      .reduceRight<Diagram>(
        (diagram, wire, index) =>
          isAttached(wire) ? diagram.edit(['wires', index], undefined) : diagram,
        this,
      )
      .edit(this.entryOf(name), undefined);
  }

  /** Adds a wire, from `block.port` to `block.port`. */
  connect(from: string, to: string): Diagram {
    return this.edit(['wires', this.sheet.json.wires?.length ?? 0], `${from} -> ${to}`);
  }

  /**
   * Writes a value by the paths of `--set`: `A`, `A[1,0]`, `controller.kphi`, `simulation.stop`.
   */
  set(path: string, value: unknown): Diagram {
    const { steps, index = [] } = pathOf(path);
    const [head, ...rest] = steps;
    if (rest.length === 0) return this.edit(['params', head, ...index], value);
    return this.edit(
      [...(head === 'simulation' ? [head] : this.entryOf(head)), ...rest, ...index],
      value,
    );
  }

  /** @internal */
  entryOf(name: string): JsonPath {
    const { json, place } = this.sheet;
    if (Object.hasOwn(json.blocks, name)) return ['blocks', name];
    throw errorAt(
      place,
      `there is no block ${quoted(name)}${suggestion(name, Object.keys(json.blocks))}`,
    );
  }
}
