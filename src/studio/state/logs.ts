/** The logs that a fit can read: the folder's, or with no server those that were picked. */
import { isServed, listLogs, readData } from './host.js';
import { current } from './store.js';

const MOST_BYTES = 200_000_000;

const picked = new Map<string, Uint8Array>();
/** The folder's log that was read last. A large one is not sent again unless it has changed. */
let last: { name: string; stamp: string; content: Uint8Array } | undefined;

export async function pickLog(file: File): Promise<void> {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is too large for the studio`);
  picked.set(file.name, new Uint8Array(await file.arrayBuffer()));
}

export async function logNames(): Promise<string[]> {
  if (isServed) return listLogs();
  const { library } = current();
  const own = Object.keys(library).filter((id) => typeof library[id] !== 'string');
  return [...new Set([...picked.keys(), ...own])];
}

async function fromFolder(name: string): Promise<Uint8Array | undefined> {
  const known = last?.name === name ? last : undefined;
  const file = await readData(name, known?.stamp);
  if (file === 'unchanged') return known?.content;
  last = file && { name, ...file };
  return file?.content;
}

export async function bytesOfLog(name: string): Promise<Uint8Array> {
  const bytes = isServed ? await fromFolder(name) : (picked.get(name) ?? current().library[name]);
  if (typeof bytes !== 'object') throw new Error(`There is no log ${name}.`);
  return bytes;
}
