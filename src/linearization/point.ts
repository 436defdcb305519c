/** The equations of a diagram round the present state of a run, with time standing still. */
import { sortByName } from '../compiler/lower.js';
import { Op } from '../compiler/ops.js';
import type { Tap } from '../compiler/plan.js';
import { needed } from '../compiler/traverse.js';
import { range } from '../lti/system.js';
import type { Run } from '../scheduler/run.js';
import { still, variable, type Decision, type Dual } from './dual.js';
import { Evaluation, keyOf, type Leaves, type Manner } from './evaluation.js';
import { namesOf, variablesOf, type Variable } from './variables.js';

export interface Signal {
  readonly name: string;
  readonly node: number;
}

/** What comes back to the taps of a loop. */
export const sourcesOf = (taps: readonly Tap[]): Signal[] =>
  taps.flatMap((tap) => namesOf(tap).map((name, i) => ({ name, node: tap.sources[i] })));

export interface Question {
  /** Where small changes are added. */
  readonly taps: readonly Tap[];
  readonly outputs: readonly Signal[];
  /** For a trim: the ports that it may add to, and the signals that it must bring to a value. */
  readonly biases?: readonly Tap[];
  readonly wanted?: readonly Signal[];
  /** Blocks or states to hold still, besides those that learn. */
  readonly freeze?: readonly string[];
}

export interface Evaluated {
  /** For each variable, its equation and then its setters. */
  readonly equations: readonly Dual[][];
  readonly decisions: ReadonlyMap<string, Decision>;
  /** The length of each delay. */
  readonly lengths: readonly Dual[];
  /** The diagram's own outputs. */
  logged(): Dual[];
}

/** A level within this share of its terms is on its edge. */
const ON_EDGE = 1e-9;

/** A name covers itself, and all that is inside it. */
export const covers = (outer: string, name: string) => {
  const [a, b] = [outer, name].map((each) => each.replaceAll('/', '.'));
  return b.startsWith(a) && /^($|[.[])/.test(b.slice(a.length));
};

export class Point {
  readonly variables: readonly Variable[];
  readonly inputs: number[];
  readonly outputs: number[];
  readonly biases: number[];
  readonly wanted: number[];
  /** The blocks that learn, and what else is frozen. */
  readonly frozen = new Set<string>();
  /** What a user should know of how it was reached. */
  readonly notices: string[] = [];
  values: number[];
  /** The decisions that the run has on an edge, and whether it slides along each. */
  edges: ReadonlyMap<string, boolean>;
  isTrimmed = false;
  /** How far from rest a trim may have left each variable. */
  blurs: readonly number[] = [];
  private readonly indices: ReadonlyMap<number | string, number>;
  private readonly flags: ReadonlyMap<number, number>;

  constructor(
    readonly run: Run,
    { taps, outputs, biases = [], wanted = [], freeze = [] }: Question,
  ) {
    const { plan } = run.machine.system;
    const { instances, clocks, starting } = plan;
    this.flags = new Map([[starting, 0], ...clocks.map(({ due }) => [due, 1] as const)]);
    if (run.latches.curved.length > 0) run.latches.glance(run.t, run.x);

    const isFrozen = (owner: number, name: string) => {
      const { definition, path } = instances[owner];
      const frozen = definition?.learns ? path : freeze.find((each) => covers(each, name));
      if (frozen !== undefined) this.frozen.add(frozen);
      return frozen !== undefined;
    };
    const own = sortByName(variablesOf(plan, isFrozen), plan);
    const added = (variable: Variable) => own.push(variable) - 1;
    const inputsOf = (tap: Tap) =>
      namesOf(tap).map((name, i) => {
        const known = own.findIndex(({ leaf }) => leaf === tap.slots[i]);
        return known < 0 ? added({ name, kind: 'input', owner: 0, leaf: tap.slots[i] }) : known;
      });
    const outputOf = ({ name, node }: Signal) =>
      added({ name, kind: 'output', owner: 0, equation: node });
    [this.inputs, this.biases] = [taps, biases].map((some) => some.flatMap(inputsOf));
    [this.outputs, this.wanted] = [outputs, wanted].map((some) => some.map(outputOf));
    this.variables = own;
    this.indices = new Map(this.variables.map(({ leaf, line }, i) => [leaf ?? String(line), i]));
    this.values = this.variables.map(({ leaf, line }) => {
      if (line) return run.delays.outputOf(line[0], run.t)?.[line[1]] ?? NaN;
      return leaf === undefined ? 0 : this.storedAt(leaf);
    });
    // That fills in the first values of the delays.
    this.evaluate(this.values);
    this.values = this.values.map((value, i) => (this.variables[i].line ? value || 0 : value));
    this.edges = new Map(
      run.latches.curved
        .filter((guard) => guard.isOnEdge)
        .map(({ latch, isSliding }) => [keyOf(latch.guard, latch.kind), isSliding]),
    );
  }

  blockOf(owner: number): string {
    return this.run.machine.blockOf(owner) || 'an output';
  }

  /** With `isCut`, the readers of each tapped port get nothing but the change that is added. */
  evaluate(values: number[], manner: Manner & { isCut?: boolean } = {}): Evaluated {
    const { machine } = this.run;
    const { delays, logged, graph, columns, instances } = machine.system.plan;
    const ownWidth = columns[instances[0].interior?.outputs.size ?? 0]?.offset;
    const evaluation = new Evaluation(machine, this.leavesOf(values, !!manner.isCut), manner);
    return {
      equations: this.variables.map(({ equation = graph.zero, setters = [] }) =>
        evaluation.of([equation, ...setters]),
      ),
      decisions: new Map(evaluation.decisions),
      lengths: evaluation.of(delays.map(({ time }) => time[0])),
      logged: () => evaluation.of(logged.slice(0, ownWidth)),
    };
  }

  /** The variables that some nodes read at all, whatever their values. */
  readBy(roots: readonly number[]): number[] {
    const { graph } = this.run.machine.system.plan;
    return needed(graph, roots, () => false).flatMap((node) => {
      const call = graph.op[node] === Op.result ? graph.calls[graph.a[graph.a[node]]] : undefined;
      return (
        this.indices.get(call?.kind === 'delay' ? `${call.index},${graph.b[node]}` : node) ?? []
      );
    });
  }

  /** What the readers of an input's port get, and how large its terms have been. */
  signalAt(input: number): { value: number; size: number } {
    const { machine } = this.run;
    const { leaf = 0 } = this.variables[input];
    const sources = machine.system.plan.taps.flatMap(
      (tap) => tap.sources[tap.slots.indexOf(leaf)] ?? [],
    );
    const evaluation = new Evaluation(machine, this.leavesOf(this.values, false), {});
    const [source] = evaluation.of(sources);
    const value = source.value + this.values[input];
    const terms = [...source.slopes].map(([index, slope]) => Math.abs(slope) * this.sizeOf(index));
    return { value, size: Math.max(Math.abs(value), ...terms) };
  }

  /** Whether a level is as near to its edge as rounding, or the run's own search, leaves it. */
  isOnEdge({ key, level, slopes }: Decision): boolean {
    let blur = 0;
    for (const [index, slope] of slopes)
      blur += Math.abs(slope) * (ON_EDGE * this.sizeOf(index) + (this.blurs[index] ?? 0));
    return Math.abs(level) <= blur || this.edges.has(key);
  }

  /** How large a variable is, or has been in this run. */
  sizeOf(index: number): number {
    const { kind, leaf = 0 } = this.variables[index];
    const { dynamics, machine } = this.run;
    const peak =
      kind === 'state' ? dynamics.tolerances.peaks[machine.system.plan.graph.a[leaf]] : 0;
    return Math.max(Math.abs(this.values[index]), peak);
  }

  /** Puts the run at these values, as if it had rested there all along. */
  moveRun(): void {
    const { run, variables, values } = this;
    const { machine, delays, t } = run;
    const { graph } = machine.system.plan;
    const lengths = this.evaluate(values).lengths.map(({ value }) => value);
    run.schedule(t, () => {
      variables.forEach(({ leaf }, i) => {
        if (leaf !== undefined && graph.op[leaf] === Op.state) run.x[graph.a[leaf]] = values[i];
        else if (leaf !== undefined) machine.put(graph.a[leaf], values[i]);
      });
      delays.histories.forEach((history, delay) => {
        const own = range(history.size).map((i) => values[this.indices.get(`${delay},${i}`) ?? 0]);
        history.rest(t - 1e3 * lengths[delay] - 1, t, Float64Array.from(own));
      });
    });
  }

  private storedAt(leaf: number): number {
    const { machine, t, x } = this.run;
    const { graph } = machine.system.plan;
    if (leaf === graph.time) return t;
    if (graph.op[leaf] === Op.state) return x[graph.a[leaf]];
    return this.flags.get(leaf) ?? machine.memory[graph.a[leaf]];
  }

  private leavesOf(values: number[], isCut: boolean): Leaves {
    const { indices, variables } = this;
    return {
      at: (leaf) => {
        const index = indices.get(leaf);
        if (index === undefined) return still(this.storedAt(leaf));
        const dual = variable(values[index], index);
        if (variables[index].kind !== 'input') return dual;
        return { ...dual, tap: isCut && this.inputs.includes(index) ? 'cut' : 'added' };
      },
      delayed: (delay, element, first) => {
        const index = indices.get(`${delay},${element}`) as number;
        if (Number.isNaN(values[index])) values[index] = first.value;
        return variable(values[index], index);
      },
    };
  }
}
