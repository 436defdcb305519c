import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { compile, exportDiagram, shippedDiagrams } from '../../../src/index.js';
import { folderWith } from '../../support.js';

export const STRICT = '-Wall -Wextra -Werror -pedantic -Wshadow -Wdouble-promotion -Wconversion';
export const SANITIZERS = '-O1 -fsanitize=address,undefined -fno-sanitize-recover=all';

export const shippedIn = (folder) =>
  Object.keys(shippedDiagrams()).filter((name) => new RegExp(`^${folder}[^/]*$`).test(name));

/** Exports C, compiles it with `main`, and gives a function that runs that and reads its numbers. */
export async function programOf(diagram, options, main, flags = SANITIZERS) {
  const { files, name } = await exportDiagram(diagram, { to: 'c', name: 'block', ...options });
  const includes = `#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n`;
  const cwd = folderWith({ ...files, 'main.c': `#include "${name}.h"\n${includes}${main}` });
  const gcc = (args) => execFileSync('gcc', `-std=c99 ${flags} ${args}`.split(' '), { cwd });
  gcc(`${STRICT} -c ${name}.c`);
  gcc(`main.c ${name}.o -lm -o main`);
  return (...args) =>
    numbersIn(execFileSync(join(cwd, 'main'), args.map(String), { encoding: 'utf8' }));
}

export const numbersIn = (text) => text.trim().split(/\s+/).map(Number);

/** The worst difference that the compiled C makes in the loop, as a share of a signal's peak. */
export async function verifiedShare(diagram, options) {
  const compiler = `gcc ${STRICT} ${SANITIZERS}`;
  const { check } = await exportDiagram(diagram, { to: 'c', verify: true, compiler, ...options });
  expect(check.failure).toBeUndefined();
  const shares = Object.values(check.signals).map(
    ({ peak, fromSampled }) => fromSampled && fromSampled / peak,
  );
  expect(shares.length).toBeGreaterThan(0);
  return Math.max(...shares);
}

/** FMPY_PYTHON names a Python that has FMPy. */
export function fmpy(...jobs) {
  const { status, stdout, stderr } = spawnSync(
    process.env.FMPY_PYTHON ?? 'python3',
    [join(import.meta.dirname, 'judge.py')],
    {
      input: JSON.stringify(jobs),
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      timeout: Number(process.env.FMPY_SECONDS ?? 120) * 1000,
    },
  );
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

export async function fmuOf(diagram, options) {
  const out = join(folderWith(), 'model.fmu');
  await exportDiagram(diagram, {
    compiler: `gcc -O1 -Wall -Wextra -Werror -pedantic`,
    ...options,
    out,
  });
  return out;
}

/** Our own run, far more tightly than an FMU is asked to agree with it. */
export async function tightRun(diagram, { set = {}, ...options } = {}) {
  const tight = { 'simulation.rtol': 1e-10, 'simulation.atol': 1e-12, ...set };
  return (await compile(diagram, { ...options, set: tight })).run();
}

/**
 * For each row of ours that FMPy has too, the worst difference as a share of a signal's peak. At an
 * event FMPy has a row from before it, and then one from after it.
 */
export function sharesBetween(ours, theirs) {
  expect(theirs.error).toBeUndefined();
  const key = (t) => Number(t.toPrecision(11));
  const rows = new Map(theirs.time.map((t, row) => [key(t), row]));
  const shares = Array.from(ours.t, (t) => (rows.has(key(t)) ? 0 : undefined));
  for (const [name, values] of Object.entries(ours.signals)) {
    const width = values.length / ours.t.length;
    const elements = Object.keys(theirs).filter((each) => each.startsWith(`${name}[`));
    const at = (row, i) => Number(theirs[name]?.[row * width + i] ?? theirs[elements[i]][row]);
    const peak = values.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-300);
    values.forEach((value, k) => {
      const row = Math.floor(k / width);
      if (shares[row] === undefined) return;
      shares[row] = Math.max(
        shares[row],
        Math.abs(at(rows.get(key(ours.t[row])), k % width) - value) / peak,
      );
    });
  }
  const found = shares.filter((share) => share !== undefined);
  expect(found.length).toBeGreaterThan(0.95 * ours.t.length);
  return found;
}
