/** Runs diagrams. The last model is kept, so that a slider's new number needs no compiling. */
import { originOf } from '../../model/result.js';
import { compile, load, renderReport, RunError } from '../../index.js';
import type { Model, Outline, Result } from '../../index.js';
import { csvOf } from '../../formats/results/csv.js';
import { summaryOf } from '../../drawing/summary.js';
import type { Bundle, RunRequest, Trace } from '../protocol.js';
import { userBlocks } from './blocks.js';
import { Preview } from './preview.js';
import { scopesOf } from './scopes.js';

/** Milliseconds between drawings of a run that is under way. */
const PREVIEW_PERIOD = 150;

let compiled: { key: string; model: Model; outline: Outline } | undefined;
let latest: Result | undefined;
let lastDuration = Infinity;

async function modelOf({ root, files, key }: Bundle) {
  if (compiled?.key !== key) {
    const model = await compile(await load(root, { files }), { blocks: userBlocks });
    compiled = { key, model, outline: model.outline() };
  }
  return compiled;
}

export async function run(request: RunRequest, tell: (trace: Trace) => void): Promise<Trace> {
  latest = undefined;
  const { model, outline } = await modelOf(request.bundle);
  const { root, simulation, metricShapes } = model.builder.base;
  const span: Trace['span'] = [simulation.start, simulation.stop];
  const watch = request.watch.filter((port) => Object.hasOwn(outline.ports, port));
  const watched = Object.fromEntries(watch.map((port) => [port, outline.ports[port]]));
  const preview = new Preview({ ...outline.outputs, ...watched }, metricShapes);
  let told = performance.now();
  const onProgress = (done: number) => {
    if (done >= 1 || performance.now() < told + PREVIEW_PERIOD) return;
    tell({
      span,
      done,
      scopes: scopesOf(root(), preview.soFar(), watch),
      tables: [],
      warnings: [],
    });
    told = performance.now();
  };
  const { set } = request;
  const began = performance.now();
  // Pausing for previews would slow a slider, whose runs are over before the first is due.
  const finished = async () =>
    set && lastDuration < PREVIEW_PERIOD
      ? model.run({ set, watch })
      : model.runAsync({ set, watch, onStep: (step) => preview.add(step), onProgress });
  const result = await finished().catch((error: unknown) => {
    if (error instanceof RunError) return error.result;
    throw error;
  });
  lastDuration = performance.now() - began;
  latest = result;
  const { warnings, failure } = result;
  const scopes = scopesOf(originOf(result), result, watch);
  return { span, done: 1, scopes, tables: summaryOf(result), warnings, failure };
}

/** The last run as a file. */
export async function exported(format: 'csv' | 'html'): Promise<Blob> {
  if (!latest) throw new Error('Run the diagram to its end first.');
  return format === 'csv'
    ? new Blob([...csvOf(latest)], { type: 'text/csv' })
    : new Blob([await renderReport(latest)], { type: 'text/html' });
}
