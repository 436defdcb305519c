import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Jiti } from 'jiti';
import type { BlockDefinition } from '../diagram/definition.js';
import { isRecord } from '../diagram/json.js';
import { messageOf } from '../language/wording.js';
import { builtInBlocks } from '../model/library/registry.js';
import { blockSources, digestOf, type BlockSource } from '../node/block-sources.js';
import { disk } from '../node/disk.js';

const isDefinition = (value: unknown): value is BlockDefinition =>
  isRecord(value) && typeof value.type === 'string' && typeof value.summary === 'string';

/** What follows `from`, `import` or `require`, if it is a path and not the name of a package. */
const IMPORTED_PATH = /\b(?:from|import|require)\s*\(?\s*(['"`])((?:[./#]|file:).*?)\1/g;

/** It reads the text, as Node does not tell what an ES module has imported. */
function sourceOf(module: string, jiti: Jiti): BlockSource {
  const files = new Set([realpathSync(module)]);
  const texts: string[] = [];
  for (const file of files) {
    // Git may check the same file out with other line ends.
    const text = readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
    texts.push(text);
    for (const [, , name] of text.matchAll(IMPORTED_PATH)) {
      const url = jiti.esmResolve(name, { parentURL: pathToFileURL(file), try: true });
      const found = url?.startsWith('file:') && disk.find(fileURLToPath(url));
      if (found) files.add(found);
    }
  }
  return { files: [...files], digest: digestOf(texts) };
}

/**
 * The block types that TypeScript or JavaScript files export, singly or in lists. Such a file may
 * import loopwright, rxjs and ml-matrix without having them installed beside it.
 */
export async function loadBlocks(files: readonly string[]): Promise<BlockDefinition[]> {
  if (files.length === 0) return [];
  const { createJiti } = await import('jiti');
  const virtualModules = {
    loopwright: await import('../index.js'),
    rxjs: await import('rxjs'),
    'ml-matrix': await import('ml-matrix'),
  };
  const jiti = createJiti(import.meta.url, {
    virtualModules,
    fsCache: false,
    interopDefault: false,
  });
  const found = new Set<BlockDefinition>();
  for (const file of files) {
    if (!existsSync(file)) throw new Error(`--blocks ${file}: there is no such file`);
    const exported = await jiti.import<object>(resolve(file)).catch((cause: unknown) => {
      const message = messageOf(cause);
      throw new Error(`--blocks ${file}: ${message.split('\nRequire stack')[0]}`, { cause });
    });
    const definitions = Object.values(exported).flat().filter(isDefinition);
    if (definitions.length === 0)
      throw new Error(
        `--blocks ${file}: it exports nothing made with defineBlock or defineStreamBlock`,
      );
    const source = sourceOf(file, jiti);
    for (const definition of definitions) {
      if (!builtInBlocks.includes(definition)) blockSources.set(definition, source);
      found.add(definition);
    }
  }
  return [...found];
}
