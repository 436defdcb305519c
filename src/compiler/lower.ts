/** From wired instances to a plan. */
import type { EquationSet, EventRule, StreamBlock } from '../diagram/definition.js';
import { errorAt, Faults } from '../diagram/faults.js';
import type { Formula } from '../diagram/formula.js';
import { instancesOf, type Instance } from '../diagram/instance.js';
import { refuse } from '../language/errors.js';
import { LIMITS } from '../language/limits.js';
import { isCondition } from '../language/syntax.js';
import { shapeOf, sizeOf, withNodes, type Shape, type Value } from '../language/value.js';
import { grouped } from '../language/wording.js';
import {
  assemblyOf,
  bind,
  blaming,
  isStored,
  nameOf,
  type Assembly,
  type Bound,
  type Cell,
  type Unit,
} from './cells.js';
import type { Manner } from './algebra.js';
import { checkOperations } from './budget.js';
import { checkDemands } from './checks.js';
import { readsInputs } from './feedthrough.js';
import { CURVED, HELD, MOVING } from './ops.js';
import {
  nothing,
  type Assignment,
  type ClockPlan,
  type Plan,
  type Span,
  type Timing,
} from './plan.js';
import { Parts } from './sampling/parts.js';
import { inferShapes } from './shapes.js';
import { feedingOf, timingOf } from './timing.js';
import { OVER_TICK, Signals, type Exporting } from './signals.js';

/**
 * What to evaluate at each row besides the outputs: a port of `owner`, or a formula in its names.
 */
export type Probe = { readonly owner: Instance; readonly name: string } & (
  { readonly formula: Formula } | { readonly port: string }
);

export interface Requests extends Manner, Exporting {
  readonly probes?: readonly Probe[];
  /** Signals to sum up over time, whose jumps and corners must therefore be located. */
  readonly measures?: readonly Probe[];
  /** The ports at which a linearization injects small changes. */
  readonly taps?: readonly Probe[];
}

function append(list: number[], more: readonly number[] = []): void {
  for (const node of more) list.push(node);
}

/** Puts what blocks own in the order of the diagram's tree, in which results list it. */
export function sortByName<T extends { owner: number }>(list: T[], { instances }: Plan): T[] {
  if (list.length < 2) return list;
  const ranks = new Map(instancesOf(instances[0]).map(({ path }, rank) => [path, rank]));
  const rankOf = ({ owner }: T) => ranks.get(instances[owner].path) ?? 0;
  return list.sort((a, b) => rankOf(a) - rankOf(b));
}

class Lowering {
  readonly signals: Signals;
  readonly plan: Plan;
  private readonly clocks = new Map<string, ClockPlan>();

  constructor(assembly: Assembly, manner: Manner & Exporting) {
    const { units, cells } = assembly;
    const { graph, delays, foreign } = (this.signals = new Signals(manner));
    const states = cells.filter((cell) => cell.role === 'state');
    if (states.reduce((count, cell) => count + sizeOf(cell.value), 0) > LIMITS.states) {
      throw errorAt(
        units[0].instance.place,
        `flattened, this diagram has more than the limit of ${grouped(LIMITS.states)} states`,
      );
    }
    const tops = units.filter(({ instance }) => instance.samplePeriod);
    const digital = new Set(tops.flatMap(({ instance }) => instancesOf(instance)));
    const hasSlope = (cell: Cell) =>
      cell.role === 'state' &&
      Object.hasOwn(cell.unit.instance.equations.derivatives ?? {}, cell.name);
    const isContinuous = (cell: Cell) => hasSlope(cell) && !digital.has(cell.unit.instance);
    const size = states.filter(isContinuous).reduce((count, cell) => count + sizeOf(cell.value), 0);
    this.plan = {
      graph,
      delays,
      foreign,
      inputs: [],
      taps: [],
      inert: new Set(),
      held: [],
      instances: units.map((unit) => unit.instance),
      states: [],
      x0: new Float64Array(size),
      first: nothing(),
      derivatives: new Array<number>(size).fill(graph.zero),
      holds: nothing(),
      starting: graph.slots(1, HELD)[0],
      follows: nothing(),
      followed: [],
      clocks: [],
      events: [],
      streams: [],
      columns: [],
      logged: [],
      measured: { columns: [], values: [], bends: [] },
      parts: [],
      notices: [],
    };
    if (tops.length > 0)
      this.signals.parts = new Parts(assembly, tops, this.plan, (timing) => this.clockAt(timing));

    let offset = 0;
    for (const cell of cells.filter(isStored)) {
      const shape = shapeOf(cell.value);
      const count = sizeOf(shape);
      const first = cell.role !== 'output' || cell.unit.kind === 'stream' ? cell.first : undefined;
      graph.owner = cell.unit.index;
      if (isContinuous(cell)) {
        const isWritten = typeof cell.unit.instance.equations.derivatives?.[cell.name] === 'object';
        this.plan.states.push({
          name: nameOf(cell),
          shape,
          offset,
          owner: graph.owner,
          isWritten,
          first,
        });
        this.plan.x0.set(first ?? [], offset);
        cell.value = withNodes(
          shape,
          new Array<number>(count).fill(0).map(() => graph.leaf('state', offset++)),
        );
      } else {
        const span = { name: nameOf(cell), shape, offset: graph.layout.size };
        const moves = cell.role === 'input' && manner.inputsMove;
        cell.value = withNodes(shape, graph.slots(count, moves ? MOVING | CURVED : HELD, first));
        if (cell.role === 'input')
          this.plan.inputs.push({ ...span, nodes: cell.value.nodes ?? [] });
        else
          this.plan.held.push({
            ...span,
            owner: graph.owner,
            isState: cell.role === 'state' && !hasSlope(cell),
          });
      }
      graph.labels?.add(graph.owner, cell.value.nodes, cell.name);
    }
    this.signals.build(cells);
  }

  add(unit: Unit): void {
    const { equations, definition } = unit.instance;
    if (unit.kind === 'continuous' && !equations.states && !equations.events) return;
    const { graph, first, derivatives } = this.plan;
    for (const state of unit.locals) {
      if (state.role !== 'state' || state.first) continue;
      append(first.targets, state.value.nodes);
      append(first.values, this.signals.nodes(state.bound as Bound, false));
    }
    const slopes = this.assignment(unit, equations.derivatives, 'the derivative of', true);
    const part = this.signals.parts?.of(unit);
    if (part) {
      part.integrate(unit.index, slopes);
      this.assignment(unit, equations.overTick, OVER_TICK, false, part.overTick);
    } else {
      slopes.targets.forEach((state, i) => (derivatives[graph.a[state]] = slopes.values[i]));
      if (slopes.values.includes(graph.zero)) this.noteInert(unit);
    }
    for (const [name, rule] of Object.entries(equations.events ?? {}))
      this.addEvent(unit, name, rule);
    if (equations.follows) this.addFollowers(unit, equations.follows);
    if (unit.kind === 'sampled') this.addSampled(unit);
    if (unit.kind === 'stream') this.addStream(unit, definition as StreamBlock);
  }

  log(name: string, value: Value): void {
    const { columns, logged } = this.plan;
    columns.push({ name, shape: shapeOf(value), offset: logged.length });
    append(logged, this.signals.algebra.nodesOf(value));
  }

  measure(name: string, value: Value): void {
    const { columns, values, bends } = this.plan.measured;
    columns.push({ name, shape: shapeOf(value), offset: values.length });
    for (const list of [values, bends]) append(list, this.signals.algebra.nodesOf(value));
  }

  /** A slope that is zero only because constant inputs balance is not among them. */
  private noteInert(unit: Unit): void {
    const { graph, derivatives, inert } = this.plan;
    const hasConstant = unit.locals.some(
      ({ source, value }) => source && !value.nodes?.some((node) => graph.varies[node] !== 0),
    );
    for (const [name, equation] of Object.entries(unit.instance.equations.derivatives ?? {})) {
      const states = unit.local(name)?.value.nodes ?? [];
      const isZero = (state: number) => derivatives[graph.a[state]] === graph.zero;
      const reads =
        hasConstant && states.some(isZero) ? readsInputs(bind(unit, equation, name)) : [];
      states.forEach((state, i) => isZero(state) && !(reads[i] ?? reads[0]) && inert.add(state));
    }
  }

  private assignment(
    unit: Unit,
    set: EquationSet = {},
    what: string,
    located: boolean,
    into = nothing(),
  ): Assignment {
    for (const [name, equation] of Object.entries(set)) {
      const state = unit.local(name) as Cell;
      append(into.values, this.signals.nodesFor(state, equation, what, located));
      append(into.targets, state.value.nodes);
    }
    return into;
  }

  private addEvent(unit: Unit, name: string, { when, set, ...rule }: EventRule): void {
    const bound = bind(unit, when, `event ${name}`);
    const { algebra } = this.signals;
    if (isCondition(bound.tree) && rule.direction === 'falling') {
      blaming(bound, () =>
        refuse(
          'a condition fires when it becomes true. ' +
            'Leave out the direction, or write a number such as x - 1.',
        ),
      );
    }
    const gap = this.gapOfEquality(bound);
    const isTest = !gap && isCondition(bound.tree);
    const nodes = gap ?? this.signals.nodes(bound, true);
    this.plan.events.push({
      ...rule,
      owner: unit.index,
      name,
      isCondition: isTest,
      isSampled: this.signals.parts?.areSampled(unit, nodes) ?? false,
      triggers: isTest ? nodes : nodes.map((node) => algebra.jump('sign', node, true)),
      firstTriggers: nodes.map((node) => algebra.unary('sign', node)),
      set: this.assignment(unit, set, `event ${name}: the new value of`, false),
    });
  }

  /** At an instant a follower takes its turn among the events, whenever it is out of date. */
  private addFollowers(unit: Unit, equations: EquationSet): void {
    const { graph, follows, followed, events } = this.plan;
    const set = this.assignment(unit, equations, 'the value followed by', true);
    if (!this.signals.parts?.of(unit)) {
      append(follows.targets, set.targets);
      for (const list of [follows.values, followed]) append(list, set.values);
    }
    const triggers = set.values.map((value, i) => graph.binary('unequal', value, set.targets[i]));
    events.push({
      owner: unit.index,
      name: '',
      isCondition: true,
      isSilent: true,
      triggers,
      firstTriggers: [...triggers],
      set,
    });
  }

  /** A moving signal is equal to another only in passing, so `a == b` is watched as a - b. */
  private gapOfEquality(bound: Bound): number[] | undefined {
    const { tree } = bound;
    if (tree.kind !== 'chain' || tree.links[0].operator !== '==') return undefined;
    const nodes = this.signals.nodes(
      { ...bound, tree: { ...tree, links: [{ ...tree.links[0], operator: '-' }] } },
      true,
    );
    const moves = nodes.some((node) => this.plan.graph.moves(node));
    return moves || this.signals.parts?.areSampled(bound.unit, nodes) ? nodes : undefined;
  }

  private clockAt(timing: Timing): ClockPlan {
    const { graph, clocks } = this.plan;
    const key = `${timing.period}+${timing.offset}`;
    let clock = this.clocks.get(key);
    if (!clock) {
      clock = { ...timing, owners: [], due: graph.slots(1, HELD)[0], updates: nothing() };
      this.clocks.set(key, clock);
      clocks.push(clock);
    }
    return clock;
  }

  private addSampled(unit: Unit): void {
    const { graph, holds, starting } = this.plan;
    const { equations } = unit.instance;
    const asked = timingOf(unit, equations);
    const timing = this.signals.parts?.inTicks(unit, asked) ?? asked;
    const clock = this.clockAt(timing);
    clock.owners.push(unit.index);
    this.assignment(unit, equations.updates, 'the update of', false, clock.updates);
    for (const output of unit.outputs) {
      const values = this.signals.nodes(output.bound as Bound);
      // Before a late first tick, an output that needs no input already has its value.
      const waits = timing.offset > 0 ? readsInputs(output.bound as Bound) : undefined;
      output.value.nodes?.forEach((slot, i) => {
        const due = waits?.[i] === false ? graph.binary('max', clock.due, starting) : clock.due;
        holds.targets.push(slot);
        holds.values.push(graph.select(due, values[i], graph.slot(graph.a[slot], HELD, 'before')));
      });
    }
  }

  private addStream(unit: Unit, definition: StreamBlock): void {
    const { graph, streams } = this.plan;
    const [inputNodes, outputNodes]: number[][] = [[], []];
    const inputs = unit.locals.map(({ name, value }): Span => {
      const offset = inputNodes.length;
      append(inputNodes, this.signals.algebra.nodesOf(value));
      return { name, shape: shapeOf(value), offset };
    });
    const outputs = unit.outputs.map((output): Span => {
      const { name, value } = output;
      if (!output.first)
        blaming(output.bound as Bound, () =>
          refuse("a stream's first output may read the sizes of inputs, but not their values"),
        );
      append(outputNodes, value.nodes);
      return { name, shape: shapeOf(value), offset: graph.a[value.nodes?.[0] ?? 0] };
    });
    const asked = feedingOf(unit, definition.on);
    const on = this.signals.parts?.feedingOf(unit, asked) ?? asked;
    streams.push({ owner: unit.index, definition, on, inputs, inputNodes, outputs, outputNodes });
  }
}

/** The plan, and what each alias in it stands for. */
export function lower(
  root: Instance,
  { probes = [], measures = [], taps = [], ...manner }: Requests,
): { plan: Plan; aliases: Map<number, number> } {
  const faults = new Faults();
  const assembly = assemblyOf(root, faults, manner.tape);
  const { units, byInstance } = assembly;
  faults.throwIfAny();
  const unitOf = ({ owner }: Probe) => byInstance.get(owner) as Unit;
  const cellOf = (probe: Probe) => {
    const unit = unitOf(probe);
    return ('port' in probe && (unit.output(probe.port) ?? unit.local(probe.port))) as Cell;
  };
  for (const tap of taps) cellOf(tap).isTapped = true;
  inferShapes(assembly, faults, (unit) => checkDemands(unit, faults));
  faults.throwIfAny();

  checkOperations(assembly);
  manner.tunables?.release(assembly);

  const lowering = new Lowering(assembly, manner);
  const { signals, plan } = lowering;
  for (const unit of units) faults.attempt(() => lowering.add(unit));
  sortByName(plan.events, plan);
  sortByName(plan.streams, plan);
  for (const cell of units[0].outputs) lowering.log(cell.name, signals.read(cell));
  const valueOf = (probe: Probe) =>
    'port' in probe
      ? signals.read(cellOf(probe))
      : signals.evaluate(bind(unitOf(probe), probe.formula, probe.name));
  for (const probe of probes) faults.attempt(() => lowering.log(probe.name, valueOf(probe)));
  for (const probe of measures) faults.attempt(() => lowering.measure(probe.name, valueOf(probe)));
  for (const tap of taps) {
    const [cell, value] = [cellOf(tap), signals.untapped(cellOf(tap))];
    const sources = [...signals.algebra.nodesOf(value)];
    plan.taps.push({ name: tap.name, shape: shapeOf(value), slots: signals.tapOf(cell), sources });
  }
  faults.throwIfAny();
  return { plan, aliases: signals.definitions };
}

/**
 * The shape of every port. It is worked out anew, as a model keeps no cells: they outweigh all
 * else.
 */
export function portShapes(root: Instance): Record<string, Shape> {
  const faults = new Faults();
  const assembly = assemblyOf(root, faults);
  inferShapes(assembly, faults, () => true);
  const ports = assembly.cells.filter(({ role }) => role === 'input' || role === 'output');
  return Object.fromEntries(ports.map((cell) => [nameOf(cell), shapeOf(cell.value)]));
}
