/**
 * The absolute tolerance of each state. Nobody chose the units of the states inside a library
 * block, so there `atol` holds for a state of size 1, and a smaller one gets less in proportion.
 */
import type { Simulation } from '../diagram/simulation.js';
import { toleranceAt } from '../solvers/time.js';
import type { Evaluator, Machine } from './machine/machine.js';
import type { Compiled } from './machine/program.js';
import { SIZES } from './stepper/sizes.js';

/** The size taken for a state that has not moved yet. */
export const LEAST_SIZE = 1e-15;
/** For this share of the run, a state that has left zero counts as the size that it heads for. */
const YOUTH = 0.01;
/** A slope that is rounding alone follows no curve, however short the step. */
const ROUNDING_MARGIN = 300;
/** As a share of the run and of each state: enough to change how a slope is rounded. */
const NUDGE = 0.618e-8;
const FOURTH_DIFFERENCE = [1, -4, 6, -4, 1];
/** Looks come after so many steps, and later in a run after this share of those so far. */
const LOOKS = { steps: 64, share: 1 / 8 };

/** From 0.5 to 1.5 either way, with no pattern by which the errors of two states would cancel. */
function shakeOf(index: number): number {
  const turns = index * index * 0.7548776662 + index * 0.569840291;
  const part = turns - Math.floor(turns);
  return part < 0.5 ? -0.5 - 2 * part : 2 * part - 0.5;
}

/** The vectors in which one evaluator is shaken. */
type Room = Record<'base' | 'blur', Float64Array>;

export class Tolerances {
  readonly atol: Float64Array;
  /** The largest magnitude that each state has had. */
  readonly peaks: Float64Array;
  private readonly cells: Float64Array;
  private readonly least: Float64Array;
  private readonly slopeBlur: Float64Array;
  private readonly rounding: Float64Array;
  private readonly differences: Float64Array;
  private readonly shaken: Float64Array;
  private readonly reached: Float64Array;
  private readonly seeing: Compiled;
  private readonly rooms = new WeakMap<Evaluator, Room>();
  private steps = 0;
  private nextLook = 1;

  constructor(
    machine: Machine,
    private readonly simulation: Simulation,
  ) {
    const { x0, states, variation } = machine.system.plan;
    const names = ['atol', 'peaks', 'least', 'slopeBlur', 'reached'];
    [this.atol, this.peaks, this.least, this.slopeBlur, this.reached] = names.map((name) =>
      machine.named(name),
    );
    machine.named('births').fill(-Infinity);
    if (variation) machine.named('leeway').fill(simulation.rtol, x0.length / (variation.count + 1));
    this.least.fill(LEAST_SIZE);
    for (const { isWritten, offset, shape } of states)
      if (isWritten) this.least.fill(1, offset, offset + shape.rows * shape.cols);
    [this.shaken, this.rounding] = [machine.vector(x0.length), machine.vector(x0.length)];
    this.differences = machine.vector(x0.length);
    this.seeing = machine.scripts().see;
    const cells = (this.cells = machine.bank(Object.keys(SIZES)));
    cells[SIZES.widest] = simulation.atol;
    cells[SIZES.youth] = YOUTH * (simulation.stop - simulation.start);
    cells[SIZES.lastSeen] = cells[SIZES.longestMoment] = Infinity;
  }

  get lastStep(): number {
    return this.cells[SIZES.lastStep];
  }

  set lastStep(length: number) {
    this.cells[SIZES.lastStep] = length;
  }

  /** An error in a slope adds up for no longer than the fastest mode lasts. */
  set fastestRate(rate: number) {
    this.cells[SIZES.longestMoment] = 1 / rate;
  }

  get stepsBeforeLook(): number {
    return Math.ceil(this.nextLook) - this.steps - 1;
  }

  /** Up to 1, as `atol` is never widened. */
  sizeOf(state: number): number {
    return Math.min(1, Math.max(this.peaks[state], this.least[state]));
  }

  /** Takes note of a state. */
  see(t: number, x: Float64Array): void {
    if (x !== this.reached) this.reached.set(x);
    this.seeing(t);
  }

  /** The stepper has seen so many steps by itself. */
  pass(steps: number): void {
    this.steps += steps;
  }

  /** Whether `inherit` is due: often at first, and whenever a step was hard to take. */
  isLookDue(wasHard: boolean): boolean {
    if (++this.steps < this.nextLook && !wasHard) return false;
    this.nextLook =
      this.steps + Math.min(this.steps, Math.max(LOOKS.steps, LOOKS.share * this.steps));
    return this.isTightened;
  }

  /**
   * A state may be small only because large ones cancel in it. It then has their errors, and the
   * rounding of the `terms` that its slope is known to be mixed from.
   */
  inherit(derivatives: Evaluator, t: number, x: Float64Array, terms: Float64Array): void {
    const blur = this.shake(derivatives, t, x, this.simulation.rtol, 0);
    this.measureRounding(derivatives, t, x);
    for (let i = 0; i < x.length; i++) {
      const rounding = this.rounding[i] + Number.EPSILON * terms[i];
      this.slopeBlur[i] = Math.max(blur[i], ROUNDING_MARGIN * rounding);
    }
  }

  /** Gives every state the whole of `atol` until the next `see`. Tells whether that is news. */
  relax(): boolean {
    const { isTightened } = this;
    this.atol.fill(this.simulation.atol);
    return isTightened;
  }

  /** How far each result moves when the states move by their tolerances. The vector is reused. */
  blurOf(evaluate: Evaluator, t: number, x: Float64Array): Float64Array {
    return this.shake(evaluate, t, x, this.simulation.rtol, this.simulation.atol);
  }

  /** Over so short a way, the fourth difference of the slopes is their rounding. */
  private measureRounding(derivatives: Evaluator, t: number, x: Float64Array): void {
    const { shaken, rounding } = this;
    const { start, stop } = this.simulation;
    const differences = this.differences.fill(0);
    FOURTH_DIFFERENCE.forEach((weight, k) => {
      for (let i = 0; i < x.length; i++) shaken[i] = x[i] * (1 + k * NUDGE * shakeOf(i + 7));
      const slopes = derivatives(t + k * NUDGE * (stop - start), shaken);
      for (let i = 0; i < x.length; i++) differences[i] += weight * slopes[i];
    });
    // Five samples may all be rounded alike, so what was seen fades only slowly.
    for (let i = 0; i < x.length; i++) {
      const seen = Math.abs(differences[i]);
      rounding[i] = Math.max(0.9 * rounding[i], seen < Infinity ? seen : 0);
    }
  }

  private shake(evaluate: Evaluator, t: number, x: Float64Array, rtol: number, atol: number) {
    const { shaken } = this;
    const { start } = this.simulation;
    const first = evaluate(t, x);
    const { base, blur } = this.roomFor(evaluate, first.length);
    base.set(first);
    blur.fill(0);
    for (const round of [1, 2]) {
      for (let i = 0; i < x.length; i++) {
        const tolerance = rtol * Math.abs(x[i]) + atol * this.sizeOf(i);
        shaken[i] = x[i] + tolerance * shakeOf(round * (i + 7));
      }
      const values = evaluate(t + round * toleranceAt(t, start), shaken);
      for (let i = 0; i < blur.length; i++) {
        const change = Math.abs(values[i] - base[i]);
        if (change > blur[i] && change < Infinity) blur[i] = change;
      }
    }
    return blur;
  }

  private roomFor(evaluate: Evaluator, length: number): Room {
    let room = this.rooms.get(evaluate);
    if (!room) {
      room = { base: new Float64Array(length), blur: new Float64Array(length) };
      this.rooms.set(evaluate, room);
    }
    return room;
  }

  private get isTightened(): boolean {
    const { atol, simulation } = this;
    for (let i = 0; i < atol.length; i++) if (atol[i] < simulation.atol) return true;
    return false;
  }
}
