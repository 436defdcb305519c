/** Solves an algebraic loop by Newton's method on its exact Jacobian. */
import type { System } from '../../compiler/system.js';
import { SparseLu } from '../../solvers/sparse-lu.js';
import { addressOf, type Machine } from './machine.js';

const MOST_ITERATIONS = 60;
const MOST_HALVINGS = 20;
/** After a step this small, relative to the root, the next would be lost in rounding. */
const CONVERGED = 1e-10;
/** How far from the last root to start again when Newton finds none from there. */
const RETRIES = [1, -1, 0.03, -0.03, 30, -30];

const largest = (values: Float64Array) =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export class LoopSolver {
  /** Whether a root was found at which the equations do not pin their signals down. */
  isUndetermined = false;

  private readonly inputs: Float64Array;
  private readonly guess: Float64Array;
  private readonly inputTangents: Float64Array;
  private readonly guessTangents: Float64Array;
  private readonly residuals: Float64Array;
  private readonly residualTangents: Float64Array;
  private readonly evaluate: () => void;
  /** The last factors, and the pattern of the Jacobian that they were made for. */
  private lu?: SparseLu;
  private layout: number[] = [];
  private isLinear = true;
  private readonly step: Float64Array;
  private readonly from: Float64Array;
  /** The root at the last accepted point, which keeps the loop on one branch. */
  private readonly start: Float64Array;
  private readonly latest: Float64Array;
  private isFirst = true;

  constructor(
    private readonly machine: Machine,
    { place, inputCount, size, body }: System['loops'][number],
  ) {
    const next = (length: number) => machine.memory.subarray(place, (place += length));
    [this.inputs, this.guess, this.inputTangents, this.guessTangents] = [
      inputCount,
      size,
      inputCount,
      size,
    ].map(next);
    const out = machine.vector(2 * size);
    const run = machine.compiled(body.name);
    [this.residuals, this.residualTangents] = [out.subarray(0, size), out.subarray(size)];
    this.evaluate = () => run(0, 0, addressOf(out), 0, 0);
    [this.step, this.from, this.start, this.latest] = Array.from(
      { length: 4 },
      () => new Float64Array(size),
    );
  }

  /** Writes the root, or NaN if none is found. */
  solve(args: number, results: number): void {
    const { inputs, guess, machine } = this;
    for (let i = 0; i < inputs.length; i++) inputs[i] = machine.memory[args + i];
    const isSolved =
      !inputs.some(Number.isNaN) &&
      (this.solveAsLinear() ||
        this.search(0, true) ||
        this.search(0, false) ||
        RETRIES.some((distance) => this.search(distance, true)));
    if (!isSolved) guess.fill(NaN);
    else this.latest.set(guess);
    machine.memory.set(guess, results);
    if (isSolved && this.isFirst) {
      this.isFirst = false;
      this.isUndetermined = !this.factor();
    }
  }

  /** By the implicit function theorem, the root's tangent solves J dz = -dr. */
  solveTangent(args: number, results: number): void {
    const { inputs, guess, step, inputTangents } = this;
    const { memory } = this.machine;
    const next = (length: number) => memory.subarray(args, (args += length));
    inputs.set(next(inputs.length));
    guess.set(next(guess.length));
    const isRegular = this.factor();
    inputTangents.set(next(inputs.length));
    this.evaluate();
    inputTangents.fill(0);
    if (isRegular) this.lu?.solve(this.residualTangents, step);
    for (let i = 0; i < step.length; i++) memory[results + i] = isRegular ? -step[i] : NaN;
  }

  accept(): void {
    this.start.set(this.latest);
  }

  private factor(): boolean {
    const { guessTangents, residualTangents } = this;
    const [starts, rows, entries]: number[][] = [[0], [], []];
    for (let column = 0; column < guessTangents.length; column++) {
      guessTangents[column] = 1;
      this.evaluate();
      guessTangents[column] = 0;
      for (let row = 0; row < residualTangents.length; row++) {
        if (residualTangents[row] === 0 && row !== column) continue;
        rows.push(row);
        entries.push(residualTangents[row]);
      }
      starts.push(rows.length);
    }
    const layout = [...starts, ...rows];
    const isSame =
      layout.length === this.layout.length && layout.every((index, i) => index === this.layout[i]);
    const lu =
      (isSame && this.lu) ||
      new SparseLu({ starts: Int32Array.from(starts), rows: Int32Array.from(rows) });
    this.layout = layout;
    this.lu =
      entries.every(Number.isFinite) && lu.factor(Float64Array.from(entries)) ? lu : undefined;
    return this.lu !== undefined;
  }

  /** With the last factors, a linear loop is solved in one step, which a second confirms. */
  private solveAsLinear(): boolean {
    const { guess, step, residuals, lu } = this;
    if (!lu || !this.isLinear) return false;
    guess.set(this.start);
    const sizes = [0, 1].map(() => {
      this.evaluate();
      lu.solve(residuals, step);
      for (let i = 0; i < guess.length; i++) guess[i] -= step[i];
      return largest(step);
    });
    return (this.isLinear = sizes[1] <= 1e-10 * sizes[0] + 1e-14 * largest(guess));
  }

  /** Undamped steps can leap a jump or a hump that damped ones stop at. */
  private search(distance: number, isDamped: boolean): boolean {
    const { guess, from, step, residuals, start } = this;
    for (let i = 0; i < guess.length; i++)
      guess[i] = start[i] + distance * (1 + Math.abs(start[i])) * (1 + i / 7);
    this.evaluate();
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const misfit = largest(residuals);
      if (misfit === 0) return true;
      if (!(misfit < Infinity) || !this.factor()) return false;
      this.lu?.solve(residuals, step);
      from.set(guess);
      const isLast = step.every((change, i) => Math.abs(change) <= CONVERGED * Math.abs(from[i]));
      for (let halvings = 0; ; halvings++) {
        for (let i = 0; i < guess.length; i++) guess[i] = from[i] - step[i] / 2 ** halvings;
        if (isLast) return true;
        this.evaluate();
        if (!isDamped || largest(residuals) < misfit) break;
        if (halvings === MOST_HALVINGS)
          return misfit <= 1e-13 * Math.max(largest(this.inputs), largest(from));
      }
    }
    return false;
  }
}
