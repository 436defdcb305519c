/** Refuses a diagram of too many operations by its shapes, before time and memory go into them. */
import { Faults } from '../diagram/faults.js';
import { refuse } from '../language/errors.js';
import { LIMITS, TOO_MANY_OPERATIONS } from '../language/limits.js';
import { bind, blaming, type Assembly, type Bound } from './cells.js';
import { outline } from './outline.js';

export function checkOperations({ units, cells }: Assembly): void {
  let total = 0;
  const spend = (bound: Bound, operations: number) => {
    total += operations;
    if (total > LIMITS.operations) blaming(bound, () => refuse(TOO_MANY_OPERATIONS));
  };
  for (const cell of cells) if (cell.operations > 0) spend(cell.bound as Bound, cell.operations);
  for (const unit of units) {
    const { derivatives, updates } = unit.instance.equations;
    if (!derivatives && !updates) continue;
    for (const [name, equation] of [derivatives, updates].flatMap((set = {}) =>
      Object.entries(set),
    )) {
      // Its other faults are reported when it is lowered.
      const bound = new Faults().attempt(() => bind(unit, equation, `the equation of ${name}`));
      const count = bound && new Faults().attempt(() => outline(bound).operations);
      if (bound && count) spend(bound, count);
    }
  }
}
