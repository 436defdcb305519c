import type { Simulation } from '../../diagram/simulation.js';
import { rounded } from '../../language/wording.js';
import { toleranceAt } from '../../solvers/time.js';

/** Crossings in a row that get nowhere, after which a run fails. */
export const MOST_STRIKES = 50;
/** Crossings that are this share of the run apart get somewhere, however small they are. */
const HEADWAY = 1e-6;
/** After so many crossings of one guard, their pace is judged. Each costs as much as many steps. */
const CROSSINGS_BETWEEN_LOOKS = 2000;
const STEPS_PER_CROSSING = 100;
/** A guard that runs up a staircase may do so only in bursts, and is borne for so many looks. */
const LOOKS_AT_A_CLIMB = 25;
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
  /** Whether the guard was on this edge already. */
  readonly wasOnEdge: boolean;
}

/** Keeps count of one guard's crossings, to tell when they fade, pile up or come too thickly. */
export class Tally {
  /** Crossings in a row that got nowhere. */
  strikes = 0;
  /** The time between the last two crossings. */
  interval = Infinity;
  /** Whether that was too short to get anywhere. */
  wasBrief = false;
  /** The mean time between crossings, when last judged. */
  meanInterval = Infinity;
  /** Whether the guard has been clear of its edge since it last crossed. */
  hasBeenClear = false;
  private last = { t: -Infinity, edge: NaN };
  private readonly smallSwings = FADED.map(() => 0);
  private period = { from: NaN, crossings: 0, returns: 0, isNoise: true };
  /** Looks in a row at which the pace was too much for the run, a climb counting for little. */
  private strain = 0;

  get hasFaded(): boolean {
    return FADED.some(({ count }, i) => this.smallSwings[i] >= count);
  }

  isAt(t: number): boolean {
    return this.last.t === t;
  }

  add({ t, edge, rate, blur, wasOnEdge }: Crossing, simulation: Simulation): void {
    const { start, stop } = simulation;
    this.interval = t - this.last.t;
    const isHasty = this.interval < Math.max(1e3 * toleranceAt(t, start), 1e-14 * (stop - start));
    this.wasBrief = this.interval < HEADWAY * (stop - start);
    const isGraze = wasOnEdge && !this.hasBeenClear && this.wasBrief;
    this.strikes = isHasty || isGraze ? this.strikes + 1 : 0;
    this.hasBeenClear = false;
    // The height of a parabola that returns at this rate.
    const swing = edge === this.last.edge ? (Math.abs(rate) * this.interval) / 4 : Infinity;
    FADED.forEach(({ size }, i) => {
      this.smallSwings[i] = swing <= size * blur ? this.smallSwings[i] + 1 : 0;
    });
    this.period.isNoise &&= swing < blur;
    this.period.returns += Number(edge === this.last.edge);
    this.last = { t, edge };
    this.count(t, simulation);
  }

  count(t: number, { stop, maxSteps }: Simulation): void {
    const { from, crossings, returns, isNoise } = this.period;
    if (this.period.crossings++ % CROSSINGS_BETWEEN_LOOKS !== 0) return;
    this.period = { from: t, crossings: 1, returns: 0, isNoise: true };
    if (crossings === 0) return;
    this.meanInterval = (t - from) / crossings;
    const isClimb = returns < crossings / 10;
    const cost = isNoise && !isClimb ? STEPS_PER_NOISY_CROSSING : STEPS_PER_CROSSING;
    const isTooMuch = (cost * (stop - t)) / this.meanInterval > maxSteps;
    this.strain = isTooMuch ? this.strain + (isClimb ? 1 : LOOKS_AT_A_CLIMB) : 0;
  }

  /** The swings have been taken over by a sliding motion. */
  clear(): void {
    this.strikes = 0;
    this.smallSwings.fill(0);
  }

  /** Why the run cannot go on like this, if it cannot. */
  get complaint(): string | undefined {
    if (this.strikes > MOST_STRIKES)
      return `its events pile up, each sooner than the last. ${ADVICE}`;
    if (this.strain < LOOKS_AT_A_CLIMB) return undefined;
    return (
      `it chatters, switching every ${rounded(this.meanInterval, 2)} s. ` +
      `${ADVICE} If that is meant, raise simulation.maxSteps.`
    );
  }
}
