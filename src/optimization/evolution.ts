/**
 * The evolution strategy with covariance matrix adaptation, with the constants of Hansen's tutorial
 * (arXiv:1604.00772). It needs only the order of its trials, so what it ranks may jump or be
 * missing.
 */
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot } from '../linear-algebra/entries.js';
import { norm } from './columns.js';

export class Evolution {
  generation = 0;
  private readonly weights: number[];
  /** How many equal parents those weights are worth. */
  private readonly parents: number;
  private readonly paths: { step: number[]; shape: number[] };
  private covariance: Matrix;
  private axes: Matrix;
  private lengths: number[];

  constructor(
    public mean: number[],
    private step: number,
    readonly population: number,
    private readonly normal: () => number,
  ) {
    const raw = Array.from({ length: population >> 1 }, (_, i) =>
      Math.log((population + 1) / 2 / (i + 1)),
    );
    const sum = raw.reduce((total, weight) => total + weight);
    this.weights = raw.map((weight) => weight / sum);
    this.parents = 1 / dot(this.weights, this.weights);
    this.paths = { step: mean.map(() => 0), shape: mean.map(() => 0) };
    this.covariance = this.axes = Matrix.eye(mean.length);
    this.lengths = mean.map(() => 1);
  }

  /** About how far its trials lie from the mean at most. */
  get spread(): number {
    return this.step * Math.max(...this.lengths);
  }

  ask(): number[][] {
    return Array.from({ length: this.population }, () => {
      const along = this.lengths.map((length) => length * this.normal());
      return this.mean.map((centre, i) => centre + this.step * dot(this.axes.getRow(i), along));
    });
  }

  /** The trials of `ask`, the best first. */
  tell(ranked: readonly number[][]): void {
    const { mean, step, weights, parents, paths, axes, lengths } = this;
    const n = mean.length;
    const cs = (parents + 2) / (n + parents + 5);
    const cc = (4 + parents / n) / (n + 4 + (2 * parents) / n);
    const c1 = 2 / ((n + 1.3) ** 2 + parents);
    const cmu = Math.min(1 - c1, (2 * (parents - 2 + 1 / parents)) / ((n + 2) ** 2 + parents));
    const damping = 1 + cs + 2 * Math.max(0, Math.sqrt((parents - 1) / (n + 1)) - 1);
    const usual = Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));

    const moves = weights.map((_, k) => ranked[k].map((value, i) => (value - mean[i]) / step));
    const move = mean.map((_, i) =>
      dot(
        weights,
        moves.map((each) => each[i]),
      ),
    );
    const along = lengths.map((length, j) => dot(axes.getColumn(j), move) / length);
    const gain = (rate: number) => Math.sqrt(rate * (2 - rate) * parents);
    paths.step = paths.step.map((old, i) => (1 - cs) * old + gain(cs) * dot(axes.getRow(i), along));
    const ripeness = Math.sqrt(1 - (1 - cs) ** (2 * ++this.generation));
    const isCalm = norm(paths.step) / ripeness < (1.4 + 2 / (n + 1)) * usual;
    paths.shape = paths.shape.map((old, i) => (1 - cc) * old + Number(isCalm) * gain(cc) * move[i]);

    const kept = 1 - c1 - cmu + (isCalm ? 0 : c1 * cc * (2 - cc));
    const entry = (i: number, j: number) =>
      kept * this.covariance.get(i, j) +
      c1 * (paths.shape[i] * paths.shape[j]) +
      cmu *
        dot(
          weights,
          moves.map((each) => each[i] * each[j]),
        );
    this.covariance = new Matrix(mean.map((_, i) => mean.map((_, j) => entry(i, j))));
    const modes = new EigenvalueDecomposition(this.covariance, { assumeSymmetric: true });
    const floor = 1e-14 * Math.max(...modes.realEigenvalues);
    this.axes = modes.eigenvectorMatrix;
    this.lengths = modes.realEigenvalues.map((value) => Math.sqrt(Math.max(value, floor)));
    this.mean = mean.map((centre, i) => centre + step * move[i]);
    this.step *= Math.exp(Math.min(1, (cs / damping) * (norm(paths.step) / usual - 1)));
  }
}
