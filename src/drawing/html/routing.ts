/**
 * Right-angled wires that never cross a box. Channel k is the space to the left of column k. A
 * net runs vertically only on a track of its own in a channel, and crosses columns only on one
 * lane of its own, at a height that is free in all of them.
 */
import { cheapest, CLEARANCE, pinY, type Box, type Net, type Pin } from './boxes.js';

export type Corner = [x: number, y: number];

export interface Wire {
  label: string;
  feedback: boolean;
  corners: Corner[];
}

/** A net's vertical run in a channel, with the heights at which it leaves to either side. */
interface Track {
  net: Net;
  left: number[];
  right: number[];
}

const BOX_CLEARANCE = 14;
const SPACING = 10;

const sourceChannel = ({ source }: Net) => source.box.column + 1;

function reach(net: Net): [first: number, last: number] {
  const channels = [sourceChannel(net), ...net.targets.map(({ box }) => box.column)];
  return [Math.min(...channels), Math.max(...channels)];
}

function trackOf(net: Net, channel: number, lane?: number): Track {
  const [first, last] = reach(net);
  const left = sourceChannel(net) === channel ? [pinY(net.source)] : [];
  const right = net.targets.filter(({ box }) => box.column === channel).map(pinY);
  if (lane !== undefined && first < channel && channel <= last) left.push(lane);
  if (lane !== undefined && first <= channel && channel < last) right.push(lane);
  return { net, left, right };
}

function freeLane(net: Net, boxes: Box[], nets: Net[], lanes: Map<Net, number>): number {
  const [first, last] = reach(net);
  const crossed = boxes.filter(({ column }) => first <= column && column < last);
  const taken = crossed.map(({ top, height }) => [
    top - BOX_CLEARANCE,
    top + height + BOX_CLEARANCE,
  ]);
  for (const other of nets.filter((other) => other !== net)) {
    const [start, end] = reach(other);
    if (end < first || last < start) continue;
    const lane = lanes.get(other);
    if (lane !== undefined) taken.push([lane - SPACING, lane + SPACING]);
    const stubs = [trackOf(other, first), trackOf(other, last)];
    for (const y of stubs.flatMap(({ left, right }) => [...left, ...right])) {
      taken.push([y - CLEARANCE, y + CLEARANCE]);
    }
  }
  const pins = [net.source, ...net.targets].map(pinY);
  const free = [...new Set([...pins, ...taken.flat()])].filter((y) =>
    taken.every(([low, high]) => y <= low || high <= y),
  );
  // By custom, feedback returns underneath.
  const returns = first < sourceChannel(net);
  const detour = (y: number) => pins.reduce((sum, pin) => sum + Math.abs(pin - y), 0);
  const bends = (y: number) => pins.filter((pin) => pin !== y).length;
  return cheapest(free, (y) => detour(y) + 20 * bends(y) + (returns && y < pins[0] ? 1000 : 0));
}

function span({ left, right }: Track): [top: number, bottom: number] {
  return [Math.min(...left, ...right), Math.max(...left, ...right)];
}

/** How many wires cross when `first` stands to the left of `second`. */
function crossings(first: Track, second: Track): number {
  const within = (heights: number[], [top, bottom]: number[]) =>
    heights.filter((y) => top <= y && y <= bottom).length;
  return within(first.right, span(second)) + within(second.left, span(first));
}

/** Inserts each track where it crosses least. A net that passes straight through needs none. */
function orderedTracks(tracks: Track[]): Track[] {
  const order: Track[] = [];
  for (const track of tracks.filter((track) => span(track)[0] < span(track)[1])) {
    const costs = [0];
    order.forEach((other, index) => {
      costs.push(costs[index] + crossings(other, track) - crossings(track, other));
    });
    order.splice(costs.indexOf(Math.min(...costs)), 0, track);
  }
  return order;
}

function branchHeights(track: Track): number[] {
  const { left, right } = track;
  const [top, bottom] = span(track);
  const branches = (y: number) =>
    (top < y && y < bottom) || (left.includes(y) && right.includes(y));
  return [...new Set([...left, ...right])].filter(branches);
}

export interface Routing {
  lefts: Map<Box, number>;
  wires: Wire[];
  /** Where a wire branches. Without a dot, wires that meet only cross. */
  junctions: Corner[];
}

export function routed(boxes: Box[], nets: Net[]): Routing {
  const length = (net: Net) => reach(net)[1] - reach(net)[0];
  const lanes = new Map<Net, number>();
  // Short lanes choose first, so that nested loops come out nested.
  for (const net of nets.filter(length).sort((a, b) => length(a) - length(b))) {
    lanes.set(net, freeLane(net, boxes, nets, lanes));
  }

  const lefts = new Map<Box, number>();
  const channels: { start: number; tracks: Map<Net, number> }[] = [];
  const junctions: Corner[] = [];
  const lastChannel = Math.max(...boxes.map(({ column }) => column)) + 1;
  for (let channel = 0, x = 0; channel <= lastChannel; channel++) {
    const present = nets.filter((net) => reach(net)[0] <= channel && channel <= reach(net)[1]);
    const tracks = new Map<Net, number>();
    channels.push({ start: x, tracks });
    x += 6;
    for (const track of orderedTracks(
      present.map((net) => trackOf(net, channel, lanes.get(net))),
    )) {
      x += SPACING;
      tracks.set(track.net, x);
      for (const y of branchHeights(track)) junctions.push([x, y]);
    }
    x += tracks.size > 0 ? 22 : 32;
    const column = boxes.filter((box) => box.column === channel);
    const width = Math.max(0, ...column.map((box) => box.width));
    for (const box of column) lefts.set(box, x + Math.floor((width - box.width) / 2));
    x += width;
  }

  const wire = (net: Net, target: Pin): Wire => {
    const { source, label } = net;
    const [out, back] = [sourceChannel(net), target.box.column].map(
      (channel) => channels[channel].tracks.get(net) ?? channels[channel].start,
    );
    const [from, to] = [pinY(source), pinY(target)];
    const lane = sourceChannel(net) === target.box.column ? to : (lanes.get(net) ?? to);
    const start: Corner = [(lefts.get(source.box) ?? 0) + source.box.width, from];
    const end: Corner = [lefts.get(target.box) ?? 0, to];
    const corners: Corner[] = [start, [out, from], [out, lane], [back, lane], [back, to], end];
    return { label, feedback: target.box.column <= source.box.column, corners };
  };
  const wires = nets.flatMap((net) => net.targets.map((target) => wire(net, target)));
  return { lefts, wires, junctions };
}
