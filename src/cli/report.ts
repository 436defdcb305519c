import { Option, type Command } from 'commander';
import { saveContent } from '../drawing/render.js';
import { savedContent } from '../studies/report/report.js';
import { UsageError } from './options.js';
import { checkPages, figuresOption, sayWritten, type OutputFlags } from './outputs.js';
import { warnOf } from './terminal.js';

async function report(files: string[], flags: OutputFlags): Promise<void> {
  const pages = { report: flags.out ?? flags.report, figures: flags.figures };
  if (pages.report === undefined && pages.figures === undefined)
    throw new UsageError('report needs --out FILE.html or --figures FOLDER');
  const content = await savedContent(files);
  checkPages(pages, () => files, flags.out === undefined ? '--report' : '--out');
  await saveContent(() => content, pages);
  sayWritten(pages);
  warnOf(content.warnings);
}

export const addReport = (program: Command) =>
  program
    .command('report')
    .description('draw a saved result or comparison, or overlay several results')
    .argument('<result...>', 'files that --out wrote: .json, .csv or .mat')
    .option('--out <file>', 'write an offline .html page')
    .addOption(new Option('--report <file>', 'the same as --out').conflicts('out'))
    .addOption(figuresOption())
    .action(report);
