/** Keeps the page's copies of files in step with the folder. */
import type { Fault } from '../../diagram/faults.js';
import { listed, messageOf } from '../../language/wording.js';
import { beside, isDiagramName, isShipped } from '../document/names.js';
import { filesAlong, has, reachable, referencesIn, textIn } from '../document/project.js';
import type { Project } from '../document/project.js';
import type { StoredFile } from '../protocol.js';
import { Closed, isServed, readData, readFile } from './host.js';
import { current, NOTHING, tell, update, type State } from './store.js';

const omitting = <T>(record: Readonly<Record<string, T>>, id: string) =>
  Object.fromEntries(Object.entries(record).filter(([key]) => key !== id));

/** The stamp that each data file had when its bytes were read. */
const stamps = new WeakMap<object, string>();

export function shelve(files: Record<string, StoredFile>, also?: Partial<State>): void {
  const [library, saved] = [{ ...current().library }, { ...current().saved }];
  for (const [id, { content, stamp }] of Object.entries(files)) {
    library[id] = content;
    if (typeof content === 'string') saved[id] = { text: content, stamp };
    else stamps.set(content, stamp);
  }
  update({ library, saved, ...also });
}

function noteConflict(id: string, hasOne: boolean): void {
  const { conflicts } = current();
  if (conflicts.includes(id) === hasOne) return;
  update({ conflicts: hasOne ? [...conflicts, id] : conflicts.filter((each) => each !== id) });
}

/** Lets a step that can be undone keep the text that it had from the disk. */
const pinning = (id: string, old: unknown) => (step: Project) =>
  typeof old === 'string' ? { ...step, texts: { [id]: old, ...step.texts } } : step;

export function noteSaved(id: string, text: string, stamp: string): void {
  noteConflict(id, false);
  const { project, past, future, library, saved } = current();
  const pinned = pinning(id, library[id]);
  update({
    project: pinned(project),
    past: past.map(pinned),
    future: future.map(pinned),
    library: { ...library, [id]: text },
    saved: { ...saved, [id]: { text, stamp } },
  });
}

/** Why the server would not give a data file, by id. */
const refusals = new Map<string, string>();

/** To the engine, a data file that the server refused is merely missing. */
export function withRefusal(fault: Fault): Fault {
  const { file, path } = fault;
  const reference = referencesIn(current(), file).find(
    (each) => each.key === 'file' && `${[...each.path, each.key]}` === `${path}`,
  );
  const message = reference && refusals.get(beside(file, reference.name));
  return message ? { ...fault, message } : fault;
}

async function refreshData(id: string): Promise<void> {
  const old = current().library[id];
  // It is a diagram too, and is read as one.
  if (typeof old === 'string') return;
  const file = await readData(id, old && stamps.get(old)).then(
    (found) => (refusals.delete(id), found),
    (error: unknown) => {
      if (error instanceof Closed) throw error;
      refusals.set(id, messageOf(error));
    },
  );
  if (file === 'unchanged' || current().library[id] !== old) return;
  if (file) shelve({ [id]: file });
  else if (old) update({ library: omitting(current().library, id) });
}

/** An editor may empty a file on the way to writing it, and a new one begins so. */
export const isBlank = ({ content }: StoredFile) => `${content}`.trim() === '';

/** Whether the text differs from what it began as, even if the file is gone since. */
const hasEdits = (id: string, state = current()) =>
  has(state, id) && textIn(state, id) !== (state.saved[id]?.text ?? state.library[id]);

/** Tells whether a diagram that was known has been replaced. Unsaved changes never are. */
async function refreshDiagram(id: string): Promise<boolean> {
  const { project: before, isNamed, saved: savedBefore } = current();
  const [known, isNew] = [savedBefore[id], !has(current(), id)];
  const hasNoFile = known && !known.stamp && !(isNamed && id === before.root);
  if (hasNoFile) return false;
  // The engine reports a file that cannot be had, at the block that names it.
  const file = await readFile(id).catch(() => null);
  const { project, past, future, saved } = current();
  if (file === null || (file && isBlank(file))) return false;
  if (saved[id] !== known || project.root !== before.root) return false;
  const isChanged = file !== undefined && (isNew || file.stamp !== known?.stamp);
  const isSame = file?.content === textIn(current(), id);
  noteConflict(id, isChanged && !isSame && hasEdits(id));
  if (!file && known?.stamp && !hasEdits(id)) {
    // The page has the last copy of a deleted file, which thus counts as unsaved.
    update({ saved: omitting(saved, id) });
    tell(`${id} is no longer on disk. Save writes it again.`, true);
  }
  if (!isChanged) return false;
  if (isSame) noteSaved(id, `${file.content}`, file.stamp);
  if (isSame || hasEdits(id)) return false;
  // Undoing would otherwise take back the other program's change, unseen.
  const isEdited = [project, ...past, ...future].some(({ texts }) => id in texts);
  const anew = {
    project: { ...project, texts: omitting(project.texts, id) },
    past: [],
    future: [],
  };
  shelve({ [id]: file }, isEdited ? anew : {});
  return !isNew;
}

/** The level in view and the selection may be gone from a file that was read again. */
function keepViewValid(): void {
  const { trail } = current();
  update({ trail: trail.slice(0, filesAlong(current(), trail).length - 1), selection: NOTHING });
}

/** Settles a conflict for the other program's text. Undo brings the edits back. */
export async function takeFromDisk(id: string): Promise<void> {
  const file = await readFile(id);
  noteConflict(id, false);
  if (!file) return;
  const { project, past, library } = current();
  shelve(
    { [id]: file },
    {
      project: { ...project, texts: omitting(project.texts, id) },
      past: [...past, project].map(pinning(id, library[id])),
      future: [],
    },
  );
  keepViewValid();
  tell(`Read ${id} again. Undo brings your edits back.`);
}

/** The user's files that the diagram names, or with `onlyMissing` those that the page lacks. */
export function filesNamed(state: State, onlyMissing = false) {
  const references = reachable(state)
    .filter((id) => !isShipped(id))
    .flatMap((from) => referencesIn(state, from).map((reference) => ({ ...reference, from })))
    .filter(({ id }) => id === undefined || !(onlyMissing || isShipped(id)));
  const [data, diagrams] = [new Set<string>(), new Set(onlyMissing ? [] : [state.project.root])];
  for (const { key, from, name, id = beside(from, name) } of references) {
    if (key === 'file') data.add(id);
    else diagrams.add(isDiagramName(id) ? id : `${id}.json`);
  }
  return { data: [...data], diagrams: [...diagrams] };
}

export async function refreshFiles(onlyMissing = false): Promise<void> {
  if (!isServed || current().page !== 'editor') return;
  const { data, diagrams } = filesNamed(current(), onlyMissing);
  const changed: string[] = [];
  await Promise.all([
    ...diagrams.map(async (id) => (await refreshDiagram(id)) && changed.push(id)),
    ...data.map(refreshData),
  ]).catch((error: unknown) => {
    if (!(error instanceof Closed)) throw error;
    if (!onlyMissing) tell(`${error.message} Runs use the data as it was last read.`, true);
  });
  if (changed.length === 0) return;
  keepViewValid();
  tell(`Read again, as changed on disk: ${listed(changed)}`);
}
