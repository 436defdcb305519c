/** Which way signals flow through a diagram: its forward path, and what feeds back. */
import { components, isCycle } from '../../language/order.js';
import { arrivalsAt, linesOf, type Part, type Target } from './netlist.js';

export interface Flow {
  /** Each part after those that feed it, but for the wires that close loops. */
  order: Part[];
  closing: Set<Target>;
  /** The parts in feedback paths. */
  returning: Set<Part>;
  /** Where the forward path leaves each loop. */
  exits: Part[];
}

export const departuresFrom = ({ nets }: Part) => nets.flatMap(linesOf);

/** The field's own names for what a plant gives out. */
const MEASURED = ['y', 'x'];

/**
 * `loop` is in the order of the flow. A gain or a sum at its end more likely serves the feedback.
 */
function exitOf(loop: readonly Part[], outputs: readonly string[]): Part {
  const later = loop.slice(1).reverse();
  const gives = (name: string) => (part: Part) =>
    part.nets.some((net) => net.outputs.includes(name));
  const isBlock = ({ block }: Part) => !['triangle', 'circle'].includes(block.look?.shape ?? '');
  const isRead = (part: Part) =>
    outputs.some((name) => gives(name)(part)) ||
    departuresFrom(part).some((target) => !loop.includes(target.part));
  const tests = [
    ...MEASURED.map(gives),
    (part: Part) => isRead(part) && isBlock(part),
    isRead,
    isBlock,
  ];
  return tests.flatMap((test) => later.find(test) ?? [])[0] ?? loop[loop.length - 1];
}

const isComparator = ({ block }: Part) => block.look?.signs?.includes('-') ?? false;

export function flowOf(parts: readonly Part[]): Flow {
  const flow: Flow = { order: [], closing: new Set(), returning: new Set(), exits: [] };
  const ranks = new Map(parts.map((part, rank) => [part, rank]));
  const feeding = (part: Part) =>
    arrivalsAt(part).flatMap((target) => (flow.closing.has(target) ? [] : target.net.part));

  /** A loop begins where a signal enters it: at its first comparator, or else its first block. */
  const sort = (some: readonly Part[], onLoop?: (loop: Part[]) => void) => {
    const among = new Set(some);
    const needs = (part: Part) => feeding(part).filter((source) => among.has(source));
    for (const group of components(some, needs)) {
      if (!isCycle(group, needs)) {
        flow.order.push(group[0]);
        continue;
      }
      group.sort((a, b) => (ranks.get(a) as number) - (ranks.get(b) as number));
      const members = new Set(group);
      const entered = group.filter((part) => feeding(part).some((from) => !members.has(from)));
      const entry = entered.find(isComparator) ?? entered[0] ?? group[0];
      for (const target of arrivalsAt(entry))
        if (members.has(target.net.part)) flow.closing.add(target);
      const first = flow.order.length;
      sort(group);
      onLoop?.(flow.order.slice(first));
    }
  };

  const outputs = parts.flatMap(({ nets }) => nets.flatMap((net) => net.outputs));
  sort(parts, (loop) => {
    const forward = new Set([exitOf(loop, outputs)]);
    flow.exits.push(...forward);
    for (const part of forward)
      for (const from of feeding(part)) if (loop.includes(from)) forward.add(from);
    for (const part of loop) if (!forward.has(part)) flow.returning.add(part);
  });
  for (const part of flow.order.toReversed()) {
    const targets = departuresFrom(part);
    const isSource = !part.isInput && part.inputs.length === 0 && targets.length > 0;
    if (isSource && targets.every((target) => flow.returning.has(target.part)))
      flow.returning.add(part);
  }
  return flow;
}

export const feedsBack = ({ closing, returning }: Flow, target: Target) =>
  closing.has(target) || returning.has(target.part) || returning.has(target.net.part);
