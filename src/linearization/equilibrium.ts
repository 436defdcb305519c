/**
 * Newton's method on the equations of rest, in which a row may give way to an edge that it lies on.
 */
import { Matrix } from 'ml-matrix';
import { attempt } from '../linear-algebra/checks.js';
import { pinv } from '../linear-algebra/index.js';
import { solveSquare } from '../linear-algebra/lu.js';
import { range } from '../lti/system.js';
import { sumOf, type Row } from './dual.js';
import type { Manner } from './evaluation.js';
import { isDynamic } from './network.js';
import type { Point } from './point.js';

export interface Goal {
  /** For each of the point's wanted signals. */
  readonly targets: readonly number[];
  /** The first values of the parameters that may change, and a way to change them. */
  readonly knobs: readonly number[];
  turn(values: readonly number[]): boolean;
}

export const NO_GOAL: Goal = { targets: [], knobs: [], turn: () => true };

const MOST_ITERATIONS = { damped: 200, full: 25 };
const MOST_HALVINGS = 40;
/** The first and the last step are shares of the run. */
const FOLLOWING = { steps: 400, first: 1e-4, last: 1e4, growth: 1.4, cut: 0.6 };
const SCALING_SWEEPS = 10;
/** An equation holds to this share of its terms, or to the second share of the largest of all. */
const HOLDS = { own: 1e-10, all: 1e-14 };

/** Factors for the rows and the columns that bring the largest entry of each near 1 (Ruiz). */
function scalesOf(jacobian: readonly number[][], first: readonly number[]) {
  let [rows, columns] = [jacobian.map(() => 1), [...first]];
  const levelled = (scale: number, largest: number) => (largest > 0 ? scale / largest : scale);
  for (let sweep = 0; sweep < SCALING_SWEEPS; sweep++) {
    const sizes = columns;
    rows = jacobian.map((row) =>
      levelled(
        1,
        row.reduce((most, entry, j) => Math.max(most, Math.abs(entry) * sizes[j]), 0),
      ),
    );
    const weights = rows;
    columns = columns.map((scale, j) => {
      const most = jacobian.reduce((a, row, i) => Math.max(a, Math.abs(row[j]) * weights[i]), 0);
      return levelled(scale, Math.sqrt(most * scale));
    });
  }
  return { rows: rows.map((scale, i) => (jacobian[i].some(Boolean) ? scale : 0)), columns };
}

function newtonStep(
  jacobian: number[][],
  misfits: number[],
  { rows, columns }: ReturnType<typeof scalesOf>,
) {
  const scaled = new Matrix(jacobian).mulColumnVector(rows).mulRowVector(columns);
  const right = Matrix.columnVector(misfits).mulColumnVector(rows);
  const direct = scaled.isSquare() ? attempt(() => solveSquare(scaled, right)) : undefined;
  const step = direct ?? attempt(() => pinv(scaled).mmul(right));
  return step?.mulColumnVector(columns).to1DArray() ?? columns.map(() => 0);
}

export class Equilibrium {
  /**
   * The variables that have an equation, and those that may change. Knobs count on from the last.
   */
  readonly rows: number[];
  readonly unknowns: number[];
  /** Of every variable, and then of each knob. */
  values: number[];
  /** For a row that rests on an edge, the key of that decision, whose level must then be zero. */
  edges = new Map<number, string>();

  constructor(
    readonly point: Point,
    private readonly goal: Goal,
    running: readonly number[] = [],
  ) {
    const { variables, biases, wanted } = point;
    const dynamic = range(variables.length).filter(
      (index) => isDynamic(variables[index]) && !running.includes(index),
    );
    this.rows = [...dynamic, ...wanted];
    this.unknowns = [...dynamic, ...biases, ...range(goal.knobs.length, variables.length)];
    this.values = [...point.values, ...goal.knobs];
  }

  /** How far each row is from rest, by its own equation, with the decisions that were met. */
  misfitsAt(values: number[], manner: Manner = {}) {
    const { point, goal } = this;
    const isValid = goal.turn(values.slice(point.variables.length));
    const { equations, decisions } = point.evaluate(values, manner);
    const misfits = this.rows.map((index): { value: number; slopes: Row } => {
      const [{ value, slopes }] = equations[index];
      const { kind } = point.variables[index];
      if (!isValid) return { value: NaN, slopes };
      if (kind === 'state') return { value, slopes };
      if (kind === 'output')
        return { value: value - goal.targets[point.wanted.indexOf(index)], slopes };
      const own = sumOf([
        [1, slopes],
        [-1, new Map([[index, 1]])],
      ]);
      return { value: value - values[index], slopes: own };
    });
    return { misfits, decisions };
  }

  /** How far from rest each variable may be left by rounding. */
  blurs(jacobian = this.linearAt(this.values, {}).jacobian): number[] {
    const { columns } = scalesOf(jacobian, this.sizes());
    const heights = this.unknowns.map((index) => Math.abs(this.values[index]));
    const largest = Math.max(0, ...heights.map((height, j) => height / columns[j]));
    const blurs = this.values.map(() => 0);
    this.unknowns.forEach(
      (index, j) => (blurs[index] = HOLDS.own * heights[j] + HOLDS.all * largest * columns[j]),
    );
    return blurs;
  }

  /** The rows that do not hold. */
  unmet(): number[] {
    const { misfits, jacobian } = this.linearAt(this.values, {});
    const blurs = this.blurs(jacobian);
    const room = this.unknowns.map((index) => blurs[index]);
    return this.rows.filter((_, i) => {
      const allowed = jacobian[i].reduce((sum, entry, j) => sum + Math.abs(entry) * room[j], 1e-40);
      return !(Math.abs(misfits[i]) <= allowed);
    });
  }

  /** The pseudoinverse leaves alone what no equation pins down, such as a position. */
  descend(way: keyof typeof MOST_ITERATIONS, manner: Manner = {}): void {
    for (let iteration = 0; iteration < MOST_ITERATIONS[way]; iteration++) {
      const from = this.values;
      const { misfits, jacobian } = this.linearAt(from, manner);
      const { rows, columns } = scalesOf(jacobian, this.sizes());
      const meritOf = (some: number[]) => Math.hypot(...some.map((each, i) => each * rows[i]));
      const merit = meritOf(misfits);
      if (!(merit > 0 && merit < Infinity)) return;
      const step = newtonStep(jacobian, misfits, { rows, columns });
      const largest = Math.max(...this.unknowns.map((at, j) => Math.abs(from[at]) / columns[j]));
      for (let halvings = 0; this.values === from; halvings++) {
        if (halvings === MOST_HALVINGS) return;
        const trial = [...from];
        this.unknowns.forEach((index, j) => {
          const value = from[index] - step[j] / 2 ** halvings;
          // What is left of a value that should be zero would keep an edge from being seen.
          trial[index] = Math.abs(value) < Number.EPSILON * largest * columns[j] ? 0 : value;
        });
        if (trial.every((value, i) => value === from[i])) return;
        const limit = way === 'damped' ? merit : Infinity;
        if (meritOf(this.equationsAt(trial, manner).map(({ value }) => value)) < limit)
          this.values = trial;
      }
    }
  }

  /**
   * Goes where the dynamics would, by implicit Euler steps that grow until they are Newton's. A
   * step that changes a decision shortens the next. So limits are met in the order of a real run.
   */
  follow(): void {
    const { point, rows } = this;
    const inertias = rows.map((index) => {
      const { kind, timing } = point.variables[index];
      if (this.edges.has(index)) return 0;
      return kind === 'state' ? 1 : kind === 'sampled' ? (timing?.period ?? 0) : 0;
    });
    const choicesAt = (values: number[]) =>
      [...this.misfitsAt(values).decisions.values()]
        .filter(({ key }) => ![...this.edges.values()].includes(key))
        .map(({ key, level }) => key + (level > 0))
        .join();
    const { start, stop } = point.run.simulation;
    let [step, choices] = [FOLLOWING.first * (stop - start), choicesAt(this.values)];
    for (
      let count = 0;
      count < FOLLOWING.steps && step < FOLLOWING.last * (stop - start);
      count++
    ) {
      const { misfits, jacobian } = this.linearAt(this.values, {});
      inertias.forEach((inertia, i) => inertia > 0 && (jacobian[i][i] -= inertia / step));
      if (!misfits.every(Number.isFinite)) return;
      const change = newtonStep(jacobian, misfits, scalesOf(jacobian, this.sizes()));
      this.values = [...this.values];
      this.unknowns.forEach((index, j) => (this.values[index] -= change[j]));
      const before = choices;
      choices = choicesAt(this.values);
      step *= choices === before ? FOLLOWING.growth : FOLLOWING.cut;
    }
  }

  private sizes(): number[] {
    return this.unknowns.map((index) => Math.abs(this.values[index]) || 1);
  }

  private equationsAt(values: number[], manner: Manner) {
    const sides = new Map([...this.edges.values()].map((key) => [key, 0]));
    const { misfits, decisions } = this.misfitsAt(values, { ...manner, sides });
    return misfits.map((misfit, i) => {
      const decision = decisions.get(this.edges.get(this.rows[i]) ?? '');
      return decision ? { value: decision.level, slopes: decision.slopes } : misfit;
    });
  }

  /** A parameter is no variable of the graph, so its column comes from differences. */
  private linearAt(values: number[], manner: Manner) {
    const first = this.point.variables.length;
    const turned = range(this.goal.knobs.length, first).map((index) => {
      const change = 1e-6 * (Math.abs(values[index]) || 1);
      const [low, own, high] = [-change, 0, change].map((by) =>
        this.equationsAt(values.with(index, values[index] + by), manner).map(({ value }) => value),
      );
      // At the end of a parameter's range, only one side has a value.
      return own.map((value, i) =>
        Number.isNaN(high[i] - low[i])
          ? ((high[i] - value || 0) + (value - low[i] || 0)) / change
          : (high[i] - low[i]) / (2 * change),
      );
    });
    const equations = this.equationsAt(values, manner);
    const jacobian = equations.map(({ slopes }, i) =>
      this.unknowns
        .map((index) => (index < first ? (slopes.get(index) ?? 0) : turned[index - first][i]))
        .map((slope) => (Number.isFinite(slope) ? slope : 0)),
    );
    return { misfits: equations.map(({ value }) => value), jacobian };
  }
}
