/** Loads the modules of `--blocks` from the script that the server makes of them. */
import * as matrices from 'ml-matrix';
import * as rxjs from 'rxjs';
import * as loopwright from '../../index.js';
import { messageOf, quoted } from '../../language/wording.js';
import type { ModuleScript, ModuleUnit, PACKAGES } from '../protocol.js';
import { userBlocks } from './blocks.js';

declare function importScripts(address: string): void;
declare const blockModules: ModuleScript;

const packages: Record<(typeof PACKAGES)[number], object> = {
  loopwright,
  rxjs,
  'ml-matrix': matrices,
};

const NODE_GLOBAL = /\b(process|Buffer|global|__dirname|__filename)\b/;

const isDefinition = (value: unknown): value is loopwright.BlockDefinition =>
  ['type', 'summary'].every((key) => typeof Object(value)[key] === 'string');

function fetched(address: string): ModuleScript {
  try {
    importScripts(address);
    return blockModules;
  } catch (error) {
    const isClosed = error instanceof Error && error.name === 'NetworkError';
    const reason = isClosed ? 'the studio has been closed in its terminal' : messageOf(error);
    return { failure: `The modules of --blocks cannot be loaded: ${reason}` };
  }
}

/** Gives what each exports, by its id. */
async function runAll(units: readonly ModuleUnit[]): Promise<Map<number, { exports: object }>> {
  const loaded = new Map(units.map(({ id }) => [id, { exports: {} }]));
  for (const { id, module, imports, run } of units) {
    const require = (name: string) => {
      if (Object.hasOwn(packages, name)) return packages[name as keyof typeof packages];
      if (Object.hasOwn(imports, name)) return loaded.get(imports[name])?.exports;
      throw new Error(`the studio cannot import ${quoted(name)}, whose name is worked out`);
    };
    const own = loaded.get(id) as { exports: object };
    await run(own.exports, own, require, require).catch((cause: unknown) => {
      const needsNode = cause instanceof ReferenceError && NODE_GLOBAL.test(cause.message);
      const hint = needsNode ? '. That is a part of Node, and the studio runs in the browser.' : '';
      throw new Error(`--blocks ${module}: ${messageOf(cause)}${hint}`, { cause });
    });
  }
  return loaded;
}

/** Fills `userBlocks`, or rejects and leaves it empty. */
export async function loadModules(address: string): Promise<void> {
  const script = fetched(address);
  if ('failure' in script) throw new Error(script.failure);
  const loaded = await runAll(script.units);
  const definitions = script.entries.flatMap(({ module, id }) => {
    const exported = Object.values(loaded.get(id)?.exports ?? {}).flat();
    if (exported.some(isDefinition)) return exported.filter(isDefinition);
    const lack = 'it exports nothing made with defineBlock or defineStreamBlock';
    throw new Error(`--blocks ${module}: ${lack}`);
  });
  userBlocks.push(...new Set(definitions));
}
