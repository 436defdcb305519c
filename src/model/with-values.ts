/** Writes numbers into a diagram's text, each in the narrowest place that holds it. */
import type { Diagram } from '../diagram/diagram.js';
import { errorAt } from '../diagram/faults.js';
import { isRecord } from '../diagram/json.js';
import type { Instance } from '../diagram/instance.js';
import { pathOf } from '../diagram/overrides.js';
import type { JsonPath } from '../diagram/text-edit.js';
import { numbersAt, positionIn } from '../diagram/unknowns.js';
import { isScalar, toSample, type Numbers } from '../language/value.js';

const valueAt = (diagram: Diagram, path: JsonPath) =>
  path.reduce<unknown>(
    (parent, step) => (parent as Record<string, unknown> | undefined)?.[step],
    diagram.sheet.json,
  );

/** Where a parameter is written. Throws if that is in another file. */
export function placeInText(diagram: Diagram, path: string): JsonPath {
  const [head, ...rest] = pathOf(path).steps;
  if (rest.length === 0) return ['params', head];
  const entry = ['blocks', head];
  for (; rest.length > (rest.at(-2) === 'states' ? 2 : 1); rest.shift()) {
    if (!isRecord(valueAt(diagram, [...entry, 'use']))) {
      const advice = `Make it a parameter of ${entry.at(-1)}, or leave out --save.`;
      throw errorAt(
        { source: { name: '--save' }, path: [] },
        `${path} is written in another file. ${advice}`,
      );
    }
    entry.push('use', 'blocks', rest[0]);
  }
  return [...entry, ...rest];
}

/** The way to an element within a list or a list of rows, if the value is written as one. */
function elementIn(
  written: unknown,
  { rows, cols }: Numbers,
  position: number,
): number[] | undefined {
  if (!Array.isArray(written)) return undefined;
  if (written.length === rows * cols && !written.some(Array.isArray)) return [position];
  const isWhole =
    written.length === rows && written.every((row) => row?.length === cols && Array.isArray(row));
  return isWhole ? [Math.floor(position / cols), position % cols] : undefined;
}

/** `root` is the diagram flattened with these values. */
export function withValues(
  diagram: Diagram,
  root: Instance,
  values: Readonly<Record<string, number>>,
): Diagram {
  return Object.entries(values).reduce((edited, [path, value]) => {
    const { steps, index } = pathOf(path);
    const [place, numbers] = [placeInText(edited, path), numbersAt(root, steps) as Numbers];
    const element = elementIn(valueAt(edited, place), numbers, positionIn(numbers, index) ?? 0);
    if (element) return edited.edit([...place, ...element], value);
    return edited.edit(place, isScalar(numbers) ? value : toSample(numbers, numbers.data));
  }, diagram);
}
