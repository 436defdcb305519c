import { ENTRY_KEYS } from './definition.js';
import { Faults } from './faults.js';
import type { Files } from './files.js';
import { Shelf, type Sheet } from './shelf.js';

/**
 * The ids of the files that some diagrams name, at any depth, even where a setting or a swap keeps
 * them from being read. A swapped-out diagram may hold block types that are not loaded, so any
 * setting that is the name of a file counts.
 */
export function namedFiles(sheets: Iterable<Sheet>, files: Files): string[] {
  // What is read here must not travel with a sweep, so it goes on a shelf of its own.
  const shelf = new Shelf(files);
  const all = new Set(sheets);
  const ids: (string | undefined)[] = [];
  for (const sheet of all) {
    const { id, json } = sheet;
    const names = new Set<unknown>([json.$schema]);
    for (const [block, entry] of Object.entries(json.blocks)) {
      for (const [key, value] of Object.entries(entry))
        if (!ENTRY_KEYS.includes(key)) names.add(value);
      const inner = new Faults().attempt(() => shelf.used(sheet, block));
      if (inner) all.add(inner);
    }
    for (const name of names) if (typeof name === 'string') ids.push(files.find(name, id));
  }
  return [...ids.filter((id) => id !== undefined), ...shelf.lookups.map(({ id }) => id)];
}
