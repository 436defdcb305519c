/** The folder that `loopwright studio` serves, and the downloads that stand in for it elsewhere. */
import { decodeText } from '../../diagram/text.js';
import type { FolderListing, Stamps, StoredFile } from '../protocol.js';

export const isServed = 'served' in document.body.dataset;

/** The stamp that the script of `--blocks` had when this page was served, if there is one. */
export const firstBlocksStamp = document.body.dataset.blocks;
export const blocksAddress = firstBlocksStamp && new URL('blocks.js', location.href).href;

/** The server does not answer. */
export class Closed extends Error {}

const [ABSENT, UNCHANGED] = [204, 304];

async function request(address: string, options?: RequestInit): Promise<Response> {
  const response = await fetch(address, options).catch(() => {
    throw new Closed(
      'The studio has been closed in its terminal. Your work is kept in this browser.',
    );
  });
  if (response.ok || response.status === UNCHANGED) return response;
  throw new Error(await response.text());
}

const addressOf = (name: string, route = 'file') => `${route}?${new URLSearchParams({ name })}`;
const stampOf = ({ headers }: Response) => headers.get('ETag') ?? '';
const bytesOf = async (response: Response) => new Uint8Array(await response.arrayBuffer());

export const listFolder = async (): Promise<FolderListing | undefined> =>
  isServed ? (await request('folder')).json() : undefined;

export const listLogs = async (): Promise<string[]> => (await request('logs')).json();

export const readStamps = async (names: readonly string[]): Promise<Stamps> =>
  (await request('stamps', { method: 'POST', body: JSON.stringify(names) })).json();

export async function readFile(name: string): Promise<StoredFile | undefined> {
  if (!isServed) return undefined;
  const response = await request(addressOf(name));
  if (response.status === ABSENT) return undefined;
  return { content: decodeText(await bytesOf(response)), stamp: stampOf(response) };
}

/** A data file as bytes, unless it still has the `known` stamp. */
export async function readData(name: string, known?: string) {
  const headers: HeadersInit = known ? { 'If-None-Match': known } : {};
  const response = await request(addressOf(name, 'data'), { headers });
  if (response.status === UNCHANGED) return 'unchanged';
  if (response.status === ABSENT) return undefined;
  return { content: await bytesOf(response), stamp: stampOf(response) };
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Gives the new stamp. `expected` is the old one, or none for a new file. */
export async function writeFile(name: string, text: string, expected?: string): Promise<string> {
  if (!isServed) {
    download(name.slice(name.lastIndexOf('/') + 1), new Blob([text], { type: 'application/json' }));
    return '';
  }
  const headers: HeadersInit = expected ? { 'If-Match': expected } : {};
  return stampOf(await request(addressOf(name), { method: 'PUT', headers, body: text }));
}
