import type { BlockDefinition } from '../../index.js';

/** The block types of `--blocks`. They are here before the worker answers its first call. */
export const userBlocks: BlockDefinition[] = [];
