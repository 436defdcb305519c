/** Texts that change when a file does. */
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';

export const stampOf = (content: string | Uint8Array) =>
  createHash('sha256').update(content).digest('hex');

/** It needs no reading, and is empty for a file that cannot be reached. */
export function statusOf(path: string): string {
  try {
    const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
    return [ino, size, mtimeNs, ctimeNs].join('-');
  } catch {
    return '';
  }
}
