/** `npm run bench [NAME]...` prints each workload's ratio to its baseline, as a Markdown table. */
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { printFits } from './fits.js';
import { printMargins } from './margins.js';
import { Missing, type Finding } from './measure.js';
import { printRobustness } from './robustness.js';
import { printTrials } from './trials.js';
import * as workloads from './workloads.js';

const ORDER = [
  'paper',
  'lags',
  'scaling',
  'huge',
  'rod',
  'dense',
  'large',
  'sampled',
  'sensitivities',
  'device',
  'threads',
  'startup',
  'slider',
] as const;

function rowOf({ workload, ours, baseline, ratio, reach }: Finding): string {
  const isMet = reach && ('atMost' in reach ? ratio <= reach.atMost : ratio >= reach.atLeast);
  const bound = reach && ('atMost' in reach ? `≤ ${reach.atMost}` : `≥ ${reach.atLeast}`);
  const aim = bound && (isMet ? bound : `${bound}, **missed**`);
  return `| ${[workload, ours, baseline, ratio.toFixed(2), aim ?? ''].join(' | ')} |`;
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--alone') {
  try {
    for (const finding of await workloads[rest[0] as (typeof ORDER)[number]]())
      console.log(rowOf(finding));
  } catch (error) {
    if (!(error instanceof Missing)) throw error;
    console.log(`| ${rest[0]} | not measured: ${error.message} | | | |`);
  }
} else if (first === 'robustness') {
  await printRobustness();
} else if (first === 'margins') {
  await printMargins(rest);
} else if (first === 'fits') {
  await printFits();
} else if (first === 'trials') {
  await printTrials(rest);
} else {
  const names = ORDER.filter((name) => first === undefined || process.argv.includes(name));
  if (names.length === 0) throw new Error(`the workloads are ${ORDER.join(', ')}`);
  console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}\n`);
  console.log(
    '| Workload | Loopwright | Baseline | Ratio | Aim |\n| --- | --- | --- | --- | --- |',
  );
  // A process to each, so that what V8 learnt from one workload does not shape the next.
  for (const name of names)
    execFileSync(process.execPath, [...process.execArgv, process.argv[1], '--alone', name], {
      stdio: 'inherit',
    });
}
