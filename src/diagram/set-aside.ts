/** A diagram's `setAside`: parts that a swap could not feed, kept in the file until one can. */
import type * as z from 'zod';
import { isRecord, parseJson } from './json.js';
import { asideSchema, type BlockEntry } from './schema.js';
import { editJson, formatJson, type JsonPath } from './text-edit.js';
import { clippingAt, indexAt, withClipping, withoutClipping } from './text-move.js';

export const ASIDE = 'setAside';

export type Aside = z.infer<typeof asideSchema>;

const read = (text: string) => parseJson({ name: '', text });
const valueAt = (json: unknown, path: JsonPath) =>
  path.reduce((parent, step) => Object(parent)[step], json);

/** None if the list is malformed, which is the schema's to report. */
export const asidesIn = (json: unknown): Aside[] =>
  asideSchema.array().safeParse(valueAt(json, [ASIDE])).data ?? [];

const isLine = ({ path }: Aside) => path[0] === 'plots' && path.length > 2;
const isSetting = ({ path }: Aside) => path[0] === 'blocks' && path.length > 2;

export function describeAside(aside: Aside): string {
  const { path, value } = aside;
  const [part, name] = path;
  if (isLine(aside)) return `line ${path.at(-1)}`;
  if (isSetting(aside)) return `setting ${path.slice(1).join('.')}`;
  if (part === 'plots') return `plot ${valueAt(value, ['title'])}`;
  return part === 'wires' ? `wire ${value}` : `${`${part}`.replace(/s$/, '')} ${name}`;
}

interface Entry {
  /** For one inside an inline subsystem, its path from the file's own block. */
  name: string;
  entry: BlockEntry;
  path: (string | number)[];
}

function withInner(outer: Entry): Entry[] {
  const { use } = outer.entry;
  const blocks = isRecord(use) && isRecord(use.blocks) ? Object.entries(use.blocks) : [];
  const inner = blocks.flatMap(([name, entry]) =>
    isRecord(entry)
      ? withInner({
          name: `${outer.name}/${name}`,
          entry: entry as BlockEntry,
          path: [...outer.path, 'use', 'blocks', name],
        })
      : [],
  );
  return [outer, ...inner];
}

/** Every block's entry with its path in the file, those that are inline or set aside too. */
export function entriesIn(blocks: Record<string, BlockEntry>, asides: readonly Aside[] = []) {
  return [
    ...Object.entries(blocks).map(([name, entry]) => ({ name, entry, path: ['blocks', name] })),
    ...asides.flatMap(({ path: [part, name, ...rest], value }, index) =>
      part === 'blocks' && rest.length === 0 && isRecord(value)
        ? [{ name: `${name}`, entry: value as BlockEntry, path: [ASIDE, index, 'value'] }]
        : [],
    ),
  ].flatMap(withInner);
}

/** Places are counted as if nothing were set aside, so the order survives any series of swaps. */
function placeOf({ path, index = Infinity }: Aside): number {
  const key = path.at(-1);
  return typeof key === 'number' ? key : index;
}

const homeOf = (aside: Aside) =>
  JSON.stringify(isLine(aside) ? [aside.title] : aside.path.slice(0, -1));

const placesBeside = (aside: Aside, all: readonly Aside[]) =>
  all
    .filter((other) => homeOf(other) === homeOf(aside))
    .map(placeOf)
    .sort((a, b) => a - b);

function withOneSetAside(text: string, path: JsonPath): string {
  const json = read(text);
  const title = isLine({ path: [...path], value: null })
    ? `${valueAt(json, [...path.slice(0, 2), 'title'])}`
    : undefined;
  const index = placesBeside({ path: [...path], title, value: null }, asidesIn(json)).reduce(
    (place, taken) => (taken <= place ? place + 1 : place),
    indexAt(text, path),
  );
  const where =
    typeof path.at(-1) === 'number'
      ? { path: [...path.slice(0, -1), index] }
      : { path, index, title };
  const head = Object.entries(where)
    .filter(([, field]) => field !== undefined)
    .map(([key, field]) => `"${key}": ${formatJson(field)}`);
  const clipping = clippingAt(text, path);
  const value = `{ ${head.join(', ')}, "value": ${clipping.value} }`;
  return withClipping(withoutClipping(text, path), [ASIDE, 0], { ...clipping, value });
}

/** Moves what is at `paths`, which are in the order of the file, into `setAside`. */
export const withSetAside = (text: string, paths: readonly JsonPath[]) =>
  paths.reduceRight(withOneSetAside, text);

/** The plot that has a line's title, and of several such the one nearest to where it was. */
function plotFor(json: unknown, { path, title }: Aside): number | undefined {
  const distance = (index: number) => Math.abs(index - Number(path[1]));
  return [valueAt(json, ['plots']) ?? []]
    .flat()
    .flatMap((plot, index) => (valueAt(plot, ['title']) === title ? [index] : []))
    .sort((a, b) => distance(a) - distance(b))[0];
}

/** Removes an entry of `setAside` for good, and the list with its last. */
export function withoutAside(text: string, index: number): string {
  const rest = withoutClipping(text, [ASIDE, index]);
  return asidesIn(read(rest)).length > 0 ? rest : editJson(rest, [ASIDE], undefined);
}

/** Undefined if its name has been taken, or if what held it is gone. */
function withOnePutBack(text: string, index: number): [text: string, path: JsonPath] | undefined {
  const json = read(text);
  const all = asidesIn(json);
  const aside = all[index];
  const home = aside.path.slice(0, -1);
  if (isLine(aside)) {
    const plot = plotFor(json, aside);
    if (plot === undefined) {
      // The plot may itself be set aside, and come back later.
      if (all.some((other) => valueAt(other, ['value', 'title']) === aside.title)) return undefined;
      const anew = editJson(text, ['plots', Infinity], { title: aside.title, lines: {} });
      return withOnePutBack(anew, index);
    }
    home[1] = plot;
  }
  const key = aside.path[home.length];
  const parent =
    valueAt(json, home) ?? (home.length > 1 ? null : typeof key === 'number' ? [] : {});
  const before = placesBeside(aside, all).filter((other) => other < placeOf(aside));
  const place = Math.max(placeOf(aside) - before.length, 0);
  const isFree =
    typeof key === 'number'
      ? Array.isArray(parent)
      : isRecord(parent) && !Object.hasOwn(parent, key);
  if (!isFree || aside.value === undefined) return undefined;
  const path = [...home, Array.isArray(parent) ? Math.min(place, parent.length) : key];
  const { value } = clippingAt(text, [ASIDE, index, 'value']);
  const clipping = { ...clippingAt(text, [ASIDE, index]), value };
  return [withClipping(withoutAside(text, index), path, clipping, place), path];
}

/**
 * Puts back those entries of `setAside` that are `wanted`, by index, and whose places are free.
 * `paths` tells where each went.
 */
export function withPutBack(text: string, wanted: (index: number) => boolean = () => true) {
  const all = asidesIn(read(text));
  // Plots come before their lines, and no entry moves one that came before it.
  const order = [...all.keys()]
    .filter(wanted)
    .sort((a, b) => all[a].path.length - all[b].path.length || placeOf(all[a]) - placeOf(all[b]));
  const paths = new Map<number, JsonPath>();
  let whole = text;
  for (const index of order) {
    const gone = [...paths.keys()].filter((other) => other < index).length;
    const [next, path] = withOnePutBack(whole, index - gone) ?? [whole];
    if (path) paths.set(index, path);
    whole = next;
  }
  return { text: whole, paths };
}
