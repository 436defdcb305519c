/** `npm run bench margins [COUNT]` holds random loops to python-control, and to simulation. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { diagramOf, KINDS, loopOf, trialOf } from './margin-loops.js';
import { built } from './package.js';

const SAME = 1e-3;

const isSame = (ours: number, theirs: string) =>
  ours === Number(theirs) || Math.abs(ours - Number(theirs)) <= SAME * Math.abs(Number(theirs));

export async function printMargins([count = '1000']: string[]): Promise<void> {
  const loops = Array.from({ length: Number(count) }, (_, i) => loopOf(i + 1));
  const script = join(import.meta.dirname, 'baselines/margins.py');
  const options = { input: JSON.stringify(loops), encoding: 'utf8' } as const;
  const references: { gain: string; phase: string; isStable: boolean }[] = JSON.parse(
    execFileSync(process.env.PYTHON ?? 'python3', [script], options),
  );
  const tallies = KINDS.map((kind) => ({
    kind,
    loops: 0,
    verdicts: 0,
    margins: 0,
    tried: 0,
    held: 0,
  }));
  for (const [i, loop] of loops.entries()) {
    const model = await built.compile(diagramOf(loop));
    const [ours, theirs] = [built.margins(built.openLoop(model, loop.port)), references[i]];
    const agrees = isSame(ours.gain, theirs.gain) && isSame(ours.phase, theirs.phase);
    const { faults, tried } = trialOf(built, model, loop, ours);
    const tally = tallies[KINDS.indexOf(loop.kind)];
    tally.loops++;
    tally.verdicts += Number(ours.isStable === theirs.isStable);
    tally.margins += Number(agrees);
    tally.tried += tried.length;
    tally.held += tried.length - faults.length;
    if (agrees && ours.isStable === theirs.isStable && faults.length === 0) continue;
    const { gain, phase, isStable } = ours;
    const both = JSON.stringify({ ours: { gain, phase, isStable }, theirs, tried, faults });
    console.log(`seed ${loop.seed}, ${loop.kind}: ${both}`);
  }
  console.table(tallies);
}
