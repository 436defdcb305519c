import { InvalidArgumentError, Option, type Command } from 'commander';
import { orReason } from '../language/errors.js';
import { drawingsOf } from '../drawing/drawings.js';
import { saveContent } from '../drawing/render.js';
import type { Sample } from '../language/value.js';
import { quoted } from '../language/wording.js';
import { range } from '../lti/system.js';
import { compile, load } from '../model/compile.js';
import { margins } from '../studies/linear/frequency.js';
import { linearize, openLoop, portOfWire, provenanceBehind } from '../studies/linear/linearize.js';
import { rootLocus } from '../studies/linear/locus.js';
import { type LinearModel } from '../studies/linear/model.js';
import { panelsOf } from '../studies/linear/page.js';
import { numberAt } from '../diagram/unknowns.js';
import { MODEL_ENDINGS, saveLinearModel } from '../studies/linear/save.js';
import { stepResponsesOf } from '../studies/linear/step-response.js';
import { bannerOf, linearTables, locusTable, marginTable } from '../studies/linear/tables.js';
import {
  collect,
  compileOptionsOf,
  pairsOf,
  UsageError,
  valueOf,
  withDiagramOptions,
  type DiagramFlags,
} from './options.js';
import { checkOutputs, figuresOption, sayWritten, type OutputFlags } from './outputs.js';
import { say, sayTables, warnOf } from './terminal.js';

interface LinearizeFlags extends DiagramFlags, OutputFlags {
  input?: string[];
  output?: string[];
  open?: string;
  at?: number;
  trim?: boolean;
  want?: string[];
  free?: string[];
  freeze?: string[];
  pade?: number;
  locus?: string;
  step?: number;
}

const LOCUS_POINTS = 101;

function finiteNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number.');
}

function wantedBy(args?: string[]): Record<string, Sample> {
  const pairs = pairsOf('--want', args, 'plant.y=2').map(([name, text]) => {
    const value = Number.isNaN(Number(text)) ? valueOf(text) : Number(text);
    if ([value].flat(2).every((each) => typeof each === 'number')) return [name, value];
    throw new UsageError(
      `--want ${name} takes a number, or a list such as [1, 2], not ${quoted(text)}`,
    );
  });
  return Object.fromEntries(pairs);
}

/** A range of several decades is spaced evenly in its logarithm. */
function locusAskedBy(arg: string) {
  const [[path, text]] = pairsOf('--locus', [arg], 'pid.kp=0:20');
  const ends = text.split(':').map((end) => (end.trim() === '' ? NaN : Number(end)));
  const [low, high] = ends;
  if (ends.length !== 2 || !(low < high && Number.isFinite(high - low)))
    throw new UsageError(`--locus ${path} takes LOW:HIGH, such as 0:20, not ${quoted(text)}`);
  const shares = range(LOCUS_POINTS).map((i) => i / (LOCUS_POINTS - 1));
  const isWide = low > 0 && high > 50 * low;
  const values = shares.map((share) =>
    isWide ? low * (high / low) ** share : low + (high - low) * share,
  );
  return { path, values: values.map((value) => Number(value.toPrecision(12))) };
}

/** Undefined, with a warning, where there are none. */
function marginsOf(loop: LinearModel) {
  const found = loop.withheld === undefined ? orReason(() => margins(loop)) : undefined;
  if (typeof found !== 'string') return found;
  loop.withheld = found;
  loop.warnings.push(`there are no margins, as ${found}`);
  return undefined;
}

async function run(name: string, flags: LinearizeFlags): Promise<void> {
  const { open, at, trim, free, freeze, pade, out } = flags;
  const point = { at, trim, free, freeze, pade, want: wantedBy(flags.want) };
  const asked = flags.locus === undefined ? undefined : locusAskedBy(flags.locus);
  if (flags.step === 0) throw new UsageError('--step cannot be 0');
  const diagram = await load(name);
  const options = await compileOptionsOf(flags);
  const model = await compile(diagram, options);
  checkOutputs(flags, MODEL_ENDINGS, diagram, options.blocks);
  if (asked && numberAt(model.builder.base.root(), asked.path) === undefined)
    throw new UsageError(
      `--locus: no parameter that is one number has the path ${quoted(asked.path)}, as pid.kp would`,
    );
  const wire = open === undefined ? undefined : [portOfWire(model.builder.base.root(), open)];
  const closed = { ...point, inputs: wire ?? flags.input, outputs: wire ?? flags.output };
  const linear = wire ? openLoop(model, wire[0], point) : linearize(model, closed);
  const found = wire && marginsOf(linear);
  const locus = asked && {
    path: asked.path,
    points: rootLocus(model, asked.path, asked.values, closed),
  };

  const title = wire ? `${diagram.title}: the loop opened at ${open}` : diagram.title;
  const banner = bannerOf(linear);
  const headline = found && marginTable(found, linear.inputs);
  const tables = [
    ...(locus ? [locusTable(locus.path, locus.points)] : []),
    ...linearTables(linear, found),
  ];
  if (out) await saveLinearModel(linear, out, found);
  const page = () => {
    const hasPath = linear.D.length * linear.inputs.length > 0 && !linear.stability.reason;
    const steps = hasPath ? stepResponsesOf(model, closed, flags.step) : undefined;
    const failures = steps?.failure ? [`the step could not be simulated: ${steps.failure}`] : [];
    return {
      ...{ title, banner, headline, tables, figures: [] },
      warnings: [...linear.warnings, ...failures],
      panels: panelsOf({ model: linear, margins: found, locus, steps }),
      drawings: drawingsOf(model.builder.base.root()).slice(0, 1),
      provenance: provenanceBehind(linear),
    };
  };
  await saveContent(page, flags);
  say(title);
  const verdict = { title: banner.title, rows: banner.lines.map((line) => [line]) };
  sayTables([verdict, ...(headline ? [headline] : []), ...tables]);
  sayWritten(flags);
  warnOf(linear.warnings);
}

export const addLinearize = (program: Command) =>
  withDiagramOptions(
    program.command('linearize').description('find the linear model, its stability and margins'),
  )
    .option('--input <port>', 'add a small change here, such as r.y or plant.u', collect)
    .option('--output <port>', 'measure here: a port, or an output of the diagram', collect)
    .addOption(
      new Option(
        '--open <wire>',
        'instead, the loop gain and margins at "a.y -> b.u" or at a port',
      ).conflicts(['input', 'output']),
    )
    .option('--at <time>', 'run to this time first', finiteNumber)
    .option('--trim', 'move the states to the nearest equilibrium')
    .option('--want <port=value>', 'trim so that this port or output has this value', collect)
    .option('--free <name>', 'a parameter or a port that the trim may change for that', collect)
    .option('--freeze <name>', 'hold a block or a state still, as learnt gains are', collect)
    .option('--pade <order>', 'the order at which A, B, C and D approximate delays', finiteNumber)
    .option('--locus <path=low:high>', 'the root locus over a parameter')
    .option('--step <size>', 'the size of the step that the page simulates', finiteNumber)
    .option('--out <file>', 'save the model as .json or .mat')
    .option('--report <file>', 'write an offline .html page with the margins and plots')
    .addOption(figuresOption())
    .action(run);
