/** The ports and equations of single blocks, which can be known while their diagram has faults. */
import { isStream, type BlockDefinition, type Equations } from '../../diagram/definition.js';
import { Faults } from '../../diagram/faults.js';
import type { Given, Scope } from '../../diagram/formula.js';
import { eventsOf } from '../../diagram/instance.js';
import { instantiate, type Site } from '../../diagram/instantiate.js';
import { within } from '../../diagram/place.js';
import { scopeOf } from '../../diagram/scope.js';
import type { Sheet, Shelf } from '../../diagram/shelf.js';
import { builtInBlocks, type Diagram } from '../../index.js';
import { describeBlock } from '../../model/library/block-reference.js';
import { settingsOf, SUBSYSTEM, tableOf } from '../document/content.js';
import { fieldText } from '../document/values.js';
import type { Face, Inspection } from '../inspection.js';

const definitions = new Map(builtInBlocks.map((definition) => [definition.type, definition]));

/** `equations` with each formula from the diagram as it was written there. */
function written<T>(value: T, sheet: Sheet): T {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  if ('tree' in value && 'place' in value) {
    const { path } = value.place as Given['place'];
    const step = (parent: unknown, key: string | number) => Object(parent)[key];
    return (fieldText(path.reduce(step, sheet.json)) || '...') as T;
  }
  const members = Object.entries(value).map(([key, member]) => [key, written(member, sheet)]);
  return Object.fromEntries(members);
}

/** As they stand at the end of a block's page in the reference. */
function equationLines(equations: Equations): string[] {
  const [, listing] = describeBlock({ type: '', summary: '' }, equations).split('Equations:\n\n');
  return listing?.split('\n').map((line) => line.trim()) ?? [];
}

export function faceOf(definition: BlockDefinition, equations: Equations, sheet?: Sheet): Face {
  const shown = { ...equations, params: undefined, constants: undefined, example: undefined };
  return {
    type: definition.type,
    inputs: [...(equations.inputs ?? [])],
    optionalInputs: Object.keys(equations.optionalInputs ?? {}),
    outputs: Object.keys(equations.outputs ?? {}),
    equations: isStream(definition) ? [] : equationLines(sheet ? written(shown, sheet) : shown),
  };
}

function siteOf(name: string, sheet: Sheet, shelf: Shelf, scope: Scope): Site {
  const place = within(sheet.place, 'blocks', name);
  const settings = settingsOf(sheet.json.blocks[name]).map(
    ([key, value]) => [key, { value, place: within(place, key) }] as const,
  );
  return { path: name, place, settings: new Map(settings), scope, sheet, shelf };
}

const quietly = <T>(work: (faults: Faults) => T) => new Faults().attempt(() => work(new Faults()));

/** A file that several blocks use is seen with the parameters of the first. */
export function facesOf({ sheet: root, shelf }: Diagram): Inspection['faces'] {
  const found = new Map<Sheet, Record<string, Face>>();
  const visit = (sheet: Sheet, caller?: Site) => {
    const faces = tableOf<Face>([]);
    found.set(sheet, faces);
    const scope = quietly((faults) => scopeOf(sheet, undefined, faults, caller)) ?? new Map();
    for (const [name, { type, use }] of Object.entries(sheet.json.blocks)) {
      const site = siteOf(name, sheet, shelf, scope);
      const definition = definitions.get(type);
      const block = definition && quietly((faults) => instantiate(definition, site, faults));
      if (block)
        faces[name] = { ...faceOf(definition, block.equations, sheet), events: eventsOf(block) };
      const used =
        type === SUBSYSTEM && quietly(() => shelf.sheet(`${use}`, [sheet.id], site.place));
      if (used && !found.has(used)) visit(used, site);
    }
  };
  visit(root);
  return Object.fromEntries([...found].map(([{ id = '' }, faces]) => [id, faces]));
}
