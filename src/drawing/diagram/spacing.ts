/**
 * From cells to pixels: columns as close as their wires allow, and ports in a row at one height.
 */
import { groupedBy } from '../../language/order.js';
import type { Cell, Cells } from './cells.js';
import type { Point } from './content.js';
import { departuresFrom } from './flow.js';
import { GRID, roundedUp } from './geometry.js';
import type { Glyph } from './glyph.js';
import { arrivalsAt, linesOf, type Part, type Target } from './netlist.js';

/** In pixels: between neighbours, and further between groups for their frames and labels. */
const GAP = { across: 20, down: 20 };
const FRAME = { across: 20, above: 30, below: 10 };
/** The most wires that get a lane of their own between two columns, or two rows. */
const MOST_LANES = { across: 5, down: 3 };

interface Member extends Cell {
  part: Part;
  glyph: Glyph;
  group?: string;
  /** Of its top edge, from the line of its row. */
  offset: number;
}

const shareRows = (a: Pick<Cell, 'row' | 'last'>, b: Pick<Cell, 'row' | 'last'>) =>
  a.row <= b.last && b.row <= a.last;

class Spacer {
  readonly members: Map<Part, Member>;
  private readonly groups = new Map<string | undefined, Pick<Cell, 'row' | 'last'>>();
  private readonly turns = new Map<Member, [left: number, right: number]>();

  constructor(
    cells: Cells,
    glyphOf: (part: Part) => Glyph,
    groupOf: (part: Part) => string | undefined,
  ) {
    const sorted = [...cells].sort(([, a], [, b]) => a.column - b.column);
    this.members = new Map(
      sorted.map(([part, cell]) => [
        part,
        { ...cell, part, glyph: glyphOf(part), group: groupOf(part), offset: NaN },
      ]),
    );
    for (const { group, row, last } of this.members.values()) {
      const rows = this.groups.get(group) ?? { row, last };
      if (group !== undefined)
        this.groups.set(group, { row: Math.min(row, rows.row), last: Math.max(last, rows.last) });
    }
  }

  /** The middle of each column, for the members of one band. */
  columns(all: readonly Member[]): Map<number, number> {
    const middles = new Map<number, number>();
    let reached = 0;
    for (const right of all) {
      reached = Math.max(reached, right.glyph.width / 2 - right.glyph.extent.x);
      for (const left of all) {
        if (left.column >= right.column) break;
        reached = Math.max(
          reached,
          (middles.get(left.column) as number) + this.distance(left, right),
        );
      }
      middles.set(right.column, (reached = roundedUp(reached)));
    }
    return middles;
  }

  /** The line of each row. Sets the offsets of its members. */
  rows(): Map<number, number> {
    const lines = new Map<number, number>();
    const all = [...this.members.values()];
    let floor = 0;
    for (let row = 0; all.some(({ last }) => last >= row); row++) {
      const own = all.filter((member) => member.row === row);
      for (const member of own) member.offset = this.alignmentOf(member);
      const opens = (member: Member) => this.groups.get(member.group)?.row === row;
      const rises = own.map(
        (each) => FRAME.above * Number(opens(each)) - each.offset - each.glyph.extent.y,
      );
      lines.set(row, roundedUp(floor + Math.max(0, ...rises)));
      for (const { row: first, last, offset, glyph, group } of all) {
        if (last !== row) continue;
        const bottom = (lines.get(first) as number) + offset + glyph.extent.y + glyph.extent.height;
        floor = Math.max(
          floor,
          bottom + FRAME.below * Number(this.groups.get(group)?.last === row),
        );
      }
      const passing = own
        .flatMap(({ part }) => part.nets)
        .filter((net) => linesOf(net).some((to) => this.passesUnder(to)));
      floor += GAP.down + GRID * Math.min(passing.length, MOST_LANES.down) - 6;
    }
    return lines;
  }

  private endsOf({ net, part }: Target): [Member, Member] | undefined {
    const [from, to] = [this.members.get(net.part), this.members.get(part)];
    return from && to && [from, to];
  }

  /** Whether it joins two neighbours in a row that face the same way. */
  private isDirect(target: Target): boolean {
    const [from, to] = this.endsOf(target) ?? [];
    if (!from || !to || from.row !== to.row || from.glyph.isFlipped !== to.glyph.isFlipped)
      return false;
    const [left, right] = from.glyph.isFlipped ? [to, from] : [from, to];
    const isBetween = (other: Member) =>
      shareRows(other, { row: from.row, last: from.row }) &&
      left.column < other.column &&
      other.column < right.column;
    const isLevel = to.glyph.inputs.find(({ port }) => port === target.port)?.way[1] === 0;
    return left.column < right.column && isLevel && ![...this.members.values()].some(isBetween);
  }

  private passesUnder(target: Target): boolean {
    const [from, to] = this.endsOf(target) ?? [];
    if (!from || !to || this.isDirect(target)) return false;
    const columns = (to.column - from.column) * (from.glyph.isFlipped ? -1 : 1);
    return to.row === from.row || columns < 1;
  }

  /** Level with the neighbour on its left, by the first wire between them. */
  private alignmentOf(member: Member): number {
    for (const target of [...arrivalsAt(member.part), ...departuresFrom(member.part)]) {
      if (!this.isDirect(target)) continue;
      const [from, to] = this.endsOf(target) as Member[];
      const other = from === member ? to : from;
      const start = from.glyph.outputs.find(({ port }) => port === target.net.port)?.at[1];
      const end = to.glyph.inputs.find(({ port }) => port === target.port)?.at[1];
      const rise = (start as number) - (end as number);
      if (other.column < member.column) return other.offset + (member === to ? rise : -rise);
    }
    return member.last > member.row ? -GRID : -member.glyph.height / 2;
  }

  /** The signals that must turn on one side of a member. */
  private turnsAt({ part, glyph }: Member, side: 'left' | 'right'): number {
    const isOutlet = (side === 'left') === glyph.isFlipped;
    if (isOutlet)
      return part.nets.filter((net) => linesOf(net).some((to) => !this.isDirect(to))).length;
    return glyph.shape === 'circle'
      ? 0
      : arrivalsAt(part).filter((to) => !this.isDirect(to)).length;
  }

  private turnsOf(member: Member): [number, number] {
    const turns = this.turns.get(member) ?? [
      this.turnsAt(member, 'left'),
      this.turnsAt(member, 'right'),
    ];
    this.turns.set(member, turns);
    return turns;
  }

  /** The least between their middles. Members that have nothing to do with each other need none. */
  private distance(left: Member, right: Member): number {
    const rowsOf = (member: Member) => this.groups.get(member.group) ?? member;
    const isFramed = left.group !== right.group && shareRows(rowsOf(left), rowsOf(right));
    const feeds = (from: Member, to: Member) =>
      to.part.inputs.some(({ target }) => target?.net.part === from.part && !target.isStub);
    const isWired = left.glyph.isFlipped
      ? right.glyph.isFlipped && feeds(right, left)
      : !right.glyph.isFlipped && feeds(left, right);
    if (!isFramed && !isWired && !shareRows(left, right)) return 0;
    const [a, b] = [left.glyph, right.glyph];
    const lanes = Math.min(this.turnsOf(left)[1] + this.turnsOf(right)[0], MOST_LANES.across);
    const frames = isFramed ? [left, right].filter(({ group }) => group !== undefined).length : 0;
    const room = Math.max(GAP.across + GRID * lanes, GRID + FRAME.across * frames);
    const bodies = (a.width + b.width) / 2;
    return Math.max(
      bodies + 40,
      a.extent.x + a.extent.width - a.width / 2 + room + b.width / 2 - b.extent.x,
    );
  }
}

export function spaced(
  cells: Cells,
  glyphOf: (part: Part) => Glyph,
  groupOf: (part: Part) => string | undefined,
): Map<Part, Point> {
  const spacer = new Spacer(cells, glyphOf, groupOf);
  const [places, lines] = [new Map<Part, Point>(), spacer.rows()];
  for (const members of groupedBy(spacer.members.values(), ({ band }) => band).values()) {
    const middles = spacer.columns(members);
    for (const { part, column, row, offset, glyph } of members) {
      const left = roundedUp((middles.get(column) as number) - glyph.width / 2);
      places.set(part, [left, (lines.get(row) as number) + offset]);
    }
  }
  return places;
}
