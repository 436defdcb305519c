/** The diagram being edited, with the files that it reaches. A project is immutable. */
import type { FileContents } from '../../diagram/memory-files.js';
import { entriesIn } from '../../diagram/set-aside.js';
import { SHIPPED, type Bundle } from '../protocol.js';
import { edited, SUBSYSTEM, tryContent, type Edit } from './content.js';
import { beside, folderOf, freeFile, isShipped, labelOf, referenceTo, stemOf } from './names.js';

export interface Project {
  readonly root: string;
  /** The files that were made or changed here, by id. */
  readonly texts: Readonly<Record<string, string>>;
}

/** A project over the files that were there before it: the user's, and the shipped ones. */
export interface Workspace {
  readonly project: Project;
  readonly library: FileContents;
}

export const has = ({ project, library }: Workspace, id: string) =>
  Object.hasOwn(project.texts, id) || Object.hasOwn(library, id);

export function textIn({ project, library }: Workspace, id: string): string {
  const content = project.texts[id] ?? library[id];
  return typeof content === 'string' ? content : '';
}

export const withText = (project: Project, id: string, text: string): Project => ({
  ...project,
  texts: { ...project.texts, [id]: text },
});

export const freeFileIn = (space: Workspace, stem: string) =>
  freeFile(stem, (id) => has(space, id));

/** The file that `from` means by `name`, by the engine's rule: beside it, and else shipped. */
export function resolved(space: Workspace, name: unknown, from: string): string | undefined {
  if (typeof name !== 'string') return undefined;
  return [name, `${name}.json`]
    .flatMap((each) => [beside(from, each), SHIPPED + beside('', each)])
    .find((id) => has(space, id));
}

/** The subsystems and data files that a file names, each with its block's entry and its path. */
export function referencesIn(space: Workspace, from: string) {
  const { blocks = {}, setAside } = tryContent(textIn(space, from)) ?? {};
  return entriesIn(blocks, setAside).flatMap(({ name: block, entry, path }) => {
    const key = entry.type === SUBSYSTEM ? 'use' : 'file';
    const name = entry[key];
    if (typeof name !== 'string') return [];
    const data = beside(from, name);
    const id = key === 'use' ? resolved(space, name, from) : has(space, data) ? data : undefined;
    return [{ block, entry, path, key, name, id }];
  });
}

/** The root, and every file that it leads to. */
export function reachable(space: Workspace): string[] {
  const ids = new Set([space.project.root]);
  for (const from of ids) for (const { id } of referencesIn(space, from)) if (id) ids.add(id);
  return [...ids];
}

const editions = new WeakMap<Uint8Array, number>();
let editionCount = 0;

/** Data is read anew only when it has changed, so each reading counts as another content. */
function editionOf(bytes: Uint8Array): number | undefined {
  if (!editions.has(bytes)) editions.set(bytes, ++editionCount);
  return editions.get(bytes);
}

export function bundleOf(space: Workspace): Bundle {
  const { project, library } = space;
  const own = reachable(space).filter((id) => !isShipped(id));
  const meaningOf = (id: string) => {
    const file = project.texts[id] ?? library[id];
    if (typeof file !== 'string') return editionOf(file);
    const content = tryContent(file);
    return content
      ? { ...content, layout: undefined, drawing: undefined, setAside: undefined }
      : file;
  };
  return {
    root: project.root,
    files: Object.fromEntries(own.map((id) => [id, project.texts[id] ?? library[id]])),
    key: JSON.stringify(own.map(meaningOf)),
  };
}

/** The root's id, and then that of each subsystem along `trail`, as far as they exist. */
export function filesAlong(space: Workspace, trail: readonly string[]): string[] {
  const ids = [space.project.root];
  for (const block of trail) {
    const references = referencesIn(space, ids[ids.length - 1]);
    const id = references.find((each) => each.block === block && each.key === 'use')?.id;
    if (!id) break;
    ids.push(id);
  }
  return ids;
}

/** New ids by old ones. */
export type Moves = ReadonlyMap<string, string>;

/** The text of `from`, with the files that it names renamed to be found from `to`. */
export function movedText(space: Workspace, from: string, to: string, moves?: Moves): string {
  const edits = referencesIn(space, from).flatMap(({ path, key, name, id }): Edit[] => {
    const target = id && (moves?.get(id) ?? id);
    const isFound = target === id && id === resolved(space, name, to);
    return !target || isFound ? [] : [[[...path, key], referenceTo(target, to)]];
  });
  return edited(textIn(space, from), edits);
}

/** The project with some of its files under other ids. It then leaves the old ones alone. */
export function withFilesMoved(space: Workspace, moves: Moves): Project {
  const { root, texts } = space.project;
  const ids = new Set([...Object.keys(texts), ...[...moves.keys()].filter((id) => has(space, id))]);
  const staysFirst = [...ids].sort((a, b) => Number(moves.has(a)) - Number(moves.has(b)));
  const moved = staysFirst.map((id) => {
    const to = moves.get(id) ?? id;
    return [to, movedText(space, id, to, moves)];
  });
  return { root: moves.get(root) ?? root, texts: Object.fromEntries(moved) };
}

/**
 * The moves that save a project as `root` and leave the original as it is. Each of the `changed`
 * files of the original gets a copy, and so does each file that must then name a copy.
 */
export function movesForCopy(space: Workspace, root: string, changed: readonly string[]): Moves {
  const moves = new Map([[space.project.root, root]]);
  const copied = new Set(changed);
  const own = reachable(space).filter((id) => !isShipped(id));
  for (const id of copied) {
    if (moves.has(id)) continue;
    const isTaken = (name: string) => has(space, name) || [...moves.values()].includes(name);
    const stem = stemOf(id).replace(`${stemOf(space.project.root)}-`, '');
    moves.set(id, freeFile(`${folderOf(root)}${stemOf(root)}-${stem}`, isTaken));
    for (const user of own) if (uses(space, user, id)) copied.add(user);
  }
  return moves;
}

export const uses = (space: Workspace, user: string, id: string) =>
  referencesIn(space, user).some((reference) => reference.id === id);

/**
 * Makes the file at the end of `trail` the user's own. A shipped one is copied under a new name,
 * as under its own it would hide the original from every diagram in the folder.
 */
export function owning(space: Workspace, trail: readonly string[]): [Project, id: string] {
  const id = filesAlong(space, trail)[trail.length];
  if (!isShipped(id)) return [space.project, id];
  const [project, parent] = owning(space, trail.slice(0, -1));
  const owned = { ...space, project };
  const stem = labelOf(id).replace(/\.json$/, '');
  const copy = freeFileIn(owned, `${folderOf(project.root)}${stem}-copy`);
  const repointed = edited(textIn(owned, parent), [
    [['blocks', trail[trail.length - 1], 'use'], referenceTo(copy, parent)],
  ]);
  const { layout, facing = {} } =
    tryContent(textIn(owned, project.root))?.drawing.inside?.[labelOf(id)] ?? {};
  const posed = edited(movedText(owned, id, copy), [
    ...(layout ? [[['layout'], layout] as const] : []),
    ...Object.entries(facing).map(([name, way]): Edit => [['drawing', 'facing', name], way]),
  ]);
  return [withText(withText(project, copy, posed), parent, repointed), copy];
}

/** The shortest way through subsystems to the file that a fault names. */
export function trailTo(space: Workspace, label: string): string[] | undefined {
  const trails = new Map<string, string[]>([[space.project.root, []]]);
  for (const [from, trail] of trails) {
    if (labelOf(from) === label) return trail;
    for (const { block, key, id } of referencesIn(space, from))
      if (id && key === 'use' && !trails.has(id)) trails.set(id, [...trail, block]);
  }
  return undefined;
}
