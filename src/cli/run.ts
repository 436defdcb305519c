import type { Command } from 'commander';
import { failedAtStart } from '../model/failed-start.js';
import type { Model } from '../model/model.js';
import { resultOfFailed } from '../model/result.js';
import { compile, load } from '../model/compile.js';
import { saveAtomically } from '../node/atomic.js';
import { endingOf, RESULT_ENDINGS, saveResult, streamCsv } from '../formats/results/save.js';
import { renderReport } from '../drawing/render.js';
import { summaryOf } from '../drawing/summary.js';
import { compileOptionsOf, withDiagramOptions, type DiagramFlags } from './options.js';
import { checkOutputs, outputsFor, sayWritten, type OutputFlags } from './outputs.js';
import { watching } from './progress.js';
import { complain, say, sayTables, warnOf } from './terminal.js';

type RunFlags = OutputFlags & { verify?: boolean };

async function runAndSave(model: Model, asked: RunFlags) {
  const { out: csv, verify } = asked;
  if (csv && endingOf(csv) === '.csv' && !asked.report && !verify) {
    const { result, isWritten } = await watching((options) => streamCsv(model, csv, options));
    return { result, written: isWritten ? asked : {} };
  }
  const result = await watching((options) =>
    model.runAsync({ ...options, verify }).catch(resultOfFailed),
  );
  const { out, report } = outputsFor(asked, failedAtStart(result));
  if (out) await saveResult(result, out);
  if (report) await saveAtomically(report, [await renderReport(result)]);
  return { result, written: { out, report } };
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
    .option('--verify', 'run again far more tightly by another method, and show the differences')
    .action(run);
