/** What a memory stack holds, and how a look changes that. */
import { Matrix } from 'ml-matrix';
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

  get rank(): number {
    const { points, peaks, settings, size } = this;
    const seen = settings.scaled ? points.map((point) => inUnits(point, peaks)) : points;
    return rankOf(singularValuesOf(seen, size));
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
    const value = Matrix.columnVector(Array.from(point.value));
    sums.squares.mul(retention).add(value.mmul(value.transpose()));
    sums.count = retention * sums.count + 1;
    return true;
  }

  /** The outputs of the block. Columns that are not yet used are zero. */
  contents() {
    const { points, size, settings } = this;
    const side = (part: keyof Point, rows: number) => {
      const matrix = new Matrix(rows, settings.capacity);
      points.forEach((point, column) => matrix.setColumn(column, point[part]));
      return matrix;
    };
    const [regressors, values] = [side('regressor', size), side('value', this.valueSize)];
    const singularValues = singularValuesOf(points, size);
    const rank = settings.scaled ? this.rank : rankOf(singularValues);
    const isSum = settings.policy === 'accumulating';
    return {
      regressors,
      values,
      gram: regressors.mmul(regressors.transpose()),
      cross: regressors.mmul(values.transpose()),
      squares: isSum ? this.sums.squares : values.mmul(values.transpose()),
      count: isSum ? this.sums.count : points.length,
      sigma: singularValues[size - 1],
      rank,
      full: rank === size,
    };
  }
}
