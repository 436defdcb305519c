/** All that a small change can move in a diagram, each with the node of its equation. */
import type { Plan, Span, Timing } from '../compiler/plan.js';
import { HELD, Op } from '../compiler/ops.js';
import { needed } from '../compiler/traverse.js';
import { elementName, sizeOf } from '../language/value.js';
import { range } from '../lti/system.js';

/**
 * The equation of a `state` gives its slope. At each tick, that of a `held` output gives its new
 * value, and then that of a `sampled` state its next one. That of a `delayed` signal gives what
 * goes into the delay. An `opaque` value changes in ways that have no slope. One that is `solved`
 * has been replaced by its equation wherever it was read.
 */
export type Kind =
  'state' | 'sampled' | 'held' | 'delayed' | 'opaque' | 'solved' | 'input' | 'output';

export interface Variable {
  readonly name: string;
  readonly kind: Kind;
  readonly owner: number;
  /** The node that stands for it in the graph. */
  readonly leaf?: number;
  readonly equation?: number;
  /** What decides when an event or a stream sets it, and to what. */
  readonly setters?: readonly number[];
  readonly timing?: Timing;
  /** Which delay it comes out of, and which element of that it is. */
  readonly line?: readonly [number, number];
  /** In seconds. */
  readonly delay?: number;
}

export const namesOf = ({ name, shape }: Omit<Span, 'offset'>) =>
  range(sizeOf(shape)).map((i) => elementName(name, shape, i));

/** An event that only frozen values can set off is left out. */
function settersOf(plan: Plan, frozen: ReadonlySet<number>): Map<number, number[]> {
  const { graph, events, streams } = plan;
  const isLive = (node: number) =>
    graph.op[node] === Op.latch ||
    (graph.arity(node) === 0 && graph.varies[node] !== 0 && !frozen.has(node));
  const setters = new Map<number, number[]>();
  const add = (targets: number[], nodes: number[]) => {
    for (const target of targets) setters.set(target, [...(setters.get(target) ?? []), ...nodes]);
  };
  for (const { triggers, set } of events)
    if (needed(graph, triggers).some(isLive)) add(set.targets, [...triggers, ...set.values]);
  for (const { inputNodes, outputNodes } of streams) add(outputNodes, inputNodes);
  return setters;
}

/** What can never move is left out, and so is what `isFrozen`. */
export function variablesOf(
  plan: Plan,
  isFrozen: (owner: number, name: string) => boolean,
): Variable[] {
  const { graph, holds, clocks, instances } = plan;
  const frozen = plan.held.flatMap(({ owner, ...span }) =>
    namesOf(span).flatMap((name, i) =>
      isFrozen(owner, name) ? graph.slot(span.offset + i, HELD) : [],
    ),
  );
  const setters = settersOf(plan, new Set(frozen));
  const equations = new Map(
    [holds, ...clocks.map(({ updates }) => updates)].flatMap(({ targets, values }) =>
      targets.map((target, i) => [target, values[i]] as const),
    ),
  );
  const timings = new Map(clocks.flatMap((clock) => clock.owners.map((owner) => [owner, clock])));
  const stored = (own: Variable & { leaf: number }, moves: boolean): Variable[] => {
    const set = setters.get(own.leaf) ?? [];
    if (isFrozen(own.owner, own.name) || !(moves || set.length > 0)) return [];
    return [moves ? { ...own, setters: set } : { ...own, kind: 'opaque', setters: set }];
  };
  const states = plan.states.flatMap(({ owner, ...span }) =>
    namesOf(span).flatMap((name, i) => {
      const [leaf, equation] = [
        graph.leaf('state', span.offset + i),
        plan.derivatives[span.offset + i],
      ];
      return stored({ name, kind: 'state', owner, leaf, equation }, !plan.inert.has(leaf));
    }),
  );
  const held = plan.held.flatMap(({ owner, isState, ...span }) =>
    namesOf(span).flatMap((name, i) => {
      const leaf = graph.slot(span.offset + i, HELD);
      const [equation, timing] = [equations.get(leaf), timings.get(owner)];
      const kind = isState ? 'sampled' : 'held';
      return stored({ name, kind, owner, leaf, equation, timing }, (equation ?? leaf) !== leaf);
    }),
  );
  const delayed = plan.delays.flatMap(({ owner, signal }, delay) =>
    signal.map((equation, i): Variable => {
      const name = `${instances[owner].path}.delay${signal.length > 1 ? `[${i}]` : ''}`;
      return { name, kind: 'delayed', owner, equation, line: [delay, i] };
    }),
  );
  return [...states, ...held, ...delayed];
}
