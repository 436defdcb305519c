/**
 * Sorts the states of a part into groups that are solved together, each after all that it reads.
 */
import { components } from '../../language/order.js';
import type { Graph } from '../graph.js';
import { HELD, Op } from '../ops.js';
import type { PartPlan } from '../plan.js';
import { rewriter } from '../substitute.js';
import { tangentsOf } from '../tangent.js';
import { needed } from '../traverse.js';
import type { NodeMatrix } from './elimination.js';
import { saturationsIn, type Saturations } from './saturations.js';

const MOST_MODES_TRIED = 8;
/** Each has a point with a value, but with no finite slope. */
const STEEP: readonly number[] = [Op.sqrt, Op.cbrt, Op.pow, Op.asin, Op.acos, Op.acosh];

/** The slopes of states that read each other, and their Jacobian. */
export interface Mode {
  readonly slopes: readonly number[];
  readonly jacobian: NodeMatrix;
  /** Whether that stays the same between ticks. */
  readonly isStill: boolean;
  /** Whether it does not depend on the states themselves. */
  readonly isLinear: boolean;
  /** If the states saturate in their own loop: where they do, and the mode without that. */
  readonly unlimited?: Saturations & { readonly mode: Mode };
}

/** With a `condition`, the first mode holds while that does, and the second otherwise. */
export interface Group {
  readonly states: readonly number[];
  readonly modes: readonly Mode[];
  readonly condition?: number;
  /** Whether that stays the same between ticks. */
  readonly isSteady?: boolean;
}

/** The nodes under `roots` that read any of `leaves`. */
export function readersOf(
  graph: Graph,
  roots: readonly number[],
  leaves: Iterable<number>,
): Set<number> {
  const readers = new Set(leaves);
  for (const node of needed(graph, roots))
    if (graph.operands(node).some((operand) => readers.has(operand))) readers.add(node);
  return readers;
}

export const loopsOf = (graph: Graph, equations: ReadonlyMap<number, number>) =>
  components(equations.keys(), (state) =>
    needed(graph, [equations.get(state) as number]).filter((node) => equations.has(node)),
  ).map((group) => group.sort((a, b) => a - b));

/** What takes the states of a part from tick to tick. */
export interface Equations {
  /** For each state its slope, or if it is in `overTick` its new value. */
  readonly equations: ReadonlyMap<number, number>;
  readonly overTick: ReadonlySet<number>;
  /** The leaves that change between ticks. */
  readonly moving: ReadonlySet<number>;
  /** The signals that are delayed. */
  readonly delayed: readonly number[];
}

/** With the outputs held. But a state that is itself an output is not held within its own loop. */
export function equationsOf(
  graph: Graph,
  part: PartPlan,
  isWanted: (state: number) => boolean = () => true,
): Equations {
  const pairs = [part.slopes, part.overTick].flatMap(({ targets, values }) =>
    targets.flatMap((state, i) => (isWanted(state) ? [[state, values[i]] as const] : [])),
  );
  const equations = new Map(pairs);
  const free = rewriter(graph, new Map([[part.between, graph.zero]]));
  const loops = loopsOf(graph, new Map(pairs.map(([state, value]) => [state, free(value)])));
  const marks = needed(graph, equations.values()).filter(
    (node) => graph.op[node] === Op.select && graph.a[node] === part.between,
  );
  const holding = (own: number[]) =>
    rewriter(
      graph,
      new Map([[part.between, graph.one], ...own.map((mark) => [mark, graph.c[mark]] as const)]),
    );
  const held = holding([]);
  for (const loop of loops) {
    const own = marks.filter((mark) => loop.includes(graph.c[mark]));
    const rewritten = own.length > 0 ? holding(own) : held;
    for (const state of loop) equations.set(state, rewritten(equations.get(state) as number));
  }
  const samples = [...part.inputs, ...part.delayed].flatMap(({ now }) => now);
  return {
    equations,
    overTick: new Set(part.overTick.targets.filter(isWanted)),
    moving: new Set([...part.slopes.targets, part.time, ...samples]),
    delayed: part.delayed.map(({ signal }) => held(signal[0])),
  };
}

/** Gives nodes as they are while `condition` holds, or while it does not. */
export function sideOf(graph: Graph, condition: number, holds: boolean) {
  const choose = (node: number) =>
    graph.op[node] === Op.select && graph.a[node] === condition
      ? graph.operand(node, holds ? 1 : 2)
      : undefined;
  return rewriter(graph, new Map(), { choose });
}

function jacobianOf(
  graph: Graph,
  states: readonly number[],
  slopes: readonly number[],
): NodeMatrix {
  const columns = states.map((state) => {
    const readers = readersOf(graph, slopes, [state]);
    const along = { isStill: (node: number) => !readers.has(node), table: () => undefined };
    return tangentsOf(graph, slopes, () => graph.one, { ...along, delayed: () => [] });
  });
  // An infinite entry would keep a state where it is, as sqrt(level) would an empty tank.
  const readers = readersOf(graph, slopes, states);
  const finite = (entry: number) => {
    const isFinite = graph.binary('less', graph.unary('abs', entry), graph.literal(Infinity));
    return graph.select(isFinite, entry, graph.zero);
  };
  return slopes.map((slope, i) => {
    const row = columns.map((column) => column[i]);
    const isSteep = needed(graph, [slope]).some(
      (node) => readers.has(node) && STEEP.includes(graph.op[node]),
    );
    return isSteep ? row.map(finite) : row;
  });
}

/**
 * A switch, as between the phases of a law or at the bound of a projection, often leaves one side
 * with a Jacobian that stays. That side then costs far less.
 */
export function groupOf(
  graph: Graph,
  equations: ReadonlyMap<number, number>,
  moving: ReadonlySet<number>,
): Group {
  const states = [...equations.keys()];
  const isStill = (nodes: readonly number[]) =>
    !needed(graph, nodes).some((node) => moving.has(node));
  const modeOf = (slopes: readonly number[]): Mode => {
    const jacobian = jacobianOf(graph, states, slopes);
    const isLinear = !needed(graph, jacobian.flat()).some((node) => equations.has(node));
    const found = saturationsIn(graph, slopes, readersOf(graph, slopes, states));
    const unlimited = found && !isLinear ? { ...found, mode: modeOf(found.slopes) } : undefined;
    return { slopes, jacobian, isStill: isStill(jacobian.flat()), isLinear, unlimited };
  };
  const whole = modeOf([...equations.values()]);
  const conditions = [...readersOf(graph, whole.isStill ? [] : whole.slopes, states)]
    .filter((node) => graph.op[node] === Op.select)
    .map((node) => graph.a[node])
    .filter((condition) => graph.varies[condition] & HELD);
  const outermostFirst = [...new Set(conditions.reverse())];
  const still = outermostFirst.filter((condition) => isStill([condition]));
  // One that may turn within a period saves little for a single state.
  const others = states.length > 1 && !whole.unlimited ? outermostFirst : [];
  for (const condition of [...new Set([...still, ...others])].slice(0, MOST_MODES_TRIED)) {
    const modes = [true, false].map((holds) =>
      modeOf(whole.slopes.map(sideOf(graph, condition, holds))),
    );
    if (modes.some((mode) => mode.isStill))
      return { states, modes, condition, isSteady: still.includes(condition) };
  }
  return { states, modes: [whole] };
}
