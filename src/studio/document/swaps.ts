/** Choosing another file for a subsystem. */
import { ASIDE, describeAside, withPutBack } from '../../diagram/set-aside.js';
import { listed } from '../../language/wording.js';
import { contentOf, edited, tryContent } from './content.js';
import type { Setting } from './meanings.js';
import { mentionsIn } from './mentions.js';
import { folderOf, isShipped, labelOf, referenceTo, stemOf } from './names.js';
import { resolved, textIn, withText, type Workspace } from './project.js';

export interface Part {
  id: string;
  /** What a block's `use` would be. */
  use: string;
  title: string;
  family: string;
  inputs: string[];
}

export const OWN_FAMILY = 'Your subsystems';

/** The diagrams with inputs, which the file `from` could use as subsystems. */
export function partsFor(space: Workspace, from: string): Part[] {
  return Object.keys({ ...space.library, ...space.project.texts }).flatMap((id) => {
    const content = tryContent(textIn(space, id));
    const use = referenceTo(id, from);
    if (!content?.inputs.length || id === from || resolved(space, use, from) !== id) return [];
    const folder = folderOf(labelOf(id)).slice(0, -1) || 'shipped';
    const family = isShipped(id) ? folder[0].toUpperCase() + folder.slice(1) : OWN_FAMILY;
    return [{ id, use, title: content.title || stemOf(id), family, inputs: content.inputs }];
  });
}

/** Its shipped siblings, and whatever has only inputs that these or it have. */
export function alternativesTo(id: string | undefined, parts: readonly Part[]): Part[] {
  const present = parts.find((part) => part.id === id);
  if (!present) return [...parts];
  const isSibling = (part: Part) => part.family === present.family && isShipped(part.id);
  const known = [present, ...parts.filter(isSibling)].flatMap(({ inputs }) => inputs);
  const fits = (part: Part) => part.inputs.every((input) => known.includes(input));
  return parts.filter((part) =>
    (isShipped(id ?? '') && isShipped(part.id) ? isSibling : fits)(part),
  );
}

/**
 * A swap where the engine cannot say what the new file feeds, as in a half-drawn diagram. Nothing
 * is set aside, and all comes back if the ports and settings that it names are there.
 */
export function swappedUnchecked(setting: Setting, id: string, block: string, use: string): string {
  const text = edited(textIn(setting, id), [[['blocks', block, 'use'], use]]);
  const after = { ...setting, project: withText(setting.project, id, text) };
  const isLacking = mentionsIn(after, id).some(
    ({ path, isDeclared }) => path[0] === ASIDE && !isDeclared,
  );
  return isLacking ? text : withPutBack(text).text;
}

/** What a swap from one text to the other has set aside, and what it has put back. */
export function swapNotice(before: string, after: string): string {
  const [was, now] = [before, after].map((text) => contentOf(text).setAside.map(describeAside));
  const line = (heading: string, items: string[], known: string[]) => {
    const news = items.filter((item) => !known.includes(item));
    return news.length > 0 ? [`${heading}: ${listed(news, 12)}.`] : [];
  };
  return [
    ...line('Set aside in the file until a swap can feed them', now, was),
    ...line('Put back', was, now),
  ].join('\n');
}
