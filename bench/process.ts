import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Missing } from './measure.js';
import { DIST } from './package.js';

const ROOT = join(import.meta.dirname, '..');

/** Builds a commit of this repository apart, and gives its dist/. */
export function builtAt(commit: string): URL {
  const folder = mkdtempSync(join(tmpdir(), 'loopwright-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const [archive, tree] = [join(folder, 'source.tar'), join(folder, 'source')];
  try {
    execFileSync('git', ['archive', '--output', archive, commit], { cwd: ROOT, stdio: 'pipe' });
  } catch {
    throw new Missing(`it needs git, and the commit ${commit}`);
  }
  mkdirSync(tree);
  execFileSync('tar', ['-xf', archive, '-C', tree]);
  symlinkSync(join(ROOT, 'node_modules'), join(tree, 'node_modules'));
  execFileSync('npx', ['tsup', '--no-dts'], { cwd: tree, stdio: 'pipe' });
  return pathToFileURL(join(tree, 'dist/'));
}

interface Way {
  set?: object;
  dist?: URL;
  runs?: boolean;
}

function saidBy(script: string, dist: URL, diagram: string, options: object): unknown {
  const given = [new URL('index.js', dist).href, diagram, JSON.stringify(options)];
  const args = ['--input-type=module', '-e', script, ...given];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

function once(file: string, { set = {}, dist = DIST, runs = true }: Way) {
  const script = `const { compile } = await import(process.argv[1]);
    const [idle, began] = [process.memoryUsage().rss, performance.now()];
    const model = await compile(process.argv[2], { set: JSON.parse(process.argv[3]) });
    if (${runs}) model.run();
    const [time, peak] = [performance.now() - began, process.resourceUsage().maxRSS * 1024];
    console.log(JSON.stringify({ time, peak: peak / 1e6, memory: (peak - idle) / 1e6 }));`;
  return saidBy(script, dist, file, set) as { time: number; peak: number; memory: number };
}

/**
 * Loads, compiles and runs a diagram in a process of its own, in each of some ways. They take turns,
 * and each gives its quickest of three. Memory is the peak above idle.
 */
export function inProcesses(diagram: object | string, ways: readonly Way[]) {
  const folder = mkdtempSync(join(tmpdir(), 'loopwright-bench-'));
  const file = typeof diagram === 'string' ? diagram : join(folder, 'diagram.json');
  try {
    if (typeof diagram === 'object') writeFileSync(file, JSON.stringify(diagram));
    const rounds = [1, 2, 3].map(() => ways.map((way) => once(file, way)));
    return ways.map((_, i) => rounds.map((round) => round[i]).sort((a, b) => a.time - b.time)[0]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const inProcess = (diagram: object | string, way: Way = {}) =>
  inProcesses(diagram, [way])[0];

/** A sweep in a process of its own, and a digest of its rows. */
export function sweepApart(diagram: string, options: object) {
  const script = `const { sweep } = await import(process.argv[1]);
    const { hash } = await import('node:crypto');
    const began = performance.now();
    const rows = await sweep(process.argv[2], JSON.parse(process.argv[3]));
    const time = performance.now() - began;
    console.log(JSON.stringify({ time, rows: hash('sha256', JSON.stringify(rows)) }));`;
  return saidBy(script, DIST, diagram, options) as { time: number; rows: string };
}
