/** The levels of a flattened diagram, with its swaps and settings, as drawings. */
import {
  inputsOf,
  instancesOf,
  outputsOf,
  type Instance,
  type Interior,
} from '../diagram/instance.js';
import { siteOf } from '../diagram/instantiate.js';
import { INPUTS, type Drawing, type DrawnBlock } from './diagram/content.js';
import { appearanceOf, drawnOutputs } from './diagram/levels.js';
import { lookOf } from './diagram/look.js';
import { isTooLarge } from './diagram/svg.js';

const MOST_DRAWINGS = 12;

const nameOf = ({ path }: Instance) => path.slice(path.lastIndexOf('/') + 1);
const fileOf = ({ sheet: { place } }: Interior) => place.source.name.replaceAll('\\', '/');
const stemOf = (interior: Interior) =>
  interior.sheet.place.path.length > 0 ? 'inline' : fileOf(interior).replace(/^.*\/|\.json$/gi, '');

export function drawingOf(owner: Instance, root: Instance): Drawing {
  const interior = owner.interior as Interior;
  const { json } = interior.sheet;
  const members = Object.keys(json.blocks).flatMap((name) => interior.blocks.get(name) ?? []);
  const parent = { path: owner.path, scope: owner.scope, override: interior.override };
  const lookAt = ({ definition, equations, wires }: Instance, name: string) =>
    definition
      ? lookOf(definition, siteOf(interior, name, parent), equations, wires.keys())
      : { shape: 'subsystem' as const };
  const blocks = members.map((block): DrawnBlock => {
    const name = nameOf(block);
    return {
      name,
      caption: block.interior ? stemOf(block.interior) : (block.definition?.type ?? ''),
      note: json.blocks[name].note,
      inputs: inputsOf(block).filter((input) => block.wires.has(input)),
      outputs: outputsOf(block),
      look: isTooLarge(members.length, 0) ? undefined : lookAt(block, name),
    };
  });
  const wires = members.flatMap((block) =>
    [...block.wires].map(([port, { from }]) => ({
      from: { block: from.inward ? INPUTS : nameOf(from.block), port: from.name },
      to: { block: nameOf(block), port },
    })),
  );
  const { inputs = [] } = json;
  const written = Object.fromEntries(
    [...interior.outputs].map(([name, each]) => [name, each.written]),
  );
  const whole = root.interior?.sheet.json.drawing;
  const file = Object.keys(whole?.inside ?? {}).find((each) =>
    `/${fileOf(interior)}`.endsWith(`/${each}`),
  );
  return {
    title: owner.path ? `Inside ${owner.path}` : 'Diagram',
    ...{ inputs, blocks, wires, outputs: drawnOutputs(written, blocks, inputs) },
    isSubsystem: owner !== root || inputs.length > 0,
    ...appearanceOf(json, file ?? '', whole),
  };
}

/** The diagram, and each file of a subsystem that has wires to show. */
export function drawingsOf(root: Instance): Drawing[] {
  const drawings = new Map<Interior['sheet'], Drawing>();
  for (const instance of instancesOf(root)) {
    const { interior } = instance;
    if (!interior || drawings.has(interior.sheet) || drawings.size === MOST_DRAWINGS) continue;
    if (instance === root || interior.blocks.size > 1)
      drawings.set(interior.sheet, drawingOf(instance, root));
  }
  return [...drawings.values()];
}
