/**
 * Both stages at once, for linear states whose Jacobian is slow. Each state moves by a weighted sum
 * of signals, and the weights need not be found at each tick.
 */
import { groupedBy } from '../../language/order.js';
import type { Graph } from '../graph.js';
import type { Assignment, PartPlan } from '../plan.js';
import { rewriter } from '../substitute.js';
import { productOf, type NodeMatrix } from './elimination.js';
import { readersOf, type Equations, type Group } from './groups.js';
import { CARRY, GAMMA, inputsAt, RESTS, stageInverseOf, type StageOptions } from './stage.js';
import { Weigher } from './weights.js';

/** Each takes a device's memory. The stages need less of it, and keep to loops. */
export const MOST_WEIGHTS = 128;

/** The matrices of a group, and what the C calls them. */
const NAMES = {
  /** For moving signals, at the end of either stage and at the end of the stage before. */
  now: 'weights',
  early: 'early_weights',
  /** For steady signals, over the first stage and over both. */
  first: 'first_weights',
  steady: 'steady_weights',
  /** What those two are solved from. */
  firstRight: 'first_residuals',
  steadyRight: 'second_residuals',
};

type Kind = keyof typeof NAMES;

interface Weighed {
  readonly states: readonly number[];
  /** The signals that differ between the stages, and those that do not. */
  readonly moving: readonly number[];
  readonly steady: readonly number[];
  /** Each has a column for each of its signals, with an element for each state. */
  readonly columns: Record<Kind, NodeMatrix>;
}

const rowsOf = ({ states, columns }: Weighed, kinds: readonly Kind[]) =>
  states.map((_, i) => kinds.flatMap((kind) => columns[kind].map((column) => column[i])));

export class Sums {
  private readonly weigher: Weigher;
  private readonly groups: readonly Weighed[];

  constructor(
    private readonly graph: Graph,
    private readonly part: PartPlan,
    private readonly equations: Equations,
    groups: readonly Group[],
    private readonly options: StageOptions & { isSlow(node: number): boolean },
  ) {
    this.weigher = new Weigher(graph, options.isSlow, MOST_WEIGHTS);
    this.groups = groups.map((group) => this.weighed(group));
  }

  get areFew(): boolean {
    const weights = this.groups.flatMap((group) => rowsOf(group, ['early', 'now', 'steady']));
    return weights.flat().filter((node) => node !== this.graph.zero).length <= MOST_WEIGHTS;
  }

  /** The new values of the states. */
  assignment(): Assignment {
    this.label();
    const { seen } = this.stage(RESTS[0], ['now', 'first']);
    const { present } = this.stage(RESTS[1], ['early', 'now', 'steady'], seen);
    const targets = this.groups.flatMap(({ states }) => states);
    return { targets, values: targets.map((state) => present.get(state) as number) };
  }

  /**
   * With slopes G z and N = inv(I - step J), a stage moves the states by N step G z. The second
   * also moves them by N CARRY times what the first did.
   */
  private weighed({ states, modes: [{ slopes, jacobian }] }: Group): Weighed {
    const { graph } = this;
    const rows = slopes.map((slope) => this.weigher.weightsOf(slope));
    const signals = [...new Set(rows.flatMap((row) => [...row.keys()]))];
    const others = [...this.equations.moving].filter((leaf) => !states.includes(leaf));
    const movers = readersOf(graph, signals, others);
    const moving = signals.filter((signal) => movers.has(signal));
    const steady = signals.filter((signal) => !movers.has(signal));

    graph.owner = graph.owners[states[0]];
    const step = GAMMA * this.part.clock.period;
    const inverse = stageInverseOf(graph, jacobian, step, this.options);
    graph.labels?.add(graph.owner, inverse.flat(), 'inverse');
    const times = (factor: number, node = graph.zero) =>
      graph.binary('multiply', graph.literal(factor), node);
    const stepped = (signal: number) => rows.map((row) => times(step, row.get(signal)));
    const solved = (column: readonly number[]) => productOf(graph, inverse, column);
    const now = moving.map(stepped).map(solved);
    const early = now.map((column) => solved(column).map((node) => times(CARRY, node)));
    const firstRight = steady.map(stepped);
    const first = firstRight.map(solved);
    const steadyRight = first.map((column, k) =>
      column.map((node, i) => graph.binary('add', firstRight[k][i], times(CARRY, node))),
    );
    const columns = { now, early, first, steady: steadyRight.map(solved), firstRight, steadyRight };
    return { states, moving, steady, columns };
  }

  /** The groups within one array of states share each array of weights. */
  private label(): void {
    const { labels } = this.graph;
    for (const [own, some] of groupedBy(
      this.groups,
      ({ states }) => labels?.of(states[0])?.label,
    )) {
      if (!own) continue;
      for (const kind of Object.keys(NAMES) as Kind[]) {
        const weights = some.flatMap((group) => rowsOf(group, [kind]).flat());
        labels?.add(own.owner, weights, `${own.name}_${NAMES[kind]}`);
      }
    }
  }

  /**
   * Moves each group in turn, as later ones read it. Gives what the slots stand for at the end, and
   * the moving signals of each group. `before` has those of the stage before.
   */
  private stage(rest: number, kinds: readonly Kind[], before: NodeMatrix = []) {
    const { graph } = this;
    const suffix = rest > 0 ? '_early' : '';
    graph.labels?.beginPass(suffix);
    const present = inputsAt(graph, this.part, this.equations, graph.literal(rest), suffix);
    const seen = this.groups.map((group, k) => {
      const { states, moving, steady } = group;
      const signals = [...moving, ...steady].map(rewriter(graph, present));
      graph.owner = graph.owners[states[0]];
      const moved = productOf(graph, rowsOf(group, kinds), [...(before[k] ?? []), ...signals]);
      states.forEach((state, i) => {
        const value = graph.binary('add', state, moved[i]);
        present.set(state, value);
        graph.labels?.inherit(state, moved[i], `${suffix}_moved`);
        graph.labels?.inherit(state, value, suffix || '_next');
      });
      return signals.slice(0, moving.length);
    });
    return { seen, present };
  }
}
