/**
 * Left-looking sparse LU with threshold pivoting (Gilbert and Peierls). The pivots and the pattern
 * of the factors are kept, and reused for as long as those pivots stay large enough.
 */
import type { Pattern } from './ode.js';
import { minimumDegreeOrder } from './ordering.js';

/** A pivot is kept down to this share of the largest entry below it. */
const KEPT_PIVOT = 1e-4;
/** The diagonal is chosen down to this share, as it spares the order's low fill. */
const CHOSEN_PIVOT = 1e-2;

/** Columns of a triangular factor, without the diagonal. Indices are rows of the matrix. */
interface Triangle {
  starts: Int32Array;
  rows: Int32Array;
  values: Float64Array;
}

const emptyTriangle = (size: number): Triangle => ({
  starts: new Int32Array(size + 1),
  rows: new Int32Array(),
  values: new Float64Array(),
});

function append(triangle: Triangle, step: number, rows: readonly number[]): void {
  const end = triangle.starts[step] + rows.length;
  if (end > triangle.rows.length) {
    const old = { ...triangle };
    (triangle.rows = new Int32Array(2 * end)).set(old.rows);
    (triangle.values = new Float64Array(2 * end)).set(old.values);
  }
  triangle.rows.set(rows, triangle.starts[step]);
  triangle.starts[step + 1] = end;
}

export class SparseLu {
  private readonly size: number;
  /** The row that is eliminated at each step. */
  private readonly rowAt: Int32Array;
  private readonly stepOfRow: Int32Array;
  private readonly lower: Triangle;
  private readonly upper: Triangle;
  private readonly inversePivots: Float64Array;
  /** All zeros between columns. */
  private readonly column: Float64Array;
  private hasPivots = false;

  constructor(
    private readonly pattern: Pattern,
    /** The column that is. */
    private readonly columnAt = minimumDegreeOrder(pattern),
  ) {
    const size = (this.size = pattern.starts.length - 1);
    [this.rowAt, this.stepOfRow] = [new Int32Array(size), new Int32Array(size)];
    [this.lower, this.upper] = [emptyTriangle(size), emptyTriangle(size)];
    [this.inversePivots, this.column] = [new Float64Array(size), new Float64Array(size)];
  }

  /** Factors the matrix with these entries, and tells whether it is regular. */
  factor(entries: Float64Array): boolean {
    return (this.hasPivots =
      (this.hasPivots && this.refactor(entries)) || this.factorAfresh(entries));
  }

  /** Solves A x = b, spoiling `b`. Both begin at `first`. */
  solve(b: Float64Array, x: Float64Array, first = 0): void {
    const { size, rowAt, columnAt, inversePivots } = this;
    let { starts, rows, values } = this.lower;
    for (let step = 0, entry = 0; step < size; step++) {
      const value = b[first + rowAt[step]];
      for (const end = starts[step + 1]; entry < end; entry++)
        b[first + rows[entry]] -= values[entry] * value;
    }
    ({ starts, rows, values } = this.upper);
    for (let step = size - 1, entry = starts[size] - 1; step >= 0; step--) {
      const value = b[first + rowAt[step]] * inversePivots[step];
      x[first + columnAt[step]] = value;
      for (const end = starts[step]; entry >= end; entry--)
        b[first + rows[entry]] -= values[entry] * value;
    }
  }

  /** Spreads out the column of `step`, and takes from it what the earlier steps account for. */
  private eliminate(step: number, entries: Float64Array): void {
    const { column, pattern, upper, stepOfRow } = this;
    const { starts, rows, values } = this.lower;
    const source = this.columnAt[step];
    for (let entry = pattern.starts[source]; entry < pattern.starts[source + 1]; entry++) {
      column[pattern.rows[entry]] = entries[entry];
    }
    for (let above = upper.starts[step]; above < upper.starts[step + 1]; above++) {
      const row = upper.rows[above];
      const value = (upper.values[above] = column[row]);
      column[row] = 0;
      if (value === 0) continue;
      const earlier = stepOfRow[row];
      for (let entry = starts[earlier], end = starts[earlier + 1]; entry < end; entry++) {
        column[rows[entry]] -= values[entry] * value;
      }
    }
  }

  /** Divides the rest of the column by its pivot, and tells whether that was large enough. */
  private finish(step: number): boolean {
    const { column } = this;
    const { starts, rows, values } = this.lower;
    const inverse = (this.inversePivots[step] = 1 / column[this.rowAt[step]]);
    column[this.rowAt[step]] = 0;
    let isSound = Number.isFinite(inverse);
    for (let entry = starts[step]; entry < starts[step + 1]; entry++) {
      values[entry] = column[rows[entry]] * inverse;
      column[rows[entry]] = 0;
      if (!(Math.abs(values[entry]) * KEPT_PIVOT <= 1)) isSound = false;
    }
    return isSound;
  }

  private refactor(entries: Float64Array): boolean {
    for (let step = 0; step < this.size; step++) {
      this.eliminate(step, entries);
      if (!this.finish(step)) return false;
    }
    return true;
  }

  private factorAfresh(entries: Float64Array): boolean {
    const { column, stepOfRow } = this;
    const seenAt = new Int32Array(this.size).fill(-1);
    stepOfRow.fill(-1);
    column.fill(0);
    for (let step = 0; step < this.size; step++) {
      const reached = this.reach(step, seenAt);
      const above = reached.filter((row) => stepOfRow[row] >= 0);
      const free = reached.filter((row) => stepOfRow[row] < 0);
      if (free.length === 0) return false;
      append(
        this.upper,
        step,
        above.sort((a, b) => stepOfRow[a] - stepOfRow[b]),
      );
      this.eliminate(step, entries);

      const largest = free.reduce((best, row) =>
        Math.abs(column[row]) > Math.abs(column[best]) ? row : best,
      );
      const diagonal = this.columnAt[step];
      const isDiagonalGood =
        stepOfRow[diagonal] < 0 &&
        Math.abs(column[diagonal]) > CHOSEN_PIVOT * Math.abs(column[largest]);
      const pivot = isDiagonalGood ? diagonal : largest;
      this.rowAt[step] = pivot;
      stepOfRow[pivot] = step;
      append(
        this.lower,
        step,
        free.filter((row) => row !== pivot),
      );
      if (!this.finish(step)) return false;
    }
    return true;
  }

  /** The rows in which the column of `step` has or gets an entry. */
  private reach(step: number, seenAt: Int32Array): number[] {
    const reached: number[] = [];
    const take = ({ starts, rows }: Pattern, index: number) => {
      for (let entry = starts[index]; entry < starts[index + 1]; entry++) {
        if (seenAt[rows[entry]] === step) continue;
        seenAt[rows[entry]] = step;
        reached.push(rows[entry]);
      }
    };
    take(this.pattern, this.columnAt[step]);
    for (const row of reached) if (this.stepOfRow[row] >= 0) take(this.lower, this.stepOfRow[row]);
    return reached;
  }
}
