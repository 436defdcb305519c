import type { Routine } from '../compiler/wasm/emitter.js';
import type { Simulation } from '../diagram/simulation.js';
import { isFixedStep } from '../solvers/index.js';
import type { Kernel, Method, Ode, Pattern } from '../solvers/ode.js';
import { UNIT } from '../solvers/step-control.js';
import { Sliding } from './crossings/sliding.js';
import { addressOf, type Evaluator, type Machine } from './machine/machine.js';
import type { Compiled } from './machine/program.js';
import { Tolerances } from './tolerances.js';

/** A routine's results at a point, with its tangents taken along the motion `slope`. */
export type Rates = (t: number, x: Float64Array, slope: Float64Array) => Float64Array;

const ROUNDING = 1e3 * Number.EPSILON;
/** How long a swinging guard takes to come back: as a share of the run, and in fixed steps. */
const RETURN = { span: 0.01, steps: 4 };

/** The compiled diagram as the solvers see it. */
export class Dynamics implements Ode {
  readonly size: number;
  readonly tolerances: Tolerances;
  readonly atol: Float64Array;
  /** Holds guards still whose rates jump at their edges. */
  readonly sliding: Sliding;
  /** Holds guards still whose second derivatives jump, once their swings have faded. */
  readonly swinging: Sliding;
  /** A time too short for anything but those swings, over which rates are differenced. */
  moment = Infinity;
  /** Every guard, and then the rate of each. */
  readonly guardRates: Rates;
  private readonly slopes: Compiled;
  private readonly tangents: Compiled;
  private readonly kernels: Compiled[];
  private readonly seed: Float64Array;
  private readonly column: Float64Array;
  private readonly spread: Float64Array;

  constructor(
    private readonly machine: Machine,
    simulation: Simulation,
  ) {
    const { derivatives, tangents, guards, latches } = machine.system;
    this.size = derivatives.roots.length;
    this.tolerances = new Tolerances(machine, simulation);
    this.atol = this.tolerances.atol;
    this.slopes = machine.compiled(derivatives.name);
    this.tangents = machine.compiled(tangents.name);
    this.kernels = [1, 2, 3, 4, 5, 6].map((terms) => machine.compiled(`combine${terms}`));
    [this.seed, this.column, this.spread] = [this.vector(), this.vector(), this.vector()];
    this.guardRates = this.ratesOf(guards);
    const plain = { mixed: (evaluate: Evaluator, t: number, x: Float64Array) => evaluate(t, x) };
    let rates: Float64Array | undefined;
    this.sliding = new Sliding(machine, plain, (t, x, slope) => {
      const levels = this.guardRates(t, x, slope);
      return (rates ??= levels.subarray(latches.length));
    });
    this.swinging = new Sliding(machine, this.sliding, this.accelerations(simulation));
  }

  get isSliding(): boolean {
    return this.sliding.surfaces.length + this.swinging.surfaces.length > 0;
  }

  /** For each state, how far apart the slopes lie that its own was last mixed from. It is reused. */
  spreads(): Float64Array {
    const spreads = this.spread.fill(0);
    for (const layer of [this.sliding, this.swinging]) layer.addSpreads(spreads);
    return spreads;
  }

  vector(): Float64Array {
    return this.machine.vector(this.size);
  }

  /** As `Machine.evaluator`, but in the mean: what a sampler or a log sees of a sliding motion. */
  evaluator(routine: Routine): Evaluator {
    const evaluate = this.machine.evaluator(routine);
    return (t, x) => (this.isSliding ? this.swinging.mixed(evaluate, t, x) : evaluate(t, x));
  }

  ratesOf(routine: Routine): Rates {
    const { machine } = this;
    const [out, run] = [machine.vector(routine.roots.length), machine.compiled(routine.name)];
    return (t, x, slope) => {
      machine.refresh();
      run(t, addressOf(x), addressOf(out), addressOf(slope), 1);
      return out;
    };
  }

  derivatives(t: number, x: Float64Array, out: Float64Array): void {
    const { machine } = this;
    if (this.isSliding)
      return out.set(this.swinging.mixed(machine.evaluator(machine.system.derivatives), t, x));
    machine.refresh();
    this.slopes(t, addressOf(x), addressOf(out), 0, 0);
  }

  pattern(): Pattern {
    return this.machine.system.sparsity();
  }

  jacobian(t: number, x: Float64Array, entries: Float64Array): void {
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
    if (this.isSliding) this.differenceMixedRows(t, x, entries);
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

  kernelOf(method: Method): Kernel {
    const { machine } = this;
    const { store } = machine.stepper.partFor(method);
    const { step, interpolate } = machine.scripts(method);
    const vectorAt = (address: number) => machine.view(address / 8, this.size);
    machine.answer({ mixed: (t, x, out) => this.derivatives(t, vectorAt(x), vectorAt(out)) });
    return {
      cells: machine.bank(Object.keys(method.registers), store),
      vector: (name) => machine.named(name, store),
      answer: (calls) => machine.answer(calls),
      step: (limit) => (machine.refresh(), step(limit, Number(this.isSliding)) === 1),
      interpolate,
    };
  }

  /**
   * The second derivatives of the guards, by central differences along the motion. One that swings
   * is also drawn back to its edge (Baumgarte), or else each error in its rate would add up.
   */
  private accelerations({ start, stop, solver, step }: Simulation): Rates {
    const lag = Math.max(
      RETURN.span * (stop - start),
      isFixedStep(solver) ? RETURN.steps * step : 0,
    );
    const { machine, sliding } = this;
    const derivatives = machine.evaluator(machine.system.derivatives);
    const [point, direction] = [this.vector(), this.vector()];
    const out = new Float64Array(machine.system.latches.length);
    return (t, x, slope) => {
      direction.set(slope);
      out.fill(0);
      for (const h of [this.moment, -this.moment]) {
        this.combine(point, x, h, UNIT, [direction]);
        const rates = sliding.pushes(t + h, point, sliding.mixed(derivatives, t + h, point));
        for (let i = 0; i < out.length; i++) out[i] += rates[i] / (2 * h);
      }
      const levels = this.guardRates(t, x, direction);
      for (const { guard } of this.swinging.surfaces) {
        const [offset, rate] = [levels[guard.index] - guard.edge, levels[out.length + guard.index]];
        out[guard.index] += (2 * rate + offset / lag) / lag;
      }
      return out;
    };
  }

  /** The shares of a sliding motion depend on the state in a way that the tangents do not know. */
  private differenceMixedRows(t: number, x: Float64Array, entries: Float64Array): void {
    const { starts, rows } = this.pattern();
    const { seed: moved, column } = this;
    this.derivatives(t, x, column);
    const [base, spreads] = [column.slice(), this.spreads()];
    for (let state = 0; state + 1 < starts.length; state++) {
      const change = 1e-7 * Math.max(Math.abs(x[state]), this.tolerances.sizeOf(state));
      moved.set(x);
      moved[state] += change;
      this.derivatives(t, moved, column);
      for (let entry = starts[state]; entry < starts[state + 1]; entry++) {
        const row = rows[entry];
        if (spreads[row] === 0) continue;
        const difference = column[row] - base[row];
        entries[entry] = Math.abs(difference) > ROUNDING * spreads[row] ? difference / change : 0;
      }
    }
    moved.fill(0);
  }
}
