/** Works out the shape of every signal, through feedback too. */
import type { Faults } from '../diagram/faults.js';
import { forEachComponent, isCycle } from '../language/order.js';
import { neededBy, ranksOf, type Assembly, type Cell, type Unit } from './cells.js';
import { LoopShapes } from './loop-shapes.js';
import { outlineOf } from './outline.js';

/**
 * Gives every cell its shape. Where equations do not fit, `meetsDemands` is asked first, as a
 * block's own account of the sizes that it needs is clearer than a failed product.
 */
export function inferShapes(
  { units, cells }: Assembly,
  faults: Faults,
  meetsDemands: (unit: Unit) => boolean,
): void {
  const loops = new LoopShapes(cells.length);
  const faulty = new Set<Cell>();
  const failures: { group: Cell[]; error: unknown }[] = [];
  forEachComponent(cells, neededBy, ranksOf(cells), (group) => {
    let isSound =
      faulty.size === 0 || !group.some((cell) => neededBy(cell).some((need) => faulty.has(need)));
    try {
      if (isSound && isCycle(group, neededBy)) loops.infer(group);
      else if (isSound) group[0].value = outlineOf(group[0]);
    } catch (error) {
      failures.push({ group, error });
      isSound = false;
    }
    if (!isSound) for (const cell of group) faulty.add(cell);
  });
  const refused = new Set(units.filter((unit) => !faults.attempt(() => meetsDemands(unit))));
  for (const { group, error } of failures) {
    if (!group.some((cell) => refused.has(cell.unit))) faults.absorb(error);
  }
}
