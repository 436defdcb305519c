/** What a diagram does, in terms of nodes: the compiler's result before any code is made. */
import type { EventRule, StreamBlock } from '../diagram/definition.js';
import type { Instance } from '../diagram/instance.js';
import type { Shape } from '../language/value.js';
import type { Delay, Foreign } from './algebra.js';
import type { Graph } from './graph.js';

/** A named run of numbers within a vector. */
export interface Span {
  readonly name: string;
  readonly shape: Shape;
  readonly offset: number;
}

/** New values for nodes that are states or slots. */
export interface Assignment {
  targets: number[];
  values: number[];
}

export const nothing = (): Assignment => ({ targets: [], values: [] });

export function assign({ targets, values }: Assignment, target: number, value: number): void {
  targets.push(target);
  values.push(value);
}

export interface Timing {
  readonly period: number;
  readonly offset: number;
}

/** The sampled blocks that share a period and an offset. */
export interface ClockPlan extends Timing {
  readonly owners: number[];
  /** A slot that is 1 during a tick. */
  readonly due: number;
  readonly updates: Assignment;
}

export interface EventPlan extends Pick<EventRule, 'direction' | 'stop' | 'warn' | 'fail'> {
  readonly owner: number;
  readonly name: string;
  readonly isCondition: boolean;
  /** It only keeps a follower up to date, and is not logged. */
  readonly isSilent?: boolean;
  /** It watches samples of something that moves. */
  readonly isSampled?: boolean;
  /** For each element, the truth of the condition or the sign of the number. */
  readonly triggers: number[];
  readonly firstTriggers: number[];
  readonly set: Assignment;
}

export interface StreamPlan {
  readonly owner: number;
  readonly definition: StreamBlock;
  readonly on: 'change' | 'step' | 'end' | Timing;
  readonly inputs: Span[];
  readonly inputNodes: number[];
  /** Their offsets are places in memory. */
  readonly outputs: Span[];
  readonly outputNodes: number[];
}

/** A port at which a linear analysis adds a small change, or cuts a loop. */
export interface Tap extends Omit<Span, 'offset'> {
  readonly slots: number[];
  /** The signal before the change. */
  readonly sources: number[];
}

/**
 * Of a plan that carries tangents along `count` directions. Its states, and its logged and measured
 * signals, are each followed by as many copies that hold those.
 */
export interface Variation {
  readonly count: number;
  /** The places of the states' slopes just before an instant, and of the tangents of its time. */
  readonly slopes: number;
  readonly shifts: number;
  /** For each direction and the place of a number, that of its tangent. */
  readonly places: readonly ReadonlyMap<number, number>[];
  /** The delays after so many carry tangents. */
  readonly ownDelays: number;
  readonly guards: readonly number[];
  readonly guardTangents: number[];
}

/** Slots for some values at this tick of a part, and at the one before. */
export interface Sampled {
  readonly name: string;
  readonly now: readonly number[];
  readonly last: readonly number[];
}

/** A part of a diagram that runs as on a device: all that it holds changes only at its ticks. */
export interface PartPlan {
  /** The subsystem or block that has the sample period. */
  readonly top: number;
  readonly clock: ClockPlan;
  /** Slots for the time of the tick, and for the length of a step in `overTick`. */
  readonly time: number;
  readonly dt: number;
  /** It chooses the held value of an output in the slopes, and the new one in all else. */
  readonly between: number;
  readonly inputs: Sampled[];
  readonly outputs: Sampled[];
  /** The samples that delays read, each with the signal that it is of. */
  readonly delayed: (Sampled & { signal: number[] })[];
  /** What the inputs and the outputs become at a tick. */
  readonly taken: Assignment;
  readonly given: Assignment;
  /** What is kept for the next tick. */
  readonly memories: Assignment;
  readonly slopes: Assignment;
  readonly overTick: Assignment;
  /** Its lists of nodes: those that lead from tick to tick, and those evaluated at one. */
  readonly lists: { between: number[][]; atTicks: number[][] };
  /** New slots, which a linear analysis counts among its variables. */
  slots(name: string, shape: Shape, isState: boolean, owner?: number): number[];
}

export interface Plan {
  readonly graph: Graph;
  /** By owner. */
  readonly instances: Instance[];
  /** `isWritten` if the diagram spells out the state's equation, and so chooses its unit. */
  readonly states: (Span & { owner: number; isWritten: boolean; first?: Float64Array })[];
  /** First values, where they are fixed. */
  readonly x0: Float64Array;
  /** First values that read signals. */
  readonly first: Assignment;
  readonly derivatives: number[];
  /** What the outputs of sampled blocks become at an instant. */
  readonly holds: Assignment;
  /** A slot that is 1 during the first instant. */
  readonly starting: number;
  /** The states that follow a value, each with that value. */
  readonly follows: Assignment;
  /** Those values again, with their corners latched, to find where they turn. */
  readonly followed: number[];
  readonly clocks: ClockPlan[];
  readonly events: EventPlan[];
  readonly streams: StreamPlan[];
  readonly delays: Delay[];
  readonly foreign: Foreign[];
  /** The diagram's own inputs. Their offsets are places in memory. */
  readonly inputs: (Span & { nodes: readonly number[] })[];
  readonly taps: Tap[];
  /** The nodes of the continuous states whose slope is zero, whatever their blocks are fed. */
  readonly inert: Set<number>;
  /** The values that blocks hold between instants. Their offsets are places in memory. */
  readonly held: (Span & { owner: number; isState: boolean })[];
  /** The diagram's outputs, and then the probes. */
  readonly columns: Span[];
  readonly logged: number[];
  /** The signals that are summed up over time. `bends` are the same, with corners latched. */
  readonly measured: { columns: Span[]; values: number[]; bends: number[] };
  /** Those that are yet to be turned into holds and updates, the innermost first. */
  readonly parts: PartPlan[];
  /** What a sample period has changed. */
  readonly notices: string[];
  readonly variation?: Variation;
}

/** The first part of such a list, without the tangents. */
export const ownPartOf = <T>({ variation }: Plan, list: readonly T[]) =>
  variation ? list.slice(0, list.length / (variation.count + 1)) : list;

/** Every list of nodes that a run evaluates. */
export const listsOf = (plan: Plan): number[][] => [
  plan.derivatives,
  plan.logged,
  plan.first.values,
  plan.holds.values,
  plan.follows.values,
  plan.followed,
  plan.measured.values,
  plan.measured.bends,
  plan.variation?.guardTangents ?? [],
  ...plan.clocks.map((clock) => clock.updates.values),
  ...plan.events.flatMap((event) => [event.triggers, event.firstTriggers, event.set.values]),
  ...plan.streams.map((stream) => stream.inputNodes),
  ...plan.parts.flatMap(({ lists }) => [...lists.between, ...lists.atTicks]),
  ...plan.taps.map((tap) => tap.sources),
  ...plan.delays.flatMap((delay) => [delay.signal, delay.time]),
];
