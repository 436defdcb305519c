/** The files from which block types were loaded. */
import type { BlockDefinition } from '../diagram/definition.js';

export interface BlockSource {
  /** The module, and the files that it imports by their paths, at any depth. */
  files: string[];
  /** Of what those files held when they were loaded, wherever they lie. */
  digest: string;
}

/** It has no entry for a built-in type, or for one that a script made. */
export const blockSources = new WeakMap<BlockDefinition, BlockSource>();

export const filesOfBlocks = (blocks: readonly BlockDefinition[]) => [
  ...new Set(blocks.flatMap((block) => blockSources.get(block)?.files ?? [])),
];

export function digestOf(pieces: Iterable<string>): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for (const piece of pieces) hash.update(`${piece.length} `).update(piece);
  return hash.digest('hex');
}
