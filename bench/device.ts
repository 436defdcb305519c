/** A step of the exported published law, against one written by hand. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { findCompiler, withCompiled } from '../src/export/compiler.js';
import { exportDiagram } from '../src/index.js';
import { Missing, requireSame, type Finding } from './measure.js';

const BASELINES = join(import.meta.dirname, 'baselines');
const ROUNDS = 20;

export async function device(): Promise<Finding[]> {
  const compiler = await findCompiler();
  if (!compiler) throw new Missing('it needs a C compiler');
  const options = { to: 'c', block: 'controller', period: 0.001, name: 'mrac' } as const;
  const files = (await exportDiagram('memory-mrac', options)).files as Record<string, string>;
  const timer = (header: string, ...more: string[]) => ({
    flags: [
      '-D_POSIX_C_SOURCE=199309L',
      '-I.',
      `-DHEADER="${header}"`,
      ...['mrac_timer.c', ...more].map((name) => join(BASELINES, name)),
    ],
    product: 'timer',
  });
  const rounds = await withCompiled(compiler, { files, ...timer('mrac.h') }, (ours) =>
    withCompiled(compiler, { files: {}, ...timer('mrac_by_hand.h', 'mrac_by_hand.c') }, (theirs) =>
      Array.from({ length: ROUNDS }, () =>
        [ours, theirs].map((program) =>
          execFileSync(program, { encoding: 'utf8' }).split(' ').map(Number),
        ),
      ),
    ),
  );
  for (const [, ...gains] of rounds[0])
    requireSame('the final gains', gains, [-6.5, -6, 0.5], 1e-5);
  const [ours, theirs] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side][0])));
  return [
    {
      workload: 'a step of the exported published law',
      ours: `${ours.toFixed(1)} ns`,
      baseline: `${theirs.toFixed(1)} ns, C by hand`,
      ratio: ours / theirs,
      reach: { atMost: 1.5 },
    },
  ];
}
