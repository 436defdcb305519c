/** Times closer than this, around `t`, are one instant. */
export const toleranceAt = (t: number, start: number) =>
  16 * Number.EPSILON * Math.max(Math.abs(t), Math.abs(start));

/** The same in a script, which must have `start`. */
export const toleranceIn = (t: string) =>
  `${16 * Number.EPSILON}*(abs(${t}) > abs(start) ? abs(${t}) : abs(start))`;

/** The short decimal that `t` misses only by rounding, if there is one; else `t`. */
export function tidied(t: number, start: number): number {
  const short = Number(t.toPrecision(13));
  return Math.abs(short - t) <= toleranceAt(t, start) / 2 ? short : t;
}

const GRID = ['index', 'next', 'first', 'spacing', 'unit', 'after'] as const;

/** The registers of a grid in a script, and the statements that move it on. */
export const gridNamed = <const Name extends string>(name: Name) =>
  GRID.map((part) => `${name}.${part}` as const);
export const timeIn = (grid: string, index: string) =>
  `(${grid}.first + ${index}*${grid}.spacing)/${grid}.unit`;
export const passIn = (grid: string) => `
  # Each time is worked out a turn ahead, so that no step waits for the division.
  ${grid}.next = ${grid}.after
  ${grid}.index += 1
  ${grid}.after = ${timeIn(grid, `(${grid}.index + 1)`)}`;

const MOST_DECIMALS = 12;

/**
 * The times first + k * spacing, each computed afresh so that none drifts. Short decimals are
 * counted in whole units, which makes the third multiple of 0.1 exactly 0.3.
 */
export class Grid {
  private readonly first: number;
  private readonly spacing: number;
  private readonly unit: number = 1;

  constructor(first: number, spacing: number) {
    [this.first, this.spacing] = [first, spacing];
    for (let decimals = 0; decimals <= MOST_DECIMALS; decimals++) {
      const unit = 10 ** decimals;
      const [wholeFirst, wholeSpacing] = [Math.round(first * unit), Math.round(spacing * unit)];
      if (wholeFirst / unit === first && wholeSpacing / unit === spacing) {
        [this.first, this.spacing, this.unit] = [wholeFirst, wholeSpacing, unit];
        break;
      }
    }
  }

  at(index: number): number {
    return (this.first + index * this.spacing) / this.unit;
  }

  /** Fills the registers of a script's grid, with its next time at `index`. */
  write(cells: Float64Array, place: number, index: number): void {
    cells[place] = index;
    cells[place + 1] = this.at(index);
    cells[place + 2] = this.first;
    cells[place + 3] = this.spacing;
    cells[place + 4] = this.unit;
    cells[place + 5] = this.at(index + 1);
  }

  /** The index of the first time after `t`. */
  indexAfter(t: number): number {
    const index = Math.max(0, Math.floor((t * this.unit - this.first) / this.spacing));
    if (this.at(index) > t) return index;
    return this.at(index + 1) > t ? index + 1 : index + 2;
  }
}
