import { expect, test } from 'vitest';
import { drawLoop } from './draw.js';
import { judgeOf, SOLVERS } from './judge.js';

/** `LOOPS=5000 npx vitest run test/loops` tries that many. */
const COUNT = Number(process.env.LOOPS ?? 20);
/** Loops in which sliding, a jump and a delay meet in some rare way. */
const HARD = [
  31, 36, 42, 241, 434, 440, 462, 545, 620, 674, 716, 1606, 2707, 2767, 2849, 2886, 4551,
];

const first = Array.from({ length: COUNT }, (_, i) => i + 1);

test.each([...new Set([...first, ...HARD])])(
  'random loop %i agrees with the reference on every solver',
  async (seed) => {
    const judge = judgeOf(drawLoop(seed));
    for (const solver of SOLVERS) expect(await judge.faultOf(solver), solver).toBeUndefined();
  },
);

test('nearly all rows of the random loops have one right answer, and so are compared', () => {
  const shares = first.slice(0, 20).map((seed) => judgeOf(drawLoop(seed)).compared());
  expect(shares.reduce((sum, share) => sum + share) / shares.length).toBeGreaterThan(0.85);
});
