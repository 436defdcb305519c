#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { DiagramError } from '../diagram/faults.js';
import { messageOf } from '../language/wording.js';
import { addCompare } from './compare.js';
import { addExport } from './export.js';
import { addFit } from './fit.js';
import { addInspection } from './inspect.js';
import { addLinearize } from './linearize.js';
import { addNew } from './new.js';
import { UsageError } from './options.js';
import { Interrupted } from './progress.js';
import { addReport } from './report.js';
import { addRun } from './run.js';
import { addStudio } from './studio.js';
import { addSweep } from './sweep.js';
import { complain, guardStreams } from './terminal.js';
import { addTune } from './tune.js';

const EXAMPLES = `
Examples:
  loopwright new motor.json --plant num=200 "den=[1, 2, 0]" --speed 10
  loopwright run memory-mrac --report mrac.html
  loopwright run memory-mrac --set controller.kphi=10 --set "A=[0, 1; 3, 1]" --out run.csv
  loopwright run memory-mrac --swap controller=controllers/classical.json
  loopwright compare memory-mrac --swap controller=memory-mrac,classical,composite
  loopwright report before.json after.json --out both.html --figures figures
  loopwright sweep memory-mrac --vary "A[1,0]=normal(5,1)" --samples 100 --out sweep.csv
  loopwright linearize inverted-pendulum --trim
  loopwright fit plant.json --data log.csv --time t --input u=valve --match y=level --free k
  loopwright tune loop.json --free kp=0.1:10 --minimize settling --require "overshoot < 5"
  loopwright export memory-mrac --block controller --to c --period 0.001 --out mrac --verify
  loopwright studio memory-mrac
  loopwright check loop.json
  loopwright blocks integrator

Exit codes: 0 done, 1 the run failed, 2 bad diagram, data or arguments, 130 interrupted.`;

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof Interrupted) {
    complain(error.message || 'interrupted; no file was changed');
    return 130;
  }
  complain(messageOf(error));
  return error instanceof DiagramError || error instanceof UsageError ? 2 : 1;
}

guardStreams();

const program = new Command('loopwright')
  .description('Simulates block diagrams written in JSON.')
  .version(version)
  .addHelpText('after', EXAMPLES)
  .exitOverride();
addNew(program);
addRun(program);
addCompare(program);
addReport(program);
addSweep(program);
addLinearize(program);
addFit(program);
addTune(program);
addExport(program);
addInspection(program);
addStudio(program);

await program.parseAsync().catch((error: unknown) => (process.exitCode = exitCodeOf(error)));
