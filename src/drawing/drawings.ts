import {
  inputsOf,
  instancesOf,
  outputsOf,
  type Instance,
  type Interior,
} from '../diagram/instance.js';
import type { Drawing, DrawnBlock } from './diagram/content.js';

const MOST_DRAWINGS = 12;

const nameOf = ({ path }: Instance) => path.slice(path.lastIndexOf('/') + 1);
const fileOf = ({ sheet: { place } }: Interior) =>
  place.path.length > 0 ? 'inline' : place.source.name.replace(/^.*[\\/]/, '');

function drawingOf(owner: Instance, interior: Interior): Drawing {
  const { json } = interior.sheet;
  const blocks = [...interior.blocks].map(([name, block]): DrawnBlock => ({
    name,
    caption: block.interior ? fileOf(block.interior) : (block.definition?.type ?? ''),
    note: json.blocks[name].note,
    inputs: inputsOf(block).filter((input) => block.wires.has(input)),
    outputs: outputsOf(block),
  }));
  if (json.inputs?.length)
    blocks.unshift({ name: 'in', caption: 'inputs', inputs: [], outputs: json.inputs });
  const wires = [...interior.blocks].flatMap(([name, block]) =>
    [...block.wires].map(([port, { from }]) => ({
      from: { block: from.inward ? 'in' : nameOf(from.block), port: from.name },
      to: { block: name, port },
    })),
  );
  return { title: owner.path ? `Inside ${owner.path}` : 'Diagram', blocks, wires };
}

/** The diagram, and each file of a subsystem that has wires to show. */
export function drawingsOf(root: Instance): Drawing[] {
  const drawings = new Map<Interior['sheet'], Drawing>();
  for (const instance of instancesOf(root)) {
    const { interior } = instance;
    if (!interior || drawings.has(interior.sheet) || drawings.size === MOST_DRAWINGS) continue;
    if (instance === root || interior.blocks.size > 1)
      drawings.set(interior.sheet, drawingOf(instance, interior));
  }
  return [...drawings.values()];
}
