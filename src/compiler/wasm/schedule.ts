/** Puts the work of a routine in order: single nodes, loops, and the storing of results. */
import { components } from '../../language/order.js';
import type { Graph } from '../graph.js';
import { Op } from '../ops.js';
import { needed } from '../traverse.js';
import { repeatsIn, type Repeat, type Turn } from './repetition.js';

/** Compute a node, store one, or run a loop. */
export type Step = Turn | Repeat;

export const isStore = ({ position, place }: Turn) => position !== undefined || place !== undefined;

/** `argumentsOf` gives the place of a call's first argument. */
export function stepsOf(
  graph: Graph,
  stores: readonly Turn[],
  isLeaf: (node: number) => boolean,
  argumentsOf: (call: number) => number,
): Step[] {
  const order = needed(
    graph,
    stores.map(({ node }) => node),
    isLeaf,
  );
  const repeats = repeatsIn(graph, order, stores, isLeaf);
  const looped = new Set<Turn>();
  const loopOf = new Map<number, Repeat>();
  for (const repeat of repeats) {
    for (const turn of repeat.turns) {
      if (isStore(turn)) looped.add(turn);
      else loopOf.set(turn.node, repeat);
    }
  }
  const single = stores.filter((store) => !looped.has(store));
  const storesOf = new Map<number, Turn[]>();
  for (const store of single) {
    const list = storesOf.get(store.node) ?? [];
    if (list.push(store) === 1) storesOf.set(store.node, list);
  }

  const needs = (item: number | Repeat): (number | Repeat)[] => {
    if (typeof item !== 'number')
      return item.inputs.flatMap((nodes) => nodes.filter((node) => !isLeaf(node)));
    const loop = loopOf.get(item);
    return loop ? [loop] : isLeaf(item) ? [] : graph.operands(item);
  };
  const tops = [...single.map(({ node }) => node), ...repeats];
  const steps: Step[] = [];
  for (const item of repeats.length > 0 ? components(tops, needs).flat() : order) {
    if (typeof item !== 'number') {
      steps.push(item);
      continue;
    }
    // A call may have more arguments than fit in one function, so each is a step of its own.
    const isComputed = !isLeaf(item) && graph.op[item] !== Op.result && !loopOf.has(item);
    if (isComputed && graph.op[item] === Op.call) {
      const first = argumentsOf(item);
      graph.operands(item).forEach((node, i) => steps.push({ node, place: first + i }));
    }
    if (isComputed) steps.push({ node: item });
    for (const store of storesOf.get(item) ?? []) steps.push(store);
  }
  return steps;
}
