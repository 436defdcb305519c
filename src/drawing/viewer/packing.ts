/** The data of a page's charts, as JSON that keeps every bit of its numbers. */
import type { Panel } from '../content.js';

export interface PageData {
  /** In the order of the page's elements of the class `chart`. */
  panels: Panel[];
  /** As JSON, for the files that are saved from the page. */
  provenance?: string;
}

/** What stands for a value that JSON cannot hold. */
type Packed = { array?: number; number?: string } | null;

const PIECE = 8192;

function base64Of({ buffer, byteOffset, byteLength }: Float64Array): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  let text = '';
  for (let from = 0; from < byteLength; from += PIECE)
    text += String.fromCharCode(...bytes.subarray(from, from + PIECE));
  return btoa(text);
}

/** Equal arrays, such as the times, are written once. No `<` is left to end its element. */
export function packed(data: PageData): string {
  const arrays = new Map<string, number>();
  const body = JSON.stringify(data, (_, value: unknown) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { number: String(value) };
    if (!(value instanceof Float64Array)) return value;
    const text = base64Of(value);
    if (!arrays.has(text)) arrays.set(text, arrays.size);
    return { array: arrays.get(text) };
  });
  return `${JSON.stringify([...arrays.keys()])}\n${body.replaceAll('<', '\\u003c')}`;
}

function numbersIn(base64: string): Float64Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Float64Array(bytes.buffer);
}

export function unpacked(text: string): PageData {
  const [head, body] = text.split('\n');
  const arrays = (JSON.parse(head) as string[]).map(numbersIn);
  return JSON.parse(body, (_, value: Packed) => {
    if (value?.array !== undefined) return arrays[value.array];
    return value?.number === undefined ? value : Number(value.number);
  });
}
