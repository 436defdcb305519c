/** What can be done on the canvas. */
import type { BlockEntry } from '../../diagram/schema.js';
import { formatJson } from '../../diagram/text-edit.js';
import { snapped } from '../../drawing/diagram/geometry.js';
import { boxOf, type Placed } from '../../drawing/diagram/placement.js';
import {
  edited,
  endsOf,
  endText,
  INPUTS,
  takenIn,
  tryContent,
  wireText,
} from '../document/content.js';
import type { Content, End, Point } from '../document/content.js';
import { withLayout, without, withWires } from '../document/edits.js';
import { fragmentOf, withFragment, withWiresMended } from '../document/fragment.js';
import { freeIdentifier } from '../document/names.js';
import { freePlace, inLine, stretchUnder, type Stretch } from '../drawing/layout.js';
import type { Box } from '../drawing/scene.js';
import { change, setValue } from './history.js';
import { drawing, level } from './level.js';
import { current, NOTHING, update, type Selection } from './store.js';

/** Set by the canvas: where a new block is sure to be seen, and how to bring all into view. */
export const sight = { place: (): Point => [0, 0], fit: () => {} };

export const select = (selection: Partial<Selection>) =>
  update({ selection: { ...NOTHING, ...selection } });

export const selectAll = () => select({ blocks: Object.keys(drawing().layout) });

export const toggled = <T>(members: readonly T[], changes: [T, boolean][]) => [
  ...members.filter((member) => !changes.some(([changed]) => changed === member)),
  ...changes.flatMap(([member, isIn]) => (isIn ? [member] : [])),
];

export const selectedBlocks = () =>
  current().selection.blocks.filter((name) => name in level().content.blocks);

/** Blocks that were placed automatically are pinned first, or they would jump at the change. */
function redraw(work: (text: string) => string, selection = current().selection): void {
  const { layout, isTooLarge } = drawing();
  if (!isTooLarge) change((text) => work(withLayout(text, layout)), '', { selection });
}

function place(fragment: string, at?: Point, wires: readonly string[] = []): void {
  const corner = at ? (at.map(snapped) as Point) : freePlace(drawing().picture, sight.place());
  const { names } = withFragment(level().text, fragment, corner);
  const placed = (text: string) =>
    withWiresMended(withFragment(text, fragment, corner).text, wires);
  redraw(placed, { ...NOTHING, blocks: names });
}

/** Whether it has an input and an output, and no wire at either. */
export const isLoose = ({ part: { inputs, nets } }: Placed) =>
  inputs.length > 0 &&
  nets.length > 0 &&
  !inputs.some(({ target }) => target) &&
  nets.every(({ targets }) => targets.length === 0);

export const stretchFor = (block: Placed) => stretchUnder(drawing().picture, boxOf(block));

/** Makes a wire run through the block `name`, by its first input and its first output. */
function joined(text: string, name: string, block: Placed, stretch: Stretch): string {
  const { scene, picture } = drawing();
  const { index, from, to } = scene.links[stretch.wire.index as number];
  const { at, moved } = inLine(picture, block, stretch);
  const [input, output] = [block.inputs[0], block.outputs[0]].map(({ port }) => ({
    block: name,
    port,
  }));
  const cut = edited(withLayout(text, { ...moved, [name]: at }), [
    [['wires', index], wireText(from, input)],
  ]);
  return withWires(cut, [wireText(output, to)]);
}

export const join = (block: Placed, stretch: Stretch) =>
  redraw((text) => joined(text, block.part.id, block, stretch));

export interface Newcomer {
  name: string;
  entry: BlockEntry;
  /** As it is drawn by itself. */
  sample: Placed;
}

/** Without a place, it goes in line with those that were added before. On a wire, it joins that. */
export function addBlock({ name, entry, sample }: Newcomer, at?: Point): void {
  const fragment = formatJson({ blocks: { [name]: entry } });
  const [x, y] = sight.place();
  if (!at)
    return place(
      fragment,
      freePlace(drawing().picture, [x, snapped(y) - sample.height / 2], sample.extent),
    );
  const dropped = { ...sample, at };
  const stretch = isLoose(dropped) && stretchFor(dropped);
  if (!stretch) return place(fragment, at);
  const { names } = withFragment(level().text, fragment, at);
  const work = (text: string) =>
    joined(withFragment(text, fragment, at).text, names[0], dropped, stretch);
  redraw(work, { ...NOTHING, blocks: names });
}

const OPPOSITES: Record<string, string> = { '+': '-', '-': '+', '*': '/', '/': '*' };

export function flipSign({ name, inputs, look }: Box, port: string): void {
  const { signs = '', signsParam = '' } = look ?? {};
  // The look lags behind an edit until the engine has seen it.
  const held = level().content.blocks[name][signsParam];
  const letters = [...(typeof held === 'string' ? held : signs)];
  const flipped = letters.map((sign, i) => (inputs[i] === port ? OPPOSITES[sign] : sign));
  setValue(['blocks', name, signsParam], flipped.join(''));
}

export function connect(from: End, to: End, replaced?: number): void {
  const wire = wireText(from, to);
  if (drawing().scene.links.some((link) => wireText(link.from, link.to) === wire)) return;
  redraw((text) =>
    replaced === undefined ? withWires(text, [wire]) : edited(text, [[['wires', replaced], wire]]),
  );
}

export function connectToFree(from: End, block: string): void {
  const { boxes, links } = drawing().scene;
  const isFree = (port: string) => !links.some(({ to }) => to.block === block && to.port === port);
  const port = boxes.find(({ name }) => name === block)?.inputs.find(isFree);
  if (port !== undefined) connect(from, { block, port });
}

export function removeSelection(): void {
  const [blocks, { wires }] = [selectedBlocks(), current().selection];
  if (blocks.length + wires.length > 0) redraw((text) => without(text, blocks, wires), NOTHING);
}

/** The selected blocks as the text of a diagram. */
export function copied(): string | undefined {
  const blocks = selectedBlocks();
  if (blocks.length === 0) return undefined;
  return fragmentOf(level().text, blocks, drawing().layout);
}

interface Cut {
  /** The level's file, and its text before and after. */
  id: string;
  before?: string;
  after: string;
  fragment: Content;
  /** The wires that led to other blocks. */
  severed: string[];
}

let lastCut: Cut | undefined;

export function cutSelection(): void {
  const [{ id, text, content }, fragment] = [level(), tryContent(copied() ?? '')];
  if (!fragment) return;
  const crosses = (wire: string) =>
    endsOf(wire).filter(({ block }) => block in fragment.blocks).length === 1;
  removeSelection();
  const now = level();
  // A shipped level has become a copy, which may name its files differently.
  const before = now.id === id ? text : undefined;
  const severed = content.wires.filter(crosses);
  lastCut = { id: now.id, before, after: now.text, fragment, severed };
}

/** The last cut, if `fragment` is what it took from the level in view, and is still missing. */
function cutOf(fragment: Content): Cut | undefined {
  const { id, content } = level();
  const isSame = JSON.stringify(lastCut?.fragment) === JSON.stringify(fragment);
  const isMissing = Object.keys(fragment.blocks).every((name) => !(name in content.blocks));
  return lastCut?.id === id && isSame && isMissing ? lastCut : undefined;
}

export function paste(text = ''): void {
  const fragment = tryContent(text);
  const blocks = Object.keys(fragment?.blocks ?? {});
  if (!fragment || blocks.length === 0) return;
  const cut = cutOf(fragment);
  const before = cut?.after === level().text ? cut.before : undefined;
  if (before) return change(() => before, '', { selection: { ...NOTHING, blocks } });
  const { picture, layout } = drawing();
  const places = Object.values(fragment.layout);
  const [left, top] = [0, 1].map((axis) => Math.min(...places.map((at) => at[axis])));
  if (cut) return place(text, [left, top], cut.severed);
  const isFromHere = Object.keys(fragment.layout).some((name) => name in layout);
  place(text, isFromHere ? freePlace(picture, [left, top + 120]) : undefined);
}

/** The name of the output that is just this port. */
export const outputFor = (source: End, { outputs } = level().content) =>
  Object.keys(outputs).find((name) => outputs[name] === endText(source));

export function toggleOutput(source: Required<End>): void {
  const { content } = level();
  const existing = outputFor(source);
  const wanted = source.port === 'y' && source.block !== INPUTS ? source.block : source.port;
  const taken = [...takenIn(content, 'outputs'), ...Object.keys(content.params)];
  const name = existing ?? freeIdentifier(wanted, taken);
  change((text) => edited(text, [[['outputs', name], existing ? undefined : endText(source)]]));
}
