/** Works out which parameters and blocks of a flattened diagram differ under other settings. */
import type { Expression } from '../language/syntax.js';
import { sameForm, sameNumbers } from '../language/value.js';
import { Faults } from './faults.js';
import { namesReadBy, type Formula, type Scope, type Override } from './formula.js';
import type { Instance, Interior } from './instance.js';
import { checkOverride, instantiate, samplePeriodOf, siteOf, type Site } from './instantiate.js';
import type { Place } from './place.js';
import { scopeOf } from './scope.js';

const knownReaders = new WeakMap<Interior, Map<string, string[]>>();

/** For each name, the blocks whose entries may read it. */
function readersIn(interior: Interior): Map<string, string[]> {
  let readers = knownReaders.get(interior);
  if (readers) return readers;
  knownReaders.set(interior, (readers = new Map<string, string[]>()));
  for (const [name, block] of interior.blocks) {
    const declared = block.interior?.sheet.json.params ?? {};
    const entry = { ...interior.sheet.json.blocks[name], type: 0, note: 0 };
    const inherited = Object.keys(declared).filter((key) => declared[key] === null || key in entry);
    for (const read of [...namesReadBy(entry), ...inherited]) {
      const known = readers.get(read) ?? [];
      known.push(name);
      readers.set(read, known);
    }
  }
  return readers;
}

const isFormula = (value: object): value is Formula => 'tree' in value && 'written' in value;

export class Revision {
  /** New numbers, by the arrays that they take the place of. */
  readonly numbers = new Map<Float64Array, Float64Array>();
  /** The first values of states that are written anew, by the places of the old ones. */
  readonly rewritten = new Map<Place, Expression>();
  /** Subsystems' parameters and blocks, by their old selves. The new blocks have no wires. */
  readonly scopes = new Map<Scope, Scope>();
  readonly blocks = new Map<Instance, Instance>();
  /** False if more than numbers differ, or if the settings are faulty. */
  readonly isSameStructure: boolean;
  private readonly faults = new Faults();

  /** `root` was flattened under `before`. Both have the same swaps. */
  constructor(root: Instance, before: Override, now: Override) {
    this.isSameStructure = this.subsystem(root, before, now) && this.faults.isEmpty;
  }

  private subsystem(
    old: Instance,
    before?: Override,
    override?: Override,
    site?: Site,
    outer?: Scope,
  ): boolean {
    const interior = old.interior as Interior;
    checkOverride(interior.sheet, override, old.path, this.faults);
    if (site && samplePeriodOf(site, interior.sheet) !== old.samplePeriod) return false;
    const earlier = { scope: old.scope, outer, override: before };
    const scope = scopeOf(interior.sheet, override, this.faults, site, earlier);
    if (!scope || !this.compare(old.scope, scope)) return false;
    const changed = [...scope.keys()].filter((name) => scope.get(name) !== old.scope.get(name));
    if (changed.length > 0) this.scopes.set(old.scope, scope);

    const stale = new Set(changed.flatMap((name) => readersIn(interior).get(name) ?? []));
    for (const [name, { parts }] of [...(before?.parts ?? []), ...(override?.parts ?? [])])
      if (parts.size > 0 && Object.hasOwn(interior.sheet.json.blocks, name)) stale.add(name);
    return [...stale].every((name) => {
      const block = interior.blocks.get(name);
      const inner = siteOf(interior, name, { path: old.path, scope, override });
      if (!block?.interior) return block !== undefined && this.block(block, inner);
      return this.subsystem(block, before?.parts.get(name), inner.override, inner, old.scope);
    });
  }

  private block(old: Instance, site: Site): boolean {
    // Its entry may hold settings that were dropped.
    if (old.swapped) return false;
    const now = old.definition && instantiate(old.definition, site, this.faults);
    if (!now || !this.compare(old.scope, now.scope)) return false;
    this.blocks.set(old, now);
    const isAlike = (a: unknown, b: unknown, field: string): boolean => {
      if (a === b) return true;
      if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
      if (!isFormula(a) || !isFormula(b)) {
        const [ours, theirs] = [Object.entries(a), Object.entries(b)];
        return (
          ours.length === theirs.length &&
          ours.every(
            ([key, part], i) => key === theirs[i][0] && isAlike(part, theirs[i][1], field || key),
          )
        );
      }
      if ((a.scope === old.scope) !== (b.scope === now.scope)) return false;
      if (isAlike(a.written, b.written, field)) return true;
      this.rewritten.set(a.place, b.tree);
      return field === 'states';
    };
    return isAlike(old.equations, now.equations, '');
  }

  /** Notes the numbers that differ, and tells whether nothing else does. */
  private compare(old: Scope, now: Scope): boolean {
    for (const [name, before] of old) {
      const numbers = now.get(name);
      if (!numbers || !sameForm(numbers, before)) return false;
      if (numbers !== before && !sameNumbers(numbers.data, before.data))
        this.numbers.set(before.data, numbers.data);
    }
    return old.size === now.size;
  }
}
