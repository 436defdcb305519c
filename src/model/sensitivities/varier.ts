/** Builds a diagram with its tangents by some parameters, and binds new numbers to that. */
import type { Replacements } from '../../compiler/tape.js';
import { withVariation, type Varied } from '../../compiler/variation/variation.js';
import { DiagramError } from '../../diagram/faults.js';
import { settingsOf, unknownsAt, type Unknown } from '../../diagram/unknowns.js';
import { Program } from '../../scheduler/machine/program.js';
import type { Build } from '../build.js';
import type { Builder, Extras, Taped } from '../builder.js';
import { statePath, statesOf } from './restarts.js';
import { needsOtherCode, seedsOfAll, type Rebind, type Seeds } from './seeds.js';

type Settings = Record<string, unknown>;

export interface VariedBuild {
  /** Undefined if no unknown has tangents. */
  readonly build?: Build;
  /** For each unknown, why it has none, if it has none. */
  readonly obstacles: (string | undefined)[];
  /** Whether it was built a hair beside its values, where a block may act otherwise. */
  readonly isNudged?: boolean;
}

/** One compile, whose code for the tangents grows when they reach further than before. */
interface Compiled {
  readonly taped: Taped;
  /**
   * For each unknown, the numbers that it has been seen to bear on. Undefined if it is left out.
   */
  supports: (Map<Float64Array, Uint8Array> | undefined)[];
  /** Those of the last point. */
  seeds?: (Seeds | string)[];
  varied?: Varied & { program?: Program };
}

interface Point {
  readonly compiled: Compiled;
  readonly here: Build;
  readonly rebind: Rebind;
  readonly unknowns: readonly Unknown[];
  readonly seeds: (Seeds | string)[];
}

const MOST_KEPT = 4;

/** What stands in for a zero. The second is not lost beside a number of size 1. */
const HAIRS = [1e-30, 2 ** -48];

/** A value that no run can tell from this one, and that makes no number zero. */
const nudged = ({ value }: Unknown, k: number, hair: number) =>
  value === 0 ? hair * (k + 1) : value * (1 + (k + 1) * 2 ** -48);

const obstaclesIn = ({ seeds }: Point) => seeds.filter((each) => typeof each === 'string').length;

/** Tells whether the supports had to grow. */
function widen(compiled: Compiled, all: Point['seeds']): boolean {
  let hasGrown = false;
  compiled.supports = all.map((seeds, k) => {
    const known = compiled.supports[k];
    hasGrown ||= (typeof seeds === 'string') !== (known === undefined);
    if (typeof seeds === 'string') return undefined;
    const support = known ?? new Map<Float64Array, Uint8Array>();
    for (const [origin, slopes] of seeds) {
      const flags = support.get(origin) ?? new Uint8Array(origin.length);
      for (let i = 0; i < flags.length; i++) {
        if (slopes[i] === 0 || flags[i]) continue;
        flags[i] = 1;
        hasGrown = true;
        support.set(origin, flags);
      }
    }
    return support;
  });
  return hasGrown;
}

export class Varier {
  /** The last used comes first. */
  private kept: Compiled[] = [];

  constructor(
    private readonly builder: Builder,
    private readonly extras: Extras,
    /** Whether there are tangents by each state too, after those by the unknowns. */
    private readonly byStates: boolean,
  ) {}

  /** The unknowns must be the same each time, and have the values that `set` gives them. */
  at(set: Settings, unknowns: readonly Unknown[], mayNudge = true): VariedBuild {
    const point = this.pointAt(set, unknowns);
    let best = point;
    for (const hair of mayNudge ? HAIRS : []) {
      const near = best.seeds.some(needsOtherCode) ? this.offZeros(set, point, hair) : best;
      if (obstaclesIn(near) < obstaclesIn(best)) best = near;
    }
    return { ...built(best, unknowns, this.byStates), isNudged: best !== point };
  }

  private pointAt(set: Settings, unknowns: readonly Unknown[]): Point {
    let here: Build | undefined;
    let compiled = this.kept.find(({ taped }) => (here = taped.bind(set)));
    if (!compiled || !here) {
      compiled = { taped: this.builder.taped(set, this.extras), supports: [] };
      here = compiled.taped.build;
    }
    this.kept = [...new Set([compiled, ...this.kept])].slice(0, MOST_KEPT);
    const { taped } = compiled;
    const rebind: Rebind = (more) => taped.bind({ ...set, ...more });
    const seeds = (compiled.seeds = seedsOfAll(unknowns, here, rebind, compiled.seeds));
    return { compiled, here, rebind, unknowns, seeds };
  }

  /** A zero is left out of the code, and with it all tangents that would pass through it. */
  private offZeros(set: Settings, point: Point, hair: number): Point {
    const stuck = point.unknowns.filter((_, k) => needsOtherCode(point.seeds[k]));
    const moved = (some: Unknown[]) => ({
      ...set,
      ...settingsOf(
        some,
        some.map((each, k) => nudged(each, k, hair)),
      ),
    });
    const valuesUnder = (settings: Settings, some: readonly Unknown[]) => {
      const root = this.builder.flattened(settings);
      return some.map(({ path }) => unknownsAt(root, path, 'sensitivities')[0]);
    };
    try {
      // One that is defined by the others must go on following them.
      const free = stuck.filter((own) => {
        const others = stuck.filter((each) => each !== own);
        return others.length === 0 || valuesUnder(moved(others), [own])[0].value === own.value;
      });
      return this.pointAt(moved(free), valuesUnder(moved(free), point.unknowns));
    } catch (error) {
      if (error instanceof DiagramError) return point;
      throw error;
    }
  }
}

function built(
  { compiled, here, rebind, unknowns, seeds }: Point,
  asked: readonly Unknown[],
  byStates: boolean,
): VariedBuild {
  const restarted = byStates ? statesOf(here.system.plan) : [];
  if (widen(compiled, seeds) || !compiled.varied) {
    const supports = [
      ...compiled.supports.flatMap((arrays) => (arrays ? { arrays } : [])),
      ...restarted.map((state) => ({ arrays: new Map(), state })),
    ];
    compiled.varied = withVariation(compiled.taped.build.system, supports);
  }
  const { varied } = compiled;
  let next = 0;
  const obstacles = seeds.map((each) =>
    typeof each === 'string' ? each : varied.obstacles[next++],
  );
  const stuck = varied.obstacles.slice(next).find((each) => each !== undefined);
  if (!varied.system || stuck) return { obstacles: obstacles.map((each) => each ?? stuck) };

  const kept = [...unknowns.keys()].filter((k) => obstacles[k] === undefined);
  const { x0: first, states, instances } = here.system.plan;
  const x0 = new Float64Array(varied.system.plan.x0.length);
  x0.set(first);
  const replaced: Replacements = new Map(here.system.replaced);
  const directions = kept.map((k, direction) => {
    // Per its own size, so that the solver's tolerances mean for a tangent what they do for a
    // state.
    const size = Math.abs(asked[k].value);
    const scale = size > 0 ? 2 ** Math.round(Math.log2(size)) : 1;
    const scaled = (origin: Float64Array) => (seeds[k] as Seeds).get(origin)?.map((s) => s * scale);
    for (const [origin, key] of varied.seeds[direction]) replaced.set(key, scaled(origin) ?? key);
    for (const { first: origin, offset } of states)
      x0.set((origin && scaled(origin)) ?? [], (direction + 1) * first.length + offset);
    return { unknown: unknowns[k], scale };
  });
  directions.push(
    ...restarted.map((_, i) => ({ unknown: { path: statePath(i), value: 0 }, scale: 1 })),
  );
  const system = { ...varied.system, replaced, plan: { ...varied.system.plan, x0, instances } };
  const program = (varied.program ??= new Program(system.code));
  const metricsAt = (unknown: Unknown, value: number) =>
    rebind(settingsOf([unknown], [value]))?.metrics;
  return {
    obstacles,
    build: { ...here, system, program, directions: { each: directions, metricsAt } },
  };
}
