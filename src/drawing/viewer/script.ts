import type { buildSync } from 'esbuild';
import { builtins } from '../../node/builtins.js';

/** The bundler puts the text of the script here. */
declare const VIEWER_SCRIPT: string | undefined;

let bundled: string | undefined;

/** For the build, and for what runs from the sources, as tests do. */
function bundle(): string {
  const { path, url } = builtins();
  const load = process.getBuiltinModule('node:module').createRequire(import.meta.url);
  const { outputFiles } = (load('esbuild').buildSync as typeof buildSync)({
    entryPoints: [path.join(path.dirname(url.fileURLToPath(import.meta.url)), 'main.ts')],
    bundle: true,
    minify: true,
    target: 'es2022',
    write: false,
  });
  return outputFiles[0].text;
}

/** `main.ts` with all that it imports, as JavaScript. */
export const viewerScript = () =>
  typeof VIEWER_SCRIPT === 'string' ? VIEWER_SCRIPT : (bundled ??= bundle());
