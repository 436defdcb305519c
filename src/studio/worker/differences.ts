import type { Edit } from '../document/content.js';

const isContainer = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** The narrowest edits that turn one JSON value into another which has all of its keys. */
export function editsBetween(before: unknown, after: unknown, path: Edit[0] = []): Edit[] {
  if (before === after) return [];
  const lengthOf = (value: unknown) => (Array.isArray(value) ? value.length : undefined);
  if (!isContainer(before) || !isContainer(after) || lengthOf(before) !== lengthOf(after))
    return [[path, after]];
  return Object.entries(after).flatMap(([key, member]) =>
    editsBetween(Object.hasOwn(before, key) ? before[key] : undefined, member, [
      ...path,
      Array.isArray(after) ? Number(key) : key,
    ]),
  );
}
