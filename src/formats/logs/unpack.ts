/** Inflates the parts of one file, within a limit on what they come to together. */
import { Inflate } from 'fflate/browser';

/** As much as a file may hold that is not packed. */
const MOST_UNPACKED_BYTES = 500_000_000;
/** Deflate expands a thousandfold at most, which bounds what one piece can add. */
const PIECE_BYTES = 2 ** 14;
/** More than a stored block, which gives nothing until it is whole. */
const MOST_IDLE_BYTES = 2 ** 18;

/** Thrown where bytes are not what their format promises. */
export class Damaged extends Error {}

/** Thrown where a file asks for more than may be given. */
export class OverLimit extends Error {}

/** The first `length` bytes that `packed` inflates to, or all if there are fewer. */
export function inflated(packed: Uint8Array, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  let [filled, idle] = [0, 0];
  const stream = new Inflate((piece) => {
    bytes.set(piece.subarray(0, length - filled), filled);
    filled = Math.min(length, filled + piece.length);
    if (piece.length > 0) idle = 0;
  });
  const step = Math.min(PIECE_BYTES, length);
  try {
    for (let at = 0; at < packed.length && filled < length && idle < MOST_IDLE_BYTES; at += step) {
      idle += step;
      stream.push(packed.subarray(at, at + step), at + step >= packed.length);
    }
  } catch {
    throw new Damaged();
  }
  return bytes.subarray(0, filled);
}

export class Unpacker {
  private left = MOST_UNPACKED_BYTES;

  /** Counts bytes against the limit. */
  spend(length: number): void {
    this.left -= length;
    if (this.left >= 0) return;
    throw new OverLimit(`it unpacks to over the limit of ${MOST_UNPACKED_BYTES / 1e6} MB`);
  }

  /** `length` is what the file says that `packed` inflates to. No more is ever made. */
  inflate(packed: Uint8Array, length: number): Uint8Array {
    this.spend(length);
    const bytes = inflated(packed, length);
    if (bytes.length < length) throw new Damaged();
    return bytes;
  }
}

export const viewOf = (bytes: Uint8Array) =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Why a binary file could not be read. Any other error is thrown on. */
export function causeOf(error: unknown): string {
  if (error instanceof OverLimit) return error.message;
  // A view refuses to read past the end of its bytes.
  if (error instanceof Damaged || error instanceof RangeError) return 'it is damaged or cut short';
  throw error;
}
