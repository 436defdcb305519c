/** Changes to a diagram's text that need its block types or the disk. */
import { Builder } from './builder.js';
import type { BlockDefinition } from '../diagram/definition.js';
import type { Diagram } from '../diagram/diagram.js';
import { DiagramError } from '../diagram/faults.js';
import { relativeName } from '../diagram/files.js';
import { flatten, type Registry } from '../diagram/flatten.js';
import { SUBSYSTEM } from '../diagram/shelf.js';
import type { Instance, Interior } from '../diagram/instance.js';
import { SAMPLE_PERIOD } from '../diagram/instantiate.js';
import type { Changes } from '../diagram/overrides.js';
import { entriesIn, withPutBack, withSetAside } from '../diagram/set-aside.js';
import type { JsonPath } from '../diagram/text-edit.js';
import { saveAtomically } from '../node/atomic.js';
import { builtins } from '../node/builtins.js';
import { shippedPath } from '../node/disk.js';
import { checkUnused, filesNamedBy } from '../node/targets.js';
import { registryWith } from './library/registry.js';

/** The paths in the file of all that a swap dropped. */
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
      lines.size === 0 && Object.keys(json.plots?.[index].lines ?? {}).length > 0
        ? [['plots', index]]
        : missing(['plots', index, 'lines'], json.plots?.[index].lines, lines),
    ),
  ];
}

/** Where a diagram is at fault in its own file. */
function faultyPaths(diagram: Diagram, registry: Registry, changes: Changes): JsonPath[] {
  try {
    new Builder(diagram, registry, changes);
    return [];
  } catch (error) {
    if (!(error instanceof DiagramError)) throw error;
    const { name } = diagram.sheet.place.source;
    return error.faults.flatMap(({ file, path }) => (file === name && path ? [path] : []));
  }
}

/** Whether a fault at `fault` is one of the part at `path`. */
function isToBlame({ sheet }: Diagram, path: JsonPath, fault: JsonPath): boolean {
  if (path[0] !== 'wires' || fault[0] !== 'wires')
    return path.every((step, depth) => step === fault[depth]);
  // Of two wires into one input only the later is reported.
  const [[block, port], [otherBlock, otherPort]] = [path, fault].map(([, index]) =>
    `${sheet.json.wires?.[Number(index)]}`.replace(/.*->|\s/g, '').split('.'),
  );
  return block === otherBlock && (port === otherPort || !port || !otherPort);
}

/** The diagram with all that was set aside, save what the edits since then have made faulty. */
function restored(diagram: Diagram, registry: Registry, changes: Changes): Diagram {
  const faulty = new Set<number>();
  for (;;) {
    const { text, paths } = withPutBack(diagram.text, (index) => !faulty.has(index));
    if (paths.size === 0) return diagram;
    const whole = diagram.rewritten(text);
    const faults = faultyPaths(whole, registry, changes);
    const blamed = [...paths].filter(([, path]) => faults.some((at) => isToBlame(whole, path, at)));
    if (blamed.length === 0) return whole;
    for (const [index] of blamed) faulty.add(index);
  }
}

/** The file that a diagram in the place of `from` means by `name`. */
const found = ({ shelf: { files } }: Diagram, name: string, from: string | undefined) =>
  files.find(name, from) ?? files.find(`${name}.json`, from);

/** `--swap` looks in more places than `use` does, so the name that it took may not serve. */
function useFor(diagram: Diagram, block: string, file: string, { interior }: Instance): string {
  const { id: from, json } = diagram.sheet;
  const id = `${interior?.sheet.id}`;
  const sibling = `${`${json.blocks[block].use}`.replace(/[^\\/]*$/, '')}${file}.json`;
  const names = [file, sibling, relativeName(id, from ?? '')];
  return names.find((name) => found(diagram, name, from) === id) ?? id;
}

/**
 * Writes into a diagram what `--swap` would do. What the new file cannot feed, as `notices` tell,
 * moves into `setAside`, and what it can feed comes back from there.
 */
export function swapped(
  diagram: Diagram,
  block: string,
  file: string,
  { blocks }: { blocks?: readonly BlockDefinition[] } = {},
): { diagram: Diagram; notices: string[] } {
  const entry = diagram.entryOf(block);
  const [registry, changes] = [registryWith(blocks), { swap: { [block]: file } }];
  const whole = restored(diagram, registry, changes);
  const { root, notices } = flatten(whole, registry, changes);
  const interior = root.interior as Interior;
  const used = interior.blocks.get(block) as Instance;
  const settings = Object.keys(whole.sheet.json.blocks[block]).filter(
    (key) =>
      !['type', 'note', 'use', SAMPLE_PERIOD].includes(key) &&
      !used.scope.has(key) &&
      !used.definition?.params?.[key],
  );
  const unfed = [...settings.map((key) => [...entry, key]), ...droppedPaths(interior)];
  const fitted = whole
    .rewritten(withSetAside(whole.text, unfed))
    .edit([...entry, 'type'], used.definition?.type ?? SUBSYSTEM);
  const use = used.interior && useFor(whole, block, file, used);
  return { diagram: use ? fitted.edit([...entry, 'use'], use) : fitted, notices };
}

/** Saves a diagram whole or not at all. Files that it names are renamed to be found from there. */
export async function saveDiagram(diagram: Diagram, file: string): Promise<void> {
  const { path, fs } = builtins();
  const { id: origin, json } = diagram.sheet;
  const target = path.resolve(file);
  checkUnused(file, () => filesNamedBy(diagram));
  let moved = diagram;
  for (const { entry, path: at } of entriesIn(json.blocks, json.setAside)) {
    for (const key of ['use', 'file']) {
      const written = entry[key];
      const id = typeof written === 'string' ? found(diagram, written, origin) : undefined;
      if (
        id === undefined ||
        id === found(diagram, `${written}`, target) ||
        !fs.existsSync(id) ||
        id.startsWith(shippedPath(''))
      )
        continue;
      moved = moved.edit(
        [...at, key],
        path.relative(path.dirname(target), id).replaceAll('\\', '/'),
      );
    }
  }
  await saveAtomically(file, [moved.text]);
}
