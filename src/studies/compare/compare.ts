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
import {
  filesOf,
  portableRecord,
  provenanceOf,
  studyOf,
  type Provenance,
} from '../../model/provenance.js';
import { resultOfFailed, type Result } from '../../model/result.js';
import { checkPaths, filesVaried, Plan, type PlanOptions } from '../sweep/plan.js';
import { columnsOf, scoreOf, withStandardMetrics } from './scores.js';
import { holds, statusOf, type Status } from './verdict.js';

export interface CompareOptions
  extends CompileOptions, Pick<DriveOptions, 'signal' | 'onProgress'>, Partial<PlanOptions> {
  /** The block to swap, such as `controller` or `controller.W`. */
  block: string;
  files: readonly string[];
}

export interface Contender {
  /** As it was asked for. */
  file: string;
  /**
   * `diverged` if the error is still growing fast at the end, or the run failed on that account.
   * `unlearnt` if it never got the data that it waits for, or never left gains of zero.
   */
  status: Status;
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
  /** Of the whole. Each contender's result has its own. */
  provenance?: Provenance;
}

/** What a designer chooses, as against what must be known of the plant. */
const DESIGN_CHOICES = ['Am', 'Bm', 'Q', 'den'];
/** A run shorter than this many milliseconds is timed again, as its first includes warming up. */
const WORTH_REPEATING = 500;

function builderOf(diagram: Diagram, registry: Registry, changes: Changes, block: string) {
  try {
    const { root } = flatten(diagram, registry, changes);
    return new Builder(withStandardMetrics(diagram, root, block), registry, changes, diagram);
  } catch (error) {
    // Faults are found in the diagram as written, so that their lines are those of its file.
    if (error instanceof DiagramError) new Builder(diagram, registry, changes);
    throw error;
  }
}

function blockAt(root: Instance, block: string): Instance | undefined {
  const path = pathOf(block).steps.join('/');
  return instancesOf(root).find((instance) => instance.path === path);
}

const fileOf = (root: Instance, block: string) => blockAt(root, block)?.interior?.sheet.json;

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
    const found = root && blockAt(root, block);
    const file = found?.interior?.sheet.json;
    return found && Object.keys({ ...file?.params, ...file?.blocks, ...found.definition?.params });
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

/** The share of a plan's runs in which the loop holds. Values that are refused count against it. */
async function shareHeld(model: Model, plan: Plan, { signal, onProgress }: DriveOptions) {
  let held = 0;
  for (let run = 0; run < plan.count; run++) {
    const result = await model
      .runAsync({ set: plan.valuesAt(run), signal })
      .catch((error) => (error instanceof DiagramError ? undefined : resultOfFailed(error)));
    if (result && holds(result)) held++;
    onProgress?.((run + 1) / plan.count);
  }
  return held / plan.count;
}

/** Runs a diagram with each of `files` as `block`, in the same noise. A failed run is a row too. */
export async function compare(
  from: Diagram | string | object,
  options: CompareOptions,
): Promise<Comparison> {
  const { block, files, blocks, set, swap, inputs, signal, onProgress, vary } = options;
  const [diagram, registry, changes] = [
    await load(from),
    registryWith(blocks),
    structuredClone({ set, swap, inputs }),
  ];
  if (files.length === 0)
    throw new RangeError('there is nothing to compare: give at least one file');
  const faults = new Faults();
  const swaps = files.map((file) => ({ ...changes, swap: { ...changes.swap, [block]: file } }));
  const builders = withFittingSettings(diagram, registry, swaps, block).flatMap(
    (own) => faults.attempt(() => builderOf(diagram, registry, own, block)) ?? [],
  );
  faults.throwIfAny();

  const plan = vary && new Plan(builders[0], { ...options, vary });
  if (plan) for (const builder of builders) checkPaths(builder, plan);

  const runs = [];
  for (const [index, builder] of builders.entries()) {
    const model = new Model(builder);
    const watch = {
      signal,
      onProgress: (done: number) => onProgress?.((index + done) / files.length),
    };
    const first = await timed(model, plan ? { signal } : watch);
    const again = first.milliseconds < WORTH_REPEATING ? await timed(model, { signal }) : first;
    runs.push({
      file: files[index],
      status: statusOf(first.result, blockAt(builder.base.root(), block)),
      result: first.result,
      milliseconds: Math.min(first.milliseconds, again.milliseconds),
      told: toldTo(builder, block),
      varied: plan && { holds: await shareHeld(model, plan, watch) },
    });
  }

  const columns = columnsOf(runs.map(({ result }) => result));
  const contenders = runs.map(({ varied, ...run }): Contender => {
    const scores = Object.fromEntries(columns.map((name) => [name, scoreOf(run.result, name)]));
    return { ...run, scores: { ...scores, ...varied } };
  });
  const study = studyOf('compare', options, ['block', 'files', 'vary', 'samples', 'seed']);
  const used = builders.flatMap((own) => [
    ...filesOf(own.base),
    ...(plan ? filesVaried(own, plan) : []),
  ]);
  const provenance = provenanceOf(builders[0].base, study, used);
  const others = Object.entries(provenance.swap).filter(([path]) => path !== block);
  return {
    title: diagram.title,
    columns: plan ? [...columns, 'holds'] : columns,
    contenders,
    provenance: { ...provenance, set: portableRecord(set), swap: Object.fromEntries(others) },
  };
}
