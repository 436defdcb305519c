import { Option, type Command } from 'commander';
import type { Table } from '../drawing/content.js';
import { exportDiagram, TARGETS, type Exported, type ExportOptions } from '../export/export.js';
import { builtins } from '../node/builtins.js';
import {
  collect,
  compileOptionsOf,
  numberIn,
  pairsOf,
  recordOf,
  valueOf,
  withDiagramOptions,
  type DiagramFlags,
} from './options.js';
import { watching } from './progress.js';
import { complain, say, sayTables, warnOf } from './terminal.js';

type ExportFlags = DiagramFlags &
  Omit<ExportOptions, keyof DiagramFlags> & { input?: string[]; out: string };

const WORDS = { free: 'can be set', derived: 'follows from the others', constant: 'constant' };

function tablesOf({ parameters, check }: Exported): Table[] {
  const kinds = Object.entries(parameters).map(([name, { kind, reason }]) => [
    name,
    [WORDS[kind], reason].filter(Boolean).join(': '),
  ]);
  const gaps = Object.entries(check?.signals ?? {}).map(
    ([name, { peak, fromSampled, fromDesign }]) => [
      name,
      ...[peak, fromSampled, fromDesign].map((value) =>
        Number.isNaN(value) ? 'unknown' : Number(value.toPrecision(3)),
      ),
    ],
  );
  const header = ['signal', 'peak', 'from the sampled simulation', 'from the continuous design'];
  return [
    { title: 'Parameters', rows: kinds },
    {
      title: 'Largest differences with the compiled C in the loop',
      header,
      rows: check?.failure ? [] : gaps,
    },
  ].filter(({ rows }) => rows.length > 0);
}

async function run(name: string, flags: ExportFlags): Promise<void> {
  const firsts = pairsOf('--input', flags.input, '"x=[0, 0]"').map(
    ([input, text]) => [input, valueOf(text)] as const,
  );
  const options = {
    ...flags,
    ...(await compileOptionsOf(flags)),
    inputs: recordOf('--input', firsts),
  } as ExportOptions;
  const exported = await watching(({ signal }) => exportDiagram(name, { ...options, signal }));
  const files =
    flags.to === 'c'
      ? Object.keys(exported.files).map((file) => builtins().path.join(flags.out, file))
      : [flags.out];
  say(
    `Wrote ${files.join(' and ')}${exported.period === null ? '' : `, with a step every ${exported.period} s`}`,
  );
  sayTables(tablesOf(exported));
  if (exported.check?.failure) {
    complain(`with the compiled C in the loop, ${exported.check.failure}`);
    process.exitCode = 1;
  }
  warnOf(exported.warnings);
}

export const addExport = (program: Command) =>
  withDiagramOptions(
    program.command('export').description('write a diagram or a block as C or as an FMU'),
  )
    .addOption(
      new Option('--to <target>', 'C99, or FMI 2.0 or 3.0').choices(TARGETS).makeOptionMandatory(),
    )
    .requiredOption('--out <path>', 'the folder for NAME.h and NAME.c, or the .fmu file')
    .option('--block <path>', 'only this subsystem or block, with its sizes from the diagram')
    .option('--period <seconds>', 'the time between steps', numberIn)
    .option('--float', 'C in single precision')
    .option('--name <name>', "of the files and the C names (default: the block's or the file's)")
    .option(
      '--input <name=value>',
      "the first value, and so the size, of one of the diagram's inputs",
      collect,
    )
    .option('--verify', 'compile the C, run it in the loop, and show the differences')
    .action(run);
