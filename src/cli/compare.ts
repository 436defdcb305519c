import type { Command } from 'commander';
import { failedAtStart } from '../model/failed-start.js';
import { load } from '../model/compile.js';
import { compare } from '../studies/compare/compare.js';
import { saveContent } from '../drawing/render.js';
import { comparisonContent, comparisonTable, comparisonWarnings } from '../studies/compare/page.js';
import { saveComparison } from '../studies/compare/saved.js';
import {
  collect,
  compileOptionsOf,
  numberIn,
  pairsOf,
  UsageError,
  variedBy,
  withDiagramOptions,
  type DiagramFlags,
} from './options.js';
import {
  checkOutputs,
  figuresOption,
  outputsFor,
  sayWritten,
  type OutputFlags,
} from './outputs.js';
import { watching } from './progress.js';
import { say, tableText, warnOf } from './terminal.js';

interface CompareFlags extends DiagramFlags, OutputFlags {
  vary?: string[];
  samples?: number;
  seed?: number;
}

const EXAMPLE = 'controller=memory-mrac,classical';

/** The swap that lists several files. Any others hold for every run. */
function contestOf({ swap: args }: DiagramFlags): { block: string; files: string[] } {
  const swaps = new Map<string, string[]>();
  for (const [block, list] of pairsOf('--swap', args, EXAMPLE)) {
    swaps.set(block, [
      ...(swaps.get(block) ?? []),
      ...list
        .split(',')
        .map((file) => file.trim())
        .filter(Boolean),
    ]);
  }
  const lists = [...swaps].filter(
    ([, files]) => files.length > 1 || (swaps.size === 1 && files.length > 0),
  );
  if (lists.length !== 1)
    throw new UsageError(`compare needs one list of files, as in --swap ${EXAMPLE}`);
  return { block: lists[0][0], files: lists[0][1] };
}

async function run(name: string, flags: CompareFlags): Promise<void> {
  const { samples, seed } = flags;
  if (!flags.vary && (samples ?? seed) !== undefined)
    throw new UsageError('--samples and --seed need --vary');
  const contest = { ...contestOf(flags), vary: flags.vary && variedBy(flags.vary), samples, seed };
  const diagram = await load(name);
  const options = await compileOptionsOf(flags);
  const check = () => checkOutputs(flags, ['.csv', '.json'], diagram, options.blocks);
  check();
  const comparison = await watching((watch) =>
    compare(diagram, { ...options, ...contest, ...watch }),
  );
  // Only now is it known which files the contenders use.
  check();
  const noneBegan = comparison.contenders.every(({ result }) => failedAtStart(result));
  const written = outputsFor(flags, noneBegan);
  if (written.out) await saveComparison(comparison, written.out);
  await saveContent(() => comparisonContent(comparison), written);
  say(tableText(comparisonTable(comparison)));
  // A script must not take an older file for the outcome of this command.
  if (!sayWritten(flags, written)) process.exitCode = 1;
  warnOf(comparisonWarnings(comparison));
}

export const addCompare = (program: Command) =>
  withDiagramOptions(
    program.command('compare').description('run a diagram with each of several controllers'),
    ['<block=file,...>', 'the diagrams to try in that subsystem'],
  )
    .option('--vary <path=values>', 'add the share of these plants on which each holds', collect)
    .option('--samples <n>', 'runs at each point of the grid (default: 1)', numberIn)
    .option('--seed <n>', 'of the random draws (default: 0)', numberIn)
    .option('--out <file>', 'save the table as .csv, or with every result as .json')
    .option('--report <file>', 'write an offline .html page with the table and overlaid plots')
    .addOption(figuresOption())
    .action(run);
