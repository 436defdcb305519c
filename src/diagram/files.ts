/** Where diagrams and data come from. An id names one file, however it was reached. */
export interface Files {
  /** Looks beside the file `from` (or in the working folder), then among the shipped diagrams. */
  find(name: string, from?: string): string | undefined;
  /** Throws an Error that says why, if the file cannot be read or is longer than `mostBytes`. */
  read(id: string, mostBytes: number): Uint8Array;
  /** The name to show in messages. */
  label(id: string): string;
  /** Names of the shipped diagrams. */
  shipped(): string[];
}

/** A diagram reads a file once, so a block may cache what it makes of this object. */
export interface DataFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export const tooLong = (mostBytes: number) =>
  new Error(`it is over the limit of ${Math.floor(mostBytes / 2 ** 20)} MB`);

/** The way from the folder of the file `from` to the file `id`. */
export function relativeName(id: string, from: string): string {
  const [target, origin] = [id.split(/[\\/]/), from.split(/[\\/]/).slice(0, -1)];
  let shared = 0;
  while (shared < origin.length && origin[shared] === target[shared]) shared++;
  return '../'.repeat(origin.length - shared) + target.slice(shared).join('/');
}
