/** Splits each metric into signals to watch during the run and arithmetic to do after it. */
import type { Probe } from '../../compiler/lower.js';
import { Faults, placing } from '../../diagram/faults.js';
import type { Formula } from '../../diagram/formula.js';
import { childPath, eventsOf, instancesOf, type Instance } from '../../diagram/instance.js';
import { refuse } from '../../language/errors.js';
import { evaluateNumbers, functionNames } from '../../language/evaluate.js';
import { components, isCycle } from '../../language/order.js';
import { mentionsOf, withChildren, type Expression } from '../../language/syntax.js';
import { isScalar } from '../../language/value.js';
import { counted, listed, quoted, suggestion } from '../../language/wording.js';
import { portNamed, portsOf } from '../ports.js';
import { MARGIN_READINGS } from './margins.js';
import { REDUCERS } from './reducers.js';

/** The functions that read single moments, and what they take. */
const MOMENTS = new Map([
  ['final', ['signal']],
  ['eventTime', ['event']],
  ['eventCount', ['event']],
  ['atEvent', ['signal', 'event']],
  ...[...MARGIN_READINGS.keys()].map((name): [string, string[]] => [name, ['port']]),
]);

/** One call of a function that reads the run. */
export interface Reading {
  /** What stands for its result in the metric's tree. No user can write this name. */
  readonly key: string;
  readonly name: string;
  /** The signal that it watches. */
  readonly probe?: Probe;
  /** Or which of the plan's taps its loop is cut at. */
  readonly tap?: number;
  readonly settings: Formula[];
  readonly event?: { name: string; blocks: ReadonlySet<string> };
}

export interface Metric extends Formula {
  readonly owner: Instance;
  readonly name: string;
  /** Such as `controller/beta`. */
  readonly path: string;
}

export interface MetricPlan {
  /** The signals that are read at single moments, and those that are summed up over time. */
  readonly probes: Probe[];
  readonly measures: Probe[];
  /** The ports at which margins are read. */
  readonly taps: Probe[];
  readonly readings: Reading[];
  /** Each after those that it reads. */
  readonly metrics: Metric[];
  /** Whether a metric reads a parameter besides what it reads of the run. */
  readonly readsParameters: boolean;
  readonly isLeftOut: boolean;
}

export function settingOf({ tree, scope }: Formula): number {
  const numbers = evaluateNumbers(tree, scope);
  return isScalar(numbers) ? numbers.data[0] : refuse('expected one number', tree.at);
}

function eventIn(owner: Instance, node: Expression): Reading['event'] {
  if (node.kind !== 'name') refuse('expected the name of an event', node.at);
  const [name, block] = node.name.split('.').reverse();
  const from = block === undefined ? owner : owner.interior?.blocks.get(block);
  const instances = from ? instancesOf(from) : [];
  const blocks = new Set(
    instances.filter((each) => eventsOf(each).includes(name)).map((each) => each.path),
  );
  if (blocks.size > 0) return { name, blocks };
  return refuse(
    `there is no event ${quoted(node.name)}` +
      `${suggestion(name, new Set(instances.flatMap(eventsOf)), 'There are')}`,
    node.at,
  );
}

function tapIn({ taps }: MetricPlan, owner: Instance, node: Expression): number {
  if (node.kind !== 'name') refuse('expected a port, such as controller.y or plant.u', node.at);
  const name = childPath(owner.path, node.name);
  const port = portNamed(portsOf(owner), name);
  if (typeof port === 'string') return refuse(port, node.at);
  const known = taps.findIndex((tap) => tap.name === name);
  return known < 0 ? taps.push(port) - 1 : known;
}

function extractReadings(
  plan: MetricPlan,
  owner: Instance,
  metric: string,
  formula: Formula,
): Expression {
  const setting = (tree: Expression) => {
    settingOf({ ...formula, tree });
    return { ...formula, tree };
  };
  const rewrite = (node: Expression): Expression => {
    if (node.kind !== 'call' || functionNames().includes(node.name))
      return withChildren(node, rewrite);
    const { name, args, at } = node;
    const reducer = REDUCERS.get(name);
    const takes = MOMENTS.get(name);
    const arity = reducer ? 1 + reducer.settings : takes?.length;
    if (arity === undefined) {
      const known = [...REDUCERS.keys(), ...MOMENTS.keys(), ...functionNames()];
      refuse(`unknown function ${quoted(name)}${suggestion(name, known)}`, at);
    }
    if (args.length !== arity)
      refuse(`${name} takes ${counted(arity, 'argument')}, not ${args.length}`, at);
    const settings = (reducer ? args.slice(1) : []).map((tree) =>
      reducer?.areSettingsLate ? { ...formula, tree: rewrite(tree) } : setting(tree),
    );
    const key = `#${plan.readings.length}`;
    const probe = { owner, formula: { ...formula, tree: args[0] }, name: `metric ${metric}` };
    const list = reducer ? plan.measures : takes?.includes('signal') && plan.probes;
    if (list) list.push(probe);
    plan.readings.push({
      key,
      name,
      probe: list ? probe : undefined,
      tap: takes?.includes('port') ? tapIn(plan, owner, args[0]) : undefined,
      settings,
      event: takes?.includes('event') ? eventIn(owner, args[arity - 1]) : undefined,
    });
    return { kind: 'name', name: key, at };
  };
  return rewrite(formula.tree);
}

/** Without a diagram, a plan with none. */
export function planMetrics(root: Instance | undefined): MetricPlan {
  const lists = { probes: [], measures: [], taps: [], readings: [], metrics: [] };
  const plan: MetricPlan = { ...lists, readsParameters: false, isLeftOut: !root };
  const faults = new Faults();
  const owners = root ? instancesOf(root).filter(({ interior }) => interior?.metrics.size) : [];
  for (const owner of owners) {
    const metrics = new Map<string, Metric>();
    for (const [name, formula] of owner.interior?.metrics ?? []) {
      const tree = faults.attempt(() =>
        placing(formula.place, `metric ${name}`, () => extractReadings(plan, owner, name, formula)),
      );
      if (tree)
        metrics.set(name, { ...formula, tree, owner, name, path: childPath(owner.path, name) });
    }
    const needs = ({ tree, scope }: Metric) =>
      mentionsOf(tree).flatMap(({ name }) => (scope.has(name) ? [] : (metrics.get(name) ?? [])));
    for (const group of components(metrics.values(), needs)) {
      const names = listed(group.map(({ name }) => name));
      if (isCycle(group, needs))
        faults.add(
          group[0].place,
          `the metric ${names} is defined by itself. For a signal, write final(...).`,
        );
      else plan.metrics.push(group[0]);
    }
  }
  faults.throwIfAny();
  const formulas = [...plan.metrics, ...plan.readings.flatMap(({ settings }) => settings)];
  const readsParameters = formulas.some(({ tree, scope }) =>
    mentionsOf(tree).some(({ name }) => scope.has(name)),
  );
  return { ...plan, readsParameters };
}
