/** Keeps enough of a signal to tell, after the run, when it first and last passed any level. */
import { NODES } from '../../scheduler/outlet.js';
import { Quartic } from './quartic.js';

/** Beyond so many pieces, every second one goes. */
const MOST_PIECES = 200_000;
const HALVINGS = 50;

interface Hill {
  readonly from: number;
  readonly to: number;
  readonly curve: Quartic;
  /** Its ends and summits, in order, from -1 to 1. */
  readonly places: readonly number[];
  readonly top: number;
}

function keep(hills: Hill[], hill: Hill): Hill[] {
  return hills.push(hill) < MOST_PIECES ? hills : hills.filter((_, i) => i % 2 === 1);
}

/** The time between the places `over` and `under` at which a hill is at `level`. */
function passing({ from, to, curve }: Hill, level: number, over: number, under: number): number {
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (over + under) / 2;
    if (curve.at(middle) >= level) over = middle;
    else under = middle;
  }
  return from + ((to - from) * (over + 1)) / 2;
}

export class Envelope {
  top = -Infinity;
  /** The pieces that are higher than all before them, and those higher than all after them. */
  private firsts: Hill[] = [];
  private lasts: Hill[] = [];

  /** `heights` are those at the `NODES` of a piece. */
  add(from: number, to: number, heights: ArrayLike<number>): void {
    const curve = new Quartic().through(heights[0], heights[1], heights[2], heights[3], heights[4]);
    const places = [NODES[0], ...curve.summits(), NODES[NODES.length - 1]];
    const hill = { from, to, curve, places, top: Math.max(...places.map((s) => curve.at(s))) };
    if (hill.top > this.top) this.firsts = keep(this.firsts, hill);
    this.top = Math.max(this.top, hill.top);
    while (this.lasts.length > 0 && this.lasts[this.lasts.length - 1].top <= hill.top)
      this.lasts.pop();
    this.lasts = keep(this.lasts, hill);
  }

  /** When the signal first reaches `level`, if it does. */
  firstAt(level: number): number | undefined {
    const hill = this.firsts.find(({ top }) => top >= level);
    const index = hill?.places.findIndex((s) => hill.curve.at(s) >= level) ?? 0;
    if (index === 0) return hill?.from;
    return hill && passing(hill, level, hill.places[index], hill.places[index - 1]);
  }

  /** When the signal is last above `level`, if it ever is. */
  lastOver(level: number): number | undefined {
    const hill = this.lasts.findLast(({ top }) => top > level);
    if (!hill) return undefined;
    const index = hill.places.findLastIndex((s) => hill.curve.at(s) > level);
    if (index === hill.places.length - 1) return hill.to;
    return passing(hill, level, hill.places[index], hill.places[index + 1]);
  }
}
