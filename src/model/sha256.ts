/** SHA-256, after FIPS 180-4. A browser offers its own only to code that can wait for it. */
import { builtins, isNode } from '../node/builtins.js';

const CHUNK_BYTES = 1 << 20;

function primes(count: number): number[] {
  const found: number[] = [];
  for (let next = 2; found.length < count; next++)
    if (found.every((prime) => next % prime !== 0)) found.push(next);
  return found;
}

/** The first 32 bits after the point. */
const fractionOf = (root: number) => (root % 1) * 2 ** 32;
const rotated = (word: number, by: number) => (word >>> by) | (word << (32 - by));

function compress(state: Int32Array, w: Int32Array, constants: Int32Array): void {
  for (let i = 16; i < 64; i++) {
    const s0 = rotated(w[i - 15], 7) ^ rotated(w[i - 15], 18) ^ (w[i - 15] >>> 3);
    const s1 = rotated(w[i - 2], 17) ^ rotated(w[i - 2], 19) ^ (w[i - 2] >>> 10);
    w[i] = w[i - 16] + s0 + w[i - 7] + s1;
  }
  let [a, b, c, d, e, f, g, h] = state;
  for (let i = 0; i < 64; i++) {
    const choice = (e & f) ^ (~e & g);
    const majority = (a & b) ^ (a & c) ^ (b & c);
    const t1 = h + (rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25)) + choice + constants[i] + w[i];
    const t2 = (rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22)) + majority;
    [h, g, f, e, d, c, b, a] = [g, f, e, (d + t1) | 0, c, b, a, (t1 + t2) | 0];
  }
  [a, b, c, d, e, f, g, h].forEach((word, i) => (state[i] += word));
}

export function portableSha256(bytes: Uint8Array): Uint8Array {
  const constants = Int32Array.from(primes(64), (prime) => fractionOf(Math.cbrt(prime)));
  const state = Int32Array.from(primes(8), (prime) => fractionOf(Math.sqrt(prime)));
  const padded = new Uint8Array(64 * Math.ceil((bytes.length + 9) / 64));
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  const view = new DataView(padded.buffer);
  view.setBigUint64(padded.length - 8, 8n * BigInt(bytes.length));
  const words = new Int32Array(64);
  for (let at = 0; at < padded.length; at += 64) {
    for (let i = 0; i < 16; i++) words[i] = view.getInt32(at + 4 * i);
    compress(state, words, constants);
  }
  return new Uint8Array(32).map((_, i) => state[i >> 2] >>> (24 - 8 * (i & 3)));
}

const nativeHash = () => process.getBuiltinModule('node:crypto').createHash('sha256');

export const sha256 = (bytes: Uint8Array): Uint8Array =>
  isNode() ? nativeHash().update(bytes).digest() : portableSha256(bytes);

/** In hexadecimal, as `sha256sum` prints it. */
export function hashOf(content: string | Uint8Array): string {
  const digest = sha256(typeof content === 'string' ? new TextEncoder().encode(content) : content);
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** In constant memory. */
export function hashOfFile(file: string): string {
  const { fs } = builtins();
  const [hash, chunk] = [nativeHash(), new Uint8Array(CHUNK_BYTES)];
  const descriptor = fs.openSync(file, 'r');
  try {
    for (let size; (size = fs.readSync(descriptor, chunk)) > 0;)
      hash.update(chunk.subarray(0, size));
  } finally {
    fs.closeSync(descriptor);
  }
  return hash.digest('hex');
}
