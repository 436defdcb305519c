/** Expands a diagram and its subsystems into a tree of wired instances. */
import { LIMITS } from '../language/limits.js';
import { grouped, listed, quoted, suggestion } from '../language/wording.js';
import type { BlockDefinition } from './definition.js';
import type { Diagram } from './diagram.js';
import { SUBSYSTEM, type Sheet, type Shelf } from './shelf.js';
import { errorAt, Faults, unlessFaulty } from './faults.js';
import { formulaOf, type Formula, type Given, type Scope, type Override } from './formula.js';
import { feed, firstInputsOf } from './inputs.js';
import type { Instance, Interior } from './instance.js';
import {
  checkOverride,
  checkSettings,
  instantiate,
  SAMPLE_PERIOD,
  samplePeriodOf,
  siteOf,
  type Site,
} from './instantiate.js';
import { checkName } from './names.js';
import { overridesOf, type Changes } from './overrides.js';
import { keyOf, within, type Place } from './place.js';
import { prune } from './prune.js';
import { scopeOf } from './scope.js';
import { simulationOf, type Simulation } from './simulation.js';
import { SmallMap } from './small-map.js';
import { connect } from './wiring.js';

export type Registry = ReadonlyMap<string, BlockDefinition>;

export interface Flattened {
  readonly root: Instance;
  readonly simulation: Simulation;
  /** What swaps dropped. */
  readonly notices: string[];
}

function formulasOf(
  record: Record<string, unknown> | undefined,
  place: Place,
  scope: Scope,
  faults: Faults,
) {
  const formulas = new Map<string, Formula>();
  for (const [name, value] of Object.entries(record ?? {})) {
    const given = { value, place: within(place, name) };
    formulas.set(
      name,
      faults.attempt(() => formulaOf(given, scope, name)) ??
        formulaOf({ ...given, value: 0 }, scope, name),
    );
  }
  return formulas;
}

class Flattener {
  readonly faults = new Faults();
  readonly notices: string[] = [];
  /** Blocks that a swap inside a subsystem left without an input. They may explain other faults. */
  readonly starved: { path: string; wire: Place }[] = [];
  /** The files being expanded, outermost first. */
  private readonly open: Sheet[] = [];
  private readonly counts = new Map<Sheet, number>();

  constructor(
    private readonly shelf: Shelf,
    private readonly registry: Registry,
  ) {}

  /** The blocks in a file once flattened. Faults are left for the expansion to report. */
  private count(sheet: Sheet, depth: number): number {
    let total = this.counts.get(sheet);
    if (total !== undefined || depth > LIMITS.nesting) return total ?? 0;
    this.counts.set(sheet, 0);
    total = sheet.names.length;
    for (const name of sheet.subsystems) {
      const inner = unlessFaulty(() => this.shelf.used(sheet, name));
      if (inner) total += this.count(inner, depth + 1);
    }
    this.counts.set(sheet, total);
    return total;
  }

  expand(sheet: Sheet, scope: Scope, override: Override | undefined, site?: Site): Instance {
    const { json, place } = sheet;
    const { faults } = this;
    const path = site?.path ?? '';
    if (this.count(sheet, 0) > LIMITS.blocks) {
      throw errorAt(
        site?.place ?? place,
        `flattened, this diagram has more than the limit of ${grouped(LIMITS.blocks)} blocks`,
      );
    }
    json.inputs?.forEach((name, index) =>
      faults.attempt(() => checkName(name, 'signal', within(place, 'inputs', index))),
    );
    if (Object.hasOwn(json.outputs ?? {}, 't')) {
      faults.add(
        keyOf(within(place, 'outputs', 't')),
        'an output cannot be called "t", which is the time',
      );
    }
    const interior: Interior = {
      sheet,
      shelf: this.shelf,
      override,
      blocks: new Map(),
      outputs: formulasOf(json.outputs, within(place, 'outputs'), scope, faults),
      metrics: formulasOf(json.metrics, within(place, 'metrics'), scope, faults),
      plots: (json.plots ?? []).map((plot, index) => ({
        ...plot,
        lines: formulasOf(plot.lines, within(place, 'plots', index, 'lines'), scope, faults),
      })),
    };
    const instance: Instance = {
      path,
      place: site?.place ?? place,
      interior,
      params: {},
      scope,
      equations: { inputs: json.inputs },
      wires: new SmallMap(),
      swapped: override?.swap !== undefined,
      samplePeriod: site && faults.attempt(() => samplePeriodOf(site, sheet)),
    };

    checkOverride(sheet, override, path, faults);
    this.open.push(sheet);
    let hasSwap = false;
    for (const name of sheet.names) {
      const block = faults.attempt(() => this.block(sheet, name, scope, override, path));
      if (block) interior.blocks.set(name, block);
      if (block?.swapped) hasSwap = true;
    }
    this.open.pop();

    const severed = connect(instance, interior, faults);
    if (hasSwap) {
      for (const [starved, wire] of site ? severed.starved : [])
        this.starved.push({ path: starved.path, wire });
      const dropped = prune(interior, severed, faults);
      if (dropped.length > 0)
        this.notices.push(`dropped for want of a port after the swap: ${listed(dropped, 20)}`);
    }
    return instance;
  }

  private block(
    sheet: Sheet,
    name: string,
    scope: Scope,
    outer: Override | undefined,
    parent: string,
  ) {
    const entry = sheet.json.blocks[name];
    const site = siteOf({ sheet, shelf: this.shelf }, name, {
      path: parent,
      scope,
      override: outer,
    });
    const { place, settings, override } = site;
    checkName(name, 'block', keyOf(place));
    const swap = override?.swap;
    const isToType = swap !== undefined && entry.type !== SUBSYSTEM && this.registry.has(swap);
    if (!isToType && (entry.type === SUBSYSTEM || swap !== undefined))
      return this.subsystem(site, name, settings);
    const definition = this.registry.get(swap ?? entry.type);
    if (definition && isToType) {
      this.dropUntaken(site, settings, Object.keys(definition.params ?? {}));
      const block = instantiate(definition, site, this.faults);
      return block && { ...block, swapped: true };
    }
    if (definition) return instantiate(definition, site, this.faults);
    const hint =
      suggestion(entry.type, [...this.registry.keys(), SUBSYSTEM]) ||
      '. "loopwright blocks" lists them.';
    throw errorAt(within(place, 'type'), `unknown block type ${quoted(entry.type)}${hint}`);
  }

  private usedSheet({ path, place, override, sheet, settings }: Site, name: string): Sheet {
    const use = settings.get('use');
    const folder = typeof use?.value === 'string' ? use.value.replace(/[^\\/]*$/, '') : '';
    const used =
      override?.swap === undefined
        ? this.shelf.used(sheet, name)
        : this.shelf.sheet(override.swap, [undefined, sheet.id], override.place, folder);
    if (!used)
      throw errorAt(keyOf(place), `${path} needs "use": the file of a diagram, or a diagram`);
    const asked = use?.place ?? place;
    if (this.open.includes(used)) {
      const chain = [...this.open.slice(this.open.indexOf(used)), used].map(
        (each) => each.place.source.name,
      );
      throw errorAt(asked, `a diagram cannot use itself: ${chain.join(' -> ')}`);
    }
    if (this.open.length > LIMITS.nesting) {
      throw errorAt(asked, `subsystems are nested over ${LIMITS.nesting} deep`);
    }
    return used;
  }

  /** After a swap, drops the settings that the newcomer does not declare. */
  private dropUntaken({ path, override }: Site, settings: Map<string, Given>, declared: string[]) {
    const dropped = [...settings.keys()].filter((name) => !declared.includes(name));
    if (override?.swap === undefined || dropped.length === 0) return;
    for (const name of dropped) settings.delete(name);
    this.notices.push(`${path}: dropped ${listed(dropped)}, which ${override.swap} does not take`);
  }

  private subsystem(site: Site, name: string, settings: Map<string, Given>): Instance | undefined {
    const { override } = site;
    const used = this.usedSheet(site, name);
    const declared = [...Object.keys(used.json.params ?? {}), SAMPLE_PERIOD];
    settings.delete('use');
    this.dropUntaken(site, settings, declared);
    checkSettings(site, declared, this.faults);

    const scope = scopeOf(used, override, this.faults, site);
    return scope && this.expand(used, scope, override, site);
  }
}

export function flatten(
  { sheet, shelf }: Diagram,
  registry: Registry,
  changes: Changes,
): Flattened {
  const flattener = new Flattener(shelf, registry);
  const { faults, notices } = flattener;
  const override = overridesOf(changes);
  const firstInputs = firstInputsOf(sheet, changes);
  const scope = scopeOf(sheet, override, faults);
  const root = scope && faults.attempt(() => flattener.expand(sheet, scope, override));
  const simulation =
    scope && faults.attempt(() => simulationOf(sheet, scope, override.parts.get('simulation')));
  for (const { path, wire } of faults.isEmpty ? [] : flattener.starved)
    faults.add(wire, `what was swapped in lacks this output, which ${path} needs`);
  faults.throwIfAny();
  if (root) feed(root, firstInputs, changes);
  if (root) changes.revise?.(root);
  return { root, simulation, notices } as Flattened;
}
