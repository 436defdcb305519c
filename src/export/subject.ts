/** What is exported: a block, or the whole diagram, taken out of its surroundings. */
import { assemblyOf } from '../compiler/cells.js';
import { checkDemands } from '../compiler/checks.js';
import { inferShapes } from '../compiler/shapes.js';
import type { Diagram } from '../diagram/diagram.js';
import { errorAt, Faults } from '../diagram/faults.js';
import { flatten, type Registry } from '../diagram/flatten.js';
import { formulaOf, type Formula } from '../diagram/formula.js';
import { inputsOf, instancesOf, outputsOf, type Instance } from '../diagram/instance.js';
import type { Interior } from '../diagram/instance.js';
import type { Changes } from '../diagram/overrides.js';
import type { Place } from '../diagram/place.js';
import { SmallMap } from '../diagram/small-map.js';
import { toSample, type Shape, type Value } from '../language/value.js';
import { quoted, suggestion } from '../language/wording.js';

export interface Subject {
  readonly diagram: Diagram;
  readonly registry: Registry;
  readonly changes: Changes;
  /** Empty for the whole diagram. */
  readonly path: string;
}

export const flagAt = (name: string): Place => ({ source: { name }, path: [] });

/** `.` may stand for `/`. */
export function blockAt(root: Instance, path: string): Instance {
  const all = instancesOf(root);
  const block = all.find((each) => each.path === path.replaceAll('.', '/'));
  if (block) return block;
  const paths = all.slice(1).map((each) => each.path);
  throw errorAt(
    flagAt('--block'),
    `there is no block ${quoted(path)}${suggestion(path, paths, 'There are')}`,
  );
}

/**
 * The shapes of a block's ports in its diagram, with their numbers where those are fixed. An input
 * with no wire is left out.
 */
export function portsOf(root: Instance, block: Instance) {
  const faults = new Faults();
  const assembly = assemblyOf(root, faults);
  inferShapes(assembly, faults, (unit) => checkDemands(unit, faults));
  faults.throwIfAny();
  const unit = assembly.byInstance.get(block);
  const shapes = (names: readonly string[], side: 'local' | 'output') =>
    new Map(names.map((name): [string, Value] => [name, unit?.[side](name)?.value as Value]));
  const inputs = inputsOf(block).filter((name) => block === root || block.wires.has(name));
  return { inputs: shapes(inputs, 'local'), outputs: shapes(outputsOf(block), 'output') };
}

export function zerosOf(shape: Shape, place: Place): Formula {
  const value = toSample(shape, new Float64Array(shape.rows * shape.cols));
  return formulaOf({ value, place }, new Map(), 'an input');
}

/** A diagram of its own round the block, whose inputs and outputs are the block's. */
export function isolated({ diagram, registry, changes, path }: Subject) {
  const { root: whole, simulation } = flatten(diagram, registry, changes);
  const top = blockAt(whole, path);
  const { place } = top;
  const { inputs } = portsOf(whole, top);
  const firsts = [...inputs].map(([name, shape]) => [
    name,
    top === whole ? whole.equations.optionalInputs?.[name] : zerosOf(shape, place),
  ]);
  const scope = new Map();
  const outputs = outputsOf(top).map((name): [string, Formula] => [
    name,
    { tree: { kind: 'name', name: `top.${name}`, at: 0 }, written: name, place, scope },
  ]);
  const interior: Interior = {
    ...(whole.interior as Interior),
    blocks: new Map([['top', top]]),
    outputs: new Map(outputs),
  };
  const equations = { optionalInputs: Object.fromEntries(firsts) };
  const root: Instance = {
    path: '',
    place,
    interior,
    params: {},
    scope,
    equations,
    wires: new SmallMap(),
  };
  const wires: Instance['wires'] = new SmallMap();
  for (const name of inputs.keys())
    wires.set(name, { from: { block: root, name, inward: true }, place });
  Object.assign(top, { wires }, top === whole && { equations: { inputs: [...inputs.keys()] } });
  return { root, top, simulation };
}
