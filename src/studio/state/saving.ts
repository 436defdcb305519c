/** Saving diagrams. Every question is asked before anything is written. */
import { listed } from '../../language/wording.js';
import { damageOf, tryContent } from '../document/content.js';
import { beside, isDiagramName, looksLikeDiagram } from '../document/names.js';
import { movesForCopy, reachable, textIn, withFilesMoved } from '../document/project.js';
import type { Project } from '../document/project.js';
import { isBlank, noteSaved, refreshFiles } from './disk.js';
import { beginDraft, dropDraft, isWritten, keepDraft, unsaved } from './drafts.js';
import { isServed, readFile, writeFile } from './host.js';
import { showInAddress } from './opening.js';
import { ask, complain, confirmed, current, tell, update } from './store.js';

interface Write {
  id: string;
  text: string;
  /** The stamp of the file that it may replace. */
  stamp?: string;
}

/** The write with the stamp of what is on disk now, or undefined if the user keeps that. */
async function approved({ id, text, stamp }: Write): Promise<Write | undefined> {
  const damage = damageOf(id, text);
  if (isServed && !looksLikeDiagram(text)) throw new Error(`Nothing was saved. Mend ${damage}`);
  const old = await readFile(id);
  if (!old || isBlank(old) || old.content === text) return { id, text, stamp: old?.stamp };
  const conflict = {
    title: `${id} ${stamp ? 'has changed on disk' : 'exists already'}`,
    text: 'Saving replaces what is there. To keep both, cancel and choose File, Save as.',
    confirm: 'Overwrite',
  };
  if (old.stamp !== stamp && !(await confirmed(conflict))) return undefined;
  const breakage = {
    title: `Replace ${id} with broken JSON?`,
    text: `${damage}\nThe file on disk can be loaded, and this text cannot.`,
    confirm: 'Save anyway',
  };
  const breaks = damage !== undefined && damageOf(id, `${old.content}`) === undefined;
  return breaks && !(await confirmed(breakage)) ? undefined : { id, text, stamp: old.stamp };
}

/** Tells whether they were written. The root is the first, and is written last. */
async function writeAll(wanted: readonly Write[], root: string): Promise<boolean> {
  const writes: Write[] = [];
  for (const write of wanted) {
    const allowed = await approved(write);
    if (!allowed) return false;
    writes.push(allowed);
  }
  // Subsystems go first, so that a saved diagram never names a file that is not there.
  for (const { id, text, stamp } of writes.toReversed())
    noteSaved(id, text, await writeFile(id, text, stamp));
  const content = tryContent(writes.find(({ id }) => id === root)?.text ?? '');
  const isSilent = content && Object.keys(content.outputs).length === 0;
  const advice = isSilent ? '\nIt logs nothing yet: click a wire, and make it an output.' : '';
  const done = `${isServed ? 'Saved' : 'Downloaded'} ${writes.map(({ id }) => id).join(', ')}`;
  tell(writes.length > 0 ? done + advice : 'Everything is saved.');
  return true;
}

async function saveInPlace(): Promise<boolean> {
  await refreshFiles();
  const state = current();
  const { root } = state.project;
  const ids = new Set([...(isServed && isWritten(state) ? [] : [root]), ...unsaved()]);
  const writes = [...ids].map((id) => ({
    id,
    text: textIn(state, id),
    stamp: state.saved[id]?.stamp,
  }));
  return writeAll(writes, root);
}

async function saveElsewhere(root: string): Promise<boolean> {
  const state = current();
  const { library, saved } = state;
  const parts = unsaved().filter((id) => id !== state.project.root);
  if (root !== state.project.root && [...reachable(state), ...parts].includes(root))
    throw new Error(`${root} is a part of this diagram. Choose another name.`);
  const isStored = (id: string) => saved[id]?.stamp !== undefined;
  const moves = movesForCopy(state, root, parts.filter(isStored));
  const unreadable = unsaved().filter((id) => !tryContent(textIn(state, id)));
  if (moves.size > 1 && unreadable.length > 0)
    throw new Error(`Nothing was saved. Mend the JSON of ${listed(unreadable)} first.`);
  const moved = (project: Project) => withFilesMoved({ project, library }, moves);
  const { texts } = moved(state.project);
  const ids = new Set([...moves.values(), ...parts.map((id) => moves.get(id) ?? id)]);
  const writes = [...ids].map((id) => ({
    id,
    text: texts[id] ?? textIn(state, id),
    stamp: parts.includes(id) ? saved[id]?.stamp : undefined,
  }));
  if (!(await writeAll(writes, root))) return false;
  dropDraft();
  await beginDraft(root);
  const { project, past, future } = current();
  const steps = { past: past.map(moved), future: future.map(moved) };
  update({ project: moved(project), ...steps, conflicts: [] });
  showInAddress(root);
  return true;
}

async function askAndSave(): Promise<void> {
  const [old, { isNamed }] = [current().project.root, current()];
  const typed = await ask({
    title: 'Save as',
    text: isServed ? `A file in ${current().folder}` : 'The browser will download the file.',
    field: old,
    confirm: 'Save',
  });
  if (!typed?.trim()) return;
  const name = beside('', typed.trim());
  const root = isDiagramName(name) ? name : `${name}.json`;
  if (!(await (isNamed && root === old ? saveInPlace() : saveElsewhere(root)))) return;
  update({ isNamed: true });
  keepDraft();
}

let saving: Promise<unknown> = Promise.resolve();

/** A save that overtook another would take that one's write for a stranger's. */
export const inTurn = (work: () => Promise<unknown>) =>
  (saving = saving.then(() => work()).catch(complain));

export const saveAs = () => inTurn(askAndSave);

export const save = () => inTurn(() => (current().isNamed ? saveInPlace() : askAndSave()));
