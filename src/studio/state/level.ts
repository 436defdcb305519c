/** What follows from the state for the level of the diagram that is in view. */
import type { BlockEntry } from '../../diagram/schema.js';
import { contentOf, emptyDiagram, SUBSYSTEM, tryContent } from '../document/content.js';
import { seenFrom } from '../document/inner-faults.js';
import { labelOf } from '../document/names.js';
import { bundleOf, filesAlong, resolved, textIn } from '../document/project.js';
import { partsFor } from '../document/swaps.js';
import { completed } from '../drawing/layout.js';
import { blankFace, sceneOf } from '../drawing/scene.js';
import type { Face } from '../inspection.js';
import { current, derived } from './store.js';

/** More would keep the page waiting. Such a diagram is edited as JSON, and still runs. */
export const MOST_DRAWN = 600;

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
export const lastFaces = new Map<string, Face>();

export const drawing = derived(['project', 'library', 'trail', 'inspection'], (state) => {
  const { id, content } = level(state);
  const faceOf = (name: string, entry: BlockEntry): Face => {
    const { type } = entry;
    if (type === SUBSYSTEM) {
      const { inputs, outputs } = usedBy(entry, state)?.content ?? inlineIn(entry) ?? BLANK;
      return { ...blankFace(type), inputs, outputs: Object.keys(outputs) };
    }
    const path = pathOf(name, state);
    const known = [state.inspection?.faces[id]?.[name], lastFaces.get(path)];
    const face = known.find((each) => each?.type === type) ?? state.catalogue.types[type]?.face;
    if (face) lastFaces.set(path, face);
    return face ?? blankFace(type);
  };
  const isTooLarge = Object.keys(content.blocks).length > MOST_DRAWN;
  const inner = (state.inspection?.faults ?? []).flatMap(
    (fault) => seenFrom(state, state.trail, fault) ?? [],
  );
  const scene = sceneOf(isTooLarge ? BLANK : content, faceOf, [...levelFaults(state), ...inner]);
  return { scene, layout: completed(scene, content.layout), isTooLarge };
});
