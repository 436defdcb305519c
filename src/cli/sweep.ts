import type { Command } from 'commander';
import type { Ledger } from '../studies/sweep/ledger.js';
import { compile, load } from '../model/compile.js';
import { counted, grouped } from '../language/wording.js';
import { DEFAULT_TIMEOUT, prepareSweep } from '../studies/sweep/sweep.js';
import { serve } from '../studies/sweep/queue/worker.js';
import { sweepSummary } from '../studies/sweep/summary.js';
import {
  blocksOf,
  collect,
  compileOptionsOf,
  numberIn,
  variedBy,
  withBlocksOption,
  withDiagramOptions,
  type DiagramFlags,
} from './options.js';
import { checkOutputs, figuresOption, sayWritten, type OutputFlags } from './outputs.js';
import { Interrupted, INTERRUPTS, watching } from './progress.js';
import { complain, say, sayTables, warnOf } from './terminal.js';

interface SweepFlags extends DiagramFlags, OutputFlags {
  vary: string[];
  samples?: number;
  seed?: number;
  jobs?: number;
  timeout?: number;
  queue?: string;
  out: string;
  resume?: boolean;
}

const VALUES = `
VALUES is a list or a distribution. Lists multiply into a grid.
  5,10,20              linspace(1,10,4)     logspace(-2,2,5)
  uniform(1,3)         normal(5,0.5)        10^uniform(-1,1)

Example:
  loopwright sweep memory-mrac --vary controller.kphi=10,40 --vary "A[1,0]=normal(5,1)" \\
    --samples 100 --out sweep.csv --report sweep.html`;

/** With the runs on other threads this one always answers, so it can tidy up on SIGHUP too. */
const ON_THREADS = [...INTERRUPTS, 'SIGHUP'] as const;

function doubtsAbout({ plan, width }: Ledger): string[] {
  return [
    plan.samples > 1 && !plan.isRandom && 'nothing is drawn at random, so --samples repeats runs',
    width === 0 && 'the diagram has no "metrics", so a row holds only its values and status',
  ].filter((doubt) => doubt !== false);
}

/** Adds to whatever ended a sweep early how to go on. */
function withAdvice(error: unknown, done: number, { plan }: Ledger): unknown {
  if (done === 0 || !(error instanceof Error) || error.name === 'DiagramError') return error;
  const saved = `${grouped(done)} of ${counted(plan.count, 'run')} are saved`;
  const advice = `${saved}; repeat the command with --resume to finish`;
  error.message = `${error instanceof Interrupted ? 'interrupted' : error.message}\n${advice}`;
  return error;
}

async function sweep(name: string, flags: SweepFlags): Promise<void> {
  const vary = variedBy(flags.vary);
  const diagram = await load(name);
  const changes = await compileOptionsOf(flags);
  const { builder } = await compile(diagram, changes);
  const { ledger, run, saved } = prepareSweep(builder, {
    ...flags,
    vary,
    blocks: changes.blocks,
    modules: flags.blocks,
    onNotice: complain,
  });
  checkOutputs(flags, ['.csv'], diagram, changes.blocks);
  warnOf([...builder.base.notices, ...doubtsAbout(ledger)]);

  await watching(run, ON_THREADS).catch((error: unknown) =>
    Promise.reject(withAdvice(error, saved(), ledger)),
  );

  say(diagram.title);
  sayTables(sweepSummary(ledger));
  sayWritten(flags);
  const { length } = ledger.runsWhere((status) => status !== 'ok');
  if (length > 0) warnOf([`${grouped(length)} of ${counted(ledger.done, 'run')} did not finish`]);
}

async function worker(flags: DiagramFlags & { queue: string; jobs?: number }): Promise<void> {
  const { queue, jobs, blocks: modules = [] } = flags;
  await blocksOf(flags);
  try {
    await watching(
      ({ signal }) => serve({ queue, jobs, modules, signal, onNotice: complain }),
      ON_THREADS,
    );
  } finally {
    // While Redis is away, BullMQ goes on trying it, which would keep the process alive.
    setTimeout(() => process.exit(), 500).unref();
  }
}

export function addSweep(program: Command): void {
  withDiagramOptions(program.command('sweep').description('run a grid or a Monte Carlo study'))
    .requiredOption('--vary <path=values>', 'what to change from run to run', collect)
    .option('--samples <n>', 'runs at each point of the grid (default: 1)', numberIn)
    .option('--seed <n>', 'of the random draws (default: 0)', numberIn)
    .option('--jobs <n>', 'runs at a time (default: one for each core)', numberIn)
    .option('--timeout <seconds>', `for one run, or inf (default: ${DEFAULT_TIMEOUT})`, numberIn)
    .option('--queue <url>', 'run on the workers of a Redis server, redis://host:port')
    .requiredOption('--out <file>', 'save a row for each run as .csv')
    .option('--resume', 'finish an interrupted sweep with the same --out')
    .option('--report <file>', 'write an offline .html page with histograms and bands')
    .addOption(figuresOption())
    .addHelpText('after', VALUES)
    .action(sweep);
  withBlocksOption(program.command('worker').description('do the runs of sweeps on a queue'))
    .requiredOption('--queue <url>', 'the Redis server, redis://host:port')
    .option('--jobs <n>', 'threads (default: one for each core)', numberIn)
    .action(worker);
}
