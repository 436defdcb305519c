/** The files that a flattened diagram has used, each with a hash of what it held. */
import type { Diagram } from '../diagram/diagram.js';
import { relativeName, type DataFile } from '../diagram/files.js';
import type { Override } from '../diagram/formula.js';
import { instancesOf, type Instance, type Interior } from '../diagram/instance.js';
import { overridesOf, type Changes } from '../diagram/overrides.js';
import { param } from '../diagram/param.js';
import { blockSources } from '../node/block-sources.js';
import { hashOf } from './sha256.js';

export interface UsedFile {
  name: string;
  sha256: string;
}

const FILE_KIND = param.file({ about: '' }).kind;

/** A diagram reads each file once, so each is hashed once. */
const hashes = new WeakMap<object, string>();

function hashOnce(owner: object, content: () => string | Uint8Array): string {
  const hash = hashes.get(owner) ?? hashOf(content());
  hashes.set(owner, hash);
  return hash;
}

export const baseName = (path: string) => path.replace(/^.*[\\/]/s, '');

/** Git may check the same file out with other line ends. */
const withPlainEnds = (text: string) => text.replace(/\r\n?/g, '\n');

export const usedData = (file: DataFile): UsedFile => ({
  name: baseName(file.name),
  sha256: hashOnce(file, () => file.bytes),
});

/** The way to a file that lies outside the diagram's folder would say where that folder is. */
function nameFrom({ sheet }: Diagram, id: string): string {
  const name = sheet.id === undefined ? undefined : relativeName(id, sheet.id);
  return name === undefined || /^\.\.\/|^\/|:/.test(name) ? baseName(id) : name;
}

/** The shelf has them already, under the origins from which the block looked for them. */
function dataOf({ sheet, shelf }: Interior, name: string, block: Instance, override?: Override) {
  return Object.entries(block.definition?.params ?? {}).flatMap(([key, declared]) => {
    if (declared.kind !== FILE_KIND) return [];
    const given = override?.parts.get(key)?.given;
    const file = given?.value ?? sheet.json.blocks[name][key] ?? declared.default;
    const origins = given ? [undefined, sheet.id] : [sheet.id];
    return typeof file === 'string' ? usedData(shelf.dataFile(file, origins, block.place)) : [];
  });
}

/** The diagram first. The order of the rest depends only on the names of its blocks. */
export function usedFiles(diagram: Diagram, root: Instance, changes: Changes): UsedFile[] {
  const files = [
    {
      name: baseName(diagram.sheet.place.source.name),
      sha256: hashOnce(diagram.sheet, () => withPlainEnds(diagram.text)),
    },
  ];
  const overrides = new Map<Instance, Override | undefined>([[root, overridesOf(changes)]]);
  for (const instance of instancesOf(root)) {
    const { interior, definition } = instance;
    const module = definition && blockSources.get(definition);
    if (module) files.push({ name: baseName(module.files[0]), sha256: module.digest });
    if (!interior) continue;
    const { id, place } = interior.sheet;
    if (instance !== root && id !== undefined && place.path.length === 0) {
      const sha256 = hashOnce(interior.sheet, () => withPlainEnds(place.source.text ?? ''));
      files.push({ name: nameFrom(diagram, id), sha256 });
    }
    for (const [name, block] of interior.blocks) {
      const override = overrides.get(instance)?.parts.get(name);
      if (override) overrides.set(block, override);
      files.push(...dataOf(interior, name, block, override));
    }
  }
  return files;
}
