import type { Simulation } from '../../diagram/simulation.js';
import { rounded } from '../../language/wording.js';
import { toleranceAt } from '../../solvers/time.js';

/** Crossings in a row that get nowhere, after which a run fails. */
export const MOST_STRIKES = 50;
/** After so many crossings of one guard, their pace is judged. Each costs as much as many steps. */
const CROSSINGS_BETWEEN_LOOKS = 2000;
const STEPS_PER_CROSSING = 100;
/** Crossings no larger than the tolerance are made by the solver, and are borne far less long. */
const STEPS_PER_NOISY_CROSSING = 5000;

/**
 * Swings about an edge have faded once so many in a row are within so many blurs. A solver that
 * errs by its tolerance at each restart keeps them from getting much smaller than that.
 */
const FADED = [
  { count: 6, size: 1e-2 },
  { count: 500, size: 30 },
];

const ADVICE =
  'Give it a state of rest, some hysteresis, or a boundary layer such as tanh(x/width).';

export interface Crossing {
  readonly t: number;
  readonly edge: number;
  readonly rate: number;
  readonly blur: number;
  /** Whether the guard has not been clear of this edge since it last crossed. */
  readonly isGraze: boolean;
}

/** Keeps count of one guard's crossings, to tell when they fade, pile up or come too thickly. */
export class Tally {
  /** Crossings in a row that got nowhere. */
  strikes = 0;
  /** The time between the last two crossings. */
  interval = Infinity;
  /** The mean time between crossings, when last judged. */
  meanInterval = Infinity;
  private last = { t: -Infinity, edge: NaN };
  private readonly smallSwings = FADED.map(() => 0);
  private period = { from: NaN, crossings: 0, isNoise: true };
  private wasNoise = false;

  get hasFaded(): boolean {
    return FADED.some(({ count }, i) => this.smallSwings[i] >= count);
  }

  isAt(t: number): boolean {
    return this.last.t === t;
  }

  add({ t, edge, rate, blur, isGraze }: Crossing, { start, stop }: Simulation): void {
    this.interval = t - this.last.t;
    const isHasty = this.interval < Math.max(1e3 * toleranceAt(t, start), 1e-14 * (stop - start));
    this.strikes = isHasty || isGraze ? this.strikes + 1 : 0;
    // The height of a parabola that returns at this rate.
    const swing = edge === this.last.edge ? (Math.abs(rate) * this.interval) / 4 : Infinity;
    FADED.forEach(({ size }, i) => {
      this.smallSwings[i] = swing <= size * blur ? this.smallSwings[i] + 1 : 0;
    });
    this.period.isNoise &&= swing < blur;
    this.last = { t, edge };
    this.count(t);
  }

  count(t: number): void {
    const { from, crossings, isNoise } = this.period;
    if (this.period.crossings++ % CROSSINGS_BETWEEN_LOOKS !== 0) return;
    if (crossings > 0) [this.meanInterval, this.wasNoise] = [(t - from) / crossings, isNoise];
    this.period = { from: t, crossings: 1, isNoise: true };
  }

  /** The swings have been taken over by a sliding motion. */
  clear(): void {
    this.strikes = 0;
    this.smallSwings.fill(0);
  }

  /** Why the run cannot go on like this, if it cannot. */
  complaint({ stop, maxSteps }: Simulation): string | undefined {
    if (this.strikes > MOST_STRIKES)
      return `its events pile up, each sooner than the last. ${ADVICE}`;
    const cost = this.wasNoise ? STEPS_PER_NOISY_CROSSING : STEPS_PER_CROSSING;
    if (!((cost * (stop - this.last.t)) / this.meanInterval > maxSteps)) return undefined;
    return (
      `it chatters, switching every ${rounded(this.meanInterval, 2)} s. ` +
      `${ADVICE} If that is meant, raise simulation.maxSteps.`
    );
  }
}
