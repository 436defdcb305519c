import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..', '..');
export const CLI = join(ROOT, 'dist', 'cli.js');

/** Starts Node. `done` gives its exit code and all that it printed. */
export function startNode(cwd, args, env = process.env) {
  const child = spawn(process.execPath, args, { cwd, env });
  const said = { stdout: '', stderr: '' };
  for (const stream of Object.keys(said))
    child[stream].setEncoding('utf8').on('data', (text) => (said[stream] += text));
  return { child, said, done: once(child, 'close').then(([code]) => ({ code, ...said })) };
}

/** The built command line, run in a folder. */
export const loopwright = (cwd, ...args) => startNode(cwd, [CLI, ...args]).done;
