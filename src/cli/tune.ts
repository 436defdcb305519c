import type { Command } from 'commander';
import { counted } from '../language/wording.js';
import { load } from '../model/compile.js';
import { tuningContent, tuningTables, verdictOf } from '../studies/tune/page.js';
import { tuneWith, type TuneOptions } from '../studies/tune/tune.js';
import {
  collect,
  compileOptionsOf,
  numberIn,
  UsageError,
  variedBy,
  withDiagramOptions,
  type DiagramFlags,
} from './options.js';
import { watching } from './progress.js';
import {
  checkTargets,
  deliver,
  rangesOf,
  withSearchOptions,
  type SearchFlags,
} from './searches.js';
import { complain } from './terminal.js';

type TuneFlags = DiagramFlags &
  SearchFlags & { vary?: string[] } & Omit<TuneOptions, keyof DiagramFlags | 'free' | 'vary'>;

async function run(name: string, flags: TuneFlags): Promise<void> {
  if (!flags.vary && flags.samples !== undefined) throw new UsageError('--samples needs --vary');
  const diagram = await load(name);
  const changes = await compileOptionsOf(flags);
  const options = {
    ...{ ...flags, ...changes, modules: flags.blocks, onNotice: complain },
    free: rangesOf('--free', flags.free),
    vary: flags.vary && variedBy(flags.vary),
  } as TuneOptions;
  checkTargets(flags, diagram, changes.blocks);
  const found = await watching(({ signal }, onStatus) =>
    tuneWith(diagram, {
      ...options,
      signal,
      onProgress: (trials) => onStatus(counted(trials, 'trial')),
    }),
  );
  const [verdict, tables] = [verdictOf(found), tuningTables(found)];
  await deliver(flags, {
    found,
    isGood: found.status === 'tuned',
    verdict,
    tables,
    page: () => tuningContent(found),
  });
}

export const addTune = (program: Command) =>
  withSearchOptions(
    withDiagramOptions(program.command('tune').description('minimise a metric under conditions'))
      .requiredOption('--minimize <expression>', "in the diagram's metrics")
      .option('--require <condition>', 'such as "overshoot < 5"', collect),
  )
    .option('--vary <path=values>', 'take the worst case over these plants', collect)
    .option('--samples <n>', 'plants at each point of the grid (default: 1)', numberIn)
    .option('--seed <n>', 'of the search and the draws (default: 0)', numberIn)
    .option('--trials <n>', 'the most to make (default: 1000 for each free number)', numberIn)
    .option('--jobs <n>', 'runs at a time (default: one for each core)', numberIn)
    .option('--timeout <seconds>', 'for one run, or inf (default: 10)', numberIn)
    .option('--queue <url>', 'run on the workers of a Redis server, redis://host:port')
    .action(run);
