/** Going to the gallery, and opening diagrams. The address holds the name of the open one. */
import { decodeText } from '../../diagram/text.js';
import { emptyDiagram, tryContent } from '../document/content.js';
import { freeFile, isDiagramName, isShipped, stemOf } from '../document/names.js';
import { movedText, withText, type Project } from '../document/project.js';
import { SHIPPED } from '../protocol.js';
import { isBlank, shelve } from './disk.js';
import { beginDraft, dataOf, dropDraft, findDraft, isAtRisk } from './drafts.js';
import { resumeDraft, unsavedDrafts, type Draft } from './drafts.js';
import { checker } from './engine.js';
import { listFolder, readFile } from './host.js';
import { lastFaces } from './level.js';
import { stop } from './running.js';
import { heldSlot, leaveSlot } from './slots.js';
import { confirmed, current, fresh, tell, update, type State } from './store.js';
import { stopStudies } from './studies.js';

const GALLERY = '/';

export const showInAddress = (name: string) =>
  history.replaceState(null, '', `#${encodeURI(name)}`);

/** The diagram that the command line named. It need not exist yet. */
let given: string | undefined;

/** Reads the folder anew. */
async function refresh(): Promise<void> {
  const listing = await listFolder();
  const shipped = Object.entries(current().catalogue.shipped);
  const library = Object.fromEntries(shipped.map(([name, text]) => [SHIPPED + name, text]));
  stop();
  stopStudies();
  leaveSlot();
  const { path: folder, modules = [], diagrams = {}, start } = listing ?? {};
  update({ page: 'loading', folder, modules, library, saved: {} });
  shelve(diagrams);
  given = start;
}

/** `saved` tells what the project's own texts began from, which the disk may no longer hold. */
function begin(project: Project, isNamed: boolean, saved: State['saved'] = {}): void {
  const others = Object.entries(current().saved).filter(([id]) => !(id in project.texts));
  lastFaces.clear();
  showInAddress(project.root);
  update({
    ...fresh(),
    page: 'editor',
    project,
    isNamed,
    saved: { ...Object.fromEntries(others), ...saved },
  });
}

const hasDraft = (root: string, but?: string) =>
  unsavedDrafts().some(({ project, key }) => project.root === root && key !== but);

const unusedRoot = (stem: string) =>
  freeFile(stem, (id) => id in current().library || hasDraft(id));

async function beginUnnamed(root: string, texts: Project['texts']): Promise<void> {
  await beginDraft(root);
  const saved = Object.entries(texts).map(([id, text]) => [id, { text }]);
  begin({ root, texts }, false, Object.fromEntries(saved));
}

export function openEmpty(): Promise<void> {
  const root = unusedRoot('untitled');
  return beginUnnamed(root, { [root]: emptyDiagram('Untitled') });
}

/** A new diagram that Save writes to `root`, with no question. */
async function openNamed(root: string): Promise<void> {
  const text = emptyDiagram(stemOf(root));
  await beginDraft(root);
  begin({ root, texts: { [root]: text } }, true, { [root]: { text } });
}

/** Tells whether the file is there, with a diagram in it. */
async function fetchFile(id: string): Promise<boolean> {
  const file = await readFile(id);
  if (!file || isBlank(file)) return false;
  shelve({ [id]: file });
  return true;
}

export async function openDraft(draft: Draft): Promise<void> {
  const { project, isNamed, saved, key } = draft;
  // The listing leaves out large files, and a draft holds only what was changed.
  const hasRoot = project.root in project.texts || (await fetchFile(project.root));
  await resumeDraft(draft);
  update({ library: { ...current().library, ...dataOf(draft) } });
  begin(hasRoot ? project : withText(project, project.root, emptyDiagram('')), isNamed, saved);
  const more =
    hasDraft(project.root, key) && heldSlot() === key ? `\n${elsewhere(project.root)}` : '';
  if (draft.isUnsaved) tell(`Your unsaved changes are back.${more}`);
}

const elsewhere = (root: string) =>
  `Another tab has its own unsaved changes to ${root}. The gallery lists them.`;

async function openSaved(root: string): Promise<void> {
  await beginDraft(root);
  begin({ root, texts: {} }, true);
  if (hasDraft(root)) tell(elsewhere(root));
}

export async function open(id: string): Promise<void> {
  if (isShipped(id) && id in current().library) {
    const root = unusedRoot(`${stemOf(id)}-copy`);
    return beginUnnamed(root, { [root]: movedText(current(), id, root) });
  }
  const isOnDisk = await fetchFile(id);
  const draft = await findDraft(id, isOnDisk);
  if (draft) await openDraft(draft);
  else if (isOnDisk) await openSaved(id);
  else if (id === given || (await readFile(id))) await openNamed(id);
  else throw new Error(`There is no diagram ${id}.`);
}

/** Opens files from anywhere: a diagram, with the subsystems and data that lie beside it. */
export async function openPicked(files: readonly File[]): Promise<void> {
  const read = files.map(
    async (file) => [file.name, new Uint8Array(await file.arrayBuffer())] as const,
  );
  const picked = await Promise.all(read);
  const diagrams = picked
    .filter(([name]) => isDiagramName(name))
    .map(([name, bytes]) => [name, decodeText(bytes)]);
  const main = diagrams.find(([, text]) => tryContent(text)?.inputs.length === 0) ?? diagrams[0];
  if (!main) throw new Error('Choose a .json diagram, and with it any files that it uses.');
  main[0] = unusedRoot(stemOf(main[0]));
  const data = Object.fromEntries(picked.filter(([name]) => !isDiagramName(name)));
  update({ library: { ...current().library, ...data } });
  await beginUnnamed(main[0], Object.fromEntries(diagrams));
}

const mayLeave = async () =>
  !isAtRisk() ||
  confirmed({
    title: 'Leave without saving?',
    text: 'This browser cannot keep a draft, so the unsaved changes will be lost.',
    confirm: 'Leave',
  });

async function goToGallery(): Promise<void> {
  await refresh();
  showInAddress(GALLERY);
  update({ page: 'gallery', notice: undefined });
}

export async function showGallery(): Promise<void> {
  if (await mayLeave()) await goToGallery();
}

export async function discardChanges(): Promise<void> {
  const [{ project, isNamed }, slot] = [current(), heldSlot()];
  const text = `What was changed in ${project.root} since it was saved will be lost.`;
  if (!(await confirmed({ title: 'Discard changes?', text, confirm: 'Discard' }))) return;
  await refresh();
  dropDraft(slot);
  if (isNamed && (await fetchFile(project.root).catch(() => false))) await openSaved(project.root);
  else if (project.root === given) await openNamed(given);
  else await goToGallery();
}

export async function start(): Promise<void> {
  if (!(await mayLeave())) return showInAddress(current().project.root);
  try {
    update({ catalogue: await checker.call('catalogue') });
    await refresh();
    const id = decodeURI(location.hash.slice(1)) || given;
    if (id && id !== GALLERY) await open(id);
  } finally {
    if (current().page === 'loading') update({ page: 'gallery' });
  }
}
