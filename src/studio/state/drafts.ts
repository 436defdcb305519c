/** Unsaved work, kept in the browser by folder, file and tab. */
import type { FileContents } from '../../diagram/memory-files.js';
import { isDiagramName, isShipped } from '../document/names.js';
import { reachable, textIn } from '../document/project.js';
import { isServed } from './host.js';
import {
  heldSlot,
  onSlotTaken,
  slotBeforeReload,
  takeSlot,
  takeSpareSlot,
  tried,
} from './slots.js';
import { current, derived, tell, type State } from './store.js';

export interface Draft extends Pick<State, 'project' | 'saved' | 'isNamed'> {
  key: string;
  isUnsaved: boolean;
  time?: number;
  /** With no server to ask again, the data files, a character to a byte. */
  data?: Record<string, string>;
}

/** More would not fit into a browser's storage. */
const MOST_DATA_BYTES = 5_000_000;

/** The diagrams whose text is not what was last read or saved, even if no block uses them now. */
export const unsaved = derived(['project', 'library', 'saved'], (state) =>
  [...new Set([...reachable(state), ...Object.keys(state.project.texts)])].filter((id) => {
    const text = state.project.texts[id] ?? state.library[id];
    const isDiagram = !isShipped(id) && isDiagramName(id) && typeof text === 'string';
    return isDiagram && text !== state.saved[id]?.text;
  }),
);

/** False for a diagram that has a name, but as yet no file. */
export const isWritten = ({ isNamed, saved, project }: State) =>
  isNamed && (!isServed || saved[project.root]?.stamp !== undefined);

const stemFor = (root: string) => `loopwright\n${current().folder ?? ''}\n${root}`;

const draftAt = (key: string) =>
  tried((): Draft => ({ ...JSON.parse(localStorage.getItem(key) ?? ''), key }));

/** Those of this folder, the newest first. */
const drafts = () =>
  (tried(() => Object.keys(localStorage)) ?? [])
    .flatMap((key) => (key.startsWith(stemFor('')) && draftAt(key)) || [])
    .sort((a, b) => (b.time ?? 0) - (a.time ?? 0));

export const unsavedDrafts = () => drafts().filter(({ isUnsaved }) => isUnsaved);

export const dropDraft = (key = heldSlot()) =>
  void (key && tried(() => localStorage.removeItem(key)));

/** From now on this tab's draft is one of `root`, in a place where it replaces no work. */
export const beginDraft = (root: string, avoided?: string) =>
  takeSpareSlot(stemFor(root), (key) => key !== avoided && !draftAt(key)?.isUnsaved);

/** Carries on with a draft, or with a copy of it if another tab is at work on it. */
export async function resumeDraft({ key, project }: Draft): Promise<void> {
  if (!(await takeSlot(key))) await beginDraft(project.root);
}

/** This tab's own draft of `root`, or else the newest that a closed tab left behind. */
export async function findDraft(root: string, isOnDisk: boolean): Promise<Draft | undefined> {
  const useful = drafts().filter(
    ({ project, isUnsaved }) => project.root === root && (isUnsaved || !isOnDisk),
  );
  const own = useful.find(({ key }) => key === slotBeforeReload());
  if (own) return own;
  for (const draft of useful) if (await takeSlot(draft.key)) return draft;
  return isOnDisk ? undefined : useful[0];
}

export const dataOf = ({ data = {} }: Draft): FileContents =>
  Object.fromEntries(
    Object.entries(data).map(([id, text]) => [
      id,
      Uint8Array.from(text, (byte) => byte.charCodeAt(0)),
    ]),
  );

const dataToKeep = derived(['library'], ({ library }) => {
  const files = Object.entries(library).flatMap(([id, bytes]) =>
    isServed || typeof bytes === 'string' || bytes.length > MOST_DATA_BYTES
      ? []
      : [[id, Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')]],
  );
  return Object.fromEntries(files) as Draft['data'];
});

let isKept = true;

/** Whether leaving the diagram now would lose work. */
export const isAtRisk = () => current().page === 'editor' && !isKept && unsaved().length > 0;

export function keepDraft(): void {
  const [state, key] = [current(), heldSlot()];
  const { project, saved, isNamed } = state;
  const isUnsaved = unsaved().length > 0;
  if (key === undefined || (!isUnsaved && isNamed && isServed)) return dropDraft();
  // What is saved already is read from the disk again, as it may change there.
  const isOnDisk = (id: string) => isServed && saved[id]?.stamp !== undefined;
  const ids = [...unsaved(), ...Object.keys(project.texts).filter((id) => !isOnDisk(id))];
  const draft: Omit<Draft, 'key'> = {
    project: { ...project, texts: Object.fromEntries(ids.map((id) => [id, textIn(state, id)])) },
    saved: Object.fromEntries(ids.map((id) => [id, saved[id]])),
    isNamed,
    isUnsaved,
    time: Date.now(),
  };
  const store = (data?: Draft['data']) =>
    tried(() => (localStorage.setItem(key, JSON.stringify({ ...draft, data })), true));
  const wasKept = isKept;
  isKept = store(dataToKeep()) ?? store() ?? false;
  if (wasKept && !isKept) tell('This browser cannot keep a draft. Save before you reload.', true);
}

export const guardDraft = () =>
  onSlotTaken((key) => beginDraft(current().project.root, key).then(keepDraft));
