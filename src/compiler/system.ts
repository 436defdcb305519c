/** The compiler's last stage: closes loops, differentiates, and makes the code. */
import type { Instance } from '../diagram/instance.js';
import { placing } from '../diagram/faults.js';
import type { Graph } from './graph.js';
import { withKinks } from './kinks.js';
import { latchesOf, type Latch } from './latches.js';
import { areLinear } from './linearity.js';
import { lower, type Requests } from './lower.js';
import { CURVED, HELD, Op } from './ops.js';
import {
  listsOf,
  ownPartOf,
  type Assignment,
  type ClockPlan,
  type EventPlan,
  type Plan,
  type StreamPlan,
  type Variation,
} from './plan.js';
import { digitiseAll } from './sampling/digitise.js';
import { sparsityOf, type Sparsity } from './sparsity.js';
import { substitute, type Loop } from './substitute.js';
import { alongStates, tangentsOf } from './tangent.js';
import type { Replacements } from './tape.js';
import { needed } from './traverse.js';
import { Emitter, type Routine } from './wasm/emitter.js';
import { turnsOf } from './wire-order.js';

/** Where a value goes: an index into the states, or ~place for a slot. */
export interface Writer extends Routine {
  readonly targets: Int32Array;
}

/** An immutable compiled diagram. */
export interface System {
  readonly plan: Plan;
  readonly code: Uint8Array<ArrayBuffer>;
  /** Where the values of latches, hoisted nodes and calls are kept. */
  readonly places: ReadonlyMap<number, number>;

  /** The numbers that have been bound since it was compiled. */
  readonly replaced?: Replacements;
  readonly outputRoom: number;

  readonly hold: Routine;
  readonly derivatives: Routine;
  readonly tangents: Routine;
  readonly log: Routine;
  /** Linear ones are as smooth as the states, whatever the length of a step. */
  readonly measures: Routine & { isLinear: boolean };
  /** The held values that the derivatives read. The solver restarts if one changes. */
  readonly watched: Int32Array;
  /** With a variation it is that of the states alone, which serves for each copy too. */
  sparsity(): Sparsity;

  /** The first `curvedLatches` have guards that must be scanned; the rest are linear in time. */
  readonly latches: readonly Latch[];
  readonly curvedLatches: number;
  readonly curvedGuards: Routine;
  /** Every guard, and then the tangent of each. */
  readonly guards: Routine;

  readonly first: Writer;
  readonly holds: Writer;
  /** Those again, and then the updates of every clock that follow from them. */
  readonly ticks: Routine;
  readonly follows: Writer;
  /** The rates of the followed values that move, for a given motion of the states. */
  readonly followedRates: Routine;
  readonly clocks: readonly (ClockPlan & { update: Writer })[];
  readonly triggers: Routine;
  /** The same, with the sign that a number has, not the one that it is about to have. */
  readonly firstTriggers: Routine;
  readonly events: readonly (EventPlan & { turn: number; reset: Writer; isHeld: boolean })[];
  readonly streams: readonly (StreamPlan & { turn: number; sample: Routine })[];
  readonly loops: readonly (Loop & { body: Routine })[];
  /** Each routine gives the signal, and then the length of the delay. */
  readonly delays: readonly {
    owner: number;
    record: Routine;
    /** Whether a derivative or a delayed signal reads it: a step then depends on its own past. */
    feedsBack: boolean;
    isFixed: boolean;
    longest: number;
  }[];
  /** The routines give `guardTangents`, and if there are events the rates of the logged signals. */
  readonly variation?: Variation & { guardRoutine: Routine; rateRoutine: Routine };
}

/** Lets assignments read each other's results, so that one pass of them is enough. */
function chained(graph: Graph, { targets, values }: Assignment, loops: Loop[]): Assignment {
  const definitions = new Map(targets.map((target, i) => [target, values[i]]));
  return { targets, values: targets.map(substitute(graph, targets, definitions, loops, 'opaque')) };
}

/** What the outputs and the updates have in common is then worked out once. */
function wholeTick({ graph, holds, clocks }: Plan): number[] {
  const roots = [...holds.targets, ...clocks.flatMap(({ updates }) => updates.values)];
  const definitions = new Map(holds.targets.map((target, i) => [target, holds.values[i]]));
  return roots.map(substitute(graph, roots, definitions, [], 'opaque'));
}

function delaysIn(graph: Graph, roots: readonly number[]): Set<number> {
  const calls = needed(graph, roots)
    .filter((node) => graph.op[node] === Op.call)
    .map((node) => graph.calls[graph.a[node]]);
  return new Set(calls.flatMap((call) => (call.kind === 'delay' ? [call.index] : [])));
}

/** Rewrites the plan's lists without aliases and with their corners. Gives its algebraic loops. */
export function close(plan: Plan, aliases: Map<number, number>): Loop[] {
  const { graph } = plan;
  const loops: Loop[] = [];
  const lists = listsOf(plan);
  const closed = substitute(graph, lists.flat(), aliases, loops, 'open');
  for (const list of lists) list.forEach((node, i) => (list[i] = closed(node)));
  const { latched, exact } = withKinks(graph, lists.flat());
  const stepped = new Set([
    plan.derivatives,
    plan.followed,
    plan.measured.bends,
    ...plan.delays.map((delay) => delay.signal),
  ]);
  for (const list of lists)
    list.forEach((node, i) => (list[i] = stepped.has(list) ? latched(node) : exact(node)));
  return loops;
}

export const isHeld = (graph: Graph, { isSampled, firstTriggers }: EventPlan) =>
  !isSampled && !firstTriggers.some((node) => graph.moves(node));

/** Makes the code for a plan that is closed. */
export function emitted(plan: Plan, loops: Loop[]): System {
  const { graph, variation } = plan;
  const slopes = ownPartOf(plan, plan.derivatives);
  const emitter = new Emitter(graph);
  const withTangents = (nodes: readonly number[]) => tangentsOf(graph, nodes, alongStates(graph));
  const writer = ({ targets, values }: Assignment): Writer => ({
    ...emitter.routine(values),
    targets: Int32Array.from(targets, (node) =>
      graph.op[node] === Op.state ? graph.a[node] : ~graph.a[node],
    ),
  });

  const latches = latchesOf(plan, (node) => emitter.placeOf(node));
  const guards = latches.map(({ guard }) => guard);
  const curved = guards.filter((guard) => graph.varies[guard] & CURVED);
  const turns = turnsOf(plan);
  const holds = chained(graph, plan.holds, loops);
  const integrated = needed(graph, plan.derivatives, (node) => !graph.moves(node));
  const fedBack = delaysIn(graph, [
    ...plan.derivatives,
    ...plan.delays.flatMap((delay) => delay.signal),
  ]);
  let sparsity: Sparsity | undefined;

  const routines = {
    derivatives: emitter.movingRoutine(plan.derivatives),
    tangents: emitter.movingRoutine(withTangents(slopes)),
    log: emitter.movingRoutine(plan.logged),
    measures: {
      ...emitter.movingRoutine(plan.measured.values),
      isLinear: areLinear(graph, plan.measured.values),
    },
    curvedGuards: emitter.movingRoutine(curved),
    guards: emitter.movingRoutine([...guards, ...withTangents(guards)]),
    first: writer(chained(graph, plan.first, loops)),
    holds: writer(holds),
    ticks: emitter.routine(loops.length > 0 ? [] : wholeTick(plan)),
    follows: writer(plan.follows),
    followedRates: emitter.movingRoutine(
      withTangents(plan.followed.filter((node) => graph.moves(node))),
    ),
    clocks: plan.clocks.map((clock) => ({ ...clock, update: writer(clock.updates) })),
    triggers: emitter.routine(plan.events.flatMap((event) => event.triggers)),
    firstTriggers: emitter.routine(plan.events.flatMap((event) => event.firstTriggers)),
    events: plan.events.map((event, i) => ({
      ...event,
      turn: turns[i],
      reset: writer(event.set),
      isHeld: isHeld(graph, event),
    })),
    streams: plan.streams.map((stream, i) => ({
      ...stream,
      turn: turns[plan.events.length + i],
      sample: emitter.routine(stream.inputNodes),
    })),
    delays: plan.delays.map(({ owner, signal, time, longest }, index) => ({
      owner,
      record: emitter.movingRoutine([...signal, ...time]),
      feedsBack: fedBack.has(index),
      isFixed: graph.varies[time[0]] === 0,
      longest,
    })),
    loops: loops.map((loop) => ({ ...loop, body: emitter.routine(loop.roots) })),
    variation: variation && {
      ...variation,
      guardRoutine: emitter.movingRoutine(variation.guardTangents),
      rateRoutine: emitter.movingRoutine(
        plan.events.length > 0 ? withTangents(ownPartOf(plan, plan.logged)) : [],
      ),
    },
    hold: emitter.holdRoutine(),
  };
  const watched = integrated
    .filter((node) => !graph.moves(node) && graph.varies[node] & HELD)
    .map((node) => (graph.op[node] === Op.slot ? graph.a[node] : emitter.placeOf(node)));

  return {
    ...routines,
    plan,
    code: emitter.encode(),
    places: emitter.places,
    outputRoom: emitter.outputRoom,
    watched: Int32Array.from(watched),
    sparsity: () => (sparsity ??= sparsityOf(graph, slopes)),
    latches,
    curvedLatches: curved.length,
  };
}

/** The same code with other numbers, and with the blocks that those belong to. */
export function rebound(system: System, replaced: Replacements, instances: Instance[]): System {
  const x0 = system.plan.x0.slice();
  for (const { first, offset } of system.plan.states) {
    const now = first && replaced.get(first);
    if (now) x0.set(now, offset);
  }
  return { ...system, replaced, plan: { ...system.plan, x0, instances } };
}

export function compileSystem(root: Instance, requests: Requests): System {
  return placing(root.place, 'this diagram is too large', () => {
    const { plan, aliases } = lower(root, requests);
    const loops = close(plan, aliases);
    digitiseAll(plan);
    return emitted(plan, loops);
  });
}
