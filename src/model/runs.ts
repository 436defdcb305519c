/** Runs that are made at once, from start to end. */
import type { Build } from './build.js';
import { Recording } from './recording.js';
import { resultOfFailed, type Result } from './result.js';

/**
 * Work that needs runs. It yields their builds, and is sent the result of each, that of a failed
 * one too. So it serves callers that wait and callers that do not.
 */
export type Runs<T> = Generator<Build, T, Result>;

/** Throws a `RunError` if the run fails. */
export function finished(recording: Recording): Result {
  try {
    while (!recording.run.isOver) recording.advance();
    return recording.result();
  } finally {
    recording.run.close();
  }
}

export function outcomeOf(build: Build, keepsRows = true): Result {
  try {
    return finished(new Recording(build, keepsRows));
  } catch (error) {
    return resultOfFailed(error);
  }
}

export function answered<T>(runs: Runs<T>, keepsRows = true): T {
  let next = runs.next();
  while (!next.done) next = runs.next(outcomeOf(next.value, keepsRows));
  return next.value;
}
