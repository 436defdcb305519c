/** Begins, watches, corrects and ends the sliding motions of a run. */
import type { Simulation } from '../../diagram/simulation.js';
import { isFixedStep } from '../../solvers/index.js';
import type { Dynamics } from '../dynamics.js';
import type { Machine } from '../machine/machine.js';
import { TRACE, type Guard } from './guard.js';
import { SideFinder } from './sides.js';
import type { Sliding, Surface } from './sliding.js';

/** A share must pass 0 or 1 by this much, so that rounding cannot take the decision back. */
export const SHARE_MARGIN = 1e-7;
/**
 * Sliding ends at a tangent, so for a while the error of a step outweighs the distance from the
 * edge. A guard that has just left keeps its side within this share of its blur.
 */
const PARTING = 0.1;
/** As shares of the run: the longest moment that a correction may stand for, and so on. */
const SPAN = { correction: 0.01, longestMoment: 1e-5, shortestMoment: 1e-8 };

/** A correction restarts the solver, whose first steps err the most. */
const STEPS_BETWEEN_CORRECTIONS = 30;

const excessOf = ({ share }: Surface) => Math.max(-share, share - 1);

export class Surfaces {
  /** The surfaces that have slid further from their edges than the tolerance explains. */
  private readonly drifts = new Map<Surface, number>();
  private stepsSinceCorrection = 0;
  private readonly layers: Sliding[];
  private readonly finder: SideFinder;
  private readonly slope: Float64Array;
  private readonly span: number;
  private readonly leastSteps: number;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    private readonly guards: readonly Guard[],
    { start, stop, solver }: Simulation,
  ) {
    this.layers = [dynamics.swinging, dynamics.sliding];
    this.slope = dynamics.vector();
    this.finder = new SideFinder(machine, guards, (t, x) => this.levels(t, x));
    this.span = stop - start;
    this.leastSteps = isFixedStep(solver) ? 1 : STEPS_BETWEEN_CORRECTIONS;
  }

  /** For a guard that each side sends back to the other. `release` then tells if that holds. */
  slide(guard: Guard, t: number, x: Float64Array): void {
    this.begin(this.dynamics.sliding, guard, t, x);
  }

  /** For a guard whose swings have faded. Tells whether both sides bend it back to its edge. */
  swing(guard: Guard, t: number, x: Float64Array): boolean {
    const { dynamics, span } = this;
    const { swinging } = dynamics;
    const { value, slack } = guard;
    const moment = Math.max(guard.tally.interval, SPAN.shortestMoment * span);
    dynamics.moment = Math.min(dynamics.moment, moment, SPAN.longestMoment * span);
    const surface = this.begin(swinging, guard, t, x);
    swinging.balance(t, x);
    const rates = [surface.sides.below, surface.sides.above].map((side) =>
      swinging.on(surface, side, () => this.pushOn(dynamics.sliding, guard, t, x, true)),
    );
    const isSmooth = Math.abs(rates[0] - rates[1]) <= TRACE * Math.abs(surface.effect) * moment;
    if (isSmooth && excessOf(surface) < 0) return true;
    swinging.end(guard);
    guard.put(value);
    guard.slack = slack;
    return false;
  }

  end(guard: Guard): void {
    for (const layer of this.layers) layer.end(guard);
    this.machine.hasJumped = true;
  }

  /** Ends the surface that holds least, if any holds no longer, and gives its guard. */
  release(t: number, x: Float64Array): Guard | undefined {
    const kicked = this.kicked(t, x);
    if (kicked) return this.leave(kicked.guard, kicked.rate, t, x);
    for (const layer of this.layers) {
      for (const surface of layer.surfaces) {
        const { guard } = surface;
        if (guard.latch.hasDependents) surface.sides = this.sidesOf(layer, guard, t, x);
      }
      layer.balance(t, x);
      const [worst] = layer.surfaces
        .filter((surface) => !(excessOf(surface) <= SHARE_MARGIN / 2))
        .sort((a, b) => excessOf(b) - excessOf(a));
      if (worst) return this.leave(worst.guard, worst.share - 0.5 || 1, t, x);
    }
    return undefined;
  }

  /** Replaces the level of each sliding guard by its share. */
  measure(t: number, x: Float64Array, levels: Float64Array): void {
    this.drifts.clear();
    for (const layer of this.layers) {
      layer.balance(t, x);
      for (const surface of layer.surfaces) {
        const { index, edge, blur, slack } = surface.guard;
        const drift = Math.abs(levels[index] - edge);
        if (drift > blur + slack + surface.jitter) this.drifts.set(surface, drift);
        levels[index] = this.areSidesTrue(layer, surface, t, x) ? surface.share : -1;
      }
    }
  }

  /** After a step that was measured to its end, tells whether `correct` is due. */
  hasDrifted(): boolean {
    if (this.stepsSinceCorrection++ < this.leastSteps)
      for (const [surface, drift] of this.drifts) surface.jitter = 2 * drift;
    return this.drifts.size > 0;
  }

  /** Puts the state back on its surfaces, from which the errors of steps carry it. */
  correct(t: number, x: Float64Array): void {
    const { swinging, sliding } = this.dynamics;
    const longest = SPAN.correction * this.span;
    let hasMoved = false;
    if (swinging.surfaces.length > 0) {
      // Only its rate can be moved. Its motion draws it back.
      const rates = this.rates(t, x).subarray(this.guards.length);
      const errors = swinging.surfaces.map(({ guard }) => rates[guard.index]);
      hasMoved = swinging.correct(x, errors, longest);
    }
    const levels = this.levels(t, x);
    const errors = sliding.surfaces.map(({ guard }) => levels[guard.index] - guard.edge);
    if (errors.some((error, i) => Math.abs(error) > TRACE * sliding.surfaces[i].guard.blur)) {
      sliding.balance(t, x);
      if (sliding.correct(x, errors, longest)) hasMoved = true;
      else this.dropStrays();
    }
    this.machine.hasJumped ||= hasMoved;
    this.drifts.clear();
    this.stepsSinceCorrection = 0;
  }

  /** A surface that is too weak to take its guard back does not hold it. */
  private dropStrays(): void {
    for (const { guard } of this.drifts.keys()) {
      this.end(guard);
      guard.leaveEdge();
    }
  }

  private begin(layer: Sliding, guard: Guard, t: number, x: Float64Array): Surface {
    guard.put(guard.side(0));
    guard.touch(this.levels(t, x)[guard.index], guard.edge, TRACE * guard.blur);
    this.machine.hasJumped = true;
    return layer.begin(guard, this.sidesOf(layer, guard, t, x));
  }

  private leave(guard: Guard, direction: number, t: number, x: Float64Array): Guard {
    this.end(guard);
    guard.put(guard.side(direction));
    guard.touch(this.levels(t, x)[guard.index], guard.edge, PARTING * guard.blur);
    return guard;
  }

  /** A swinging guard whose rate has jumped, so that it would swing further than its blur. */
  private kicked(t: number, x: Float64Array): { guard: Guard; rate: number } | undefined {
    const { surfaces } = this.dynamics.swinging;
    if (surfaces.length === 0) return undefined;
    const rates = this.rates(t, x).subarray(this.guards.length);
    const surface = surfaces.find(
      ({ guard, effect }) => rates[guard.index] ** 2 > Math.abs(effect) * guard.blur,
    );
    return surface && { guard: surface.guard, rate: rates[surface.guard.index] };
  }

  private areSidesTrue(layer: Sliding, surface: Surface, t: number, x: Float64Array): boolean {
    const { below, above } = surface.sides;
    if (below.dependents.length === 0) return true;
    return [below, above].every((side) => {
      const levels = layer.on(surface, side, () => this.levels(t, x));
      return side.dependents.every(
        ({ guard, value }) => guard.stairs.valueAt(levels[guard.index]) === value,
      );
    });
  }

  private sidesOf(layer: Sliding, guard: Guard, t: number, x: Float64Array) {
    const isMixed = layer === this.dynamics.swinging;
    return this.finder.sidesOf(guard, t, x, () => this.pushOn(layer, guard, t, x, isMixed));
  }

  private pushOn(layer: Sliding, guard: Guard, t: number, x: Float64Array, isMixed: boolean) {
    const derivatives = this.machine.evaluator(this.machine.system.derivatives);
    const slope = isMixed ? this.dynamics.sliding.mixed(derivatives, t, x) : derivatives(t, x);
    return layer.pushes(t, x, slope)[guard.index];
  }

  private levels(t: number, x: Float64Array): Float64Array {
    return this.dynamics.guardRates(t, x, this.slope);
  }

  private rates(t: number, x: Float64Array): Float64Array {
    this.dynamics.derivatives(t, x, this.slope);
    return this.levels(t, x);
  }
}
