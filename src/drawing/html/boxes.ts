/** The size and height of each block's box. Routing settles where it stands from left to right. */
import type { Drawing, DrawnBlock } from '../diagram/content.js';
import { columnsOf, roughTops, type Link } from './columns.js';
import { textWidth } from './markup.js';

export const HEADER = 38;
export const PADDING = 8;
export const FONT_SIZES = { name: 13, caption: 10.5, port: 11 };
export const TEXT_ROOM = { heading: 190, port: 110 };
/** Wires of different signals stay this far apart, or they would read as one. */
export const CLEARANCE = 8;
const PITCH = 18;
const GAP = 28;

export interface Box {
  block: DrawnBlock;
  column: number;
  top: number;
  width: number;
  height: number;
}

export interface Pin {
  box: Box;
  row: number;
}

/** An output with all the inputs it feeds. */
export interface Net {
  label: string;
  source: Pin;
  targets: Pin[];
}

export const pinY = ({ box, row }: Pin) => box.top + HEADER + 3 + (row + 0.5) * PITCH;

export function cheapest<T>(candidates: T[], cost: (candidate: T) => number): T {
  const costs = candidates.map(cost);
  return candidates[costs.indexOf(Math.min(...costs))];
}

function sized(block: DrawnBlock): Box {
  const { name, caption, inputs, outputs } = block;
  const widest = (ports: string[]) =>
    ports.reduce((most, port) => Math.max(most, textWidth(port, FONT_SIZES.port)), 0);
  const ports = [inputs, outputs].map((side) => Math.min(widest(side), TEXT_ROOM.port));
  const boldName = textWidth(name, FONT_SIZES.name * 1.1);
  const heading = Math.max(boldName, textWidth(caption, FONT_SIZES.caption));
  const inner = Math.max(44, Math.min(heading, TEXT_ROOM.heading), ports[0] + ports[1] + 10);
  const height = HEADER + 6 + Math.max(inputs.length, outputs.length) * PITCH;
  return { block, column: 0, top: 0, width: Math.ceil(inner) + 2 * PADDING, height };
}

/** A wire to a block or port that is not drawn is left out. */
function netsOf(boxes: Box[], wires: Drawing['wires']): Net[] {
  const byName = new Map(boxes.map((box) => [box.block.name, box]));
  const pin = (end: { block: string; port: string }, side: 'inputs' | 'outputs') => {
    const box = byName.get(end.block);
    const row = box?.block[side].indexOf(end.port) ?? -1;
    return box && row >= 0 ? { box, row } : undefined;
  };
  const nets = new Map<string, Net>();
  for (const { from, to } of wires) {
    const [source, target] = [pin(from, 'outputs'), pin(to, 'inputs')];
    if (!source || !target) continue;
    const key = JSON.stringify([from.block, from.port]);
    const net = nets.get(key) ?? { label: `${from.block}.${from.port}`, source, targets: [] };
    net.targets.push(target);
    nets.set(key, net);
  }
  return [...nets.values()];
}

/**
 * Dagre knows nothing of ports. This moves a box from where dagre put it to where most of its
 * wires run straight, and where no input is level with an output that does not feed it.
 */
function settle(box: Box, placed: Box[], nets: Net[]): void {
  const neighbours = placed.filter(({ column }) => column === box.column);
  const floor = Math.max(...neighbours.map(({ top, height }) => top + height + GAP));
  const facing = nets.filter(({ source }) => source.box.column === box.column - 1);
  const arrivals = nets.flatMap((net) =>
    net.targets.filter((pin) => pin.box === box).map((pin) => ({ net, y: pinY(pin) - box.top })),
  );
  const aligned = arrivals
    .filter(({ net }) => facing.includes(net))
    .map(({ net, y }) => pinY(net.source) - y);
  const wanted = Math.max(floor, box.top);
  const nearby = Array.from({ length: 2 * PITCH }, (_, shift) => wanted + shift);

  box.top = cheapest([...aligned.filter((top) => top >= floor), ...nearby], (top) => {
    let cost = Math.abs(top - wanted);
    for (const { net, y } of arrivals) {
      for (const other of facing) {
        const offset = Math.abs(pinY(other.source) - top - y);
        if (other === net && offset === 0) cost -= 70;
        else if (offset < CLEARANCE) cost += other === net ? 20 : 1000 * (CLEARANCE - offset);
      }
    }
    return cost;
  });
}

export function placedBoxes({ blocks, wires }: Drawing): { boxes: Box[]; nets: Net[] } {
  const boxes = blocks.map(sized);
  const nets = netsOf(boxes, wires);
  const links = nets.flatMap(({ source, targets }) =>
    targets.map(({ box }): Link => [boxes.indexOf(source.box), boxes.indexOf(box)]),
  );
  const columns = columnsOf(boxes.length, links);
  const tops = roughTops(
    boxes.map(({ height }) => height),
    columns,
    links,
  );
  boxes.forEach((box, index) => {
    box.column = columns[index];
    box.top = Math.round(tops[index]);
  });
  const ordered = boxes.toSorted((a, b) => a.column - b.column || a.top - b.top);
  ordered.forEach((box, index) => settle(box, ordered.slice(0, index), nets));
  return { boxes, nets };
}
