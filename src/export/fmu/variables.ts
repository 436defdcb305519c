/** The variables of an FMU, and where their values lie. */
import { tableOf as numbersOf } from '../../compiler/c/statements.js';
import { needed } from '../../compiler/traverse.js';
import { elementName, isScalar, SCALAR, sizeOf, type Shape } from '../../language/value.js';
import { offsetOf, tableOf, type FmuModel } from './model.js';

export type Role =
  'time' | 'input' | 'output' | 'free' | 'derived' | 'constant' | 'state' | 'slope' | 'indicator';

export interface FmuVariable {
  readonly name: string;
  readonly role: Role;
  readonly shape: Shape;
  readonly start?: ArrayLike<number>;
  readonly description?: string;
  readonly nodes: readonly number[];
  /** For those that can be set, their member in C; for a state, its index. */
  readonly member?: string;
  /** Of its first element, within that member or the states. */
  readonly offset: number;
}

/** With `asScalars`, each element is a variable, named as in a CSV result. */
export function variablesOf(
  { source, storage, states, guards }: FmuModel,
  asScalars: boolean,
): FmuVariable[] {
  const { plan, graph, lowered } = source;
  const taken = new Set<string>();
  const unique = (name: string, prefix: string) => {
    let own = name.replace(/\p{C}/gu, ' ').trim() || prefix;
    while (taken.has(own)) own = `${prefix}.${own}`;
    taken.add(own);
    return own;
  };
  const inputs = storage.inputs.map(({ name, nodes, variable }, i): FmuVariable => {
    const { shape, offset } = plan.inputs[i];
    const start =
      graph.layout.contents.find(({ place }) => place === offset)?.values ?? nodes.map(() => 0);
    return {
      name: unique(name, 'in'),
      role: 'input',
      shape,
      start,
      nodes,
      member: variable.name,
      offset: 0,
    };
  });
  const outputs = storage.outputs.map(({ name, nodes }, i): FmuVariable => ({
    name: unique(name, 'out'),
    role: 'output',
    shape: plan.columns[i].shape,
    nodes,
    offset: 0,
  }));
  const parameters = lowered.parameters.map(
    ({ name, kind, numbers, nodes = [], reason }): FmuVariable => ({
      name: unique(name, 'params'),
      role: kind,
      shape: numbers,
      start: kind === 'derived' ? undefined : numbers.data,
      description: reason && `Constant: ${reason}`,
      nodes,
      member: storage.parameters.find((each) => each.name === name)?.variable.name,
      offset: 0,
    }),
  );
  const own = plan.states.flatMap(({ name, shape, offset, owner }) => {
    const local = name.slice(plan.instances[owner].path.length);
    const whole = unique(`${source.pathOf(owner)}${local}`, 'state');
    return Array.from({ length: sizeOf(shape) }, (_, i) => ({
      name: elementName(whole, shape, i),
      offset: offset + i,
    }));
  });
  const split = (variable: FmuVariable): FmuVariable[] =>
    Array.from({ length: sizeOf(variable.shape) }, (_, i) => ({
      ...variable,
      name: isScalar(variable.shape)
        ? variable.name
        : elementName(variable.name, variable.shape, i),
      shape: SCALAR,
      start: variable.start && [variable.start[i]],
      nodes: variable.nodes.slice(i, i + 1),
      offset: i,
    }));
  const ports = [...inputs, ...outputs, ...parameters].filter(({ shape }) => sizeOf(shape) > 0);
  return [
    { name: taken.has('time') ? 't' : 'time', role: 'time', shape: SCALAR, nodes: [], offset: 0 },
    ...(asScalars ? ports.flatMap(split) : ports),
    ...own.flatMap(({ name, offset }): FmuVariable[] => [
      { name, role: 'state', shape: SCALAR, nodes: [states[offset]], offset },
      {
        name: `der(${name})`,
        role: 'slope',
        shape: SCALAR,
        nodes: [plan.derivatives[offset]],
        offset,
      },
    ]),
    // Only FMI 3 lists these.
    ...(asScalars ? [] : guards).map((_, offset): FmuVariable => ({
      name: unique(`indicator.${offset}`, 'event'),
      role: 'indicator',
      shape: SCALAR,
      nodes: [],
      offset,
    })),
  ];
}

const isComputed = ({ role }: FmuVariable) =>
  role === 'output' || role === 'derived' || role === 'slope';

export const computedIn = (variables: readonly FmuVariable[]) =>
  variables.filter(isComputed).flatMap(({ nodes }) => nodes);

export const VARIABLE_TYPE = `enum { TIME, SET, STATE, INDICATOR, WORKED_OUT, FIXED };

struct variable {
  int kind, is_input;
  size_t size, place;
  const double *numbers;
};`;

/** By value reference. */
export function variableTableOf(variables: readonly FmuVariable[]): string[] {
  const constants: number[] = [];
  let computed = 0;
  const rows = variables.map((variable) => {
    const { role, shape, member, offset, start } = variable;
    const size = sizeOf(shape);
    const row = (kind: string, place: string | number, numbers = 'NULL') =>
      `${kind}, ${Number(role === 'input')}, ${size}, ${place}, ${numbers}`;
    if (isComputed(variable)) return row('WORKED_OUT', (computed += size) - size);
    if (member)
      return row('SET', offsetOf(member) + (offset > 0 ? ` + ${offset} * sizeof(double)` : ''));
    if (role !== 'constant') return row(role.toUpperCase(), offset);
    for (const value of Array.from(start ?? [])) constants.push(value);
    return row('FIXED', 0, `constants + ${constants.length - size}`);
  });
  const fixed =
    constants.length > 0 ? [...numbersOf('constants', [...constants, 0], 'double'), ''] : [];
  return [...fixed, ...tableOf('variable', 'variable_table', 5, rows)];
}

/**
 * Gives the indices of the inputs and states that a variable reads at one time, at instants too.
 */
export function dependenciesIn(
  { source: { plan, graph } }: FmuModel,
  variables: readonly FmuVariable[],
) {
  const sources = new Map<number, number[]>();
  const add = (targets: readonly number[], nodes: readonly number[]) => {
    for (const target of targets) sources.set(target, [...(sources.get(target) ?? []), ...nodes]);
  };
  plan.holds.targets.forEach((target, i) => add([target], [plan.holds.values[i]]));
  for (const { set, triggers } of plan.events) add(set.targets, [...triggers, ...set.values]);
  for (const { inputNodes, outputNodes } of plan.streams) add(outputNodes, inputNodes);
  return (variable: FmuVariable): number[] => {
    const reached = new Set<number>();
    for (let waiting = variable.nodes; waiting.length > 0;) {
      const found = needed(graph, waiting, (node) => reached.has(node)).filter(
        (node) => !reached.has(node),
      );
      for (const node of found) reached.add(node);
      waiting = found.flatMap((node) => sources.get(node) ?? []);
    }
    const isRead = ({ role, nodes }: FmuVariable) =>
      (role === 'input' || role === 'state') && nodes.some((node) => reached.has(node));
    return [...variables.keys()].filter((index) => isRead(variables[index]));
  };
}
