import { InvalidArgumentError, Option, type Command } from 'commander';
import { bode, margins, type Margins } from '../studies/linear/frequency.js';
import { linearize, type LinearModel } from '../studies/linear/linearize.js';
import { openLoop } from '../studies/linear/loop.js';
import { compile, load } from '../model/compile.js';
import { saveAtomically } from '../node/atomic.js';
import { drawingsOf } from '../drawing/drawings.js';
import { bodeFigures, linearTables } from '../studies/linear/page.js';
import { renderContent } from '../drawing/render.js';
import { collect, compileOptionsOf, withDiagramOptions, type DiagramFlags } from './options.js';
import { checkOutputs, sayWritten, type OutputFlags } from './outputs.js';
import { say, sayTables, warnOf } from './terminal.js';

interface LinearizeFlags extends DiagramFlags, OutputFlags {
  input?: string[];
  output?: string[];
  open?: string;
  at?: number;
  trim?: boolean;
}

function timeOf(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number.');
}

/** Undefined, with a warning, where they would mean nothing. */
function marginsOf(loop: LinearModel): Margins | undefined {
  const { length } = loop.inputs;
  if (length !== 1)
    loop.warnings.push(`margins need a scalar wire, and this one has ${length} elements`);
  else if (bode(loop).some(({ magnitude }) => magnitude > 0)) return margins(loop);
  else loop.warnings.push('no small change comes back round to this wire, so there are no margins');
  return undefined;
}

async function run(name: string, flags: LinearizeFlags): Promise<void> {
  const { input: inputs, output: outputs, open, at, trim, out, report } = flags;
  const diagram = await load(name);
  const options = await compileOptionsOf(flags);
  const model = await compile(diagram, options);
  checkOutputs(flags, ['.json'], diagram, options.blocks);
  const linear =
    open === undefined
      ? linearize(model, { inputs, outputs, at, trim })
      : openLoop(model, open, { at, trim });
  const found = open === undefined ? undefined : marginsOf(linear);

  const title = open === undefined ? diagram.title : `${diagram.title}: the loop opened at ${open}`;
  const tables = linearTables(linear, found);
  if (out)
    await saveAtomically(out, [JSON.stringify({ version: 1, ...linear, margins: found }), '\n']);
  if (report) {
    const drawings = drawingsOf(model.builder.base.root()).slice(0, 1);
    await saveAtomically(report, [
      await renderContent({
        title,
        warnings: linear.warnings,
        tables,
        figures: bodeFigures(linear, found),
        drawings,
      }),
    ]);
  }
  say(title);
  sayTables(tables);
  sayWritten(flags);
  warnOf(linear.warnings);
}

export const addLinearize = (program: Command) =>
  withDiagramOptions(
    program.command('linearize').description('find the linear model, poles and margins at a point'),
  )
    .option('--input <port>', 'add a small change here, such as r.y or plant.u', collect)
    .option('--output <port>', 'measure here: a port, or an output of the diagram', collect)
    .addOption(
      new Option(
        '--open <wire>',
        'instead, the loop gain and margins at "a.y -> b.u" or at a port',
      ).conflicts(['input', 'output']),
    )
    .option('--at <time>', 'run to this time first', timeOf)
    .option('--trim', 'move the states to the nearest equilibrium')
    .option('--out <file>', 'save the model as .json')
    .option('--report <file>', 'write an offline .html page with a Bode plot')
    .action(run);
