/** One level of a diagram as the editor knows it, with its faults put where they belong. */
import type { BlockEntry } from '../../diagram/schema.js';
import type { DrawnBlock } from '../../drawing/diagram/content.js';
import { endsOf, INPUTS, SUBSYSTEM, textOf, type Content, type End } from '../document/content.js';
import { stemOf } from '../document/names.js';
import type { BlockDescription, Fault } from '../../index.js';

export interface Box extends DrawnBlock {
  type: string;
  inputs: string[];
  outputs: string[];
  face: BlockDescription;
  faults: string[];
}

export interface Link {
  /** Its place in the diagram's `wires`. */
  index: number;
  from: Required<End>;
  to: Required<End>;
  faults: string[];
}

/** The level's own inputs are the outputs of a box named `in`. */
export interface Scene {
  boxes: Box[];
  links: Link[];
}

export const blankFace = (type: string): BlockDescription => ({
  type,
  inputs: [],
  optionalInputs: [],
  outputs: [],
  equations: [],
  events: [],
  look: { shape: type === SUBSYSTEM ? 'subsystem' : 'box' },
});

export const faultsUnder = (faults: readonly Fault[], ...path: (string | number)[]) =>
  faults
    .filter((fault) => path.every((step, depth) => fault.path?.[depth] === step))
    .map(({ message }) => message);

export function boxOf(
  name: string,
  entry: BlockEntry,
  face: BlockDescription,
  faults: string[] = [],
): Box {
  const { type } = entry;
  return {
    name,
    type,
    caption: type === SUBSYSTEM ? stemOf(textOf(entry.use)) || 'inline' : type,
    note: textOf(entry.note),
    inputs: [...new Set([...face.inputs, ...face.optionalInputs])],
    optionalInputs: face.optionalInputs,
    outputs: [...new Set(face.outputs)],
    look: face.look,
    face,
    faults,
  };
}

/** The port that a wire means. One that the block lacks is added, so that the wire can be seen. */
function portOn(box: Box, side: 'inputs' | 'outputs', written: string | undefined): string {
  const port = written ?? (box.face[side].length === 1 ? box.face[side][0] : '?');
  if (!box[side].includes(port)) box[side].push(port);
  return port;
}

/** `faults` are those of this file. */
export function sceneOf(
  content: Content,
  faceOf: (name: string, entry: BlockEntry) => BlockDescription,
  faults: readonly Fault[],
): Scene {
  const boxes = new Map<string, Box>();
  if (content.inputs.length > 0) {
    const face = { ...blankFace('inputs'), outputs: content.inputs };
    boxes.set(INPUTS, boxOf(INPUTS, { type: 'inputs' }, face, faultsUnder(faults, 'inputs')));
  }
  for (const [name, entry] of Object.entries(content.blocks))
    boxes.set(name, boxOf(name, entry, faceOf(name, entry), faultsUnder(faults, 'blocks', name)));

  const links = content.wires.map(endsOf).flatMap(([from, to], index): Link[] => {
    const [source, target] = [boxes.get(from.block), boxes.get(to.block)];
    const own = faultsUnder(faults, 'wires', index);
    if (!source || !target) {
      (source ?? target)?.faults.push(...own);
      return [];
    }
    const start = { block: from.block, port: portOn(source, 'outputs', from.port) };
    const end = { block: to.block, port: portOn(target, 'inputs', to.port) };
    return [{ index, from: start, to: end, faults: own }];
  });
  return { boxes: [...boxes.values()], links };
}
