/** What a memory stack holds, and how a look changes that. */
import { Matrix, WrapperMatrix1D } from 'ml-matrix';
import {
  inUnits,
  judgingIn,
  POLICIES,
  rankOf,
  singularValuesOf,
  type Point,
  type Rule,
} from './stack-policies.js';

export interface StackSettings extends Omit<Rule, 'retention'> {
  readonly policy: keyof typeof POLICIES;
  readonly scaled: boolean;
}

export class Stack {
  points: readonly Point[] = [];
  /** The largest magnitude that each element of the regressor has had. */
  private readonly peaks: Float64Array;
  /** For `accumulating`, whose points no longer show them. */
  private readonly sums: { squares: Matrix; count: number };

  constructor(
    private readonly settings: StackSettings,
    private readonly size: number,
    private readonly valueSize: number,
  ) {
    this.peaks = new Float64Array(size);
    this.sums = { squares: new Matrix(valueSize, valueSize), count: 0 };
  }

  get singularValues(): number[] {
    const { points, peaks, settings, size } = this;
    const seen = settings.scaled ? points.map((point) => inUnits(point, peaks)) : points;
    return singularValuesOf(seen, size);
  }

  purge(): void {
    this.points = [];
    this.sums.squares.fill(0);
    this.sums.count = 0;
  }

  /** Tells whether the point was taken. */
  offer(point: Point, retention = 1): boolean {
    const { points, peaks, sums } = this;
    const { policy, scaled, novelty, capacity } = this.settings;
    const isSum = policy === 'accumulating';
    for (let i = 0; i < peaks.length; i++)
      peaks[i] = Math.max(peaks[i], Math.abs(point.regressor[i]));
    const choose = scaled && !isSum ? judgingIn(peaks, POLICIES[policy]) : POLICIES[policy];
    this.points = choose(points, point, { novelty, capacity, retention });
    if (this.points === points) return false;
    if (!isSum) return true;
    const { value } = point;
    sums.squares.apply((i, j) =>
      sums.squares.set(i, j, retention * sums.squares.get(i, j) + value[i] * value[j]),
    );
    sums.count = retention * sums.count + 1;
    return true;
  }

  /** The outputs of the block. Columns that are not yet used are zero. */
  contents() {
    const { points, size, valueSize, settings } = this;
    const side = (part: keyof Point, rows: number) => {
      const data = new Float64Array(rows * settings.capacity);
      points.forEach((point, column) => {
        for (let row = 0; row < rows; row++)
          data[row * settings.capacity + column] = point[part][row];
      });
      return new WrapperMatrix1D(data, { rows });
    };
    const sum = (left: keyof Point, rows: number, right: keyof Point, columns: number) => {
      const data = new Float64Array(rows * columns);
      for (const { [left]: a, [right]: b } of points)
        for (let i = 0; i < rows; i++)
          for (let j = 0; j < columns; j++) data[i * columns + j] += a[i] * b[j];
      return new WrapperMatrix1D(data, { rows });
    };
    const { singularValues } = this;
    const rank = rankOf(singularValues);
    const isSum = settings.policy === 'accumulating';
    return {
      regressors: side('regressor', size),
      values: side('value', valueSize),
      gram: sum('regressor', size, 'regressor', size),
      cross: sum('regressor', size, 'value', valueSize),
      squares: isSum ? this.sums.squares : sum('value', valueSize, 'value', valueSize),
      count: isSum ? this.sums.count : points.length,
      sigma: singularValues[size - 1],
      rank,
      full: rank === size,
    };
  }
}
