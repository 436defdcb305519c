/**
 * Gives each part its place and its glyph: by the saved layout, by the diagram's grid, or by the
 * flow.
 */
import { bodyOf, type Body } from './body.js';
import { cellsIn, cellsOf, type Cells } from './cells.js';
import { INPUTS, type Drawing, type Point } from './content.js';
import { feedsBack, flowOf, type Flow } from './flow.js';
import {
  around,
  GRID,
  grown,
  overlap,
  roundedUp,
  shifted,
  snapped,
  type Rectangle,
} from './geometry.js';
import { glyphOf, portHeight, type Glyph } from './glyph.js';
import { hinted, linesOf, partsOf, type Net, type Part } from './netlist.js';
import { facesLeft, postureOf, type Surroundings } from './posture.js';
import { spaced } from './spacing.js';

export interface Placed extends Glyph {
  at: Point;
}

/** Ports follow places and places follow ports, which settles within this many rounds. */
const ROUNDS = 3;
const FAR = 1000;

export const boxOf = ({ at: [x, y], width, height }: Placed): Rectangle => ({
  x,
  y,
  width,
  height,
});
export const extentOf = ({ at, extent }: Placed) => shifted(extent, at);

class Placer {
  private readonly flow: Flow;
  private readonly parts: Part[];
  private readonly bodies: Map<Part, Body>;
  private places = new Map<Part, Point>();

  constructor(private readonly drawing: Drawing) {
    this.parts = partsOf(drawing);
    this.flow = flowOf(this.parts);
    // What goes on lies above what ends here, and that above what feeds back.
    const rankOf = (net: Net) =>
      Math.min(
        ...linesOf(net).map((to) => 2 * Number(feedsBack(this.flow, to))),
        linesOf(net).length > 0 ? 2 : 1,
      );
    for (const { nets } of this.parts) nets.sort((a, b) => rankOf(a) - rankOf(b));
    this.bodies = new Map(this.parts.map((part) => [part, bodyOf(part)]));
    if (!this.takeLayout() && this.parts.length > 0)
      this.arrange(cellsIn(drawing.hints?.grid, this.parts) ?? cellsOf(this.flow));
    this.placeTheRest();
  }

  placed(): Placed[] {
    const boxes = this.parts.map(this.boxOf);
    return this.parts.map((part) => {
      const at = this.places.get(part) as Point;
      const isFree = (box: Rectangle) => !boxes.some((other) => overlap(other, shifted(box, at)));
      return { ...this.glyphOf(part, isFree), at };
    });
  }

  private bodyOf = (part: Part) => this.bodies.get(part) as Body;

  private boxOf = (part: Part): Rectangle => {
    const [{ width, height }, [x, y] = [-FAR, 0]] = [this.bodyOf(part), this.places.get(part)];
    return { x, y, width, height };
  };

  private glyphOf(part: Part, isFree?: (box: Rectangle) => boolean): Glyph {
    const { isSubsystem = false, hints } = this.drawing;
    const surroundings: Surroundings = {
      boxOf: this.boxOf,
      heightOf: (net) => {
        const { y, height } = this.boxOf(net.part);
        return y + portHeight(height, net.part.nets.indexOf(net), net.part.nets.length);
      },
    };
    const facing = hinted(hints?.facing, part.id);
    const isFlipped = facing
      ? facing === 'left'
      : facesLeft(part, this.flow.returning.has(part), surroundings);
    const posture = postureOf(part, this.bodyOf(part), isFlipped, surroundings);
    const setting = { isSubsystem, isFree, feedsBack: feedsBack.bind(null, this.flow) };
    return glyphOf(part, this.bodyOf(part), posture, setting);
  }

  /** Tells whether it has a place for any part. A face that would cover a neighbour gives way. */
  private takeLayout(): boolean {
    const { layout } = this.drawing;
    // One place for all inputs is that of a column of them.
    const column = hinted(layout, INPUTS);
    this.parts.forEach((part, index) => {
      const inColumn =
        part.isInput && column ? [column[0], column[1] + 40 + 30 * index] : undefined;
      const at = hinted(layout, part.id) ?? inColumn;
      if (at) this.places.set(part, at.map(snapped) as Point);
    });
    const known = [...this.places.keys()];
    for (const part of known) {
      const own = this.boxOf(part);
      const covers = (box: Rectangle) => (other: Part) =>
        other !== part && overlap(grown(box, GRID), this.boxOf(other));
      const covered = known.filter(covers(own));
      const compact = covered.length > 0 && this.bodyOf(part).shape === 'box' && bodyOf(part, true);
      if (
        compact &&
        covered.some(
          (other) => !covers({ ...own, width: compact.width, height: compact.height })(other),
        )
      )
        this.bodies.set(part, compact);
    }
    return known.length > 0;
  }

  private arrange(cells: Cells): void {
    const groups = Object.entries(this.drawing.hints?.groups ?? {});
    const groupOf = ({ id }: Part) => groups.find(([, members]) => members.includes(id))?.[0];
    for (const [part, { column, row }] of cells) {
      const { width, height } = this.bodyOf(part);
      this.places.set(part, [FAR * column - width / 2, FAR * row - height / 2]);
    }
    for (let round = 0; round < ROUNDS; round++)
      this.places = spaced(cells, (part) => this.glyphOf(part), groupOf);
  }

  /** Inputs go to the left of the others, and blocks in rows underneath. */
  private placeTheRest(): void {
    const missing = this.parts.filter((part) => !this.places.has(part));
    if (missing.length === 0) return;
    const whole = around(
      [...this.places].map(([part, at]) => shifted(this.glyphOf(part).extent, at)),
    );
    const [left, top] = [snapped(whole.x), snapped(whole.y)];
    missing
      .filter(({ isInput }) => isInput)
      .forEach((part, i) =>
        this.places.set(part, [left - 40 - this.bodyOf(part).width, top + 30 * i]),
      );
    let [x, y, floor] = [left, roundedUp(whole.y + whole.height) + 60, 0];
    for (const part of missing.filter(({ isInput }) => !isInput)) {
      const { extent } = this.glyphOf(part);
      if (x > left + Math.max(whole.width, FAR)) [x, y, floor] = [left, y + floor + 60, 0];
      this.places.set(part, [x + roundedUp(-extent.x), y]);
      [x, floor] = [x + roundedUp(extent.width) + 60, Math.max(floor, roundedUp(extent.height))];
    }
  }
}

export const placementOf = (drawing: Drawing): Placed[] => new Placer(drawing).placed();
