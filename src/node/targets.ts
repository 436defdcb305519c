/** What must not be written over: a diagram's own files, and a result where none replaces it. */
import type { BlockDefinition } from '../diagram/definition.js';
import type { Diagram } from '../diagram/diagram.js';
import { errorAt } from '../diagram/faults.js';
import { namedFiles } from '../diagram/named-files.js';
import { filesOfBlocks } from './block-sources.js';
import { builtins } from './builtins.js';
import { disk } from './disk.js';

type Holder = Pick<Diagram, 'sheet' | 'shelf'>;

/** Undefined for what cannot be reached. Whoever writes there will say why. */
function statusOf(file: string) {
  try {
    return builtins().fs.statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}

/** The same for one file under any of its names, through links or in another case. */
function identityOf(file: string): string | undefined {
  const status = statusOf(file);
  if (!status) return undefined;
  // Some file systems do not number their files.
  return status.ino ? `${status.dev} ${status.ino}` : builtins().fs.realpathSync(file);
}

/** The files on disk that a diagram's present text names. */
export const filesNamedBy = ({ sheet, shelf }: Holder) =>
  shelf.files === disk ? namedFiles([sheet], disk) : [];

/** The files on disk that a diagram has read or names, and those of its block types. */
export function filesUsedBy(
  { sheet, shelf }: Holder,
  blocks: readonly BlockDefinition[],
): string[] {
  const modules = filesOfBlocks(blocks);
  if (shelf.files !== disk) return modules;
  const read = shelf.lookups.map(({ id }) => id);
  return [...modules, ...read, ...namedFiles([sheet, ...shelf.diagrams()], disk)];
}

/** Refuses a file that is among the `used`, which are listed only if there is a file to lose. */
export function checkUnused(file: string, used: () => readonly string[]): void {
  const identity = identityOf(file);
  if (identity === undefined || !used().some((other) => identityOf(other) === identity)) return;
  throw errorAt(
    { source: { name: file }, path: [] },
    'this would overwrite a file that the diagram uses. Choose another name.',
  );
}

/** Whether there is anything at `file` to lose. */
export const isOccupied = (file: string) => Boolean(statusOf(file)?.size);

export const keptNotice = (file: string) =>
  `${file} is left as it was, as there is no result to put in its place`;
