/** Refuses a diagram of too many operations by its shapes, before time and memory go into them. */
import { Faults } from '../diagram/faults.js';
import { refuse } from '../language/errors.js';
import { LIMITS, TOO_MANY_OPERATIONS } from '../language/limits.js';
import { bind, blaming, type Bound, type Unit } from './cells.js';
import { outline } from './shapes.js';

export function checkOperations(units: readonly Unit[]): void {
  let total = 0;
  const spend = (bound: Bound, operations: number) => {
    total += operations;
    if (total > LIMITS.operations) blaming(bound, () => refuse(TOO_MANY_OPERATIONS));
  };
  for (const unit of units) {
    for (const cells of [unit.locals, unit.outputs])
      for (const { bound, operations = 0 } of cells.values()) if (bound) spend(bound, operations);
    const { derivatives = {}, updates = {} } = unit.instance.equations;
    for (const [name, equation] of [...Object.entries(derivatives), ...Object.entries(updates)]) {
      let [bound, count] = [undefined as Bound | undefined, 0];
      // Its other faults are reported when it is lowered.
      new Faults().attempt(() =>
        outline((bound = bind(unit, equation, `the equation of ${name}`)), {
          onWork: (operations) => (count += operations),
        }),
      );
      if (bound) spend(bound, count);
    }
  }
}
