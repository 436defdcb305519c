import type { Equation } from '../diagram/definition.js';
import type { Faults } from '../diagram/faults.js';
import type { Instance } from '../diagram/instance.js';
import { keyOf } from '../diagram/place.js';
import { quoted, suggestion } from '../language/wording.js';

/** Every state must change somehow, and only states can. */
export function checkStates(instance: Instance, isSampled: boolean, faults: Faults): void {
  const { states = {}, derivatives = {}, updates = {}, follows = {} } = instance.equations;
  const { events = {}, offset } = instance.equations;
  const complain = (equation: Equation, message: string) =>
    faults.add(
      keyOf(typeof equation === 'object' ? equation.place : instance.place),
      `${instance.path}: ${message}`,
    );
  const changes = [
    derivatives,
    updates,
    follows,
    ...Object.values(events).map((event) => event.set ?? {}),
  ].flatMap((set) => Object.entries(set));
  const strays = changes.filter(([name]) => !Object.hasOwn(states, name));
  for (const [name, equation] of strays) {
    complain(
      equation,
      `${quoted(name)} is not a state${suggestion(name, Object.keys(states), 'The states are')}`,
    );
  }
  const changed = new Set(changes.map(([name]) => name));
  for (const [name, equation] of strays.length > 0 ? [] : Object.entries(states)) {
    if (!changed.has(name))
      complain(equation, `state ${name} has no ${isSampled ? 'update' : 'derivative'}`);
  }
  for (const [name, equation] of Object.entries(follows)) {
    if (isSampled) complain(equation, 'with a period, write updates, not follows');
    else if (Object.hasOwn(derivatives, name))
      complain(equation, `state ${name} cannot both follow a value and have a derivative`);
  }
  const [misplaced] = Object.values(isSampled ? derivatives : updates);
  if (misplaced !== undefined) {
    complain(
      misplaced,
      isSampled ? 'with a period, write updates, not derivatives' : 'updates need a period',
    );
  } else if (offset !== undefined && !isSampled) {
    complain(offset, 'an offset needs a period');
  }
}
