/** What a block demands of its sizes and parameters, checked in its own words. */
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
import { counted, listed } from '../language/wording.js';
import { bind, Cell, resolve, type Bound, type Unit } from './cells.js';
import { sizeAskedBy, structural } from './outline.js';

function shapeIn(bound: Bound, name: string): Shape {
  const found = resolve(bound, name);
  return found instanceof Cell ? found.value : (found ?? UNKNOWN);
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
  if (unit.local(name)?.role === 'input' && !wires.has(name)) return true;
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
  if (!equations.sizes && !equations.requires) return true;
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
