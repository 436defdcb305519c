/** Some blocks with their wires and logged outputs, as the text of a diagram: what is pasted. */
import { formatJson } from '../../diagram/text-edit.js';
import { clippingAt, withClipping } from '../../diagram/text-move.js';
import { contentOf, edited, endsOf, endText, INPUTS, takenIn, wireText } from './content.js';
import type { Edit, End, Point } from './content.js';
import { logsOf, withWires, type Layout } from './edits.js';
import { freeIdentifier } from './names.js';

/** Copies blocks from the text `source` as they are written there, comments and all. */
export const withBlocksOf = (
  text: string,
  source: string,
  names: readonly string[],
  nameOf = (name: string) => name,
) =>
  names.reduce(
    (before, name) =>
      withClipping(before, ['blocks', nameOf(name)], clippingAt(source, ['blocks', name])),
    text,
  );

export function fragmentOf(text: string, chosen: readonly string[], layout: Layout): string {
  const content = contentOf(text);
  const names = Object.keys(content.blocks).filter((name) => chosen.includes(name));
  const logs = logsOf(content, names).map(({ name, source }) => [name, endText(source)]);
  const frame = {
    version: 1,
    blocks: {},
    wires: content.wires.filter((wire) => endsOf(wire).every(({ block }) => names.includes(block))),
    outputs: Object.fromEntries(logs),
    layout: Object.fromEntries(Object.entries(layout).filter(([name]) => names.includes(name))),
  };
  return withBlocksOf(formatJson(frame), text, names);
}

/** Gives each wanted name itself if it is free, and else one that no other wants. */
function freeNames(wanted: readonly string[], taken: readonly string[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const name of wanted) {
    const others = wanted.filter((other) => other !== name);
    names.set(name, freeIdentifier(name, [...taken, ...others, ...names.values()]));
  }
  return names;
}

/** Adds a fragment with its top left corner at `corner`, and gives its blocks' new names. */
export function withFragment(text: string, fragment: string, corner: Point) {
  const [content, added] = [text, fragment].map(contentOf);
  const blocks = Object.keys(added.blocks);
  const names = freeNames(blocks, takenIn(content, 'blocks'));
  const nameOf = (name: string) => names.get(name) ?? name;
  const renamed = (end: End) => ({ ...end, block: nameOf(end.block) });

  const places = blocks.map((name, index): Point => added.layout[name] ?? [180 * index, 0]);
  const shift = corner.map((start, axis) => start - Math.min(...places.map((at) => at[axis])));
  const layout = blocks.map((name, index): Edit => [
    ['layout', nameOf(name)],
    places[index].map((value, axis) => value + shift[axis]),
  ]);

  const taken = takenIn(content, 'outputs');
  // A copy that lands beside its original leaves the logging to that.
  const logs = logsOf(added, blocks)
    .filter(({ name, source }) => content.outputs[name] !== endText(source))
    .map(({ name, source }): Edit => {
      const others = [...taken, ...Object.keys(added.outputs)];
      const free = taken.includes(name) ? freeIdentifier(name, others) : name;
      taken.push(free);
      return [['outputs', free], endText(renamed(source))];
    });

  const wires = added.wires
    .map(endsOf)
    .filter((ends) => ends.every(({ block }) => names.has(block)))
    .map(([from, to]) => wireText(renamed(from), renamed(to)));
  const filled = edited(withBlocksOf(text, fragment, blocks, nameOf), [...layout, ...logs]);
  return { text: withWires(filled, wires), names: [...names.values()] };
}

/** Adds those of `wires` that still have both their blocks, and end at an input that is free. */
export function withWiresMended(text: string, wires: readonly string[]): string {
  const { blocks, wires: present } = contentOf(text);
  const fed = present.map((wire) => endsOf(wire)[1]);
  const isFree = ({ block, port }: End) =>
    !fed.some((end) => end.block === block && (end.port === port || !end.port || !port));
  return withWires(
    text,
    wires.filter((wire) => {
      const [from, to] = endsOf(wire);
      return (from.block in blocks || from.block === INPUTS) && to.block in blocks && isFree(to);
    }),
  );
}
