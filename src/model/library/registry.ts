import { library } from '../../../blocks/index.js';
import type { BlockDefinition } from '../../diagram/definition.js';
import type { Registry } from '../../diagram/flatten.js';
import { SUBSYSTEM } from '../../diagram/shelf.js';

export const builtInBlocks: readonly BlockDefinition[] = Object.values(library).flat();

/** The built-in types and a user's own. The user's win, so that a new built-in breaks no one. */
export function registryWith(own: readonly BlockDefinition[] = []): Registry {
  if (own.some(({ type }) => type === SUBSYSTEM))
    throw new TypeError(`the block type "${SUBSYSTEM}" is reserved`);
  return new Map([...builtInBlocks, ...own].map((definition) => [definition.type, definition]));
}
