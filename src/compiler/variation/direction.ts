/** The tangents of a plan's nodes by one parameter, and the memory that they need. */
import { sizeOf } from '../../language/value.js';
import { HELD, Op } from '../ops.js';
import type { Assignment, Plan } from '../plan.js';
import { tangentsOf, type Along } from '../tangent.js';
import type { Source } from './reach.js';

/** What a direction changes to begin with. */
export interface Support {
  /** For each array of first numbers, which of its elements. */
  readonly arrays: ReadonlyMap<Float64Array, Uint8Array>;
  /** A state that its caller sets: a continuous one by its index, or another by ~place. */
  readonly state?: number;
}

export function sourceOf({ graph, states }: Plan, { arrays, state }: Support): Source {
  const marked = (first: number, values?: Float64Array) =>
    [...((values && arrays.get(values)) ?? [])].flatMap((flag, i) => (flag ? first + i : []));
  const contents = graph.layout.contents.filter(({ values }) => arrays.has(values));
  const places = new Set(contents.flatMap(({ place, values }) => marked(place, values)));
  const moved = states.flatMap(({ offset, first }) => marked(offset, first));
  if (state !== undefined && state < 0) places.add(~state);
  else if (state !== undefined) moved.push(state);
  return { places, tables: new Set(contents.map(({ place }) => place)), states: moved };
}

/** What all directions share. */
export interface Common {
  readonly plan: Plan;
  /** The slope of each state just before the present instant. */
  readonly slopes: readonly number[];
  /** The tangent of what comes out of a delay, as far as it is that of what went in. */
  delayed(call: number, direction: number): readonly number[];
}

export class Direction {
  /** For each array of the support, the one under which its tangent is bound. */
  readonly seeds = new Map<Float64Array, Float64Array>();
  /** For the place of a held value or a parameter, that of its tangent. */
  readonly places = new Map<number, number>();

  constructor(
    private readonly common: Common,
    private readonly index: number,
    { arrays }: Support,
    private readonly isReached: Uint8Array,
    /** How the time of the present instant moves. */
    private readonly shift: number,
  ) {
    const { graph, held } = common.plan;
    const pair = (place: number, count: number, values?: Float64Array) => {
      const first = graph.layout.reserve(count, values);
      for (let i = 0; i < count; i++) this.places.set(place + i, first + i);
    };
    for (const values of arrays.keys()) this.seeds.set(values, new Float64Array(values.length));
    for (const { place, values } of graph.layout.contents.filter((c) => arrays.has(c.values)))
      pair(place, values.length, this.seeds.get(values));
    for (const { offset, shape } of held) if (!this.places.has(offset)) pair(offset, sizeOf(shape));
  }

  /** The tangents at a fixed time. */
  of(nodes: readonly number[]): number[] {
    const { graph } = this.common.plan;
    return tangentsOf(graph, nodes, (leaf) => this.ofLeaf(leaf), this.along(false));
  }

  /** For a tick or a first value, which comes at a fixed time. */
  assignment(assignment: Assignment): Assignment {
    const { targets, values } = this.reached(assignment);
    return { targets: targets.map((target) => this.ofLeaf(target)), values: this.of(values) };
  }

  /**
   * For an event, whose time may move. A state's tangent is left as if the state went on with the
   * slope that it had, which the scheduler puts right once the instant has settled.
   */
  reset(assignment: Assignment): Assignment {
    const { graph } = this.common.plan;
    const { targets, values } = this.reached(assignment);
    const seedOf = (leaf: number) => graph.binary('add', this.ofLeaf(leaf), this.drift(leaf));
    return {
      targets: targets.map((target) => this.ofLeaf(target)),
      values: tangentsOf(graph, values, seedOf, this.along(true)).map((tangent, i) =>
        graph.binary('subtract', tangent, this.drift(targets[i])),
      ),
    };
  }

  private reached({ targets, values }: Assignment): Assignment {
    const isKept = (_: number, i: number) => this.isReached[targets[i]] === 1;
    return { targets: targets.filter(isKept), values: values.filter(isKept) };
  }

  /** How far a leaf moves on in the shift of an instant. */
  private drift(leaf: number): number {
    const { plan, slopes } = this.common;
    const { graph } = plan;
    if (leaf === graph.time) return this.shift;
    if (graph.op[leaf] !== Op.state) return graph.zero;
    return graph.binary('multiply', slopes[graph.a[leaf]], this.shift);
  }

  private ofLeaf(leaf: number): number {
    const { graph, x0 } = this.common.plan;
    const [op, index] = [graph.op[leaf], graph.a[leaf]];
    if (!this.isReached[leaf]) return graph.zero;
    if (op === Op.state) return graph.leaf('state', (this.index + 1) * x0.length + index);
    const place = this.places.get(index) as number;
    return graph.slot(place, graph.varies[leaf] & HELD, graph.b[leaf] ? 'before' : undefined);
  }

  private along(movesTime: boolean): Along {
    const { common, isReached, places, index } = this;
    const { graph } = common.plan;
    return {
      isStill: (node) =>
        graph.op[node] === Op.latch || !(isReached[node] || (movesTime && graph.moves(node))),
      table: (place) => places.get(place),
      delayed: (call) => (isReached[call] ? common.delayed(call, index) : []),
    };
  }
}
