import { components } from '../language/order.js';
import { sizeOf, withNodes } from '../language/value.js';
import { cellsReadBy, type Bound, type Cell } from './cells.js';
import { HELD, Op } from './ops.js';
import { Signals } from './signals.js';
import { needed } from './traverse.js';

/**
 * For each element of an equation, whether it reads an input of its block once zeros and fixed
 * choices are folded away. The block is lowered apart, as a constant input would fold away too.
 */
export function readsInputs(equation: Bound): boolean[] {
  const signals = new Signals();
  const { graph } = signals;
  const isComputed = ({ role, unit }: Cell) =>
    role === 'let' || (role === 'output' && unit.kind === 'continuous');
  const needs = (cell: Cell) => (isComputed(cell) ? cellsReadBy(cell.bound, 'values') : []);
  const cells = components(cellsReadBy(equation, 'values'), needs).flat();
  const values = cells.map(({ value }) => value);
  try {
    for (const cell of cells) {
      const size = sizeOf(cell.value);
      const nodes =
        cell.role === 'input'
          ? Array.from({ length: size }, () => graph.leaf('alias'))
          : graph.slots(size, HELD);
      cell.value = withNodes(cell.value, nodes);
    }
    for (const cell of cells)
      if (isComputed(cell) && cell.bound) cell.value = signals.evaluate(cell.bound);
    const readsAlias = (root: number) =>
      needed(graph, [root], () => false).some((node) => graph.op[node] === Op.alias);
    return signals.nodes(equation).map(readsAlias);
  } finally {
    cells.forEach((cell, i) => (cell.value = values[i]));
  }
}
