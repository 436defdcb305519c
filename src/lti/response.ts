/** The exact response of a system at a frequency. */
import { Matrix } from 'ml-matrix';
import { balance } from '../linear-algebra/scaling.js';
import { polar, type Complex } from './complex.js';
import { blocksOf, innerOf, picked, range, type System } from './system.js';

/** Gaussian elimination with row pivots. It skips zeros, so a chain of lags stays cheap. */
class ComplexLu {
  readonly re: Float64Array[];
  readonly im: Float64Array[];

  /** The columns past `size` are the right-hand sides. */
  constructor(
    private readonly size: number,
    private readonly width: number,
  ) {
    [this.re, this.im] = [0, 1].map(() => range(size).map(() => new Float64Array(width)));
  }

  /** Gives the logarithm of the determinant, on any branch. */
  factor(): Complex {
    const { re, im, size, width } = this;
    const log = { re: 0, im: 0 };
    for (let k = 0; k < size; k++) {
      let [best, largest] = [k, 0];
      for (let i = k; i < size; i++) {
        const height = Math.abs(re[i][k]) + Math.abs(im[i][k]);
        if (height > largest) [best, largest] = [i, height];
      }
      if (largest === 0) return { re: -Infinity, im: NaN };
      [re[k], re[best], im[k], im[best]] = [re[best], re[k], im[best], im[k]];
      const [a, b] = [re[k], im[k]];
      const length = Math.hypot(a[k], b[k]);
      log.re += Math.log(length);
      log.im += Math.atan2(b[k], a[k]) + (best === k ? 0 : Math.PI);
      const [p, q] = [a[k] / length / length, -b[k] / length / length];
      const filled: number[] = [];
      for (let j = k + 1; j < width; j++) {
        if (a[j] === 0 && b[j] === 0) continue;
        filled.push(j);
        const real = a[j] * p - b[j] * q;
        b[j] = a[j] * q + b[j] * p;
        a[j] = real;
      }
      for (let i = k + 1; i < size; i++) this.subtract(i, k, filled);
    }
    return log;
  }

  /** After `factor`, turns the right-hand sides into the solutions. */
  solve(): void {
    const sides = range(this.width - this.size, this.size);
    for (let k = this.size - 1; k > 0; k--) for (let i = 0; i < k; i++) this.subtract(i, k, sides);
  }

  private subtract(row: number, pivot: number, columns: readonly number[]): void {
    const { re, im } = this;
    const p = re[row][pivot];
    const q = im[row][pivot];
    if (p === 0 && q === 0) return;
    const [a, b, c, d] = [re[row], im[row], re[pivot], im[pivot]];
    for (const j of columns) {
      a[j] -= p * c[j] - q * d[j];
      b[j] -= p * d[j] + q * c[j];
    }
  }
}

/**
 * The matrix in an order in which pivots stay within groups that read each other, and in units in
 * which each group is balanced. `order` gives the old place of each state and delay.
 */
export function arranged(system: System): { matrix: number[][]; order: number[] } {
  const inner = innerOf(system);
  const blocks = blocksOf(system.matrix, inner).reverse();
  const order = blocks.flat();
  const scales = blocks
    .flatMap((block) => balance(new Matrix(picked(system.matrix, block))).exponents)
    .map((exponent) => 2 ** exponent);
  const rows = [...order, ...range(system.matrix.length - inner, inner)];
  const matrix = picked(system.matrix, rows, [...order, ...range(system.inputs, inner)]).map(
    (row, i) => row.map((entry, j) => (entry * (scales[j] ?? 1)) / (scales[i] ?? 1)),
  );
  return { matrix, order };
}

export class Response {
  private readonly lu: ComplexLu;
  private readonly order: number[];
  private readonly equations: Float64Array[];
  private readonly outputs: number[][];

  constructor(private readonly system: System) {
    const inner = innerOf(system);
    const { matrix, order } = arranged(system);
    this.order = order;
    this.equations = matrix
      .slice(0, inner)
      .map((row) => Float64Array.from(row, (entry, j) => (j < inner ? -entry : entry)));
    this.outputs = matrix.slice(inner);
    this.lu = new ComplexLu(inner, inner + system.inputs);
  }

  /** By output and input, at s = `growth` + j `frequency`. At a pole it is not finite. */
  at(frequency: number, growth = 0): Complex[][] {
    const { lu, order, system } = this;
    const isRegular = this.factor(frequency, growth).re > -Infinity;
    if (isRegular) lu.solve();
    return this.outputs.map((row) =>
      range(system.inputs, order.length).map((column) => {
        const sum = { re: row[column], im: 0 };
        for (let i = 0; i < order.length; i++) {
          sum.re += row[i] * lu.re[i][column];
          sum.im += row[i] * lu.im[i][column];
        }
        return isRegular ? sum : { re: Infinity, im: NaN };
      }),
    );
  }

  /** Of the function whose roots are the poles: det(sI - A), if there are no delays. */
  logCharacteristic(frequency: number): Complex {
    const { re, im } = this.factor(frequency, 0);
    return { re, im: this.system.delays.reduce((angle, delay) => angle - frequency * delay, im) };
  }

  private factor(frequency: number, growth: number): Complex {
    const { lu, order, equations } = this;
    const { states, delays, period } = this.system;
    const ahead = (time: number) => polar(Math.exp(growth * time), frequency * time);
    // In a fast loop, z and the diagonal are both so near 1 that only their offsets are exact.
    const one = period === null ? 0 : 1;
    const offset =
      period === null
        ? { re: growth, im: frequency }
        : {
            re:
              Math.expm1(growth * period) * Math.cos(frequency * period) -
              2 * Math.sin((frequency * period) / 2) ** 2,
            im: ahead(period).im,
          };
    order.forEach((old, i) => {
      const own = old < states ? offset : ahead(delays[old - states]);
      lu.re[i].set(equations[i]);
      lu.re[i][i] = equations[i][i] + (old < states ? one : 0) + own.re;
      lu.im[i].fill(0)[i] = own.im;
    });
    return lu.factor();
  }
}
