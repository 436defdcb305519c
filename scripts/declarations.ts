import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/**
 * The bundler of declarations drops the `type` from `export type { SomeClass }`, which promises a
 * value that is not there. This puts it back on each name that the built library does not export.
 */
export async function markTypeExports(folder: string): Promise<void> {
  const files = ['index.d.ts', 'index.d.cts'].map((name) => resolve(folder, name));
  for (const file of files.filter(existsSync)) {
    const library: object = await import(pathToFileURL(resolve(folder, 'index.js')).href);
    const marked = (entry: string) => {
      const name = entry.slice(entry.lastIndexOf(' ') + 1);
      return entry.startsWith('type ') || name in library ? entry : `type ${entry}`;
    };
    const text = readFileSync(file, 'utf8').replace(/(?<=^export \{ ).*(?= \};$)/m, (list) =>
      list.split(', ').map(marked).join(', '),
    );
    writeFileSync(file, text);
  }
}
