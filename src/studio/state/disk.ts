/** Keeps the page's copies of files in step with the folder. */
import type { Fault } from '../../diagram/faults.js';
import { listed, messageOf } from '../../language/wording.js';
import { beside, isDiagramName, isShipped } from '../document/names.js';
import { filesAlong, has, reachable, referencesIn, type Project } from '../document/project.js';
import type { StoredFile } from '../protocol.js';
import { unsaved } from './drafts.js';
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

/** Notes a save. Steps that can be undone keep the text that they had from the disk. */
export function noteSaved(id: string, text: string, stamp: string): void {
  const { project, past, future, library, saved } = current();
  const old = library[id];
  const pinned = (step: Project) =>
    typeof old === 'string' ? { ...step, texts: { [id]: old, ...step.texts } } : step;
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

/** Tells whether a diagram that was known has been replaced. Unsaved changes never are. */
async function refreshDiagram(id: string): Promise<boolean> {
  const known = current().saved[id];
  const isNew = !has(current(), id);
  if (!isNew && (!known?.stamp || unsaved().includes(id))) return false;
  // The engine reports a file that cannot be had, at the block that names it.
  const file = await readFile(id).catch(() => null);
  const { project, past, future, saved } = current();
  if (file === null || saved[id] !== known || unsaved().includes(id)) return false;
  // The page has the last copy of a deleted file, which thus counts as unsaved.
  if (!file && known) update({ saved: omitting(saved, id) });
  if (!file || (!isNew && file.stamp === known.stamp)) return false;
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

/** Reads the files that the diagram names, or with `onlyMissing` those that the page lacks. */
export async function refreshFiles(onlyMissing = false): Promise<void> {
  const state = current();
  if (!isServed || state.page !== 'editor') return;
  const references = reachable(state)
    .filter((id) => !isShipped(id))
    .flatMap((from) => referencesIn(state, from).map((reference) => ({ ...reference, from })))
    .filter(({ id }) => id === undefined || !(onlyMissing || isShipped(id)));
  const [data, diagrams] = [new Set<string>(), new Set(onlyMissing ? [] : [state.project.root])];
  for (const { key, from, name, id = beside(from, name) } of references) {
    if (key === 'file') data.add(id);
    else diagrams.add(isDiagramName(id) ? id : `${id}.json`);
  }
  const changed: string[] = [];
  await Promise.all([
    ...[...diagrams].map(async (id) => (await refreshDiagram(id)) && changed.push(id)),
    ...[...data].map(refreshData),
  ]).catch((error: unknown) => {
    if (!(error instanceof Closed)) throw error;
    if (!onlyMissing) tell(`${error.message} Runs use the data as it was last read.`, true);
  });
  if (changed.length === 0) return;
  const { trail } = current();
  update({ trail: trail.slice(0, filesAlong(current(), trail).length - 1), selection: NOTHING });
  tell(`Read again, as changed on disk: ${listed(changed)}`);
}
