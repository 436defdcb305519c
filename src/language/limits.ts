import { grouped } from './wording.js';

/** Sizes past which a job is refused by name instead of exhausting the machine. */
export const LIMITS = {
  fileBytes: 32 * 1024 * 1024,
  nesting: 100,
  blocks: 1_000_000,
  states: 1_000_000,
  matrixElements: 25_000_000,
  loggedValues: 200_000_000,
  operations: 30_000_000,
} as const;

export const TOO_MANY_OPERATIONS =
  'the equations come to over the limit of ' + `${grouped(LIMITS.operations)} operations`;
