/** Runs diagrams. The last model is kept, so that a slider's new number needs no compiling. */
import { compile, csvOf, load, renderReport, RunError, summaryOf } from '../../index.js';
import type { Model, Outline, Result } from '../../index.js';
import type { Bundle, RunRequest, Trace } from '../protocol.js';
import { userBlocks } from './blocks.js';
import { gaugesOf, logsOf, portsReadBy } from './gauges.js';
import { Preview } from './preview.js';
import { scopesOf } from './scopes.js';

/** Milliseconds between drawings of a run that is under way. */
const PREVIEW_PERIOD = 150;

let compiled: { bundle: Bundle; model: Model; outline: Outline } | undefined;
let latest: { result: Result; watch: string[]; hasGauges: boolean } | undefined;
let lastDuration = Infinity;

async function compileAnew(bundle: Bundle) {
  const diagram = await load(bundle.root, { files: bundle.files });
  const model = await compile(diagram, { blocks: userBlocks });
  return (compiled = { bundle, model, outline: model.outline() });
}

function resultOfFailed(error: unknown): Result {
  if (error instanceof RunError) return error.result;
  throw error;
}

export async function run(request: RunRequest, tell: (trace: Trace) => void): Promise<Trace> {
  latest = undefined;
  const { bundle, set } = request;
  const { model, outline } =
    compiled?.bundle.key === bundle.key ? compiled : await compileAnew(bundle);
  const { span, ports } = outline;
  const plotted = request.watch.filter((port) => Object.hasOwn(ports, port));
  const gauges = gaugesOf(request.gauges, ports);
  const watch = [...new Set([...plotted, ...portsReadBy(gauges)])];
  const shapes = Object.fromEntries(watch.map((port) => [port, ports[port]]));
  const preview = new Preview({ ...outline.outputs, ...shapes }, outline.metrics);
  const traceOf = (rows: Result, done: number) => {
    const scopes = scopesOf(rows, { model, plotted, watch });
    return { span, done, scopes, gauges: logsOf(gauges, rows), tables: [], warnings: [] };
  };
  let told = performance.now();
  const onProgress = (done: number) => {
    if (done >= 1 || performance.now() < told + PREVIEW_PERIOD) return;
    tell(traceOf(preview.soFar(), done));
    told = performance.now();
  };
  const began = performance.now();
  // Pausing for previews would slow a slider, whose runs are over before the first is due.
  const finished = async () =>
    set && lastDuration < PREVIEW_PERIOD
      ? model.run({ set, watch })
      : model.runAsync({ set, watch, onStep: (step) => preview.add(step), onProgress });
  const result = await finished().catch(resultOfFailed);
  lastDuration = performance.now() - began;
  latest = { result, watch: plotted, hasGauges: watch.length > plotted.length };
  const isShown = ([name]: unknown[]) => plotted.includes(`${name}`) || !watch.includes(`${name}`);
  const tables = summaryOf(result).map((table) => ({ ...table, rows: table.rows.filter(isShown) }));
  return { ...traceOf(result, 1), tables, warnings: result.warnings, failure: result.failure };
}

/**
 * The last run as a file. It is repeated if it logged more than that, or blocks have been moved.
 */
export async function exported(format: 'csv' | 'html', bundle: Bundle): Promise<Blob> {
  if (!latest) throw new Error('Run the diagram to its end first.');
  const { watch, hasGauges } = latest;
  const isEdited = ([id, text]: [string, unknown]) =>
    typeof text === 'string' && text !== compiled?.bundle.files[id];
  if (hasGauges || (format === 'html' && Object.entries(bundle.files).some(isEdited))) {
    const { model } = await compileAnew(bundle);
    latest = {
      result: await model.runAsync({ watch }).catch(resultOfFailed),
      watch,
      hasGauges: false,
    };
  }
  return format === 'csv'
    ? new Blob([...csvOf(latest.result)], { type: 'text/csv' })
    : new Blob([await renderReport(latest.result)], { type: 'text/html' });
}
