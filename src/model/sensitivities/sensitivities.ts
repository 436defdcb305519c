/** The derivatives of a run by some parameters: by tangents where they pass, else by differences. */
import { settingsOf, unknownsAt, type Unknown } from '../../diagram/unknowns.js';
import { toSample } from '../../language/value.js';
import { listed } from '../../language/wording.js';
import type { Build } from '../build.js';
import type { Builder, Extras } from '../builder.js';
import type { Result, Sensitivity } from '../result.js';
import type { Runs } from '../runs.js';
import { sidesOf, slopesOf, tightened } from './by-differences.js';
import { Varier, type VariedBuild } from './varier.js';

type Settings = Record<string, unknown>;

export interface Manner extends Extras {
  /** Changes each build before it is run. */
  adapt?(build: Build): Build;
  /** Adds the tangents by the states, for a run that is given restarts. */
  byStates?: boolean;
  /** For each unknown, a size that is usual for it. */
  typical?: readonly number[];
}

const MARGINS = 'margins have no tangents';
const NO_NEIGHBOURS = 'runs with values beside it fail or are refused';

export class Differentiator {
  private readonly varier: Varier;
  private last?: { key: string; unknowns: Unknown[]; varied: VariedBuild };

  constructor(
    private readonly builder: Builder,
    private readonly paths: readonly string[],
    private readonly manner: Manner = {},
  ) {
    this.varier = new Varier(
      builder,
      { watch: manner.watch, bare: manner.bare },
      manner.byStates ?? false,
    );
  }

  /**
   * The run under `set`, with its sensitivities unless it fails. `plain` is that run, if it has
   * been made. `known` are the unknowns under `set`, if the caller has them.
   */
  *run(set: Settings, plain?: Result, known?: Unknown[]): Runs<Result> {
    const { unknowns, varied: first } = this.prepared(set, known);
    let varied = first;
    let along = yield* this.along(varied);
    const hasMargins = (varied.build?.metrics.taps.length ?? 0) > 0;
    const isEnough = !along?.failure && !hasMargins && !varied.isNudged;
    // The CommonJS build turns `??` into a function, from which nothing can yield.
    const result = plain ? plain : along && isEnough ? along : yield this.plain(set);
    if (result.failure) return result;
    if (varied.isNudged && !(along && isAlike(along, result)))
      along = yield* this.along((varied = this.varier.at(set, unknowns, false)));
    const tangents = along?.sensitivities;
    const obstacles = varied.obstacles.map((each) => each ?? along?.failure);

    const sensitivities: Record<string, Sensitivity> = {};
    let tight: Result | undefined;
    for (const [k, unknown] of unknowns.entries()) {
      const own = tangents?.[unknown.path];
      if (own) sensitivities[unknown.path] = fitted(own, result);
      if (own && !hasMargins) continue;
      if (!tight) tight = yield tightened(this.plain(set));
      const buildAt = (value: number) => this.plain({ ...set, ...settingsOf([unknown], [value]) });
      const sides = yield* sidesOf(unknown, buildAt, this.manner.typical?.[k]);
      const here = tight.failure ? result : tight;
      const signals = mapped(result.signals, (name) =>
        slopesOf(here, sides, (r) => r.signals[name]),
      );
      const metrics = mapped(result.metrics, (name) => {
        const slopes = slopesOf(here, sides, (r) => [r.metrics[name]].flat(2));
        return toSample(this.builder.base.metricShapes.get(name) ?? { rows: 1, cols: 1 }, slopes);
      });
      const reason = own ? MARGINS : (obstacles[k] as string);
      const byDifferences = sides.length < 2 ? NO_NEIGHBOURS : reason;
      sensitivities[unknown.path] = fitted(
        { signals: own?.signals ?? signals, metrics, byDifferences },
        result,
      );
    }
    for (const [path, own] of Object.entries(tangents ?? {})) sensitivities[path] ??= own;
    result.warnings.push(...warningsOf(sensitivities));
    return Object.assign(result, { sensitivities });
  }

  private *along({ build }: VariedBuild): Runs<Result | undefined> {
    return build && (yield this.manner.adapt?.(build) ?? build);
  }

  private plain(set: Settings): Build {
    const { watch, bare, adapt } = this.manner;
    const build = this.builder.with(set, { watch, bare });
    return adapt?.(build) ?? build;
  }

  private prepared(set: Settings, known?: Unknown[]) {
    const key = JSON.stringify(set, (_, value) => (typeof value === 'number' ? `${value}` : value));
    if (this.last?.key === key) return this.last;
    const root = known ? undefined : this.builder.flattened(set);
    const all =
      known ?? this.paths.flatMap((path) => (root ? unknownsAt(root, path, 'sensitivities') : []));
    const unknowns = [...new Map(all.map((each) => [each.path, each])).values()];
    return (this.last = { key, unknowns, varied: this.varier.at(set, unknowns) });
  }
}

const mapped = <T>(names: object, of: (name: string) => T) =>
  Object.fromEntries(Object.keys(names).map((name) => [name, of(name)]));

/** Whether two runs differ by no more than their solvers may have made them. */
function isAlike(ours: Result, theirs: Result): boolean {
  if (ours.failure) return false;
  return Object.entries(theirs.signals).every(([name, values]) => {
    const size = values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
    return !values.some(
      (value, i) => Math.abs(value - ours.signals[name][i]) > 1e-4 * size + 1e-12,
    );
  });
}

/** An event may end two runs a row apart. */
function fitted(sensitivity: Sensitivity, { signals }: Result): Sensitivity {
  const cut = (name: string) => {
    const [slopes, { length }] = [sensitivity.signals[name], signals[name]];
    if (slopes.length === length) return slopes;
    return Float64Array.from({ length }, (_, i) => slopes[i] ?? NaN);
  };
  return { ...sensitivity, signals: mapped(signals, cut) };
}

function warningsOf(sensitivities: Record<string, Sensitivity>): string[] {
  const paths = new Map<string, string[]>();
  for (const [path, { byDifferences: reason }] of Object.entries(sensitivities))
    if (reason !== undefined) paths.set(reason, [...(paths.get(reason) ?? []), path]);
  return [...paths].map(([reason, some]) => {
    if (reason === NO_NEIGHBOURS) return `there are no sensitivities to ${listed(some)}: ${reason}`;
    const what = reason === MARGINS ? 'of metrics ' : '';
    return `the sensitivities ${what}to ${listed(some)} are differences of runs: ${reason}`;
  });
}
