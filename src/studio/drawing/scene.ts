/** One level of a diagram as boxes and wires, with its faults put where they belong. */
import type { BlockEntry } from '../../diagram/schema.js';
import type { Fault } from '../../index.js';
import { fitted, textWidth } from '../../drawing/html/markup.js';
import { endsOf, INPUTS, settingsOf, SUBSYSTEM, textOf } from '../document/content.js';
import type { Content, End } from '../document/content.js';
import { stemOf } from '../document/names.js';
import { fieldText, LIST } from '../document/values.js';
import type { Face } from '../inspection.js';

/** In pixels. Ports fall on the grid, so that wires can be made straight. */
export const GRID = 10;
export const HEADER = 40;
export const PITCH = 20;
export const DETAIL = 16;
const MOST_TEXT = 150;

export interface Box {
  name: string;
  type: string;
  /** The type, or the file of a subsystem. */
  caption: string;
  note: string;
  /** A few words on what it does, such as `k = 2`. */
  details: string[];
  inputs: string[];
  outputs: string[];
  face: Face;
  faults: string[];
  width: number;
  height: number;
}

export interface Link {
  /** Its place in the diagram's `wires`. */
  index: number;
  from: Required<End>;
  to: Required<End>;
  faults: string[];
}

export interface Scene {
  boxes: Box[];
  links: Link[];
}

export const blankFace = (type: string): Face => ({
  type,
  inputs: [],
  optionalInputs: [],
  outputs: [],
  equations: [],
});

export const portOffset = (row: number) => HEADER + (row + 0.5) * PITCH;

export const faultsUnder = (faults: readonly Fault[], ...path: (string | number)[]) =>
  faults
    .filter((fault) => path.every((step, depth) => fault.path?.[depth] === step))
    .map(({ message }) => message);

const isFlat = (value: unknown) => Array.isArray(value) && !value.some(Array.isArray);

function detailsOf(entry: BlockEntry, { equations }: Face): string[] {
  const settings = settingsOf(entry).filter(
    ([key, value]) =>
      key !== 'inputs' && value !== key && (typeof value !== 'object' || Array.isArray(value)),
  );
  const isEquationAll = equations.length === 1 && equations[0].length < 26;
  const isNumeric = settings.some(([key]) => equations[0]?.slice(2).includes(key));
  const lines =
    isEquationAll && !isNumeric
      ? equations
      : settings.map(
          ([key, value]) => `${key} = ${fieldText(value, isFlat(value) ? LIST : '').slice(0, 60)}`,
        );
  return lines.slice(0, 2).map((line) => fitted(line, 11, MOST_TEXT));
}

function boxOf(name: string, entry: BlockEntry, face: Face, faults: string[]): Box {
  const { type } = entry;
  return {
    name,
    type,
    caption: type === SUBSYSTEM ? stemOf(textOf(entry.use)) || 'inline' : type,
    note: textOf(entry.note),
    details: detailsOf(entry, face),
    inputs: [...new Set([...face.inputs, ...face.optionalInputs])],
    outputs: [...new Set(face.outputs)],
    face,
    faults,
    width: 0,
    height: 0,
  };
}

function sized(box: Box): Box {
  const { name, type, caption, details, inputs, outputs } = box;
  const widest = (texts: string[], size: number) =>
    Math.min(MOST_TEXT, Math.max(0, ...texts.map((text) => textWidth(text, size))));
  const width = Math.max(
    widest([name], 14),
    widest([caption], 11) + (type === SUBSYSTEM ? 24 : 0),
    widest(details, 11),
    widest(inputs, 11) + widest(outputs, 11) + 16,
  );
  const rows = Math.max(1, inputs.length, outputs.length);
  const height = HEADER + rows * PITCH + details.length * DETAIL + 4;
  return { ...box, width: Math.max(80, Math.ceil((width + 16) / GRID) * GRID), height };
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
  faceOf: (name: string, entry: BlockEntry) => Face,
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
  return { boxes: [...boxes.values()].map(sized), links };
}
