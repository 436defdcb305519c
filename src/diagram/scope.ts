import { components, isCycle } from '../language/order.js';
import { mentionsOf } from '../language/syntax.js';
import { sameValue, withData, type Numbers } from '../language/value.js';
import { listed } from '../language/wording.js';
import type { Sheet } from './shelf.js';
import type { Faults } from './faults.js';
import {
  formulaOf,
  isPlain,
  namesReadBy,
  numbersOf,
  type Given,
  type Scope,
  type Override,
} from './formula.js';
import { checkName } from './names.js';
import { withElements } from './overrides.js';
import { keyOf, within, type Place } from './place.js';

/** What a subsystem's entry and parent give it. */
export interface Caller {
  readonly path: string;
  readonly place: Place;
  readonly settings: ReadonlyMap<string, Given>;
  readonly scope: Scope;
}

/** The same parameters under other settings. Those that come out the same stay the same objects. */
export interface Earlier {
  readonly scope: Scope;
  /** The caller's. */
  readonly outer?: Scope;
  readonly override?: Override;
}

/** Whether parameters can be evaluated in the order of `before`, as only plain numbers are new. */
const hasSameNeeds = (names: readonly string[], before?: Override, now?: Override) =>
  names.every((name) => {
    const part = now?.parts.get(name);
    if (!part?.given && before?.parts.get(name)?.given) return false;
    if (part?.given && !isPlain(part.given.value)) return false;
    return part?.elements.every(({ given }) => isPlain(given.value)) ?? true;
  });

/** Evaluates a diagram's `params`, in whatever order they need. Undefined if any is faulty. */
export function scopeOf(
  sheet: Sheet,
  override: Override | undefined,
  faults: Faults,
  caller?: Caller,
  earlier?: Earlier,
): Scope | undefined {
  const declared = sheet.json.params ?? {};
  const names = Object.keys(declared);
  const scope = new Map<string, Numbers>();
  const placeOf = (name: string) => within(sheet.place, 'params', name);
  const subjectOf = (name: string) => (caller ? `${caller.path}.${name}` : name);

  /** What is written for a parameter, and the scope that it is read in. */
  const sourceOf = (name: string): [Given, Scope] => {
    const outside = override?.parts.get(name)?.given ?? caller?.settings.get(name);
    return outside
      ? [outside, caller?.scope ?? scope]
      : [{ value: declared[name], place: placeOf(name) }, scope];
  };

  const needs = (name: string) => {
    const [given, readIn] = sourceOf(name);
    const elements = caller ? [] : (override?.parts.get(name)?.elements ?? []);
    return [...(readIn === scope ? [given] : []), ...elements.map((element) => element.given)]
      .filter(({ value }) => value !== null && !isPlain(value))
      .flatMap(
        (each) =>
          faults.attempt(() => mentionsOf(formulaOf(each, scope, subjectOf(name)).tree)) ?? [],
      )
      .map((mention) => mention.name)
      .filter((other) => Object.hasOwn(declared, other));
  };

  const isUntouched = (name: string, { scope: old, outer, override: before }: Earlier) => {
    if (override?.parts.has(name) || before?.parts.has(name)) return false;
    const outside = caller?.settings.get(name);
    const value = outside ? outside.value : declared[name];
    if (typeof value === 'number') return true;
    const isOwn = !outside && value !== null;
    const [now, then] = [isOwn ? scope : caller?.scope, isOwn ? old : outer];
    const read = value === null ? [name] : namesReadBy(value);
    return read.every((other) => now?.get(other) === then?.get(other));
  };

  const evaluate = (name: string) => {
    if (!earlier) checkName(name, 'parameter', keyOf(placeOf(name)));
    const before = earlier?.scope.get(name);
    if (earlier && before && isUntouched(name, earlier)) return void scope.set(name, before);
    const [given, readIn] = sourceOf(name);
    const numbers =
      given.value === null ? caller?.scope.get(name) : numbersOf(given, readIn, subjectOf(name));
    if (numbers) {
      const now = withElements(numbers, override?.parts.get(name), caller?.scope ?? scope, name);
      // Each parameter has an array of its own, as each can be set on its own.
      scope.set(
        name,
        before && sameValue(now, before) ? before : withData(now, now.data.slice(), now.literal),
      );
    } else if (caller) {
      faults.add(
        keyOf(caller.place),
        `${caller.path} needs "${name}". Give it in this entry, or in the diagram's params.`,
      );
    } else {
      faults.add(
        given.place,
        `parameter ${name} has no value. Give it one, or use this diagram as a subsystem.`,
      );
    }
  };

  if (earlier && hasSameNeeds(names, earlier.override, override)) {
    for (const name of earlier.scope.keys())
      if (faults.isEmpty) faults.attempt(() => evaluate(name));
    return scope.size === names.length ? scope : undefined;
  }
  for (const group of components(names, needs)) {
    const [name] = group;
    if (isCycle(group, needs)) {
      const message =
        group.length > 1
          ? `${listed(group)} are defined by each other`
          : `${name} is defined by itself`;
      faults.add(sourceOf(name)[0].place, message);
    } else if (needs(name).every((other) => scope.has(other))) {
      faults.attempt(() => evaluate(name));
    }
  }
  return scope.size === names.length ? scope : undefined;
}
