/** Changes to a diagram's text that need its block types or the disk. */
import type { BlockDefinition } from './diagram/definition.js';
import type { Diagram } from './diagram/diagram.js';
import { flatten } from './diagram/flatten.js';
import type { Interior } from './diagram/instance.js';
import { saveAtomically } from './node/atomic.js';
import { builtins } from './node/builtins.js';
import { shippedPath } from './node/disk.js';
import { checkUnused, filesNamedBy } from './node/targets.js';
import { registryWith } from './registry.js';
import type { JsonPath } from './diagram/text-edit.js';

/** The paths in the file of all that a swap dropped, the last of each list first. */
function droppedPaths({ sheet, blocks, outputs, metrics, plots }: Interior): JsonPath[] {
  const { json } = sheet;
  const missing = (path: JsonPath, written: object = {}, kept: ReadonlyMap<string, unknown>) =>
    Object.keys(written).flatMap((name) => (kept.has(name) ? [] : [[...path, name]]));
  const wires = new Set(
    [...blocks.values()].flatMap((block) =>
      [...block.wires.values()].map(({ place }) => place.path[1]),
    ),
  );
  return [
    ...missing(['blocks'], json.blocks, blocks),
    ...missing(['outputs'], json.outputs, outputs),
    ...missing(['metrics'], json.metrics, metrics),
    ...(json.wires ?? []).flatMap((_, index) => (wires.has(index) ? [] : [['wires', index]])),
    ...plots.flatMap(({ lines }, index) =>
      lines.size === 0
        ? [['plots', index]]
        : missing(['plots', index, 'lines'], json.plots?.[index].lines, lines),
    ),
  ].reverse();
}

/** Writes into a diagram what `--swap` would do. `notices` tell what had to be removed. */
export function swapped(
  diagram: Diagram,
  block: string,
  file: string,
  { blocks }: { blocks?: readonly BlockDefinition[] } = {},
): { diagram: Diagram; notices: string[] } {
  const entry = diagram.entryOf(block);
  const { root, notices } = flatten(diagram, registryWith(blocks), { swap: { [block]: file } });
  const interior = root.interior as Interior;
  const declared = interior.blocks.get(block)?.scope;
  const settings = Object.keys(diagram.sheet.json.blocks[block]).filter(
    (key) => !['type', 'note', 'use'].includes(key) && !declared?.has(key),
  );
  const removals = [...droppedPaths(interior), ...settings.map((key) => [...entry, key])];
  return {
    diagram: removals
      .reduce((edited, path) => edited.edit(path, undefined), diagram)
      .edit([...entry, 'use'], file),
    notices,
  };
}

/** Saves a diagram whole or not at all. Files that it names are renamed to be found from there. */
export async function saveDiagram(diagram: Diagram, file: string): Promise<void> {
  const { path, fs } = builtins();
  const { sheet, shelf } = diagram;
  const target = path.resolve(file);
  checkUnused(file, () => filesNamedBy(diagram));
  let moved = diagram;
  for (const [name, entry] of Object.entries(sheet.json.blocks)) {
    for (const key of ['use', 'file']) {
      const written = entry[key];
      const idFrom = (from?: string) =>
        shelf.files.find(`${written}`, from) ?? shelf.files.find(`${written}.json`, from);
      const id = typeof written === 'string' ? idFrom(sheet.id) : undefined;
      if (
        id === undefined ||
        id === idFrom(target) ||
        !fs.existsSync(id) ||
        id.startsWith(shippedPath(''))
      )
        continue;
      moved = moved.edit(
        ['blocks', name, key],
        path.relative(path.dirname(target), id).replaceAll('\\', '/'),
      );
    }
  }
  await saveAtomically(file, [moved.text]);
}
