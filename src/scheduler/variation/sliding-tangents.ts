/**
 * The shares of a sliding motion change with the parameters, by just so much that its guards stay
 * on their edges. That adds to the tangent of all that differs between the sides.
 */
import type { Simulation } from '../../diagram/simulation.js';
import { UNIT } from '../../solvers/step-control.js';
import type { Dynamics } from '../dynamics.js';
import type { Evaluator, Machine } from '../machine/machine.js';
import { NoTangents, type GuardTangents } from './guard-tangents.js';

/** As a share of the run, the time over which the tangents of guards are differenced. */
const MOMENT = 1e-6;
const CANCELLED = 1e3 * Number.EPSILON;

export class SlidingTangents {
  /** Those that give their values, and then the tangents of those for each direction. */
  private readonly varied: Set<Evaluator>;
  private readonly slope: Float64Array;
  private readonly point: Float64Array;
  private readonly moment: number;

  constructor(
    private readonly machine: Machine,
    private readonly dynamics: Dynamics,
    private readonly guards: GuardTangents,
    private readonly count: number,
    { start, stop }: Simulation,
  ) {
    const { derivatives, log, measures } = machine.system;
    this.varied = new Set([derivatives, log, measures].map((each) => machine.evaluator(each)));
    [this.slope, this.point] = [dynamics.vector(), dynamics.vector()];
    this.moment = MOMENT * (stop - start);
    dynamics.sliding.amend = (...args) => this.amend(...args);
  }

  /** Puts the tangents on the surfaces, as a moment more on one side would. */
  project(t: number, x: Float64Array): void {
    const { guards, dynamics } = this;
    const { sliding } = dynamics;
    if (dynamics.swinging.surfaces.length > 0)
      throw new NoTangents(`${dynamics.swinging.surfaces[0].guard.block} switches ever faster`);
    sliding.balance(t, x);
    const tangents = guards.at(t, x);
    this.undo(x, sliding.slopes, (direction) =>
      sliding.surfaces.map(
        ({ guard }) =>
          tangents[guards.indexOf(guard, direction)] - guards.ofEdge(guard, guard.edge, direction),
      ),
    );
    this.machine.hasJumped = true;
  }

  private amend(evaluate: Evaluator, corners: Float64Array[], t: number, x: Float64Array): void {
    const { guards, dynamics, slope, point } = this;
    const { sliding } = dynamics;
    if (!this.varied.has(evaluate)) {
      const isMixed = (_: unknown, j: number) =>
        corners[j + 1].some((value, i) => !Object.is(value, corners[0][i]));
      const surface = sliding.surfaces.find(isMixed);
      if (!surface) return;
      throw new NoTangents(`a sampler or a delay reads ${surface.guard.block} while that slides`);
    }
    sliding.blend(slope, sliding.slopes);
    const h = t + this.moment - t;
    const [ahead, behind] = [h, -h].map((step) => {
      dynamics.combine(point, x, step, UNIT, [slope]);
      return guards.at(t + step, point).slice();
    });
    this.undo(this.machine.resultsOf(evaluate), corners, (direction) =>
      sliding.surfaces.map(({ guard }) => {
        const index = guards.indexOf(guard, direction);
        return (ahead[index] - behind[index]) / (2 * h);
      }),
    );
  }

  /** Adds to the tangents in `out` so much of each side above that the errors are gone. */
  private undo(out: Float64Array, corners: Float64Array[], errorsOf: (k: number) => number[]) {
    const width = out.length / (this.count + 1);
    for (let direction = 0; direction < this.count; direction++) {
      const amounts = this.dynamics.sliding.undoing(errorsOf(direction));
      for (let i = 0, at = (direction + 1) * width; i < width; i++, at++) {
        const before = out[at];
        amounts.forEach((amount, j) => (out[at] += amount * (corners[j + 1][i] - corners[0][i])));
        if (Math.abs(out[at]) < CANCELLED * Math.abs(before)) out[at] = 0;
      }
    }
  }
}
