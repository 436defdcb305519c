/** The tagged elements of a level 5 MAT file, after MathWorks' "MAT-File Format". */
import { Damaged, viewOf } from '../unpack.js';

export const MATRIX = 14;
export const COMPRESSED = 15;

export interface Element {
  readonly type: number;
  readonly bytes: Uint8Array;
}

/** A 64-bit integer too large for a double is given as its digits. */
export type Numeral = number | string;

export interface Numerals {
  readonly length: number;
  at(index: number): Numeral;
}

const exactly = (whole: bigint) =>
  Number.isSafeInteger(Number(whole)) ? Number(whole) : String(whole);

type Getter = (view: DataView, at: number, isLittle: boolean) => Numeral;

/** By type: the size in bytes, and how to read one. */
const NUMERIC: Readonly<Record<number, readonly [number, Getter] | undefined>> = {
  1: [1, (view, at) => view.getInt8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, isLittle) => view.getInt16(at, isLittle)],
  4: [2, (view, at, isLittle) => view.getUint16(at, isLittle)],
  5: [4, (view, at, isLittle) => view.getInt32(at, isLittle)],
  6: [4, (view, at, isLittle) => view.getUint32(at, isLittle)],
  7: [4, (view, at, isLittle) => view.getFloat32(at, isLittle)],
  9: [8, (view, at, isLittle) => view.getFloat64(at, isLittle)],
  12: [8, (view, at, isLittle) => exactly(view.getBigInt64(at, isLittle))],
  13: [8, (view, at, isLittle) => exactly(view.getBigUint64(at, isLittle))],
};

const MOST_NAME_BYTES = 256;

export const nameIn = (bytes: Uint8Array) =>
  new TextDecoder().decode(bytes.subarray(0, MOST_NAME_BYTES)).split('\0')[0];

/** Reads the elements in `bytes`, one after another. */
export class Elements {
  private readonly view: DataView;
  private at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    readonly isLittle: boolean,
  ) {
    this.view = viewOf(bytes);
  }

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  next(): Element {
    const tag = this.view.getUint32(this.at, this.isLittle);
    // Up to four bytes may stand inside the tag, with their count in its upper half.
    const isSmall = tag >>> 16 !== 0;
    const type = tag & 0xffff;
    const length = isSmall ? tag >>> 16 : this.view.getUint32(this.at + 4, this.isLittle);
    const from = this.at + (isSmall ? 4 : 8);
    if (from + length > this.bytes.length || (isSmall && length > 4)) throw new Damaged();
    const padding = type === COMPRESSED ? 0 : -length & 7;
    this.at = isSmall ? this.at + 8 : from + length + padding;
    return { type, bytes: this.bytes.subarray(from, from + length) };
  }

  /** They are read where they lie, in whatever type they were stored. */
  nextNumerals(): Numerals {
    const { type, bytes } = this.next();
    const [size, get] = NUMERIC[type] ?? [];
    if (!size || !get || bytes.length % size !== 0) throw new Damaged();
    const { isLittle } = this;
    const view = viewOf(bytes);
    return { length: bytes.length / size, at: (index) => get(view, index * size, isLittle) };
  }

  nextName(): string {
    return nameIn(this.next().bytes);
  }
}
