/** Renaming from the forms. What refers to a name follows it. */
import type { JsonPath } from '../../diagram/text-edit.js';
import { edited, withKeyRenamed } from '../document/content.js';
import type { Kind } from '../document/meanings.js';
import { textIn, withText } from '../document/project.js';
import { withRenamed, type Named } from '../document/renames.js';
import { change, changeProject } from './history.js';
import { level } from './level.js';
import { NOTHING } from './store.js';

const OF_DIAGRAM: Record<string, Kind> = { params: 'param', outputs: 'output', metrics: 'metric' };
const OF_BLOCK: Record<string, Kind> = { states: 'local', let: 'local', outputs: 'output' };

export const renameBlock = (name: string, to: string) =>
  changeProject((setting, id) => withRenamed(setting, id, { kind: 'block', name }, to), '', {
    selection: { ...NOTHING, blocks: [to] },
  });

/** Renames a member of the object at `path`. */
export function renameMember(path: JsonPath, name: string, to: string): void {
  const [part, block, key] = path;
  const named: Named =
    part === 'blocks'
      ? { kind: OF_BLOCK[key], owner: `${block}`, name }
      : { kind: OF_DIAGRAM[part], name };
  if (named.kind) changeProject((setting, id) => withRenamed(setting, id, named, to));
  else change((text) => withKeyRenamed(text, [...path, name], to));
}

/** The list of inputs at `path` has been retyped. A new name in an old one's place renames it. */
export function followInputs(path: JsonPath, before: readonly string[], after: readonly string[]) {
  const owner = path[0] === 'blocks' ? `${path[1]}` : undefined;
  const renames = before
    .map((name, index) => [name, after[index]])
    .filter(([name, to]) => !after.includes(name) && !before.includes(to));
  if (before.length !== after.length || renames.length === 0 || !level().isReadable) return;
  const old = after.map((to) => renames.find((pair) => pair[1] === to)?.[0] ?? to);
  changeProject((setting, id) =>
    renames.reduce(
      (project, [name, to]) =>
        withRenamed({ ...setting, project }, id, { kind: 'input', owner, name }, to),
      withText(setting.project, id, edited(textIn(setting, id), [[path, old]])),
    ),
  );
}
