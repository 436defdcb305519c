/** What follows from the state for the level of the diagram that is in view. */
import type { BlockEntry } from '../../diagram/schema.js';
import type { Drawing } from '../../drawing/diagram/content.js';
import { appearanceOf, drawnOutputs } from '../../drawing/diagram/levels.js';
import { pictureOf, type Picture } from '../../drawing/diagram/picture.js';
import { isTooLarge } from '../../drawing/diagram/svg.js';
import { contentOf, emptyDiagram, INPUTS, SUBSYSTEM, tryContent } from '../document/content.js';
import { seenFrom } from '../document/inner-faults.js';
import { isShipped, labelOf, stemOf } from '../document/names.js';
import { bundleOf, filesAlong, resolved, textIn } from '../document/project.js';
import { partsFor } from '../document/swaps.js';
import { layoutOf } from '../drawing/layout.js';
import { blankFace, sceneOf, type Link } from '../drawing/scene.js';
import type { BlockDescription } from '../../index.js';
import { current, derived } from './store.js';

const BLANK = contentOf(emptyDiagram(''));

export const bundle = derived(['project', 'library'], bundleOf);

export const level = derived(['project', 'library', 'trail'], (state) => {
  const id = filesAlong(state, state.trail).at(-1) as string;
  const text = textIn(state, id);
  const content = tryContent(text);
  return { id, text, content: content ?? BLANK, isReadable: content !== undefined };
});

export const levelFaults = derived(['project', 'trail', 'inspection'], (state) =>
  (state.inspection?.faults ?? []).filter(({ file }) => file === labelOf(level(state).id)),
);

export const parts = derived(['project', 'library', 'trail'], (state) =>
  partsFor(state, level(state).id),
);

/** The content of the file that a subsystem in view uses. */
export function usedBy(entry: BlockEntry, state = current()) {
  const id = resolved(state, entry.use, level(state).id);
  return id === undefined ? undefined : { id, content: tryContent(textIn(state, id)) };
}

const inlineIn = ({ use }: BlockEntry) =>
  typeof use === 'object' ? tryContent(JSON.stringify(use)) : undefined;

/** A block's path, such as `controller/law`. */
export const pathOf = (block: string, { trail } = current()) => [...trail, block].join('/');

/** By path. A block keeps its ports while its parameters are half typed. */
export const lastFaces = new Map<string, BlockDescription>();

let last: { key: string; picture: Picture } | undefined;

/** Most edits, and the checks that follow them, leave the picture as it is. */
function pictured(drawn: Drawing): Picture {
  const key = JSON.stringify(drawn);
  if (last?.key !== key) last = { key, picture: pictureOf(drawn) };
  return last.picture;
}

export const drawing = derived(['project', 'library', 'trail', 'inspection'], (state) => {
  const { id, content } = level(state);
  const faceOf = (name: string, entry: BlockEntry): BlockDescription => {
    const { type } = entry;
    if (type === SUBSYSTEM) {
      const { inputs, outputs } = usedBy(entry, state)?.content ?? inlineIn(entry) ?? BLANK;
      return { ...blankFace(type), inputs, outputs: Object.keys(outputs) };
    }
    const path = pathOf(name, state);
    const known = [state.inspection?.faces[id]?.[name], lastFaces.get(path)];
    const face = known.find((each) => each?.type === type) ?? state.catalogue.types[type]?.block;
    if (face) lastFaces.set(path, face);
    return face ?? blankFace(type);
  };
  const isDrawn = !isTooLarge(Object.keys(content.blocks).length, content.wires.length);
  const inner = (state.inspection?.faults ?? []).flatMap(
    (fault) => seenFrom(state, state.trail, fault) ?? [],
  );
  const scene = sceneOf(isDrawn ? content : BLANK, faceOf, [...levelFaults(state), ...inner]);
  const blocks = scene.boxes.filter(({ name }) => name !== INPUTS);
  const inputs = scene.boxes.find(({ name }) => name === INPUTS)?.outputs ?? [];
  const whole = tryContent(textIn(state, state.project.root))?.drawing;
  const drawn: Drawing = {
    title: content.title || stemOf(id),
    inputs,
    blocks: blocks.map(({ name, caption, note, inputs, optionalInputs, outputs, look }) => ({
      name,
      caption,
      note,
      inputs,
      optionalInputs,
      outputs,
      look,
    })),
    wires: scene.links.map(({ from, to }) => ({ from, to })),
    outputs: isDrawn ? drawnOutputs(content.outputs, blocks, inputs) : [],
    isSubsystem: state.trail.length > 0 || inputs.length > 0,
    ...appearanceOf(content, labelOf(id), isShipped(id) ? whole : undefined),
  };
  const picture = pictured(drawn);
  const isStub = (link: Link) =>
    picture.wires.some(({ index, isStub }) => isStub && scene.links[index ?? -1] === link);
  return { scene, level: drawn, picture, layout: layoutOf(picture), isStub, isTooLarge: !isDrawn };
});
