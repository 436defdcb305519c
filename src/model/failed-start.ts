import type { Result } from './result.js';

/**
 * Whether a run failed with no row but its first, and so has nothing to show but its message.
 * `rows` must be given if the result kept only its last.
 */
export const failedAtStart = (result: Result, rows = result.t.length) =>
  result.failure !== undefined && rows < 2;
