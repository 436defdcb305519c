/** Fits the free numbers of a diagram to measured logs. */
import type { Diagram } from '../../diagram/diagram.js';
import { settingsOf } from '../../diagram/unknowns.js';
import { counted } from '../../language/wording.js';
import { load } from '../../model/compile.js';
import { registryWith } from '../../model/library/registry.js';
import { withValues } from '../../model/with-values.js';
import { localOf } from '../../optimization/least-squares.js';
import { uncertaintyOf } from '../../optimization/uncertainty.js';
import { checkFree, freeIn } from '../free.js';
import { badArgument, checkWhole } from '../sweep/plan.js';
import { doubtsAbout } from './doubts.js';
import { Experiment } from './experiment.js';
import { judged, varianceAt, type FittedLog } from './judgement.js';
import { measurementsOf } from './measurements.js';
import { Objective, type Point } from './objective.js';
import { LOSSES, type FitOptions } from './options.js';
import { fitProvenance } from './provenance.js';
import type { Fit } from './result.js';
import { Search, type Outcome } from './search.js';
import { INTERRUPTED, searchAll } from './starts.js';

function checkOptions({ data, starts = 1, seed = 0, jobs = 1, loss, segment }: FitOptions): void {
  if (!Array.isArray(data) || data.length === 0) throw badArgument('--data', 'give a list of logs');
  checkWhole('--starts', starts, 1);
  checkWhole('--seed', seed, 0);
  checkWhole('--jobs', jobs, 1);
  if (loss !== undefined && !LOSSES.includes(loss))
    throw badArgument('--loss', `expected one of ${LOSSES.join(', ')}`);
  if (segment !== undefined && !(segment > 0))
    throw badArgument('--segment', `expected a positive time, not ${segment}`);
}

const squaresOf = (logs: readonly FittedLog[]) =>
  logs.flatMap(({ outputs }) => Object.values(outputs)).reduce((sum, { rss }) => sum + rss, 0);

/** Of those that are as good as the best, one that converged. */
function bestOf(outcomes: readonly Outcome[]) {
  const found = outcomes.flatMap(({ point, stall }) => (point ? { point, stall } : []));
  if (found.length === 0)
    throw new Error(`the fit cannot begin at the diagram's values: ${outcomes[0].stall}`);
  const scoreOf = ({ cost, freedom }: Point) => cost / Math.max(freedom, 1);
  const least = found.reduce((best, each) =>
    scoreOf(each.point) < scoreOf(best.point) ? each : best,
  );
  const alike = found.filter(
    ({ point }) => point.cost <= least.point.cost + 0.01 * scoreOf(least.point) + point.blur ** 2,
  );
  return { ...(alike.find(({ stall }) => !stall) ?? least), agreeing: alike.length };
}

/** `modules` are the files from which `blocks` came, for threads to load. */
export async function fitWith(
  source: Diagram | string | object,
  options: FitOptions & { modules?: readonly string[] },
): Promise<Fit> {
  checkOptions(options);
  const { data, validate = [], set, swap, inputs, signal, loss, segment } = options;
  const [diagram, registry] = [await load(source), registryWith(options.blocks)];
  const changes = structuredClone({ set, swap, inputs });
  const [seen, heldOut] = [data, validate].map((files) =>
    files.map(
      (file) => new Experiment(diagram, registry, changes, measurementsOf(diagram, file, options)),
    ),
  );
  const { builder } = seen[0];
  const root = builder.base.root();
  const [shared, each] = [
    freeIn(root, options.free, '--free'),
    freeIn(root, options.each, '--each'),
  ];
  checkFree([...shared, ...each]);
  const objective = new Objective(seen, { fixed: [], shared, each }, signal);
  if (objective.rows < objective.all.length) {
    const [values, unknowns] = [
      counted(objective.rows, 'value'),
      counted(objective.all.length, 'unknown'),
    ];
    throw badArgument('--data', `${values} cannot fix ${unknowns}`);
  }

  const { outcomes, isInterrupted } = await searchAll(objective, changes, options);
  const { point, stall, agreeing } = bestOf(outcomes);
  const fixed = shared.map((free, j) => ({ ...free, value: point.values[j] }));
  const logs = seen.map((_, log) => judged(objective, point, log, false));
  const warnings = [...builder.base.notices];
  for (const experiment of isInterrupted ? [] : heldOut) {
    const own = new Objective([experiment], { fixed, shared: [], each }, signal);
    const first = Float64Array.from(each, ({ value }) => value);
    const length = logs[0].segment ?? Infinity;
    const found = await new Search(own, { loss, segment: segment ?? length })
      .from(first)
      .catch((error): Outcome | Promise<never> =>
        signal?.aborted ? { stall: INTERRUPTED } : Promise.reject(error),
      );
    if (found.point) logs.push(judged(own, found.point, 0, true));
    else warnings.push(`the model was not judged on ${experiment.log.name}: ${found.stall}`);
  }

  const names = objective.all.map(({ path }, j) =>
    j < shared.length || seen.length === 1
      ? path
      : `${path}@${1 + Math.floor((j - shared.length) / each.length)}`,
  );
  const byName = (numbers: Float64Array) =>
    Object.fromEntries(names.map((name, j) => [name, numbers[j]]));
  const { errors, correlations, open, onBound } = uncertaintyOf(
    localOf(point, objective),
    varianceAt(objective, point),
  );
  const saved =
    seen.length === 1
      ? objective.all.map((free, j) => ({ ...free, value: point.values[j] }))
      : fixed;
  const found: Fit = {
    title: diagram.title,
    status: isInterrupted ? 'interrupted' : stall ? 'stalled' : 'converged',
    ...((isInterrupted || stall) && { reason: isInterrupted ? INTERRUPTED : stall }),
    values: byName(point.values),
    errors: byName(stall ? errors.map(() => NaN) : errors),
    correlations,
    rss: squaresOf(logs.slice(0, seen.length)),
    rows: objective.rows,
    inseparable: open.map((group) => group.map((j) => names[j])),
    onBound: onBound.map((j) => names[j]),
    logs,
    starts: { made: outcomes.length, agreeing },
    warnings: [
      ...warnings,
      ...new Set(point.parts.flatMap(({ misfit }) => misfit.response.warnings)),
    ],
    provenance: fitProvenance({ ...builder.base, changes }, options),
    diagram() {
      const flat = builder.flattened(
        settingsOf(
          saved,
          saved.map(({ value }) => value),
        ),
      );
      return withValues(
        diagram,
        flat,
        Object.fromEntries(saved.map(({ path, value }) => [path, value])),
      );
    },
  };
  found.warnings = [...new Set([...doubtsAbout(found, point), ...found.warnings])];
  return found;
}

/**
 * Finds the values with which the diagram best matches its logs. Rejects with a `DiagramError` if
 * the diagram, a log or an option is bad. A search that stalls or is stopped still gives its best.
 */
export const fit = (diagram: Diagram | string | object, options: FitOptions): Promise<Fit> =>
  fitWith(diagram, options);
