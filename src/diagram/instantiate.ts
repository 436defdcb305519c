/** Turns a block's entry into an instance of its type. */
import * as z from 'zod';
import { asNumbers, toNumbers, withOwnSignals } from '../language/signal.js';
import type { Numbers } from '../language/value.js';
import { messageOf, quoted, suggestion } from '../language/wording.js';
import { ENTRY_KEYS, isStream, type BlockDefinition, type Equations } from './definition.js';
import type { Sheet, Shelf } from './shelf.js';
import { BlockError, DiagramError, errorAt, type Faults } from './faults.js';
import type { DataFile } from './files.js';
import {
  formulaOf,
  numbersOf,
  type Formula,
  type Given,
  type Scope,
  type Override,
} from './formula.js';
import { childPath, type Instance } from './instance.js';
import { isRecord } from './json.js';
import { withElements } from './overrides.js';
import type { ParamReader } from './param.js';
import { keyOf, within, type Place } from './place.js';
import { validated } from './schema.js';
import { sharedEquations } from './shared-equations.js';
import { SmallMap } from './small-map.js';

export const SAMPLE_PERIOD = 'samplePeriod';

const NO_PARAMS = Object.freeze({});

/** A block's entry, and the diagram that it stands in. */
export interface Site {
  readonly path: string;
  readonly place: Place;
  readonly settings: ReadonlyMap<string, Given>;
  readonly override?: Override;
  readonly scope: Scope;
  readonly sheet: Sheet;
  readonly shelf: Shelf;
}

/** `value` with the parts that were set, as by `--set tank.states.h=3`. */
function withParts(value: unknown, override: Override | undefined, subject: string): unknown {
  if (!override) return value;
  const whole = override.given ? override.given.value : value;
  if (override.parts.size === 0) return whole;
  const parts = { ...(isRecord(whole) ? whole : {}) };
  for (const [name, part] of override.parts) {
    if (!Object.hasOwn(parts, name)) {
      throw errorAt(
        part.place,
        `${subject} has no part ${quoted(name)}${suggestion(name, Object.keys(parts))}`,
      );
    }
    if (part.elements.length > 0)
      throw errorAt(part.place, `${subject}.${name} can only be set as a whole`);
    parts[name] = withParts(parts[name], part, `${subject}.${name}`);
  }
  return parts;
}

class Reader implements ParamReader {
  private readonly given: Given;

  constructor(
    private readonly site: Site,
    private readonly name: string,
    { value, place }: Given,
    private readonly scope: Scope,
  ) {
    const { override } = this;
    this.given = { value: override ? withParts(value, override, this.subject) : value, place };
  }

  numbers(): Numbers {
    const { subject } = this;
    const numbers = numbersOf(this.given, this.scope, subject);
    return withElements(numbers, this.override, this.site.scope, subject);
  }

  plain<T>(schema: z.ZodType<T>): T {
    return validated(schema, this.whole(), this.given.place, this.subject);
  }

  formula(...path: string[]): Formula {
    const step = (parent: unknown, key: string) => (parent as Record<string, unknown>)[key];
    const part = {
      value: path.reduce(step, this.whole()),
      place: within(this.given.place, ...path),
    };
    return formulaOf(part, this.scope, [this.subject, ...path].join('.'));
  }

  file(): DataFile {
    const { sheet, shelf } = this.site;
    const origins = this.override?.given ? [undefined, sheet.id] : [sheet.id];
    return shelf.dataFile(this.plain(z.string()), origins, this.given.place);
  }

  refuse(complaint: string): never {
    throw errorAt(this.given.place, `${this.subject} ${complaint}`);
  }

  private get subject(): string {
    return `${this.site.path}.${this.name}`;
  }

  private get override(): Override | undefined {
    return this.site.override?.parts.get(this.name);
  }

  private whole(): unknown {
    const { override } = this;
    if (override?.elements.length)
      throw errorAt(override.place, `${this.subject} can only be set as a whole`);
    return this.given.value;
  }
}

/** Reports the settings that `declared` lacks, and tells whether there were none. */
export function checkSettings(site: Site, declared: readonly string[], faults: Faults): boolean {
  let isSound = true;
  site.settings.forEach(({ place }, name) => {
    if (declared.includes(name)) return;
    faults.add(keyOf(place), unknownParameter(site.path, name, declared));
    isSound = false;
  });
  return isSound;
}

/** The entry of the block `name` in a file. */
export function siteOf(
  { sheet, shelf }: Pick<Site, 'sheet' | 'shelf'>,
  name: string,
  parent: { path: string; scope: Scope; override?: Override },
): Site & { settings: Map<string, Given> } {
  const place = within(sheet.blocksPlace, name);
  const settings = new Map<string, Given>();
  const entry = sheet.json.blocks[name];
  for (const key of Object.keys(entry)) {
    const value = entry[key];
    if (!ENTRY_KEYS.includes(key) && value !== undefined)
      settings.set(key, { value, place: within(place, key) });
  }
  const [path, override] = [childPath(parent.path, name), parent.override?.parts.get(name)];
  return { path, place, settings, override, scope: parent.scope, sheet, shelf };
}

/** Of a subsystem that uses `sheet`. A diagram with a parameter of this name keeps that. */
export function samplePeriodOf(site: Site, { json }: Sheet): number | undefined {
  const given = site.override?.parts.get(SAMPLE_PERIOD)?.given ?? site.settings.get(SAMPLE_PERIOD);
  if (!given || Object.hasOwn(json.params ?? {}, SAMPLE_PERIOD)) return undefined;
  const subject = `${site.path}.${SAMPLE_PERIOD}`;
  const { data } = numbersOf(given, site.scope, subject);
  if (data.length === 1 && data[0] >= 0 && data[0] < Infinity) return data[0] || undefined;
  throw errorAt(given.place, `${subject} must be one finite number, or 0 for none`);
}

/** Reports the parts of `override` that a diagram lacks. */
export function checkOverride(
  { json }: Sheet,
  override: Override | undefined,
  path: string,
  faults: Faults,
): void {
  const params = Object.keys(json.params ?? {});
  for (const [name, { place, parts, swap, given, elements }] of override?.parts ?? []) {
    if (name === 'simulation' && path === '' && !given) continue;
    if (name === SAMPLE_PERIOD && path !== '' && given) continue;
    if ((parts.size > 0 || swap !== undefined) && !Object.hasOwn(json.blocks, name)) {
      const hint = suggestion(name, [...Object.keys(json.blocks), 'simulation'], 'It has');
      faults.add(place, `${path || 'the diagram'} has no block ${quoted(name)}${hint}`);
    } else if ((given || elements.length > 0) && !params.includes(name)) {
      faults.add(place, unknownParameter(path || 'the diagram', name, params));
    }
  }
}

const unknownParameter = (owner: string, name: string, declared: readonly string[]) =>
  `${owner} has no parameter ${quoted(name)}${suggestion(name, declared, 'It takes')}`;

function equationsOf(
  definition: BlockDefinition,
  params: Record<string, unknown>,
  site: Site,
): { equations: Equations; constants: Equations['constants'] } {
  if (isStream(definition)) return { equations: definition, constants: undefined };
  if (!definition.build) return { equations: definition, constants: definition.constants };
  try {
    const { constants = definition.constants, ...built } =
      definition.build(withOwnSignals(params)) ?? {};
    return { equations: sharedEquations(definition, built), constants };
  } catch (error) {
    const message = `${site.path}: ${messageOf(error)}`;
    const where =
      error instanceof Error && error.name === 'BlockError'
        ? (error as BlockError).where
        : undefined;
    if (where && 'file' in where) throw new DiagramError([{ ...where, message }]);
    const given =
      where && (site.override?.parts.get(where.param)?.given ?? site.settings.get(where.param));
    throw errorAt(given?.place ?? keyOf(site.place), message);
  }
}

/** A block's parameters, and the numbers among them, unless one is faulty or missing. */
export function paramsOf(definition: BlockDefinition, site: Site, faults: Faults) {
  const declared = definition.params ?? {};
  const names = Object.keys(declared);
  const isSpeltRight = checkSettings(site, names, faults);
  for (const [name, { place }] of site.override?.parts ?? []) {
    if (!names.includes(name)) faults.add(place, unknownParameter(site.path, name, names));
  }

  const params: Record<string, unknown> = {};
  const scope = new SmallMap<Numbers>();
  let isWhole = true;
  for (const name of names) {
    const { default: fallback, optional, about, read } = declared[name];
    const override = site.override?.parts.get(name);
    const given = override?.given ?? site.settings.get(name);
    if (!given && fallback === undefined) {
      if (optional && !override) continue;
      if (isSpeltRight) faults.add(keyOf(site.place), `${site.path} needs "${name}": ${about}`);
      isWhole = false;
    } else if (given || isWhole) {
      const written = given ?? { value: fallback, place: site.place };
      const seen = given ? site.scope : scope;
      params[name] = faults.attempt(() => read(new Reader(site, name, written, seen)));
      isWhole &&= params[name] !== undefined;
      const numbers = asNumbers(params[name]);
      if (numbers) scope.set(name, numbers);
    }
  }
  return isWhole ? { params, scope } : undefined;
}

export function instantiate(
  definition: BlockDefinition,
  site: Site,
  faults: Faults,
): Instance | undefined {
  const read = paramsOf(definition, site, faults);
  const made = read && faults.attempt(() => equationsOf(definition, read.params, site));
  if (!made) return undefined;
  const { params, scope } = read;
  const { equations, constants = {} } = made;
  for (const [name, value] of Object.entries(constants)) scope.set(name, toNumbers(value));
  return {
    path: site.path,
    place: site.place,
    definition,
    params: isStream(definition) ? params : NO_PARAMS,
    scope,
    equations,
    wires: new SmallMap(),
  };
}
