/** The small linear system behind a sliding motion. Row i is the guard of surface i. */
import { Matrix } from 'ml-matrix';
import { dot } from '../../linear-algebra/entries.js';
import { pinv } from '../../linear-algebra/index.js';

const SINGULAR = 1e-10;
/** Shares that stand for a surface that holds nothing. */
const LEAVES = { below: -1, above: 2 };
/** A push that is left over is none if it is below this share of those that it is made of. */
const BALANCED = 1e-7;

/** Gauss-Jordan elimination. It runs in every stage, where ml-matrix would take the most time. */
function inverseOf(matrix: readonly number[][]): number[][] | undefined {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const [pivotRow, pivot] = [rows[k], rows[k][k]];
    if (!(Math.abs(pivot) > SINGULAR)) return undefined;
    for (let j = k; j < 2 * size; j++) pivotRow[j] /= pivot;
    for (const row of rows) {
      const factor = row[k];
      if (row === pivotRow || factor === 0) continue;
      for (let j = k; j < 2 * size; j++) row[j] -= factor * pivotRow[j];
    }
  }
  return rows.map((row) => row.slice(size));
}

/**
 * The inverse of `effects`, or its pseudoinverse where two surfaces do the same job. Each row has
 * its guard's unit, and so is scaled first.
 */
function inverseOfEffects(effects: readonly number[][]): number[][] {
  if (effects.length === 1) return [[effects[0][0] === 0 ? 0 : 1 / effects[0][0]]];
  const sizes = effects.map((row) => Math.max(...row.map(Math.abs)) || 1);
  const scaled = effects.map((row, i) => row.map((effect) => effect / sizes[i]));
  if (!scaled.flat().every(Number.isFinite)) return scaled.map((row) => row.map(() => NaN));
  const rounded = () => scaled.map((row) => row.map((e) => Math.round(e / SINGULAR) * SINGULAR));
  const inverse = inverseOf(scaled) ?? pinv(new Matrix(rounded())).to2DArray();
  return inverse.map((row) => row.map((entry, j) => entry / sizes[j]));
}

export class Shares {
  /** The push on each guard with every surface below. */
  readonly base: number[];
  /** What each surface adds to that when it is above. */
  readonly effects: number[][];
  /** A trial stage may lie beyond the end of the sliding, where shares can grow without bound. */
  readonly bounded: number[];
  private readonly exact: number[];
  private readonly middle: number[];
  private inverse: number[][] = [];

  constructor(count: number) {
    const vector = () => Array.from({ length: count }, () => NaN);
    [this.base, this.bounded, this.exact, this.middle] = [vector(), vector(), vector(), vector()];
    this.effects = Array.from({ length: count }, vector);
  }

  solve(): void {
    const { base, effects, middle, exact, bounded } = this;
    const inverse = (this.inverse = inverseOfEffects(effects));
    // Counting from the middle makes surfaces that do one job share it evenly.
    for (let row = 0; row < base.length; row++) {
      middle[row] = base[row];
      for (const effect of effects[row]) middle[row] += effect / 2;
    }
    for (let row = 0; row < base.length; row++) {
      exact[row] = 0.5 - dot(inverse[row], middle);
      bounded[row] = Math.min(Math.max(exact[row], LEAVES.below), LEAVES.above);
    }
  }

  /** A surface's share, or if it holds nothing, one beyond the end that the state leaves by. */
  verdict(row: number): number {
    const { base, effects, exact, inverse } = this;
    const left = base[row] + dot(effects[row], exact);
    const own = effects[row][row];
    let scale = Math.abs(base[row]);
    for (const effect of effects[row]) scale += Math.abs(effect);
    const attracts = own < 0 || inverse[row][row] < 0;
    if (attracts && Math.abs(left) <= BALANCED * scale) return exact[row];
    return left + own * (0.5 - exact[row]) < 0 ? LEAVES.below : LEAVES.above;
  }

  /** How long each surface must be above to change the guards by `-errors`. */
  undoing(errors: readonly number[]): number[] {
    return this.inverse.map((row) => -dot(row, errors));
  }
}
