/** Keeps enough of a signal to tell, after the run, when it first and last passed any level. */
import { grouped } from '../../language/wording.js';
import { Withheld } from '../../language/errors.js';
import { NODES } from '../../scheduler/outlet.js';
import { Quartic } from './quartic.js';

/** Beyond so many pieces, half of them go. */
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

/** `lost` is the highest top among the pieces below it, and next to it, that had to be dropped. */
interface Kept {
  readonly hill: Hill;
  lost: number;
}

/** `rising` is in order of height. Those that add the least to it go, as in a creeping tail. */
function thinned(rising: readonly Kept[]): Kept[] {
  const gains = Float64Array.from(
    rising,
    ({ hill }, i) => hill.top - (rising[i - 1]?.hill.top ?? -Infinity),
  );
  const median = gains.toSorted()[gains.length >> 1];
  let lost = -Infinity;
  return rising.filter((each, i) => {
    const stays = gains[i] > median || i === rising.length - 1;
    if (stays) each.lost = Math.max(each.lost, lost);
    lost = stays ? -Infinity : each.hill.top;
    return stays;
  });
}

function certain(kept: Kept | undefined, level: number): Hill | undefined {
  if (!kept || kept.lost < level) return kept?.hill;
  throw new Withheld(
    `it passes that level among over ${grouped(MOST_PIECES)} steps, of which not all are kept`,
  );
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
  private firsts: Kept[] = [];
  private lasts: Kept[] = [];

  /** `heights` are those at the `NODES` of a piece. */
  add(from: number, to: number, heights: ArrayLike<number>): void {
    const curve = new Quartic().through(heights[0], heights[1], heights[2], heights[3], heights[4]);
    const places = [NODES[0], ...curve.summits(), NODES[NODES.length - 1]];
    const hill = { from, to, curve, places, top: Math.max(...places.map((s) => curve.at(s))) };
    if (hill.top > this.top) this.firsts.push({ hill, lost: -Infinity });
    if (this.firsts.length > MOST_PIECES) this.firsts = thinned(this.firsts);
    this.top = Math.max(this.top, hill.top);
    while (this.lasts.length > 0 && this.lasts[this.lasts.length - 1].hill.top <= hill.top)
      this.lasts.pop();
    if (this.lasts.push({ hill, lost: -Infinity }) > MOST_PIECES)
      this.lasts = thinned(this.lasts.reverse()).reverse();
  }

  /** When the signal first reaches `level`, if it does. */
  firstAt(level: number): number | undefined {
    const hill = certain(
      this.firsts.find((each) => each.hill.top >= level),
      level,
    );
    const index = hill?.places.findIndex((s) => hill.curve.at(s) >= level) ?? 0;
    if (index === 0) return hill?.from;
    return hill && passing(hill, level, hill.places[index], hill.places[index - 1]);
  }

  /** When the signal is last above `level`, if it ever is. */
  lastOver(level: number): number | undefined {
    const hill = certain(
      this.lasts.findLast((each) => each.hill.top > level),
      level,
    );
    if (!hill) return undefined;
    const index = hill.places.findLastIndex((s) => hill.curve.at(s) > level);
    if (index === hill.places.length - 1) return hill.to;
    return passing(hill, level, hill.places[index], hill.places[index + 1]);
  }
}
