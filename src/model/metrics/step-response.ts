/**
 * The metrics that judge a signal against a level that is known only after the run. Those of a step
 * response follow the definitions of python-control's `step_info`.
 */
import type { RowBatch } from '../../scheduler/outlet.js';
import { Envelope } from './envelope.js';
import type { Piece } from './pieces.js';
import type { Part, Reducer, ReducerKind } from './reducer.js';

const RISE = { from: 0.1, to: 0.9 };

/** One element of a signal, turned so that its final value is positive. */
interface Response {
  readonly final: number;
  readonly up: Envelope;
  /** Of its negative. */
  readonly down: Envelope;
  readonly start: number;
  readonly end: number;
}

class Responses implements Reducer {
  private readonly sides: { up: Envelope; down: Envelope; final: number }[];
  private start = NaN;
  private end = NaN;

  constructor(
    private readonly part: Part,
    private readonly judge: (response: Response, ...settings: number[]) => number,
  ) {
    this.sides = Array.from({ length: part.size }, () => ({
      up: new Envelope(),
      down: new Envelope(),
      final: NaN,
    }));
  }

  add({ from, to, samples }: Piece): void {
    this.sides.forEach(({ up, down }, i) => {
      const heights = samples.map((sample) => sample[this.part.offset + i]);
      up.add(from, to, heights);
      down.add(
        from,
        to,
        heights.map((height) => -height),
      );
    });
  }

  addRows({ count, times, values }: RowBatch, base: number, width: number): void {
    if (Number.isNaN(this.start)) this.start = times[0];
    this.end = times[count - 1];
    const first = base + (count - 1) * width + this.part.offset;
    this.sides.forEach((side, i) => (side.final = values[first + i]));
  }

  result(...settings: number[]): Float64Array {
    const { start, end } = this;
    return Float64Array.from(this.sides, ({ up, down, final }) => {
      if (!(Math.abs(final) > 0) || Number.isNaN(up.top)) return NaN;
      const turned = final > 0 ? { up, down } : { up: down, down: up };
      return this.judge({ ...turned, final: Math.abs(final), start, end }, ...settings);
    });
  }
}

/** When the norm of a signal falls for good to `band` or below. */
function belowBand({ offset, size }: Part): Reducer {
  const squares = new Envelope();
  let [start, last] = [NaN, NaN];
  const squareIn = (values: Float64Array, base = 0) =>
    values.subarray(base + offset, base + offset + size).reduce((sum, x) => sum + x * x, 0);
  return {
    add: ({ from, to, samples }) =>
      squares.add(
        from,
        to,
        samples.map((each) => squareIn(each)),
      ),
    addRows({ count, times, values }, base, width) {
      if (Number.isNaN(start)) start = times[0];
      last = squareIn(values, base + (count - 1) * width);
    },
    result: (band) =>
      last <= band ** 2 && band >= 0 ? (squares.lastOver(band ** 2) ?? start) : NaN,
  };
}

const judging = (judge: (response: Response, ...settings: number[]) => number): ReducerKind => ({
  settings: judge.length - 1,
  areSettingsLate: true,
  isElementwise: true,
  create: (part) => new Responses(part, judge),
});

export const STEP_REDUCERS: Record<string, ReducerKind> = {
  riseTime: judging(
    ({ up, final, end }) =>
      (up.firstAt(RISE.to * final) ?? end) - (up.firstAt(RISE.from * final) ?? end),
  ),
  overshoot: judging(({ up, final }) => 100 * Math.max(0, up.top / final - 1)),
  undershoot: judging(({ down, final }) => 100 * Math.max(0, down.top / final)),
  settlingWithin: judging(({ up, down, final, start }, share) =>
    share > 0
      ? Math.max(
          up.lastOver((1 + share) * final) ?? start,
          down.lastOver((share - 1) * final) ?? start,
        )
      : NaN,
  ),
  settlingBelow: { settings: 1, areSettingsLate: true, isElementwise: false, create: belowBand },
};
