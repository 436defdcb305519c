/**
 * Takes the continuous states of a part from the last tick to this one. Its inputs run on a line
 * between their two samples, and its outputs are held. The method is Alexander's diagonally
 * implicit one of order 2 (1977), with one Newton step to a stage. It is L-stable, and its last
 * stage ends on the new inputs, so a fast filter gives its steady response.
 */
import type { Graph } from '../graph.js';
import { HELD } from '../ops.js';
import { assign, nothing, type Assignment, type PartPlan } from '../plan.js';
import { rewriter } from '../substitute.js';
import { inverseOf, productOf, solverOf, type NodeMatrix } from './elimination.js';
import { groupOf, loopsOf, readersOf, type Equations, type Group, type Mode } from './groups.js';

/** Each stage is implicit over this share of the period. */
export const GAMMA = 1 - Math.SQRT1_2;
/** The share of the period that is left at the end of each stage. */
export const RESTS = [1 - GAMMA, 0];
/** The second stage starts from this many times the change of the first. */
export const CARRY = (1 - GAMMA) / GAMMA;
export const LARGEST_INVERTED = 6;

/** Both stages are the same equations. */
export interface Stage {
  /** A slot for one of the `RESTS`. */
  readonly rest: number;
  readonly states: readonly number[];
  /** For each state a slot, which starts at zero, for how far it has moved since the last tick. */
  readonly changes: Assignment;
}

export interface StageOptions {
  isWanted?(state: number): boolean;
  /** Gives the inverse of I - step J, unless the graph is to work it out. */
  invert?(jacobian: NodeMatrix): NodeMatrix | undefined;
}

/**
 * What the slots of the time and the inputs stand for, when the share `rest` of the period is left.
 * The delayed samples of a signal that is held between ticks are held too.
 */
export function inputsAt(
  graph: Graph,
  part: PartPlan,
  { delayed, moving }: Equations,
  rest: number,
  suffix = '',
): Map<number, number> {
  const back = (node: number, span: number) =>
    graph.select(rest, graph.binary('subtract', node, graph.binary('multiply', rest, span)), node);
  const period = graph.literal(part.clock.period);
  const present = new Map([
    [part.time, back(part.time, period)],
    [part.dt, back(period, period)],
  ]);
  const moved = readersOf(graph, delayed, moving);
  for (const { now, last } of part.delayed) present.set(now[0], last[0]);
  for (const { name, now, last } of [
    ...part.inputs,
    ...part.delayed.filter((_, i) => moved.has(delayed[i])),
  ]) {
    const line = now.map((sample, i) => back(sample, graph.binary('subtract', sample, last[i])));
    line.forEach((node, i) => present.set(now[i], node));
    graph.labels?.add(part.top, line, name + suffix);
  }
  return present;
}

/** I - step J. */
const stageMatrixOf = (graph: Graph, jacobian: NodeMatrix, step: number) =>
  jacobian.map((row, i) =>
    row.map((entry, j) => {
      const stepped = graph.binary('multiply', graph.literal(step), entry);
      return graph.binary('subtract', graph.literal(Number(i === j)), stepped);
    }),
  );

export function stageInverseOf(
  graph: Graph,
  jacobian: NodeMatrix,
  step: number,
  { invert }: StageOptions,
): NodeMatrix {
  return invert?.(jacobian) ?? inverseOf(graph, stageMatrixOf(graph, jacobian, step));
}

class Staging implements Stage {
  readonly rest: number;
  readonly states: number[] = [];
  readonly changes = nothing();
  /** What the slots of inputs, states and the time stand for at this point of the stage. */
  private readonly present: Map<number, number>;
  private readonly slots = new Map<number, number>();

  constructor(
    private readonly graph: Graph,
    private readonly part: PartPlan,
    whole: Equations,
    private readonly options: StageOptions,
  ) {
    const { equations, overTick, moving } = whole;
    [this.rest] = graph.slots(1, HELD);
    this.present = inputsAt(graph, part, whole, this.rest);
    graph.labels?.beginPass('_guess');
    for (const state of equations.keys()) {
      this.slots.set(state, graph.slots(1, HELD)[0]);
      this.move(state, this.slots.get(state) as number);
    }
    graph.labels?.beginPass();
    for (const loop of loopsOf(graph, equations)) {
      const pairs = loop.map((state) => [state, equations.get(state) as number] as const);
      for (const [state, value] of pairs.filter(([state]) => overTick.has(state))) {
        this.present.delete(state);
        this.settle(state, graph.binary('subtract', rewriter(graph, this.present)(value), state));
      }
      this.solve(groupOf(graph, new Map(pairs.filter(([state]) => !overTick.has(state))), moving));
    }
  }

  private move(state: number, change: number): void {
    const value = this.graph.binary('add', state, change);
    this.graph.labels?.inherit(state, value);
    this.present.set(state, value);
  }

  private settle(state: number, change: number): void {
    this.graph.labels?.inherit(state, change, '_moved');
    this.states.push(state);
    assign(this.changes, this.slots.get(state) as number, change);
    this.move(state, change);
  }

  private solve({ states, modes, condition }: Group): void {
    const { graph } = this;
    const [then, otherwise] = modes.map((mode) => this.changesIn(mode, states));
    const test = condition === undefined ? undefined : this.movedBy(states)(condition);
    states.forEach((state, i) => {
      const change = test === undefined ? then[i] : graph.select(test, then[i], otherwise[i]);
      if (test !== undefined) graph.labels?.forks.add(change);
      this.settle(state, change);
    });
  }

  /** Gives nodes as they are once these states have moved by `changes`. */
  private movedBy(states: readonly number[], changes: readonly number[] = []) {
    const { graph, present } = this;
    const moved = new Map(
      changes.map((change, i) => [states[i], graph.binary('add', states[i], change)]),
    );
    return rewriter(graph, { get: (node) => moved.get(node) ?? present.get(node) });
  }

  /** The solution without the loop's saturations, if that leads out of them. */
  private startIn({ unlimited }: Mode, states: readonly number[]): number[] | undefined {
    if (!unlimited) return undefined;
    const { graph, slots } = this;
    const free = this.changesIn(unlimited.mode, states);
    const isBetter = graph.binary(
      'min',
      this.movedBy(states, free)(unlimited.areInside),
      this.movedBy(states)(unlimited.isAnyOutside),
    );
    const start = free.map((change, i) =>
      graph.select(isBetter, change, slots.get(states[i]) as number),
    );
    graph.labels?.add(graph.owners[states[0]], free, 'unlimited');
    graph.labels?.add(graph.owners[states[0]], start, 'start');
    return start;
  }

  /**
   * One step of Newton's method. For linear equations any start will do, and the last tick is the
   * cheapest.
   */
  private changesIn(mode: Mode, states: readonly number[]): number[] {
    const { graph } = this;
    const start = this.startIn(mode, states);
    const times = (factor: number, node: number) =>
      graph.binary('multiply', graph.literal(factor), node);
    const at = this.movedBy(states, mode.isLinear ? states.map(() => graph.zero) : start);
    const step = GAMMA * this.part.clock.period;
    const [slopes, jacobian] = [mode.slopes.map(at), mode.jacobian.map((row) => row.map(at))];
    graph.owner = graph.owners[states[0]];
    if (states.length > 1) graph.labels?.add(graph.owner, jacobian.flat());
    const isFrozen = slopes.every((slope) => slope === graph.zero);
    const earlier = states.map((state) =>
      isFrozen ? graph.zero : (this.slots.get(state) as number),
    );
    const carried = earlier.map((change, i) =>
      start
        ? graph.binary('subtract', times(CARRY, change), start[i])
        : times(mode.isLinear ? CARRY : CARRY - 1, change),
    );
    const residual = slopes.map((slope, i) => graph.binary('add', times(step, slope), carried[i]));
    const isSmall = mode.isStill && states.length <= LARGEST_INVERTED;
    const inverse = isSmall
      ? stageInverseOf(graph, jacobian, step, this.options)
      : this.options.invert?.(jacobian);
    graph.labels?.add(graph.owner, inverse?.flat(), 'inverse');
    if (states.length > 1) graph.labels?.add(graph.owner, residual, 'residual');
    const change = inverse
      ? productOf(graph, inverse, residual)
      : solverOf(graph, stageMatrixOf(graph, jacobian, step))(residual);
    if (mode.isLinear) return change;
    return change.map((node, i) => graph.binary('add', (start ?? earlier)[i], node));
  }
}

export const stageOf = (
  graph: Graph,
  part: PartPlan,
  equations: Equations,
  options: StageOptions,
): Stage => new Staging(graph, part, equations, options);

/** The new values of the states. */
export function bothStages(graph: Graph, { rest, states, changes }: Stage): Assignment {
  let moved = states.map(() => graph.zero);
  for (const share of RESTS) {
    const given = new Map(changes.targets.map((slot, i) => [slot, moved[i]]));
    graph.labels?.beginPass(share > 0 ? '_early' : '');
    moved = changes.values.map(rewriter(graph, given.set(rest, graph.literal(share))));
  }
  return {
    targets: [...states],
    values: states.map((state, i) => graph.binary('add', state, moved[i])),
  };
}
