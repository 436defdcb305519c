/** The inputs of the whole diagram, which have no wires from outside. */
import { listed, quoted, suggestion } from '../language/wording.js';
import { errorAt } from './faults.js';
import { formulaOf, type Formula } from './formula.js';
import type { Instance } from './instance.js';
import type { Changes } from './overrides.js';
import { keyOf, within } from './place.js';
import type { Sheet } from './shelf.js';
import { SmallMap } from './small-map.js';

/** One that has no feed holds a first value until a script gives it another. */
export function firstInputsOf(
  { json, place }: Sheet,
  { inputs = {}, feeds = {} }: Changes,
): Record<string, Formula> {
  const declared = json.inputs ?? [];
  const at = keyOf(within(place, 'inputs'));
  const given = [...Object.keys(inputs), ...Object.keys(feeds)];
  const unknown = given.find((name) => !declared.includes(name));
  if (unknown !== undefined)
    throw errorAt(
      at,
      `the diagram has no input ${quoted(unknown)}${suggestion(unknown, declared)}`,
    );
  const open = declared.filter((name) => !given.includes(name));
  if (open.length > 0) {
    throw errorAt(
      at,
      `nothing feeds ${listed(open)}. Use this diagram as a subsystem, or give compile its inputs.`,
    );
  }
  return Object.fromEntries(
    declared
      .filter((name) => !Object.hasOwn(feeds, name))
      .map((name) => [
        name,
        formulaOf({ value: inputs[name], place: at }, new Map(), `input ${name}`),
      ]),
  );
}

/** Each feed becomes a block of the diagram, under a name that no other can have. */
export function feed(root: Instance, first: Record<string, Formula>, { feeds = {} }: Changes) {
  Object.assign(root.equations, { inputs: Object.keys(feeds), optionalInputs: first });
  for (const [name, { equations, constants }] of Object.entries(feeds)) {
    const [path, place] = [`in.${name}`, within(root.place, 'inputs')];
    const scope = new Map(Object.entries(constants));
    const block: Instance = { path, place, params: {}, scope, equations, wires: new SmallMap() };
    root.interior?.blocks.set(path, block);
    root.wires.set(name, { from: { block, name: 'y' }, place });
  }
}
