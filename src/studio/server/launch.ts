/** From the command line's arguments to a running studio. */
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { quoted, suggestion } from '../../language/wording.js';
import { disk, shippedPath } from '../../node/disk.js';
import { isDiagramName } from '../document/names.js';
import { SHIPPED } from '../protocol.js';
import type { BlockScript } from './block-script.js';
import { Folder, Refusal } from './folder.js';
import { serveStudio } from './server.js';

export { Refusal };

/** A browser keeps unsaved work by port, so the same one is tried first each time. */
const USUAL_PORT = 7410;

/** A .json file that is not there is a new diagram. */
function startOf(folder: Folder, name: string): string {
  const file = [name, `${name}.json`].find((each) => isDiagramName(each) && existsSync(each));
  if (file && folder.read(file)) return folder.nameOf(file);
  const stem = name.replace(/\.json$/, '');
  const shipped = disk.shipped();
  if (shipped.includes(stem)) return `${SHIPPED}${stem}.json`;
  if (isDiagramName(name)) return folder.nameOf(name);
  const hint = suggestion(stem, shipped) || '. To begin a new diagram, end its name in .json.';
  throw new Refusal(404, `no .json file or shipped diagram is called ${quoted(name)}${hint}`);
}

/** Refuses modules that a browser could not load. */
export async function blockScriptOf(modules: readonly string[]): Promise<BlockScript> {
  const script = new (await import('./block-script.js')).BlockScript(modules);
  if (script.failure !== undefined) throw new Refusal(400, script.failure);
  return script;
}

/** Serves the working folder, and gives the address. */
export async function launch(
  file: string | undefined,
  port: number | undefined,
  blocks?: BlockScript,
): Promise<string> {
  const site = shippedPath(join('..', 'dist', 'studio'));
  const folder = new Folder(process.cwd());
  const options = { folder, site, blocks, start: file && startOf(folder, file) };
  if (!existsSync(site)) throw new Error('the studio has not been built. Run "npm run build".');
  const { address } = await serveStudio({ ...options, port: port ?? USUAL_PORT }).catch(
    (error: NodeJS.ErrnoException) => {
      if (port === undefined) return serveStudio({ ...options, port: 0 });
      const reason = error.code === 'EADDRINUSE' ? 'it is in use' : error.message;
      throw new Refusal(409, `cannot listen on port ${port}: ${reason}`);
    },
  );
  return address;
}

export function openBrowser(address: string): void {
  const openers: Record<string, string> = { darwin: 'open', win32: 'explorer' };
  spawn(openers[process.platform] ?? 'xdg-open', [address], { stdio: 'ignore', detached: true })
    // With no browser to open, the printed address still serves.
    .on('error', () => {})
    .unref();
}
