/** What made a result. It has no time of day and no folder, so equal runs give equal files. */
import { version } from '../../package.json';
import { isRecord } from '../diagram/json.js';
import type { Build } from './build.js';
import { hashOf } from './sha256.js';
import { baseName, usedFiles, type UsedFile } from './used-files.js';

export interface Provenance {
  /** The version that ran it. */
  loopwright: string;
  /** Of the hashes of `files`, one to a line. */
  sha256: string;
  /** The diagram, and then the subsystems, data and modules of blocks that were used. */
  files: { name: string; sha256: string }[];
  /** By path. What is not finite is `"inf"`, `"-inf"` or `"nan"`, here and in all that follows. */
  set: Record<string, unknown>;
  swap: Record<string, string>;
  /** The first values of the diagram's own inputs. */
  inputs: Record<string, unknown>;
  /** The settings that were in force, defaults too. */
  simulation: Record<string, number | string>;
  /** The inputs and paths to which a script gave new values during the run. */
  steered?: string[];
  /** Of more than a run: its `command`, such as `fit`, and those options that decide its answer. */
  study?: { command: string } & Record<string, unknown>;
}

/** The part of a build that says where it came from. It holds none of the compiled code. */
export type Recipe = Pick<Build, 'diagram' | 'changes' | 'root' | 'simulation'>;

const ABSOLUTE_PATH = /^(?:[\\/]|[A-Za-z]:[\\/])/;

/** A copy that JSON can hold and that `set` would take, with absolute paths cut to their names. */
export function portable(value: unknown): unknown {
  if (typeof value === 'string') return ABSOLUTE_PATH.test(value) ? baseName(value) : value;
  if (typeof value === 'number' && !Number.isFinite(value))
    return String(value).replace('Infinity', 'inf').toLowerCase();
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value as ArrayLike<unknown>, portable);
  return isRecord(value) ? portableRecord(value) : value;
}

export const portableRecord = <T>(record: object = {}) =>
  Object.fromEntries(
    Object.entries(record).flatMap(([key, part]) =>
      part === undefined ? [] : [[key, portable(part)]],
    ),
  ) as T;

export const filesOf = ({ diagram, root, changes }: Recipe) => usedFiles(diagram, root(), changes);

/** `others` are files that a study has used besides those of the recipe. */
export function provenanceOf(
  recipe: Recipe,
  study?: Provenance['study'],
  others: readonly UsedFile[] = [],
): Provenance {
  const distinct = new Map<string, UsedFile>();
  for (const file of [...filesOf(recipe), ...others])
    if (!distinct.has(file.sha256)) distinct.set(file.sha256, file);
  const { set, swap, inputs } = recipe.changes;
  const { solver, rtol, atol, maxStep, step, maxSteps, start, stop, outputStep } =
    recipe.simulation;
  const simulation = { solver, rtol, atol, maxStep, step, maxSteps, start, stop, outputStep };
  return {
    loopwright: version,
    sha256: hashOf([...distinct.keys()].map((hash) => `${hash}\n`).join('')),
    files: [...distinct.values()],
    set: portableRecord(set),
    swap: portableRecord(swap),
    inputs: portableRecord(inputs),
    simulation: portableRecord(simulation),
    ...(study && { study: portableRecord<Provenance['study']>(study) }),
  };
}

/** The entry of a study, with those of its options that are named. */
export function studyOf<Options extends object>(
  command: string,
  options: Options,
  names: readonly (keyof Options & string)[],
) {
  return { command, ...Object.fromEntries(names.map((name) => [name, options[name]])) };
}
