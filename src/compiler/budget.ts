/** Refuses a diagram of too many operations by its shapes, before time and memory go into them. */
import type { EquationSet } from '../diagram/definition.js';
import { unlessFaulty } from '../diagram/faults.js';
import { refuse } from '../language/errors.js';
import { LIMITS, TOO_MANY_OPERATIONS } from '../language/limits.js';
import { bind, blaming, type Assembly, type Bound, type Unit } from './cells.js';
import { outline } from './outline.js';

export function checkOperations({ units, cells }: Assembly): void {
  let total = 0;
  const isSpent = (operations: number) => (total += operations) > LIMITS.operations;
  const refuseAt = (bound: Bound) => blaming(bound, () => refuse(TOO_MANY_OPERATIONS));
  const costly = cells.find((cell) => isSpent(cell.operations));
  if (costly) refuseAt(costly.bound as Bound);
  const spendOn = (unit: Unit, set?: EquationSet) => {
    for (const name in set) {
      // Its other faults are reported when it is lowered.
      const bound = unlessFaulty(() => bind(unit, set[name], `the equation of ${name}`));
      if (bound && isSpent(unlessFaulty(() => outline(bound).operations) ?? 0)) refuseAt(bound);
    }
  };
  units.forEach((unit) => {
    spendOn(unit, unit.instance.equations.derivatives);
    spendOn(unit, unit.instance.equations.updates);
  });
}
