/** Reads back the kinds of variable that `mat-variables.ts` writes. */
import { Elements, MATRIX, nameIn, type Element } from '../logs/mat/elements.js';
import { Damaged } from '../logs/unpack.js';
import { Class, Type } from './mat-variables.js';

const HEADER_BYTES = 128;
/** A result has structs in a struct, and nothing deeper. */
const DEEPEST = 3;

export interface MatNumbers {
  sizes: number[];
  /** The first index runs fastest. */
  data: Float64Array;
}

export type MatValue = MatNumbers | string | MatValue[] | Map<string, MatValue>;

export const isNumbers = (value?: MatValue): value is MatNumbers =>
  typeof value === 'object' && 'sizes' in value;

function numbersIn(parts: Elements): Float64Array {
  const numerals = parts.nextNumerals();
  return new Float64Array(numerals.length).map((_, index) => Number(numerals.at(index)));
}

function textIn({ type, bytes }: Element): string {
  if (type === Type.utf16) return new TextDecoder('utf-16le', { ignoreBOM: true }).decode(bytes);
  if (type !== Type.utf32) throw new Damaged();
  const codes = new Uint32Array(Uint8Array.from(bytes).buffer);
  return Array.from(codes, (code) => String.fromCodePoint(code)).join('');
}

function fieldsIn(parts: Elements, depth: number): Map<string, MatValue> {
  const [width] = numbersIn(parts);
  const { bytes } = parts.next();
  if (!(width >= 1)) throw new Damaged();
  const fields = new Map<string, MatValue>();
  for (let at = 0; at < bytes.length; at += width)
    fields.set(nameIn(bytes.subarray(at, at + width)), variableIn(parts.next(), depth + 1)[1]);
  return fields;
}

function variableIn({ type, bytes }: Element, depth: number): [name: string, MatValue] {
  if (type !== MATRIX || depth > DEEPEST) throw new Damaged();
  const parts = new Elements(bytes, true);
  const [[kind], sizes, name] = [numbersIn(parts), [...numbersIn(parts)], parts.nextName()];
  if (kind === Class.char) return [name, textIn(parts.next())];
  if (kind === Class.struct) return [name, fieldsIn(parts, depth)];
  if (kind === Class.cell) {
    const cells: MatValue[] = [];
    while (!parts.isDone) cells.push(variableIn(parts.next(), depth + 1)[1]);
    return [name, cells];
  }
  const data = numbersIn(parts);
  const isSound = sizes.length >= 2 && sizes.length <= 3 && sizes.every((size) => size >= 0);
  if (kind !== Class.double || !isSound || sizes.reduce((a, b) => a * b) !== data.length)
    throw new Damaged();
  return [name, { sizes, data }];
}

/** Throws `Damaged`, or a `RangeError` if the bytes are cut short. */
export function valuesIn(bytes: Uint8Array): Map<string, MatValue> {
  const values = new Map<string, MatValue>();
  for (const elements = new Elements(bytes.subarray(HEADER_BYTES), true); !elements.isDone;)
    values.set(...variableIn(elements.next(), 0));
  return values;
}
