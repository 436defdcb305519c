/** Moves some blocks into a subsystem of their own, so that the diagram computes the same. */
import { ASIDE } from '../../diagram/set-aside.js';
import { formatJson } from '../../diagram/text-edit.js';
import type { Inspection } from '../inspection.js';
import {
  contentOf,
  edited,
  endsOf,
  endText,
  INPUTS,
  settingsOf,
  SUBSYSTEM,
  wireText,
  type Edit,
  type End,
} from './content.js';
import { without, withWires, type Layout } from './edits.js';
import { withBlocksOf } from './fragment.js';
import { withMentionsReplaced, type Mention } from './mentions.js';
import { freeIdentifier } from './names.js';
import { reachable, referencesIn, type Workspace } from './project.js';

export interface Grouping {
  blocks: readonly string[];
  /** The new block, and the file that it uses. */
  name: string;
  use: string;
  layout: Layout;
  mentions: readonly Mention[];
  /** The output that a wire means when it names none. */
  onlyOutputOf(block: string): string | undefined;
  /** The events of a block, and of all blocks inside it. */
  eventsOf(block: string): readonly string[];
}

export function eventsIn(space: Workspace, faces: Inspection['faces'], id: string, block: string) {
  const used = referencesIn(space, id).find((each) => each.block === block && each.key === 'use');
  const inside = used?.id
    ? reachable({ ...space, project: { ...space.project, root: used.id } })
    : [];
  const all = [faces[id]?.[block], ...inside.flatMap((file) => Object.values(faces[file] ?? {}))];
  return all.flatMap((face) => face?.events ?? []);
}

/** From outside, an event can be told only by the subsystem that it fires in. */
function checkEvent(block: string, event: string, { blocks, eventsOf }: Grouping): void {
  const twin = blocks.find((other) => other !== block && eventsOf(other).includes(event));
  if (twin === undefined) return;
  const cause = `could not be told from ${twin}.${event} in one subsystem`;
  throw new Error(`A metric reads ${block}.${event}, which ${cause}.`);
}

export function grouped(text: string, grouping: Grouping): { outer: string; inner: string } {
  const { blocks, name, use, layout, mentions, onlyOutputOf } = grouping;
  const content = contentOf(text);
  const isInside = ({ block }: End) => blocks.includes(block);

  const [inputs, outputs] = [new Map<string, string>(), new Map<string, string>()];
  const portFor = (ports: Map<string, string>, { block, port = onlyOutputOf(block) }: End) => {
    const source = endText({ block, port });
    const wanted = port === undefined || port === 'y' ? block : port;
    const taken = [...inputs.values(), ...outputs.values(), ...Object.keys(content.params)];
    const given = ports.get(source) ?? freeIdentifier(wanted, taken);
    ports.set(source, given);
    return given;
  };

  const rewired: Edit[] = [];
  const wires = content.wires.filter((wire) => endsOf(wire).every(isInside));
  content.wires.map(endsOf).forEach(([from, to], index) => {
    if (isInside(to) && !isInside(from))
      wires.push(wireText({ block: INPUTS, port: portFor(inputs, from) }, to));
    if (isInside(from) && !isInside(to))
      rewired.push([['wires', index], wireText({ block: name, port: portFor(outputs, from) }, to)]);
  });
  const reread = withMentionsReplaced(text, mentions, (mention) => {
    const { kind, name: word, owner = '', isDeclared, isBare } = mention;
    // A port that a swap took away cannot be led out.
    if (!mention.isRead || (mention.path[0] === ASIDE && !isDeclared)) return undefined;
    if (kind === 'output' && isInside({ block: owner }))
      return portFor(outputs, { block: owner, port: word });
    if (kind === 'event' && isInside({ block: owner })) checkEvent(owner, word, grouping);
    if (kind !== 'block' || !isInside({ block: word })) return undefined;
    return isBare ? `${name}.${portFor(outputs, { block: word })}` : name;
  });

  const entries = blocks.map((block) => content.blocks[block]);
  const words = JSON.stringify(entries.map((entry) => settingsOf(entry).map(([, value]) => value)));
  const mentioned = new Set(words.match(/[\p{L}_][\p{L}\p{N}_]*/gu));
  // A subsystem may take parameters from its parent without naming them.
  const needsAll = entries.some(({ type }) => type === SUBSYSTEM);
  const params = Object.keys(content.params).filter((each) => needsAll || mentioned.has(each));

  const placed = Object.entries(layout).filter(([block]) => isInside({ block }));
  const places = placed.map(([, at]) => at);
  const [left, top] = [0, 1].map((axis) => Math.min(...places.map((at) => at[axis])));
  const inner = {
    version: 1,
    title: name,
    params: params.length > 0 ? Object.fromEntries(params.map((each) => [each, null])) : undefined,
    inputs: [...inputs.values()],
    blocks: {},
    wires,
    outputs: Object.fromEntries([...outputs].map(([source, port]) => [port, source])),
    layout: {
      ...(inputs.size > 0 && { [INPUTS]: [left - 200, top] }),
      ...Object.fromEntries(placed),
    },
  };
  const outer = edited(without(edited(reread, rewired), blocks), [
    [['blocks', name], { type: SUBSYSTEM, use }],
    [['layout', name], places.length > 0 ? [left, top] : undefined],
  ]);
  const feeds = [...inputs].map(([source, port]) => `${source} -> ${name}.${port}`);
  return {
    outer: withWires(outer, feeds),
    inner: withBlocksOf(`${formatJson(inner)}\n`, text, blocks),
  };
}
