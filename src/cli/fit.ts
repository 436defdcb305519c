import { Option, type Command } from 'commander';
import { rounded } from '../language/wording.js';
import { load } from '../model/compile.js';
import { LOSSES, type Column, type FitOptions } from '../studies/fit/options.js';
import { fitWith } from '../studies/fit/fit.js';
import { fitContent, fitTables, verdictOf } from '../studies/fit/page.js';
import {
  collect,
  compileOptionsOf,
  numberIn,
  pairsOf,
  recordOf,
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

type Lists = 'data' | 'validate' | 'input' | 'match' | 'each' | 'weight';
type FitFlags = DiagramFlags &
  SearchFlags &
  Partial<Record<Lists, string[]>> &
  Omit<FitOptions, Lists | keyof DiagramFlags | 'free'>;

/** Digits alone count the columns from 1. */
const columnOf = (text: string): Column => (/^\d+$/.test(text) ? Number(text) : text);

function byName<T>(
  flag: string,
  args: string[] | undefined,
  example: string,
  read: (text: string) => T,
) {
  const pairs = pairsOf(flag, args, example);
  return recordOf(
    flag,
    pairs.map(([name, text]) => [name, read(text)]),
  );
}

async function run(name: string, flags: FitFlags): Promise<void> {
  const { data = [], validate = [] } = flags;
  const diagram = await load(name);
  const changes = await compileOptionsOf(flags);
  const options = {
    ...{ ...flags, ...changes, data, validate, modules: flags.blocks },
    input: byName('--input', flags.input, 'u=Voltage', columnOf),
    match: byName('--match', flags.match, 'y=Speed', columnOf),
    weight: byName('--weight', flags.weight, 'y=100', (text) =>
      Number.isNaN(Number(text)) ? { column: text } : Number(text),
    ),
    free: rangesOf('--free', flags.free),
    each: rangesOf('--each', flags.each),
  } as FitOptions;
  checkTargets(flags, diagram, changes.blocks, [...data, ...validate]);
  const found = await watching(({ signal }, onStatus) =>
    fitWith(diagram, {
      ...options,
      signal,
      onProgress: ({ steps, rss, startsDone }) =>
        onStatus(`start ${startsDone + 1}, step ${steps}, sum of squares ${rounded(rss)}`),
    }),
  );
  const [verdict, tables] = [verdictOf(found), fitTables(found)];
  await deliver(flags, {
    found,
    isGood: found.status === 'converged',
    verdict,
    tables,
    page: () => fitContent(found),
  });
}

const choice = (flags: string, about: string, choices: readonly string[]) =>
  new Option(flags, about).choices(choices);

export const addFit = (program: Command) =>
  withSearchOptions(
    withDiagramOptions(program.command('fit').description('fit parameters to measured logs'))
      .requiredOption('--data <log...>', 'text logs, MAT files or workbooks')
      .option('--time <column>', 'the column of times, by heading or number', columnOf)
      .option('--period <time>', 'between rows, in place of --time', numberIn)
      .option('--input <name=column>', "feed one of the diagram's inputs", collect)
      .requiredOption('--match <output=column>', 'an output or port, and its measurement', collect),
  )
    .option('--each <path[=low:high]>', 'as --free, with a value for each log', collect)
    .option('--validate <log>', 'judge the model on a log that the search did not see', collect)
    .option('--weight <output=w>', 'a factor on its squared errors, or a column of such', collect)
    .addOption(choice('--loss <name>', 'huber and cauchy resist outliers', LOSSES))
    .addOption(
      choice('--interpolate <how>', 'inputs between rows (default: hold)', ['hold', 'linear']),
    )
    .option(
      '--segment <time>',
      'find the states anew this often, or inf (default: as needed)',
      numberIn,
    )
    .option('--starts <n>', 'searches, all but one from random values (default: 1)', numberIn)
    .option('--seed <n>', 'of those (default: 0)', numberIn)
    .option('--jobs <n>', 'searches at a time (default: one for each core)', numberIn)
    .option('--sheet <name>', 'of a workbook', columnOf)
    .option('--start <time>', 'move each log to begin at this time', numberIn)
    .option('--time-scale <factor>', 'on the times: 0.001 for ms', numberIn)
    .addOption(choice('--decimal <mark>', 'if a log leaves it open', ['point', 'comma']))
    .addOption(choice('--date-order <order>', 'if a log leaves it open', ['ymd', 'dmy', 'mdy']))
    .action(run);
