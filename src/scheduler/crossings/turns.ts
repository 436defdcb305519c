import type { Simulation } from '../../diagram/simulation.js';
import { toleranceAt } from '../../solvers/time.js';
import type { Dynamics, Rates } from '../dynamics.js';
import type { Machine } from '../machine/machine.js';

/** A rate that keeps changing its sign at one time is noise. This widens what counts as zero. */
const NOISE_GROWTH = 4;

/** Watches the values that states follow, so that a step ends where one of them turns. */
export class Turns {
  private readonly rates: Rates;
  private readonly slope: Float64Array;
  private readonly noise: Float64Array;
  private lastTurn = -Infinity;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    private readonly simulation: Simulation,
    private readonly low: Float64Array,
    private readonly high: Float64Array,
  ) {
    this.rates = dynamics.ratesOf(machine.system.followedRates);
    this.slope = dynamics.vector();
    this.noise = new Float64Array(low.length);
  }

  measure(t: number, x: Float64Array): Float64Array {
    this.dynamics.derivatives(t, x, this.slope);
    return this.rates(t, x, this.slope);
  }

  /** As an instant begins, each follower takes the value that it has come to. */
  arrive(t: number, x: Float64Array): void {
    const { machine, noise, low, high } = this;
    if (low.length === 0) return;
    const { start, stop } = this.simulation;
    const isHasty =
      t - this.lastTurn < Math.max(1e3 * toleranceAt(t, start), 1e-9 * (stop - start));
    this.measure(t, x).forEach((rate, i) => {
      const hasTurned = rate < low[i] || rate > high[i];
      noise[i] = isHasty ? Math.max(noise[i], hasTurned ? NOISE_GROWTH * Math.abs(rate) : 0) : 0;
      if (hasTurned) this.lastTurn = t;
    });
    const { follows } = machine.system;
    machine.write(follows, machine.evaluator(follows)(t, x), x);
  }

  /** From here on, each value must keep the way that it is going. */
  depart(t: number, x: Float64Array): void {
    const { noise, low, high } = this;
    if (low.length === 0) return;
    this.measure(t, x).forEach((rate, i) => {
      low[i] = rate >= -noise[i] ? -noise[i] : -Infinity;
      high[i] = rate <= noise[i] ? noise[i] : Infinity;
    });
  }
}
