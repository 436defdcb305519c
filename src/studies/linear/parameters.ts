/** Parameters by the paths of `--set`. */
import type { Instance } from '../../diagram/instance.js';
import { pathOf } from '../../diagram/overrides.js';
import { isScalar, isVector } from '../../language/value.js';

/** The present value of a parameter or of one of its elements, if that is one number. */
export function numberAt(root: Instance, path: string): number | undefined {
  const { steps, index } = pathOf(path);
  const owner = steps
    .slice(0, -1)
    .reduce<Instance | undefined>((parent, name) => parent?.interior?.blocks.get(name), root);
  const numbers = owner?.scope.get(steps[steps.length - 1]);
  if (!numbers || !index) return numbers && isScalar(numbers) ? numbers.data[0] : undefined;
  if (index.length === 1) return isVector(numbers) ? numbers.data[index[0]] : undefined;
  return index[1] < numbers.cols ? numbers.data[index[0] * numbers.cols + index[1]] : undefined;
}
