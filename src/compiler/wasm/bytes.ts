/** The few pieces of the WebAssembly binary format that the compiler uses. */

export const F64 = 0x7c;
export const I32 = 0x7f;
export const V128 = 0x7b;

export const Code = {
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  return: 0x0f,
  call: 0x10,
  select: 0x1b,
  get: 0x20,
  set: 0x21,
  tee: 0x22,
  i32Load: 0x28,
  load: 0x2b,
  store: 0x39,
  i32: 0x41,
  f64: 0x44,
  not: 0x45,
  i32Below: 0x49,
  i32AtLeast: 0x4f,
  i32Add: 0x6a,
  i32Multiply: 0x6c,
  i32And: 0x71,
  i32Or: 0x72,
  i32ShiftLeft: 0x74,
  equal: 0x61,
  unequal: 0x62,
  less: 0x63,
  greater: 0x64,
  lessOrEqual: 0x65,
  greaterOrEqual: 0x66,
  abs: 0x99,
  negate: 0x9a,
  floor: 0x9c,
  sqrt: 0x9f,
  add: 0xa0,
  subtract: 0xa1,
  multiply: 0xa2,
  divide: 0xa3,
  min: 0xa4,
  max: 0xa5,
  lowerHalf: 0xa7,
  fromFlag: 0xb8,
  bitsOf: 0xbd,
} as const;

/** Instructions on pairs of doubles. */
export const Simd = {
  load: 0x00,
  loadSplat: 0x0a,
  store: 0x0b,
  splat: 0x14,
  lane: 0x21,
  replaceLane: 0x22,
  equal: 0x47,
  unequal: 0x48,
  less: 0x49,
  lessOrEqual: 0x4b,
  and: 0x4e,
  select: 0x52,
  loadLane: 0x57,
  storeLane: 0x5b,
  loadLow: 0x5d,
  floor: 0x75,
  abs: 0xec,
  negate: 0xed,
  sqrt: 0xef,
  add: 0xf0,
  subtract: 0xf1,
  multiply: 0xf2,
  divide: 0xf3,
  min: 0xf4,
  max: 0xf5,
} as const;

export const NO_RESULT = 0x40;
const DOUBLE_ALIGNED = 3;
const scratch = new DataView(new ArrayBuffer(8));

/** A growing run of bytes. Every method returns it, so that instructions chain. */
export class Bytes {
  private buffer = new Uint8Array(256);
  length = 0;

  get content(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  unsigned(value: number): this {
    for (; value >= 0x80; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value);
  }

  /** The bytes of `inner`, after their count. */
  sized(inner: ArrayLike<number>): this {
    return this.unsigned(inner.length).append(inner);
  }

  name(text: string): this {
    return this.sized(Array.from(text, (letter) => letter.charCodeAt(0)));
  }

  get(local: number): this {
    return this.byte(Code.get).unsigned(local);
  }

  set(local: number): this {
    return this.byte(Code.set).unsigned(local);
  }

  call(index: number): this {
    return this.byte(Code.call).unsigned(index);
  }

  i32(value: number): this {
    this.byte(Code.i32);
    for (value |= 0; value < -0x40 || value >= 0x40; value >>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value & 0x7f);
  }

  f64(value: number): this {
    scratch.setFloat64(0, value, true);
    this.byte(Code.f64);
    for (let i = 0; i < 8; i++) this.byte(scratch.getUint8(i));
    return this;
  }

  /** Loads the double that lies `index` doubles past the address on the stack. */
  load(index = 0): this {
    return this.byte(Code.load)
      .byte(DOUBLE_ALIGNED)
      .unsigned(index * 8);
  }

  store(index = 0): this {
    return this.byte(Code.store)
      .byte(DOUBLE_ALIGNED)
      .unsigned(index * 8);
  }

  simd(instruction: number): this {
    return this.byte(0xfd).unsigned(instruction);
  }

  /** An instruction on pairs that reads or writes memory. */
  access(instruction: number, index = 0): this {
    return this.simd(instruction)
      .byte(DOUBLE_ALIGNED)
      .unsigned(index * 8);
  }

  loadPair(index = 0): this {
    return this.access(Simd.load, index);
  }

  storePair(index = 0): this {
    return this.access(Simd.store, index);
  }

  /** Turns the double on the stack into the address of that place. NaN and what is negative give 0. */
  address(): this {
    return this.append([0xfc, 0x03]).i32(3).byte(Code.i32ShiftLeft);
  }

  /** Runs `body` with local `offset` at 0, `stride`, ... below `end`, and at least once. */
  repeat(offset: number, stride: number, end: number, body: () => void): this {
    this.i32(0).set(offset).append([Code.loop, NO_RESULT]);
    body();
    this.advance(offset, stride).get(offset).i32(end);
    return this.append([Code.i32Below, Code.brIf, 0, Code.end]);
  }

  /** Adds `amount` to an integer local. */
  advance(local: number, amount: number): this {
    return this.get(local).i32(amount).byte(Code.i32Add).set(local);
  }

  /** Repeats `body` while local `counter` is below local `limit`. */
  whileBelow(counter: number, limit: number, body: () => void): this {
    this.append([Code.block, NO_RESULT, Code.loop, NO_RESULT]);
    this.get(counter).get(limit).append([Code.i32AtLeast, Code.brIf, 1]);
    body();
    return this.append([Code.br, 0, Code.end, Code.end]);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
