import type { Command } from 'commander';
import { failedAtStart } from '../model/failed-start.js';
import type { Model } from '../model/model.js';
import { resultOfFailed } from '../model/result.js';
import { compile, load } from '../model/compile.js';
import { endingOf, RESULT_ENDINGS, saveResult, streamCsv } from '../formats/results/save.js';
import { reportContent, saveContent } from '../drawing/render.js';
import { summaryOf } from '../drawing/summary.js';
import { compileOptionsOf, withDiagramOptions, type DiagramFlags } from './options.js';
import {
  checkOutputs,
  figuresOption,
  outputsFor,
  sayWritten,
  type OutputFlags,
} from './outputs.js';
import { watching } from './progress.js';
import { complain, say, sayTables, warnOf } from './terminal.js';

type RunFlags = OutputFlags & { verify?: boolean };

async function runAndSave(model: Model, asked: RunFlags) {
  const { out: csv, verify } = asked;
  if (csv && endingOf(csv) === '.csv' && !asked.report && !asked.figures && !verify) {
    const { result, isWritten } = await watching((options) => streamCsv(model, csv, options));
    return { result, written: isWritten ? asked : {} };
  }
  const result = await watching((options) =>
    model.runAsync({ ...options, verify }).catch(resultOfFailed),
  );
  const written = outputsFor(asked, failedAtStart(result));
  if (written.out) await saveResult(result, written.out);
  await saveContent(() => reportContent(result), written);
  return { result, written };
}

async function run(name: string, flags: DiagramFlags & RunFlags): Promise<void> {
  const diagram = await load(name);
  const options = await compileOptionsOf(flags);
  const model = await compile(diagram, options);
  checkOutputs(flags, RESULT_ENDINGS, diagram, options.blocks);
  const { result, written } = await runAndSave(model, flags);

  say(diagram.title);
  sayTables(summaryOf(result));
  sayWritten(flags, written);
  if (result.failure) {
    complain(result.failure);
    process.exitCode = 1;
  }
  warnOf(result.warnings);
}

export const addRun = (program: Command) =>
  withDiagramOptions(program.command('run').description('simulate a diagram'))
    .option('--out <file>', `save the result as ${RESULT_ENDINGS.join(', ')}`)
    .option('--report <file>', 'write an offline .html page with the diagram and its plots')
    .addOption(figuresOption())
    .option('--verify', 'run again far more tightly by another method, and show the differences')
    .action(run);
