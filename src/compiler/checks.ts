/** What a block demands of its sizes and parameters, checked in its own words. */
import type { Equation } from '../diagram/definition.js';
import type { Faults } from '../diagram/faults.js';
import { portName } from '../diagram/instance.js';
import { keyOf, within } from '../diagram/place.js';
import { mentionsOf } from '../language/syntax.js';
import {
  describeShape,
  dimensions,
  isScalar,
  sameShape,
  UNKNOWN,
  type Shape,
} from '../language/value.js';
import { counted, listed, quoted, suggestion } from '../language/wording.js';
import { bind, isCell, isFormula, resolve, type Bound, type Unit } from './cells.js';
import { sizeAskedBy, structural } from './shapes.js';

function shapeIn(bound: Bound, name: string): Shape {
  const found = resolve(bound, name);
  return isCell(found) ? found.value : (found ?? UNKNOWN);
}

function wanted(shape: Shape): string {
  if (isScalar(shape)) return 'must be a scalar';
  return shape.cols === 1
    ? `needs ${counted(shape.rows, 'element')}`
    : `must be ${shape.rows}x${shape.cols}`;
}

/** A column that stands in for a matrix is clearer as its dimensions. */
const reasonFrom = (shape: Shape) =>
  isScalar(shape) ? describeShape(shape) : `is ${dimensions(shape)}`;

/** Tells whether `name` has the size that its block asks for. */
function checkSize(unit: Unit, name: string, size: string, faults: Faults): boolean {
  const { path, place, wires } = unit.instance;
  if (unit.locals.get(name)?.role === 'input' && !wires.has(name)) return true;
  const bound = bind(unit, size, `the size of ${name}`);
  const [asked, actual] = [sizeAskedBy(bound), shapeIn(bound, name)];
  if (asked === UNKNOWN || actual === UNKNOWN || sameShape(asked, actual)) return true;
  const others = new Set(mentionsOf(bound.tree).map((mention) => mention.name));
  others.delete(name);
  const reasons = [...others].map((other) => `${other} ${reasonFrom(shapeIn(bound, other))}`);
  const wire = wires.get(name);
  const found = describeShape(actual).replace(
    asked.cols === 1 && asked.rows !== 1 ? / elements$/ : /$^/,
    '',
  );
  const because = reasons.length > 0 ? `, as ${listed(reasons)}` : '';
  faults.add(
    wire?.place ?? keyOf(within(place, name)),
    `${path}.${name} ${wanted(asked)}${because}, but ${wire ? portName(wire.from) : 'it'} ${found}`,
  );
  return false;
}

/** Tells whether the block's `sizes` and `requires` hold, as far as its shapes are known. */
export function checkDemands(unit: Unit, faults: Faults): boolean {
  const { equations, path, place } = unit.instance;
  const holds = ([condition, message]: [string, string]) => {
    if (!structural(bind(unit, condition, 'a requirement')).data?.includes(0)) return true;
    faults.add(keyOf(place), `${path}: ${message}`);
    return false;
  };
  return (
    Object.entries(equations.sizes ?? {}).every(([name, size]) =>
      checkSize(unit, name, size, faults),
    ) && Object.entries(equations.requires ?? {}).every(holds)
  );
}

/** Every state must change somehow, and only states can. */
export function checkStates({ instance, kind }: Unit, faults: Faults): void {
  const { states = {}, derivatives = {}, updates = {}, follows = {} } = instance.equations;
  const { events = {}, offset } = instance.equations;
  const complain = (equation: Equation, message: string) =>
    faults.add(
      keyOf(isFormula(equation) ? equation.place : instance.place),
      `${instance.path}: ${message}`,
    );
  const changes = [
    derivatives,
    updates,
    follows,
    ...Object.values(events).map((event) => event.set ?? {}),
  ].flatMap((set) => Object.entries(set));
  const strays = changes.filter(([name]) => !Object.hasOwn(states, name));
  for (const [name, equation] of strays) {
    complain(
      equation,
      `${quoted(name)} is not a state${suggestion(name, Object.keys(states), 'The states are')}`,
    );
  }
  const changed = new Set(changes.map(([name]) => name));
  for (const [name, equation] of strays.length > 0 ? [] : Object.entries(states)) {
    if (!changed.has(name))
      complain(equation, `state ${name} has no ${kind === 'sampled' ? 'update' : 'derivative'}`);
  }
  for (const [name, equation] of Object.entries(follows)) {
    if (kind === 'sampled') complain(equation, 'with a period, write updates, not follows');
    else if (Object.hasOwn(derivatives, name))
      complain(equation, `state ${name} cannot both follow a value and have a derivative`);
  }
  const [misplaced] = Object.values(kind === 'sampled' ? derivatives : updates);
  if (misplaced !== undefined) {
    complain(
      misplaced,
      kind === 'sampled'
        ? 'with a period, write updates, not derivatives'
        : 'updates need a period',
    );
  } else if (offset !== undefined && kind !== 'sampled') {
    complain(offset, 'an offset needs a period');
  }
}
