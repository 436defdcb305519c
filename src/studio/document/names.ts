/** Names of files and blocks. */
import { relativeName } from '../../diagram/files.js';
import { SHIPPED } from '../protocol.js';

export const isDiagramName = (name: string) => /\.json$/i.test(name);

/** True also of a diagram with broken syntax, which the studio can help to mend. */
export const looksLikeDiagram = (text: string) => /"blocks"\s*:\s*\{/.test(text);

export const isShipped = (id: string) => id.startsWith(SHIPPED);

/** The name that faults give a file. */
export const labelOf = (id: string) => (isShipped(id) ? id.slice(SHIPPED.length) : id);
export const folderOf = (id: string) => id.slice(0, id.lastIndexOf('/') + 1);
export const stemOf = (id: string) => id.slice(id.lastIndexOf('/') + 1).replace(/\.json$/i, '');

/** What the file `from` writes to name the file `id`. */
export const referenceTo = (id: string, from: string) =>
  isShipped(id) ? labelOf(id) : relativeName(id, from);

/** The id that `name` would have beside the file `from`. */
export function beside(from: string, name: string): string {
  const parts = from.split('/').slice(0, -1);
  for (const part of name.split(/[\\/]/)) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return parts.join('/');
}

/** `wanted`, or if that is taken, the same with the lowest number that is free. */
export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let count = 2; isTaken(name); count++) name = wanted.replace(/\d*$/, String(count));
  return name;
}

export const freeFile = (stem: string, isTaken: (id: string) => boolean) =>
  `${freeName(stem, (name) => isTaken(`${name}.json`))}.json`;

const RESERVED = ['in', 'simulation', 't'];

export const isName = (name: string) =>
  /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && !RESERVED.includes(name);

/** A name made from `wanted` that wires and expressions can spell. */
export function freeIdentifier(wanted: string, taken: readonly string[]): string {
  const spelt = wanted.replace(/[^\p{L}\p{N}_]+/gu, '_').replace(/^(?=\p{N}|$)/u, '_');
  return freeName(spelt, (name) => taken.includes(name) || RESERVED.includes(name));
}
