/** What a result knows of the diagram that gave it, and how a file holds that. */
import { formulaOf, namesReadBy, numbersOf } from '../diagram/formula.js';
import type { Instance, Plot } from '../diagram/instance.js';
import { within, type Place } from '../diagram/place.js';
import { toSample } from '../language/value.js';
import { portable, provenanceOf, type Provenance, type Recipe } from './provenance.js';
import { baseName } from './used-files.js';

export interface Heading {
  title: string;
  description?: string;
}

/** Each part is worked out when it is asked for, as most runs are never saved or drawn. */
export interface Origin {
  /** A result that was read from a file has no diagram. */
  readonly root?: () => Instance;
  heading(): Heading;
  plots(): readonly Plot[];
  provenance(): Provenance | undefined;
}

/** A plot of the diagram, with the values of the parameters that its lines read. */
export interface SavedPlot {
  title: string;
  axis?: string;
  log?: boolean;
  marks?: string[];
  lines: Record<string, string>;
  params?: Record<string, unknown>;
}

export class RunOrigin implements Origin {
  readonly root: Recipe['root'];
  private readonly recipe: Recipe;
  private known?: Provenance;

  constructor(
    { diagram, changes, root, simulation }: Recipe,
    private readonly steered?: string[],
  ) {
    this.root = root;
    this.recipe = { diagram, changes, root, simulation };
  }

  heading(): Heading {
    const { json, place } = this.recipe.diagram.sheet;
    const { title = baseName(place.source.name), description } = json;
    return { title, ...(description !== undefined && { description }) };
  }

  plots(): readonly Plot[] {
    return this.root().interior?.plots ?? [];
  }

  provenance(): Provenance {
    const { recipe, steered } = this;
    return (this.known ??= { ...provenanceOf(recipe), ...(steered && { steered }) });
  }
}

export function savedPlot({ lines, marks, ...rest }: Plot): SavedPlot {
  const params = [...lines.values()].flatMap(({ written, scope }) =>
    namesReadBy(written).flatMap((name) => {
      const numbers = scope.get(name);
      return numbers ? [[name, portable(toSample(numbers, numbers.data))]] : [];
    }),
  );
  return {
    ...rest,
    ...(marks && { marks: [...marks] }),
    lines: Object.fromEntries([...lines].map(([label, { written }]) => [label, String(written)])),
    ...(params.length > 0 && { params: Object.fromEntries(params) }),
  };
}

/** Throws a `DiagramError` if a line or a parameter cannot be read. */
export function restoredPlot({ lines, params = {}, ...rest }: SavedPlot, place: Place): Plot {
  const scope = new Map(
    Object.entries(params).map(([name, value]) => [
      name,
      numbersOf({ value, place: within(place, 'params', name) }, new Map(), name),
    ]),
  );
  const formulas = Object.entries(lines).map(([label, value]) => {
    const given = { value, place: within(place, 'lines', label) };
    return [label, formulaOf(given, scope, `line ${label}`)] as const;
  });
  return { ...rest, lines: new Map(formulas) };
}
