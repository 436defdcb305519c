/** Runs one diagram with each of several subsystems in one place. */
import type { Diagram } from '../../diagram/diagram.js';
import { DiagramError, Faults } from '../../diagram/faults.js';
import { flatten, type Registry } from '../../diagram/flatten.js';
import { instancesOf, type Instance } from '../../diagram/instance.js';
import { pathOf, type Changes } from '../../diagram/overrides.js';
import { Builder } from '../../model/builder.js';
import { load, type CompileOptions } from '../../model/compile.js';
import { registryWith } from '../../model/library/registry.js';
import type { DriveOptions } from '../../model/drive.js';
import { Model } from '../../model/model.js';
import { normsOf } from '../../model/plots.js';
import { resultOfFailed, type Result } from '../../model/result.js';

export interface CompareOptions
  extends CompileOptions, Pick<DriveOptions, 'signal' | 'onProgress'> {
  /** The subsystem to swap, such as `controller`. */
  block: string;
  files: readonly string[];
}

export interface Contender {
  /** As it was asked for. */
  file: string;
  /**
   * `diverged` if the error is still growing fast at the end, or the run failed on that account.
   */
  status: 'done' | 'diverged' | 'failed';
  /** By the names in `Comparison.columns`. NaN where there is no value, as if it never settles. */
  scores: Record<string, number>;
  /** Of a run, without compiling. */
  milliseconds: number;
  /** The parameters that it requires, besides the reference model and its weight. */
  told: string[];
  result: Result;
}

export interface Comparison {
  title: string;
  columns: string[];
  contenders: Contender[];
}

/** The metrics of the table. One that a diagram lacks is made from its outputs e and u. */
const STANDARD: Record<string, { output: string; metric: string }> = {
  settling: { output: 'e', metric: 'settlingTime(e, 0.01)' },
  peakError: { output: 'e', metric: 'peak(e)' },
  rmsError: { output: 'e', metric: 'rms(e)' },
  effort: { output: 'u', metric: 'rms(u)' },
  gainError: { output: 'phiError', metric: 'norm(final(phiError))' },
};

/** What a designer chooses, as against what must be known of the plant. */
const DESIGN_CHOICES = ['Am', 'Bm', 'Q'];
/** A loop that goes unstable may oscillate ever faster, and must not hold up the others. */
const MOST_STEPS = 5e6;
/** A run shorter than this many milliseconds is timed again, as its first includes warming up. */
const WORTH_REPEATING = 500;

function withStandardMetrics(diagram: Diagram, root: Instance, block: string): Diagram {
  const { outputs = {}, metrics = {}, simulation } = diagram.sheet.json;
  const hasControl = root.interior?.blocks.get(block)?.interior?.outputs.has('u');
  if (hasControl && !('u' in outputs)) diagram = diagram.edit(['outputs', 'u'], `${block}.u`);
  for (const [name, { output, metric }] of Object.entries(STANDARD)) {
    if (output in (diagram.sheet.json.outputs ?? {}) && !(name in metrics))
      diagram = diagram.edit(['metrics', name], metric);
  }
  return simulation?.maxSteps === undefined
    ? diagram.edit(['simulation', 'maxSteps'], MOST_STEPS)
    : diagram;
}

function builderOf(diagram: Diagram, registry: Registry, changes: Changes, block: string) {
  try {
    const { root } = flatten(diagram, registry, changes);
    return new Builder(withStandardMetrics(diagram, root, block), registry, changes);
  } catch (error) {
    // Faults are found in the diagram as written, so that their lines are those of its file.
    if (error instanceof DiagramError) new Builder(diagram, registry, changes);
    throw error;
  }
}

/** Whether the error has grown by half in each of the last three tenths of what was run. */
function isGrowing(result: Result): boolean {
  if (!('e' in result.signals)) return false;
  const sizes = normsOf(result.shapes.e, result.signals.e, result.t.length);
  const peakOf = (from: number, to: number) =>
    sizes
      .subarray(Math.floor((sizes.length * from) / 10), Math.floor((sizes.length * to) / 10))
      .reduce((a, b) => Math.max(a, b), 0);
  const last = peakOf(9, 10);
  const isSteady = [7, 8, 9].every(
    (tenth) => peakOf(tenth, tenth + 1) > 1.5 * peakOf(tenth - 1, tenth),
  );
  const hasExploded = peakOf(0, 5) > 0 && !(last < (result.failure ? 10 : 1e6) * peakOf(0, 5));
  return hasExploded || (isSteady && last > 10 * peakOf(0, 6));
}

function fileOf(root: Instance, block: string) {
  const path = pathOf(block).steps.join('/');
  return instancesOf(root).find((instance) => instance.path === path)?.interior?.sheet.json;
}

/** A setting inside the block is for those contenders that have it. If none has, it is a fault. */
function withFittingSettings(
  diagram: Diagram,
  registry: Registry,
  swaps: Changes[],
  block: string,
): Changes[] {
  const { steps } = pathOf(block);
  const keyOf = (path: string) => {
    const asked = pathOf(path).steps;
    return steps.every((step, i) => step === asked[i]) ? asked[steps.length] : undefined;
  };
  const setting = (changes: Changes, keeps: (key: string) => boolean): Changes => {
    const kept = Object.entries(changes.set ?? {}).filter(([path]) => keeps(keyOf(path) ?? ''));
    return { ...changes, set: Object.fromEntries(kept) };
  };
  const keys = swaps.map((changes) => {
    const root = new Faults().attempt(
      () =>
        flatten(
          diagram,
          registry,
          setting(changes, (key) => key === ''),
        ).root,
    );
    const file = root && fileOf(root, block);
    return file && Object.keys({ ...file.params, ...file.blocks });
  });
  return swaps.map((changes, i) =>
    setting(changes, (key) => (keys[i]?.includes(key) ?? true) || !keys.flat().includes(key)),
  );
}

function toldTo({ base }: Builder, block: string): string[] {
  const params = fileOf(base.root(), block)?.params ?? {};
  return Object.keys(params).filter(
    (name) => params[name] === null && !DESIGN_CHOICES.includes(name),
  );
}

async function timed(model: Model, options: DriveOptions) {
  const began = performance.now();
  const result = await model.runAsync(options).catch(resultOfFailed);
  return { result, milliseconds: performance.now() - began };
}

/** Runs a diagram with each of `files` as `block`, in the same noise. A failed run is a row too. */
export async function compare(
  from: Diagram | string | object,
  options: CompareOptions,
): Promise<Comparison> {
  const { block, files, blocks, set, swap, inputs, signal, onProgress } = options;
  const [diagram, registry, changes] = [
    await load(from),
    registryWith(blocks),
    { set, swap, inputs },
  ];
  if (files.length === 0)
    throw new RangeError('there is nothing to compare: give at least one file');
  const faults = new Faults();
  const swaps = files.map((file) => ({ ...changes, swap: { ...changes.swap, [block]: file } }));
  const builders = withFittingSettings(diagram, registry, swaps, block).flatMap(
    (own) => faults.attempt(() => builderOf(diagram, registry, own, block)) ?? [],
  );
  faults.throwIfAny();

  const runs = [];
  for (const [index, builder] of builders.entries()) {
    const model = new Model(builder);
    const first = await timed(model, {
      signal,
      onProgress: (done) => onProgress?.((index + done) / files.length),
    });
    const again = first.milliseconds < WORTH_REPEATING ? await timed(model, { signal }) : first;
    runs.push({
      ...first,
      milliseconds: Math.min(first.milliseconds, again.milliseconds),
      told: toldTo(builder, block),
    });
  }

  const scalars = new Set(
    runs.flatMap(({ result }) =>
      Object.keys(result.metrics).filter((name) => typeof result.metrics[name] === 'number'),
    ),
  );
  const standard = Object.keys(STANDARD).filter((name) => scalars.has(name));
  const columns =
    standard.length > 1 ? standard : [...scalars].filter((name) => !name.includes('/'));
  const contenders = runs.map((run, index): Contender => {
    const { failure, metrics } = run.result;
    const hasDiverged = isGrowing(run.result) || /diverged|blows up/.test(failure ?? '');
    const status = hasDiverged ? 'diverged' : failure ? 'failed' : 'done';
    const scores = Object.fromEntries(
      columns.map((name) => [name, failure ? NaN : Number(metrics[name] ?? NaN)]),
    );
    return { file: files[index], status, scores, ...run };
  });
  return { title: diagram.title, columns, contenders };
}
