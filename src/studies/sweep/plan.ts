/** Which runs a sweep has, and the values of each. */
import { DiagramError, errorAt, Faults } from '../../diagram/faults.js';
import { flatten } from '../../diagram/flatten.js';
import { grouped, rounded } from '../../language/wording.js';
import type { Builder } from '../../model/builder.js';
import { usedFiles, type UsedFile } from '../../model/used-files.js';
import { variationOf, type Setting, type Variation } from './variation.js';

const MOST_RUNS = 1_000_000;

export interface PlanOptions {
  /** By path, a list of values or a text such as `5,10`, `linspace(1,10,4)` or `normal(5,1)`. */
  vary: Readonly<Record<string, string | readonly Setting[]>>;
  /** Runs at each point of the grid, each with its own draws. 1 by default. */
  samples?: number;
  /** Draws depend on this, the number of the run and the path alone. 0 by default. */
  seed?: number;
}

/** A fault in an argument of the sweep. */
export const badArgument = (name: string, message: string) =>
  errorAt({ source: { name }, path: [] }, message);

export function checkWhole(name: string, value: number, least: number): void {
  if (!Number.isSafeInteger(value) || value < least)
    throw badArgument(name, `expected a whole number from ${least} up, not ${value}`);
}

const sizeOf = (variation: Variation) => ('values' in variation ? variation.values.length : 1);

/** The first path changes slowest, and the samples of one grid point follow each other. */
export class Plan {
  readonly variations: readonly Variation[];
  readonly count: number;
  readonly samples: number;
  readonly seed: number;

  constructor(builder: Builder, { vary, samples = 1, seed = 0 }: PlanOptions) {
    checkWhole('--samples', (this.samples = samples), 1);
    checkWhole('--seed', (this.seed = seed), 0);
    const faults = new Faults();
    const { scope } = builder.base.root();
    this.variations = Object.entries(vary ?? {}).flatMap(
      ([path, given]) => faults.attempt(() => variationOf(path, given, scope)) ?? [],
    );
    for (const variation of this.variations) {
      if (this.variations.find(({ path }) => path === variation.path) !== variation)
        faults.add(variation.place, 'this path is varied twice');
    }
    faults.throwIfAny();
    if (this.variations.length === 0) throw badArgument('--vary', 'name a path to vary');
    this.count = this.variations.reduce((count, each) => count * sizeOf(each), samples);
    if (this.count > MOST_RUNS) {
      const count = Number.isSafeInteger(this.count) ? grouped(this.count) : rounded(this.count, 3);
      const excess = `${count} runs are over the limit of ${grouped(MOST_RUNS)} for one sweep`;
      throw badArgument('--vary', `${excess}. Use a coarser grid, or draw with uniform(a,b).`);
    }
  }

  get isRandom(): boolean {
    return this.variations.some((variation) => 'draw' in variation);
  }

  /** The value of one variation in a run. */
  valueAt(run: number, index: number): Setting {
    const variation = this.variations[index];
    if ('draw' in variation) return variation.draw(this.seed, run);
    let stride = this.samples;
    for (const later of this.variations.slice(index + 1)) stride *= sizeOf(later);
    return variation.values[Math.floor(run / stride) % variation.values.length];
  }

  valuesAt(run: number): Record<string, Setting> {
    return Object.fromEntries(
      this.variations.map(({ path }, index) => [path, this.valueAt(run, index)]),
    );
  }
}

type Subject = Pick<Builder, 'diagram' | 'registry' | 'changes'>;

/** An expression that has no value in any diagram. */
const NONSENSE = 'nonsense()';

/**
 * Refuses paths that lead nowhere, and texts that their path does not take. A number that is
 * refused is left to its own run. Afterwards the diagram has read every file that a run can need.
 */
export function checkPaths({ diagram, registry, changes }: Subject, plan: Plan): void {
  const faultsOf = (path: string, value: Setting) => {
    try {
      flatten(diagram, registry, { ...changes, set: { ...changes.set, [path]: value } });
      return [];
    } catch (error) {
      if (error instanceof DiagramError) return error.faults.map(({ message }) => message);
      throw error;
    }
  };
  const faults = new Faults();
  plan.variations.forEach((variation, index) => {
    const { path, place } = variation;
    const listed = 'values' in variation ? variation.values : [];
    const texts = new Set(listed.filter((value) => typeof value === 'string'));
    for (const message of [...texts].flatMap((text) => faultsOf(path, text)))
      faults.add(place, message);
    // A fault that stays the same whatever the value is a fault of the path.
    const first = faultsOf(path, plan.valueAt(0, index));
    for (const message of first.length > 0 ? faultsOf(path, NONSENSE) : [])
      if (first.includes(message)) faults.add(place, message);
  });
  flatten(diagram, registry, changes);
  faults.throwIfAny();
}

/** The files that the diagram uses under each text that is varied, as that may name a log. */
export function filesVaried(builder: Builder, { variations }: Plan): UsedFile[] {
  const { diagram, changes } = builder.base;
  return variations.flatMap((variation) => {
    const texts =
      'values' in variation ? variation.values.filter((v) => typeof v === 'string') : [];
    return texts.flatMap((text) => {
      const set = { ...changes.set, [variation.path]: text };
      return usedFiles(diagram, builder.flattened(set), { ...changes, set });
    });
  });
}
