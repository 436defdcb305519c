import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { compile, DiagramError, RunError } from '../src/index.js';

export const ADAPTIVE_SOLVERS = ['auto', 'dopri5', 'odex', 'stiff'];

/** A diagram with tight tolerances, which `parts.simulation` may override. */
export const diagramOf = (parts) => ({
  version: 1,
  ...parts,
  simulation: { stop: 1, rtol: 1e-9, atol: 1e-11, ...parts.simulation },
});

export const simulate = async (parts, options = {}) =>
  (await compile(diagramOf(parts), options)).run();

/** One block called `block`, with an expression in t on each input and the named outputs logged. */
export const around = (entry, inputs = {}, simulation = {}, outputs = ['y']) => ({
  blocks: {
    ...Object.fromEntries(
      Object.entries(inputs).map(([port, y]) => [port, { type: 'expression', y }]),
    ),
    block: entry,
  },
  wires: Object.keys(inputs).map((port) => `${port} -> block.${port}`),
  outputs: Object.fromEntries(outputs.map((port) => [port, `block.${port}`])),
  simulation,
});

export const runBlock = (...args) => simulate(around(...args));

async function caught(work, kind) {
  const error = await work.then(
    () => undefined,
    (thrown) => thrown,
  );
  if (error && !(error instanceof kind)) throw error;
  expect(error, `a ${kind.name} was due`).toBeInstanceOf(kind);
  return error;
}

/** The message with which a promise is refused as a bad diagram. */
export const refusal = async (work) => (await caught(work, DiagramError)).message;

/** The `RunError` with which a promise fails. */
export const failure = (work) => caught(work, RunError);

export const flat = (value) => (ArrayBuffer.isView(value) ? Array.from(value) : [value].flat(2));

/** Element by element, within an absolute tolerance. */
export function expectNear(actual, expected, tolerance) {
  const [got, wanted] = [flat(actual), flat(expected)];
  expect(got).toHaveLength(wanted.length);
  const worst = got.reduce((most, value, i) => Math.max(most, Math.abs(value - wanted[i])), 0);
  expect(worst, `${got.slice(0, 12)} against ${wanted.slice(0, 12)}`).toBeLessThanOrEqual(
    tolerance,
  );
}

/** Holds every row of an output against a function of time. */
export function expectCurve(result, name, exact, tolerance) {
  expectNear(
    result.signals[name],
    Array.from(result.t).flatMap((t) => flat(exact(t))),
    tolerance,
  );
}

export const timesOf = (result, name) =>
  result.events.filter((event) => event.name === name).map(({ t }) => t);

/** A folder that lasts for one test. Text and bytes are written as they are, the rest as JSON. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'loopwright-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 1));
  }
  return folder;
}

/** The output of a backlash from 0 at these times, by pushing it along in small steps. */
export function playOf(inputAt, width, times) {
  let [t, y] = [0, 0];
  return Array.from(times, (end) => {
    for (const start = t; ; t = Math.min(t + (end - start) / 4096, end)) {
      const u = inputAt(t);
      y = Math.min(Math.max(y, u - width / 2), u + width / 2);
      if (t === end) return y;
    }
  });
}
