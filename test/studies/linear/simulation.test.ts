import { expect, test } from 'vitest';
import { diagramOf, KINDS, loopOf, trialOf } from '../../../bench/margin-loops.js';
import { compile, margins, openLoop } from '../../../src/index.js';

const COUNT = Number(process.env.LOOPS ?? 15);

test.each(KINDS)(
  'a %s loop settles just inside each margin, and grows just outside it',
  async (kind) => {
    const tried = [];
    for (let i = 0; i < COUNT; i++) {
      const loop = loopOf(2000 + KINDS.length * i + KINDS.indexOf(kind));
      const model = await compile(diagramOf(loop));
      const trial = trialOf({ openLoop }, model, loop, margins(openLoop(model, loop.port)));
      expect(trial.faults, `seed ${loop.seed}`).toEqual([]);
      tried.push(...trial.tried);
    }
    expect(tried).toEqual(expect.arrayContaining(['upper gain', 'delay']));
  },
  120_000,
);
