import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { diagramOf } from '../../support.js';

/** x' = -k x from x0, so that `end` is x0 exp(-k). */
export const DECAY = diagramOf({
  params: {
    k: 1,
    x0: 1,
    M: [
      [1, 2],
      [3, 4],
    ],
  },
  blocks: {
    decay: {
      type: 'equations',
      states: { x: 'x0' },
      derivatives: { x: '-k*x' },
      outputs: { x: 'x' },
    },
  },
  outputs: { x: 'decay.x' },
  metrics: { end: 'final(x)', scaled: 'M*final(x)' },
  simulation: { outputStep: 0.1 },
});

/** A block whose function misbehaves as `mode` says, and that takes `pause` ms to build. */
export const MOODY_MODULE = `
import { defineBlock, param } from 'loopwright';
const behave = (mode, t) => {
  if (mode === 1 && t > 0.5) for (;;);
  if (mode === 2 && t > 0.5) process.exit(7);
  return mode;
};
export const moody = defineBlock({
  type: 'moody',
  summary: 'Hangs or exits when told to.',
  params: { mode: param.number({ about: 'What to do' }), pause: param.number({ about: 'In ms' }) },
  functions: { behave: { evaluate: (mode, t) => behave(mode.data[0], t.data[0]) } },
  outputs: { y: 'behave(mode, t)' },
  build({ pause }) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    return {};
  },
});`;

export const moodyDiagram = (pause = 0) => ({
  ...DECAY,
  blocks: { ...DECAY.blocks, moody: { type: 'moody', mode: 0, pause } },
  metrics: { ...DECAY.metrics, mood: 'peak(moody.y)' },
});

export const textOf = (folder, name) => readFileSync(join(folder, name), 'utf8');

/** Waits until the unfinished file of a sweep has some rows. */
export const untilSaved = (folder, name, rows) =>
  vi.waitUntil(
    () =>
      existsSync(join(folder, `${name}.part`)) &&
      textOf(folder, `${name}.part`).split('\n').length >= rows + 3,
    { timeout: 60_000, interval: 10 },
  );
