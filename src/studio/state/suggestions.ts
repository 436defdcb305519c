/** What the studies' fields offer. Anything else may be typed, and the engine judges it. */
import { decodeText } from '../../diagram/text.js';
import { settingsOf, SUBSYSTEM, tryContent, type Content } from '../document/content.js';
import { resolved, textIn, type Workspace } from '../document/project.js';
import { fieldText } from '../document/values.js';
import type { Catalogue } from '../inspection.js';

export interface Offer {
  value: string;
  note?: string;
}

const MOST_OFFERS = 300;
const SURVEYED_BYTES = 65_536;
const SEPARATORS = ['\t', ';', ',', '|', /\s+/];

const isNumeric = (value: unknown) =>
  [value].flat(2).every((element) => typeof element === 'number');

const contentIn = (space: Workspace, id: string | undefined) =>
  id === undefined ? undefined : tryContent(textIn(space, id));

export const rootOf = (space: Workspace) => contentIn(space, space.project.root);

/** The paths of `--free` whose values are plain numbers, and that Apply can write. */
export function parametersIn(space: Workspace & { catalogue: Catalogue }): Offer[] {
  const { params = {}, blocks = {} } = rootOf(space) ?? {};
  const defaultsOf = ({ type, use }: Content['blocks'][string]) =>
    type === SUBSYSTEM
      ? Object.entries(contentIn(space, resolved(space, use, space.project.root))?.params ?? {})
      : (space.catalogue.types[type]?.params ?? []).map((info) => [info.name, info.default]);
  const ofBlocks = Object.entries(blocks).flatMap(([name, entry]) =>
    Object.entries(Object.fromEntries([...defaultsOf(entry), ...settingsOf(entry)])).map(
      ([key, value]) => [`${name}.${key}`, value] as const,
    ),
  );
  return [...Object.entries(params), ...ofBlocks]
    .filter(([, value]) => isNumeric(value))
    .slice(0, MOST_OFFERS)
    .map(([path, value]) => ({ value: path, note: fieldText(value).slice(0, 40) }));
}

/** The paths of `--block`, the nearest first. */
export function blocksIn(space: Workspace): Offer[] {
  const offers: Offer[] = [];
  const levels = [{ id: space.project.root, path: '' }];
  for (const { id, path } of levels) {
    for (const [name, { type, use }] of Object.entries(contentIn(space, id)?.blocks ?? {})) {
      if (offers.push({ value: path + name, note: type }) === MOST_OFFERS) return offers;
      const used = type === SUBSYSTEM && resolved(space, use, id);
      if (used) levels.push({ id: used, path: `${path}${name}/` });
    }
  }
  return offers;
}

/** The headings that stand over a text log's numbers. Other formats give none. */
export function headingsIn(bytes: Uint8Array): string[] {
  const text = decodeText(bytes.subarray(0, SURVEYED_BYTES));
  if (text.includes('\0')) return [];
  const lines = text.split(/\r\n?|\n/);
  const isValue = (cell: string) => /^[+-]?\.?\d/.test(cell);
  for (const separator of SEPARATORS) {
    const cellsOf = (line: string) => line.replace(/^[#%]/, '').trim().split(separator);
    const rows = lines.map((line) => cellsOf(line).map((cell) => cell.trim().replaceAll('"', '')));
    const first = rows.findIndex((row) => row.filter(isValue).length > 1);
    const isFull = (row: string[]) => row.length === rows[first].length;
    const above = rows.slice(0, Math.max(first, 0));
    // Rows of units stand between the headings and the numbers.
    const header = above[above.findLastIndex((row) => !isFull(row)) + 1];
    if (header) return [...new Set(header.filter(Boolean))].slice(0, MOST_OFFERS);
  }
  return [];
}
