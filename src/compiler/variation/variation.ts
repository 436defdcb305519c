/**
 * Extends a compiled diagram by its tangents along some parameters. States, held values, delayed
 * signals and logged ones all get theirs, so that the scheduler runs it as it does any other.
 */
import type { Delay } from '../algebra.js';
import { HELD, LatchKind, type Call } from '../ops.js';
import type { Assignment, Plan } from '../plan.js';
import { emitted, type System } from '../system.js';
import { needed } from '../traverse.js';
import { Direction, sourceOf, type Common, type Support } from './direction.js';
import { reachIn, tablesReadBy } from './reach.js';

/** Why a parameter that reaches these nodes has no tangents, if it has none. */
function obstacleIn(system: System, isReached: Uint8Array, tables: ReadonlySet<number>) {
  const { plan, streams, loops } = system;
  const fed = streams.find(({ inputNodes }) => inputNodes.some((node) => isReached[node]));
  if (fed) return `it bears on the stream block ${plan.instances[fed.owner].path}`;
  const inLoops = needed(
    plan.graph,
    loops.flatMap(({ roots }) => roots),
  );
  return inLoops.some((node) => tablesReadBy(plan, node).some((table) => tables.has(table)))
    ? 'it is in a table inside an algebraic loop'
    : undefined;
}

/** Each delay that is reached gets a twin, which carries the tangents of its signal. */
function twinDelays({ graph, delays }: Plan, count: number) {
  const twins = new Map<number, { index: number; results: number[] }>();
  const delayed = (node: number, direction: number) => {
    const { index, size, args } = graph.calls[graph.a[node]] as Call & { index: number };
    let twin = twins.get(index);
    if (!twin) {
      const own = delays.length + twins.size;
      const piece = graph.latch(args[0], LatchKind.delay, own);
      const call = { index: own, args: [args[0], piece], size: count * size };
      twins.set(index, (twin = { index: own, results: graph.results({ kind: 'delay', ...call }) }));
    }
    return twin.results.slice(direction * size, (direction + 1) * size);
  };
  // Their signals may read further delays, which the loop then comes to as well.
  const plans = (tangentsOf: (nodes: readonly number[]) => number[]) => {
    const made: Delay[] = [];
    for (const index of twins.keys())
      made.push({ ...delays[index], signal: tangentsOf(delays[index].signal) });
    return made;
  };
  return { delayed, plans };
}

function extended(system: System, supports: readonly Support[], reached: Uint8Array[]) {
  const { plan } = system;
  const { graph, x0, states, measured } = plan;
  const count = supports.length;
  const [slopes, shifts] = [graph.slots(x0.length, HELD), graph.slots(count, HELD)];
  const twins = twinDelays(plan, count);
  const common: Common = { plan, slopes, delayed: twins.delayed };
  const directions = supports.map(
    (support, k) => new Direction(common, k, support, reached[k], shifts[k]),
  );
  const tangents = (nodes: readonly number[]) => directions.flatMap((each) => each.of(nodes));
  const both = (nodes: readonly number[]) => [...nodes, ...tangents(nodes)];
  const joined = (own: Assignment, kind: 'assignment' | 'reset'): Assignment => {
    const parts = [own, ...directions.map((each) => each[kind](own))];
    return {
      targets: parts.flatMap(({ targets }) => targets),
      values: parts.flatMap(({ values }) => values),
    };
  };
  const guards = [...new Set(system.latches.map(({ guard }) => guard))];
  const guardTangents = tangents(guards);
  const varied = {
    ...plan,
    x0: new Float64Array((count + 1) * x0.length),
    states: [
      ...states,
      ...directions.flatMap((_, k) =>
        states.map(({ name, shape, owner, offset }) => ({
          ...{ name: `a derivative of ${name}`, shape, owner, isWritten: false },
          offset: (k + 1) * x0.length + offset,
        })),
      ),
    ],
    derivatives: both(plan.derivatives),
    logged: both(plan.logged),
    // At the end of a piece, only a latched corner has the tangent of the side that it came from.
    measured: { ...measured, values: [...measured.values, ...tangents(measured.bends)] },
    first: joined({ targets: plan.first.targets, values: [...system.first.roots] }, 'assignment'),
    holds: joined({ targets: plan.holds.targets, values: [...system.holds.roots] }, 'assignment'),
    follows: joined(plan.follows, 'reset'),
    clocks: plan.clocks.map((each) => ({ ...each, updates: joined(each.updates, 'assignment') })),
    events: plan.events.map((each) => ({ ...each, set: joined(each.set, 'reset') })),
  };
  const variation = {
    count,
    slopes: graph.a[slopes[0] ?? graph.zero],
    shifts: graph.a[shifts[0]],
    places: directions.map(({ places }) => places),
    ownDelays: plan.delays.length,
    guards,
    guardTangents,
  };
  const delays = [...plan.delays, ...twins.plans(tangents)];
  return { plan: { ...varied, delays, variation }, seeds: directions.map(({ seeds }) => seeds) };
}

export interface Varied {
  /** For each support, why it is left out, if it is. */
  readonly obstacles: (string | undefined)[];
  /** With the tangents of the others, in order. Undefined if there are none. */
  readonly system?: System;
  /** For each of those, the arrays under which the tangents of its support are bound. */
  readonly seeds: ReadonlyMap<Float64Array, Float64Array>[];
}

/** It adds to the graph and the layout of `system`, which must not be run afterwards. */
export function withVariation(system: System, supports: readonly Support[]): Varied {
  const reach = reachIn(system);
  const sources = supports.map((support) => sourceOf(system.plan, support));
  const reached = sources.map(reach);
  const obstacles = sources.map(({ tables }, k) => obstacleIn(system, reached[k], tables));
  const isKept = (_: unknown, k: number) => obstacles[k] === undefined;
  if (!supports.some(isKept)) return { obstacles, seeds: [] };
  const { plan, seeds } = extended(system, supports.filter(isKept), reached.filter(isKept));
  return { obstacles, seeds, system: emitted(plan, [...system.loops]) };
}
