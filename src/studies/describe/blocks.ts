/** The ports and equations of single blocks, which can be known while their diagram has faults. */
import { isStream, type BlockDefinition, type Equations } from '../../diagram/definition.js';
import type { Diagram } from '../../diagram/diagram.js';
import { Faults, unlessFaulty } from '../../diagram/faults.js';
import { eventsOf } from '../../diagram/instance.js';
import { instantiate, siteOf, type Site } from '../../diagram/instantiate.js';
import { scopeOf } from '../../diagram/scope.js';
import { SUBSYSTEM, type Sheet } from '../../diagram/shelf.js';
import type { Look } from '../../drawing/diagram/content.js';
import { lookOf } from '../../drawing/diagram/look.js';
import { isTooLarge } from '../../drawing/diagram/svg.js';
import type { CompileOptions } from '../../model/compile.js';
import { equationLines } from '../../model/library/block-reference.js';
import { registryWith } from '../../model/library/registry.js';

/** What a block is with its parameters. */
export interface BlockDescription {
  type: string;
  inputs: string[];
  optionalInputs: string[];
  outputs: string[];
  /** As the block reference lists them. */
  equations: string[];
  events: string[];
  /** @internal */
  look?: Look;
}

export const descriptionOf = (
  definition: BlockDefinition,
  equations: Equations,
): BlockDescription => ({
  type: definition.type,
  inputs: [...(equations.inputs ?? [])],
  optionalInputs: Object.keys(equations.optionalInputs ?? {}),
  outputs: Object.keys(equations.outputs ?? {}),
  equations: isStream(definition) ? [] : equationLines(equations),
  events: [...eventsOf({ definition, equations })],
});

/** The inputs that wires name, by block. */
function wiredIn({ json }: Sheet): Map<string, string[]> {
  const wired = new Map<string, string[]>();
  for (const wire of json.wires ?? []) {
    const [block, port] = (wire.split('->')[1] ?? '').split('.').map((part) => part.trim());
    if (port) wired.set(block, [...(wired.get(block) ?? []), port]);
  }
  return wired;
}

/**
 * The blocks of a diagram and of its subsystems, by file and by name. It needs no sound diagram: a
 * block whose own parameters are faulty is left out. A file that several blocks use is seen with
 * the parameters of the first.
 */
export function describeBlocks(
  diagram: Diagram,
  { blocks }: Pick<CompileOptions, 'blocks'> = {},
): Record<string, Record<string, BlockDescription>> {
  const { sheet: root, shelf } = diagram;
  const registry = registryWith(blocks);
  const found = new Map<Sheet, Record<string, BlockDescription>>();
  const visit = (sheet: Sheet, caller?: Site) => {
    const described: Record<string, BlockDescription> = Object.create(null);
    found.set(sheet, described);
    const scope = unlessFaulty(() => scopeOf(sheet, undefined, new Faults(), caller)) ?? new Map();
    const [wired, isDrawn] = [wiredIn(sheet), !isTooLarge(sheet.names.length, 0)];
    for (const [name, { type, use }] of Object.entries(sheet.json.blocks)) {
      const site = siteOf({ sheet, shelf }, name, { path: '', scope });
      const definition = registry.get(type);
      const { equations } =
        (definition && unlessFaulty(() => instantiate(definition, site, new Faults()))) ?? {};
      if (definition && equations) {
        const look = isDrawn
          ? lookOf(definition, site, equations, wired.get(name) ?? [])
          : undefined;
        described[name] = { ...descriptionOf(definition, equations), look };
      }
      const used =
        type === SUBSYSTEM && unlessFaulty(() => shelf.sheet(`${use}`, [sheet.id], site.place));
      if (used && !found.has(used)) visit(used, site);
    }
  };
  visit(root);
  return Object.fromEntries([...found].map(([{ id = '' }, described]) => [id, described]));
}
