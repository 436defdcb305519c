/** What `--set` and `--swap` ask for, sorted into a tree that follows the diagram's blocks. */
import { describeShape, isScalar, isVector, withData, type Numbers } from '../language/value.js';
import type { Equations } from './definition.js';
import { errorAt } from './faults.js';
import { numbersOf, type Override, type Scope } from './formula.js';
import type { Instance } from './instance.js';
import type { Place } from './place.js';

export interface Changes {
  /** By path: `A`, `A[1,0]`, `controller.kphi` or `simulation.stop`. */
  set?: Readonly<Record<string, unknown>>;
  /** For the path of a block, the diagram or the block type to use instead. */
  swap?: Readonly<Record<string, string>>;
  /** The first value, and so the shape, of each of the diagram's own `inputs`. */
  inputs?: Readonly<Record<string, unknown>>;
  /** @internal For others of them, the equations of a source with an output `y`. */
  feeds?: Readonly<Record<string, Feed>>;
  /** @internal Changes the flattened diagram in place. */
  revise?(root: Instance): void;
}

export interface Feed {
  readonly equations: Equations;
  readonly constants: Readonly<Record<string, Numbers>>;
}

const emptyOverride = (place: Place): Override => ({ place, parts: new Map(), elements: [] });
const argument = (name: string): Place => ({ source: { name }, path: [] });

/** The names in a path such as `controller.A0[1,0]`, and the index at its end. */
export function pathOf(path: string): { steps: string[]; index?: number[] } {
  const [, whole = path, index] = /^([^[]*)\[\s*(\d+(?:\s*,\s*\d+)?)\s*\]$/.exec(path) ?? [];
  return {
    steps: whole.split(/[./]/).map((step) => step.trim()),
    index: index?.split(',').map(Number),
  };
}

function descend(root: Override, steps: readonly string[], place: Place): Override {
  return steps.reduce((parent, name) => {
    const part = parent.parts.get(name) ?? emptyOverride(place);
    parent.parts.set(name, part);
    return part;
  }, root);
}

export function overridesOf({ set = {}, swap = {} }: Changes): Override {
  const root = emptyOverride(argument('--set'));
  for (const [path, file] of Object.entries(swap))
    descend(root, pathOf(path).steps, argument(`--swap ${path}`)).swap = file;
  for (const [path, value] of Object.entries(set)) {
    if (value === undefined) continue;
    const given = { value, place: argument(`--set ${path}`) };
    const { steps, index } = pathOf(path);
    const target = descend(root, steps, given.place);
    if (index) target.elements.push({ index, given });
    else target.given = given;
  }
  return root;
}

/** `numbers` with the single elements that were set. */
export function withElements(
  numbers: Numbers,
  override: Override | undefined,
  scope: Scope,
  name: string,
): Numbers {
  if (!override?.elements.length) return numbers;
  const data = numbers.data.slice();
  for (const { index, given } of override.elements) {
    const [row, col = 0] = index.length === 1 && numbers.rows === 1 ? [0, index[0]] : index;
    if (row >= numbers.rows || col >= numbers.cols || (index.length === 1 && !isVector(numbers))) {
      const message =
        `${name} ${describeShape(numbers)}, ` +
        `so it has no element [${index}]; indices count from 0`;
      throw errorAt(given.place, message);
    }
    const element = numbersOf(given, scope, name);
    if (!isScalar(element)) throw errorAt(given.place, 'an element must be one number');
    data[row * numbers.cols + col] = element.data[0];
  }
  return withData(numbers, data, numbers.literal);
}
