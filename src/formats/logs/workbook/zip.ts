/** The files in a zip archive. fflate's own reader would check neither checksums nor sizes. */
import { Damaged, Unpacker, viewOf } from '../unpack.js';

const Signature = { entry: 0x02014b50, end: 0x06054b50, locator64: 0x07064b50 };
const END_BYTES = 22;
const LONGEST_COMMENT = 0xffff;
/** Stands for a number that is given in 64 bits elsewhere. */
const WIDE = 0xffffffff;
const STORED = 0;

function crc32(bytes: Uint8Array): number {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
    return byte;
  });
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

export class Zip {
  private readonly view: DataView;
  private readonly unpacker = new Unpacker();
  /** Where each file's entry stands in the directory, by its name in lower case. */
  private readonly entries = new Map<string, number>();

  constructor(private readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
    const decoder = new TextDecoder();
    for (let at = this.directory(); this.long(at) === Signature.entry;) {
      const nameEnd = at + 46 + this.short(at + 28);
      const name = decoder.decode(bytes.subarray(at + 46, nameEnd));
      this.entries.set(name.replaceAll('\\', '/').toLowerCase(), at);
      at = nameEnd + this.short(at + 30) + this.short(at + 32);
    }
  }

  has(name: string): boolean {
    return this.entries.has(name.toLowerCase());
  }

  read(name: string): Uint8Array {
    const entry = this.entries.get(name.toLowerCase());
    if (entry === undefined) throw new Damaged();
    const [length, packedLength, header] = this.measuresOf(entry);
    const from = header + 30 + this.short(header + 26) + this.short(header + 28);
    const packed = this.bytes.subarray(from, from + packedLength);
    const isStored = this.short(entry + 10) === STORED;
    if (isStored) this.unpacker.spend(packed.length);
    const bytes = isStored ? packed : this.unpacker.inflate(packed, length);
    if (crc32(bytes) !== this.long(entry + 16)) throw new Damaged();
    return bytes;
  }

  private directory(): number {
    const last = this.bytes.length - END_BYTES;
    let end = last;
    while (this.long(end) !== Signature.end)
      if (--end < last - LONGEST_COMMENT) throw new Damaged();
    const isWide = end >= 20 && this.long(end - 20) === Signature.locator64;
    return isWide ? this.wide(this.wide(end - 12) + 48) : this.long(end + 16);
  }

  /** A file's length, its packed length, and where its own header stands. */
  private measuresOf(entry: number): number[] {
    let extra = entry + 46 + this.short(entry + 28);
    const end = extra + this.short(entry + 30);
    while (extra < end && this.short(extra) !== 1) extra += 4 + this.short(extra + 2);
    let next = extra - 4;
    return [24, 20, 42]
      .map((field) => this.long(entry + field))
      .map((value) => (value === WIDE ? this.wide((next += 8)) : value));
  }

  private short(at: number): number {
    return this.view.getUint16(at, true);
  }

  private long(at: number): number {
    return this.view.getUint32(at, true);
  }

  private wide(at: number): number {
    return Number(this.view.getBigUint64(at, true));
  }
}
