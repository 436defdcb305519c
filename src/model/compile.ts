import { Builder } from './builder.js';
import { Model } from './model.js';
import type { BlockDefinition } from '../diagram/definition.js';
import { Diagram } from '../diagram/diagram.js';
import { memoryFiles, type FileContents } from '../diagram/memory-files.js';
import type { Changes } from '../diagram/overrides.js';
import { isNode } from '../node/builtins.js';
import { disk } from '../node/disk.js';
import { registryWith } from './library/registry.js';
import { shippedDiagrams } from '../node/shipped.js';

export interface LoadOptions {
  /** The contents of files by name. If given, these and the shipped diagrams replace the disk. */
  files?: FileContents;
}

export interface CompileOptions extends Changes {
  /** Block types of your own. */
  blocks?: readonly BlockDefinition[];
}

/** Loads a path, the name of a shipped diagram, or a diagram object. */
export async function load(from: string | object, { files }: LoadOptions = {}): Promise<Diagram> {
  if (from instanceof Diagram) return from;
  return Diagram.open(
    from,
    files || !isNode() ? memoryFiles(files ?? {}, shippedDiagrams()) : disk,
  );
}

/** Checks a diagram and compiles it. Rejects with a `DiagramError` that lists every fault. */
export async function compile(
  diagram: Diagram | string | object,
  { blocks, set, swap, inputs }: CompileOptions = {},
): Promise<Model> {
  return new Model(
    new Builder(await load(diagram), registryWith(blocks), structuredClone({ set, swap, inputs })),
  );
}
