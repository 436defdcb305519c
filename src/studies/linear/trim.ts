import { Matrix } from 'ml-matrix';
import { pinv } from '../../linear-algebra/index.js';
import { blameFastest } from '../../scheduler/blame.js';
import type { Run } from '../../scheduler/run.js';

const MOST_ITERATIONS = 200;
const MOST_HALVINGS = 40;
/** How far to move off a point at which the Jacobian shows no way down, in turn. */
const NUDGES = [0.1, -0.2, 1, -2];

/**
 * Moves a run's state to where every derivative is zero, by damped Newton steps. The pseudoinverse
 * leaves alone what no equation pins down, such as a position when only the speed matters.
 */
export function trim(run: Run): void {
  const { dynamics, machine, x, t } = run;
  const { starts, rows } = dynamics.pattern();
  const [slope, entries] = [dynamics.vector(), new Float64Array(rows.length)];
  const misfitAt = (point: ArrayLike<number>) => {
    x.set(point);
    run.resettle();
    dynamics.derivatives(t, x, slope);
    return Math.hypot(...slope);
  };
  const jacobian = () => {
    const dense = new Matrix(x.length, x.length);
    dynamics.jacobian(t, x, entries);
    for (let column = 0; column < x.length; column++) {
      for (let entry = starts[column]; entry < starts[column + 1]; entry++) {
        if (Number.isFinite(entries[entry])) dense.set(rows[entry], column, entries[entry]);
      }
    }
    return dense;
  };

  /** Tells whether it ended where each derivative is no more than the rounding of its terms. */
  const descend = (first: number[]) => {
    let point = first;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const misfit = misfitAt(point);
      if (!(misfit > 0 && misfit < Infinity)) return misfit === 0;
      const step = pinv(jacobian()).mmul(Matrix.columnVector(slope)).to1DArray();
      const from = point;
      for (let halvings = 0; halvings < MOST_HALVINGS && point === from; halvings++) {
        const trial = from.map((value, i) => value - step[i] / 2 ** halvings);
        if (misfitAt(trial) < misfit) point = trial;
      }
      if (point === from) break;
    }
    misfitAt(point);
    const terms = jacobian().abs().mmul(Matrix.columnVector(point).abs().add(run.simulation.atol));
    return slope.every((rate, i) => Math.abs(rate) <= 1e-10 * terms.get(i, 0) + 1e-30);
  };

  const start = Array.from(x);
  if (x.length === 0 || descend(start)) return;
  if (NUDGES.some((nudge) => descend(start.map((value) => value + nudge * (1 + Math.abs(value))))))
    return;
  descend(start);
  throw blameFastest(machine, run.simulation, t, x, 'no equilibrium was found near this state');
}
