/** Which diagrams can have plain steps and plain ticks. */
import { Op } from '../../compiler/ops.js';
import type { System } from '../../compiler/system.js';
import { needed } from '../../compiler/traverse.js';

/** The script has lines for each clock and for each value that a tick sets. */
const MOST = { clocks: 16, heldValues: 1000 };

/** Delays, followers, algebraic loops and functions need JavaScript in every step. */
export const hasPlainSteps = ({ delays, loops, followedRates, plan }: System) =>
  delays.length + loops.length + followedRates.roots.length + plan.foreign.length === 0;

/** Whether a tick can set nothing off, as long as it takes no curved guard past an edge. */
export function hasPlainTicks(system: System): boolean {
  const { clocks, holds, hold, events, streams, latches, curvedLatches, plan } = system;
  const count = [holds, ...clocks.map(({ update }) => update), hold].reduce(
    (sum, { roots }) => sum + roots.length,
    0,
  );
  if (clocks.length > MOST.clocks || count > MOST.heldValues) return false;
  const { graph } = plan;
  const ticked = new Set([
    ...holds.targets,
    ...clocks.flatMap(({ update }) => [...update.targets]),
  ]);
  const listeners = [
    events.map(({ triggers }) => triggers),
    streams.map(({ on, inputNodes }) => (on === 'change' ? inputNodes : [])),
    latches.slice(curvedLatches).map(({ guard }) => guard),
  ].flat(2);
  const isTicked = (node: number) => graph.op[node] === Op.slot && ticked.has(~graph.a[node]);
  // A trigger that is not located is looked at in every instant, and so at every tick.
  const isUnlocated = events.some(({ triggers }) => triggers.some((node) => graph.moves(node)));
  return !isUnlocated && !needed(graph, listeners).some(isTicked);
}
