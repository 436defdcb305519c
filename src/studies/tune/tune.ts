/** Minimises a metric under conditions on others, in the worst case over some plants. */
import type { Diagram } from '../../diagram/diagram.js';
import { settingsOf } from '../../diagram/unknowns.js';
import { fromSample, toSample, type Sample } from '../../language/value.js';
import { rounded } from '../../language/wording.js';
import { compile, type CompileOptions } from '../../model/compile.js';
import { provenanceOf, studyOf, type Provenance } from '../../model/provenance.js';
import type { Result } from '../../model/result.js';
import { outcomeOf } from '../../model/runs.js';
import { withValues } from '../../model/with-values.js';
import { checkFree, freeIn, type FreePaths } from '../free.js';
import { spread } from '../sweep/lanes.js';
import { badArgument, checkWhole, filesVaried, Plan, type PlanOptions } from '../sweep/plan.js';
import type { Outcome, Task } from '../sweep/runner.js';
import { checkOptions, crewFor, setupOf, type SweepOptions } from '../sweep/sweep.js';
import { plainPath, type Setting } from '../sweep/variation.js';
import { Goal, type Score, type Standing } from './goal.js';
import { rangeOf, Search, type Candidate } from './search.js';

export interface TuneOptions
  extends CompileOptions, Partial<PlanOptions>, Pick<SweepOptions, 'jobs' | 'queue' | 'timeout'> {
  free: FreePaths;
  /** An expression in the diagram's metrics, and comparisons of such. */
  minimize: string;
  require?: readonly string[];
  /** The most sets of values to try. By default 1,000 for each that is free. */
  trials?: number;
  /** Ends the search, which then gives the best that it has found. */
  signal?: AbortSignal;
  /** Told the count of the trials so far. */
  onProgress?(trials: number): void;
}

export interface Trial {
  /** By path. */
  values: Record<string, number>;
  /** With `vary`, this and the metrics are those of the plant on which it is worst. */
  objective: number;
  metrics: Record<string, Sample>;
  conditions: Standing[];
  /** Why its run gave nothing, if it did not. */
  failure?: string;
}

export interface Tuning extends Trial {
  title: string;
  minimize: string;
  /** `unmet` if no values were found that meet the conditions. These are then the nearest. */
  status: 'tuned' | 'unmet' | 'interrupted';
  /** With the diagram's own values. */
  before: Trial;
  trials: number;
  plants: number;
  warnings: string[];
  provenance: Provenance;
  /** The diagram with the values written in, and its text otherwise as it was. */
  diagram(): Diagram;
  /** A run of the diagram's own plant, with the values from before or after. */
  run(when: 'before' | 'after'): Result;
}

const TRIALS_EACH = 1000;
const TIMEOUT = 10;
const DECIDING = [
  'free',
  'minimize',
  'require',
  'vary',
  'samples',
  'seed',
  'trials',
  'timeout',
] as const;

function trialOf(goal: Goal, paths: string[], { values, score }: Candidate): Trial {
  const { objective, conditions, worst } = score;
  const metrics = [...goal.metricsIn(worst.metrics)].map(([name, each]) => [
    name,
    toSample(each, each.data),
  ]);
  return {
    values: Object.fromEntries(paths.map((path, i) => [path, values[i]])),
    objective,
    metrics: Object.fromEntries(metrics),
    conditions,
    ...(worst.status !== 'ok' && { failure: worst.reason }),
  };
}

/** `modules` are the files from which `blocks` came, for threads to load. */
export async function tuneWith(
  source: Diagram | string | object,
  options: TuneOptions & { modules?: readonly string[]; onNotice?(notice: string): void },
): Promise<Tuning> {
  const { minimize, require = [], vary, samples, seed = 0, timeout = TIMEOUT, signal } = options;
  const { builder } = await compile(source, options);
  const root = builder.base.root();
  const free = freeIn(root, options.free, '--free');
  checkFree(free);
  const { trials = TRIALS_EACH * free.length } = options;
  checkWhole('--trials', trials, 1);
  checkWhole('--seed', seed, 0);
  const goal = new Goal(minimize, require, builder.base.metricShapes, root.scope);
  const own = {
    [free[0].within?.path ?? free[0].path]: Object.values(
      settingsOf([free[0]], [free[0].value]),
    ) as Setting[],
  };
  const plan = new Plan(builder, vary ? { vary, samples, seed } : { vary: own });
  const both =
    vary && plan.variations.find(({ path }) => free.some((each) => plainPath(each.path) === path));
  if (both) throw badArgument(`--vary ${both.path}`, 'this is free, so it cannot be varied too');
  const plants = Array.from({ length: plan.count }, (_, run) => (vary ? plan.valuesAt(run) : {}));
  const sharing = { ...options, vary: {}, timeout, onProgress: undefined };
  checkOptions(sharing);
  const crew = await crewFor(setupOf(builder, plan, sharing), builder, plan, sharing);

  const paramsIn = (set: Task['set']) =>
    Object.fromEntries(
      Object.entries(set).flatMap(([path, value]) =>
        typeof value === 'number' && root.scope.has(path) ? [[path, fromSample(value)]] : [],
      ),
    );
  const scoresOf = async (all: number[][]): Promise<Score[]> => {
    const sets = all.flatMap((values) =>
      plants.map((plant) => ({ ...plant, ...settingsOf(free, values) }) as Task['set']),
    );
    const outcomes: Outcome[] = [];
    await spread(crew.lanes, {
      runs: [...sets.keys()],
      taskOf: (run) => ({ run, set: sets[run], isTraced: false }),
      keep: (some) => some.forEach((outcome) => (outcomes[outcome.run] = outcome)),
      signal,
    });
    options.onProgress?.(search.trials + all.length);
    const runs = sets.map((set, run) => ({ outcome: outcomes[run], params: paramsIn(set) }));
    return all.map((_, i) => goal.score(runs.slice(i * plants.length, (i + 1) * plants.length)));
  };
  const search: Search = new Search(free, seed, trials, scoresOf);
  const isSettled = await search
    .run()
    .catch((error: unknown) => (signal?.aborted && search.best ? undefined : Promise.reject(error)))
    .finally(crew.close);

  const [first, best] = [search.first, search.best] as Candidate[];
  const paths = free.map(({ path }) => path);
  const after = trialOf(goal, paths, best);
  const isMet = best.score.missing === 0 && best.score.shortfall === 0;
  const atEnds = free.flatMap((each, i) => {
    const { low, high } = rangeOf(each);
    const end = [low, high].find(
      (bound) => Math.abs(best.values[i] - bound) <= 1e-3 * (Math.abs(bound) || high - low),
    );
    return end === undefined ? [] : `${each.path} ended at the end of its range, ${rounded(end)}`;
  });
  return {
    title: builder.diagram.title,
    minimize,
    status: isSettled === undefined ? 'interrupted' : isMet ? 'tuned' : 'unmet',
    ...after,
    before: trialOf(goal, paths, first),
    trials: search.trials,
    plants: plants.length,
    warnings: [
      ...builder.base.notices,
      ...atEnds,
      ...(isSettled === false
        ? [`the search was still gaining after ${search.trials} trials. Raise --trials.`]
        : []),
      ...(best.score.worst.warnings ? [best.score.worst.warnings] : []),
    ],
    provenance: provenanceOf(
      builder.base,
      studyOf('tune', { ...options, seed, trials, timeout }, DECIDING),
      filesVaried(builder, plan),
    ),
    diagram: () =>
      withValues(builder.diagram, builder.flattened(settingsOf(free, best.values)), after.values),
    run: (when) =>
      outcomeOf(builder.with(settingsOf(free, (when === 'after' ? best : first).values))),
  };
}

/**
 * Searches the free values for the least of an expression in the metrics. The same seed gives the
 * same answer on any number of threads. Rejects with a `DiagramError` if an option is bad.
 */
export const tune = (diagram: Diagram | string | object, options: TuneOptions): Promise<Tuning> =>
  tuneWith(diagram, options);
