/** Renaming a thing wherever it is meant: in its own file, and in the files that use that one. */
import { CONSTANTS } from '../../language/evaluate.js';
import { quoted } from '../../language/wording.js';
import { contentOf, edited, tryContent, type Edit } from './content.js';
import { meaningsIn, type Meaning, type Setting } from './meanings.js';
import { mentionsIn, withMentionsReplaced, type Mention } from './mentions.js';
import { isName, isShipped } from './names.js';
import { reachable, referencesIn, textIn, uses, withText, type Project } from './project.js';

export type Named = Pick<Meaning, 'kind' | 'owner' | 'name'>;

const isOf =
  ({ kind, owner, name }: Named) =>
  (mention: Mention) =>
    mention.kind === kind && mention.owner === owner && mention.name === name;

function checkName(setting: Setting, id: string, named: Named, to: string): void {
  const { kind, owner } = named;
  const { meaning } = meaningsIn(setting, id);
  const isInner = owner !== undefined && kind !== 'output';
  const rivals = isInner ? (['input', 'local'] as const) : [kind];
  if (rivals.some((rival) => meaning(rival, to, owner).isDeclared))
    throw new Error(`${quoted(to)} is taken.`);
  // The label of a result may be any text, as long as no expression has to spell it.
  const isResult = id === setting.project.root && !owner && ['output', 'metric'].includes(kind);
  const isLabel = isResult && mentionsIn(setting, id).filter(isOf(named)).length === 1;
  if (to === 't' || (!isLabel && CONSTANTS.has(to)))
    throw new Error(`${quoted(to)} has a meaning of its own in expressions.`);
  if (!isLabel && !isName(to))
    throw new Error('A name has letters, digits and _, with no digit first.');
}

/** Refuses a rename after which some expression would read another thing than it did. */
function checkMeanings(before: Setting, after: Setting, id: string, to: string): void {
  const [was, now] = [before, after].map((setting) =>
    mentionsIn(setting, id).filter(({ isBare }) => isBare),
  );
  const captured = now.find((mention, index) => {
    const { kind, owner } = was[index];
    const isSame = mention.kind === kind && (mention.owner === undefined) === (owner === undefined);
    return !isSame && kind !== 'other' && !(mention.isAlias && kind === 'block');
  });
  if (captured)
    throw new Error(`${quoted(to)} already means something else in ${captured.path.join('.')}.`);
}

/** Edits the entries of the subsystems in `id` that take a parameter from it without naming it. */
function inherited(setting: Setting, id: string, named: Named, to: string): Edit[] {
  return referencesIn(setting, id).flatMap(({ entry, path, id: used = '' }): Edit[] => {
    const params = tryContent(textIn(setting, used))?.params ?? {};
    const isImplied = params[named.name] === null && !(named.name in entry);
    const isNeedless = params[to] === null && entry[to] === to;
    return [
      ...(isImplied ? [[[...path, named.name], to] as const] : []),
      ...(isNeedless ? [[[...path, to], undefined] as const] : []),
    ];
  });
}

/** The text of `user`, once a port or a parameter of its subsystem `id` has another name. */
function followed(setting: Setting, user: string, id: string, named: Named, to: string): string {
  const blocks = referencesIn(setting, user).filter((reference) => reference.id === id);
  const text = withMentionsReplaced(textIn(setting, user), mentionsIn(setting, user), (mention) =>
    blocks.some(({ block }) => isOf({ ...named, owner: block })(mention)) ? to : undefined,
  );
  const { name } = named;
  if (named.kind !== 'param' || contentOf(textIn(setting, id)).params[name] !== null) return text;
  const isGiven = name in contentOf(text).params;
  return edited(
    text,
    blocks.flatMap(({ entry, path }): Edit[] => {
      if (entry[name] === to) return [[[...path, to], undefined]];
      return isGiven && !(name in entry) ? [[[...path, to], name]] : [];
    }),
  );
}

/** Renames a thing of the file `id`. Throws if the diagram would not compute the same. */
export function withRenamed(setting: Setting, id: string, named: Named, to: string): Project {
  checkName(setting, id, named, to);
  const having = (text: string) => ({ ...setting, project: withText(setting.project, id, text) });
  const spelt = having(
    withMentionsReplaced(textIn(setting, id), mentionsIn(setting, id), (mention) =>
      isOf(named)(mention) ? to : undefined,
    ),
  );
  checkMeanings(setting, spelt, id, to);
  const { kind, owner } = named;
  if (owner !== undefined || !['param', 'input', 'output'].includes(kind)) return spelt.project;
  const handed = kind === 'param' ? inherited(spelt, id, named, to) : [];
  let { project } = having(edited(textIn(spelt, id), handed));
  for (const user of reachable(setting)) {
    if (user === id || isShipped(user) || !uses(setting, user, id)) continue;
    const text = followed(setting, user, id, named, to);
    if (text !== textIn(setting, user)) project = withText(project, user, text);
  }
  return project;
}
