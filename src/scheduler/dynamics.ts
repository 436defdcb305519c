import type { Ode, Pattern } from '../solvers/ode.js';
import { addressOf, type Machine } from './machine/machine.js';
import type { Compiled } from './machine/program.js';
import { Sliding, type GuardRates } from './crossings/sliding.js';

/** The compiled diagram as the solvers see it. */
export class Dynamics implements Ode {
  readonly size: number;
  readonly sliding: Sliding;
  readonly guardRates: GuardRates;
  private readonly slopes: Compiled;
  private readonly tangents: Compiled;
  private readonly kernels: Compiled[];
  private readonly seed: Float64Array;
  private readonly column: Float64Array;

  constructor(private readonly machine: Machine) {
    const { derivatives, tangents, guards } = machine.system;
    this.size = derivatives.roots.length;
    this.slopes = machine.compiled(derivatives.name);
    this.tangents = machine.compiled(tangents.name);
    this.kernels = [1, 2, 3, 4, 5, 6].map((terms) => machine.compiled(`combine${terms}`));
    [this.seed, this.column] = [this.vector(), this.vector()];
    const rates = machine.vector(guards.roots.length);
    const evaluateGuards = machine.compiled(guards.name);
    this.guardRates = (t, x, dx) => {
      machine.refresh();
      evaluateGuards(t, addressOf(x), addressOf(rates), addressOf(dx), 1);
      return rates;
    };
    this.sliding = new Sliding(machine, this.guardRates);
  }

  vector(): Float64Array {
    return this.machine.vector(this.size);
  }

  derivatives(t: number, x: Float64Array, out: Float64Array): void {
    const { machine, sliding } = this;
    if (sliding.surfaces.length > 0)
      return out.set(sliding.mixed(machine.evaluator(machine.system.derivatives), t, x));
    machine.refresh();
    this.slopes(t, addressOf(x), addressOf(out), 0, 0);
  }

  pattern(): Pattern {
    return this.machine.system.sparsity();
  }

  jacobian(t: number, x: Float64Array, entries: Float64Array): void {
    if (this.sliding.surfaces.length > 0) return this.jacobianByDifferences(t, x, entries);
    const { starts, rows, colours } = this.machine.system.sparsity();
    const { seed, column } = this;
    this.machine.refresh();
    for (const colour of colours) {
      for (const state of colour) seed[state] = 1;
      this.tangents(t, addressOf(x), addressOf(column), addressOf(seed), 0);
      for (const state of colour) {
        seed[state] = 0;
        for (let entry = starts[state]; entry < starts[state + 1]; entry++)
          entries[entry] = column[rows[entry]];
      }
    }
  }

  combine(
    out: Float64Array,
    base: Float64Array,
    h: number,
    w: Float64Array,
    v: readonly Float64Array[],
  ): void {
    const terms = w.length;
    // A kernel ignores the arguments past its own terms.
    // prettier-ignore
    this.kernels[terms - 1](
      addressOf(out), addressOf(base), 8 * this.size,
      addressOf(v[0]), h * w[0],
      terms > 1 ? addressOf(v[1]) : 0, terms > 1 ? h * w[1] : 0,
      terms > 2 ? addressOf(v[2]) : 0, terms > 2 ? h * w[2] : 0,
      terms > 3 ? addressOf(v[3]) : 0, terms > 3 ? h * w[3] : 0,
      terms > 4 ? addressOf(v[4]) : 0, terms > 4 ? h * w[4] : 0,
      terms > 5 ? addressOf(v[5]) : 0, terms > 5 ? h * w[5] : 0,
    );
  }

  /** The shares of a sliding motion depend on the state in a way that the tangents do not know. */
  private jacobianByDifferences(t: number, x: Float64Array, entries: Float64Array): void {
    const { starts, rows } = this.pattern();
    const { seed: moved, column } = this;
    this.derivatives(t, x, column);
    const base = column.slice();
    for (let state = 0; state < this.size; state++) {
      const change = 1e-7 * Math.max(Math.abs(x[state]), 1e-3);
      moved.set(x);
      moved[state] += change;
      this.derivatives(t, moved, column);
      for (let entry = starts[state]; entry < starts[state + 1]; entry++) {
        entries[entry] = (column[rows[entry]] - base[rows[entry]]) / change;
      }
    }
    moved.fill(0);
  }
}
