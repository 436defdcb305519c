/** Dormand and Prince's explicit pair of orders 5 and 4, with Shampine's dense output. */
import { StepCollapse, type Ode, type Solver, type SolverOptions, type Work } from './ode.js';
import { errorNorm, firstStep, shortestStep, stepEnd } from './step-control.js';

const NODES = [1 / 5, 3 / 10, 4 / 5, 8 / 9, 1];
const STAGES = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
].map((row) => Float64Array.from(row));

// These weigh the stages 1 and 3 to 7; the second has no weight in any of them.
const SOLUTION = Float64Array.of(35 / 384, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84);
const ERROR = Float64Array.of(
  71 / 57600,
  -71 / 16695,
  71 / 1920,
  -17253 / 339200,
  22 / 525,
  -1 / 40,
);
const DENSE = [
  -12715105075 / 11282082432,
  87487479700 / 32700410799,
  -10690763975 / 1880347072,
  701980252875 / 199316789632,
  -1453857185 / 822651844,
  69997945 / 29380423,
];

/** The weight of the last error in the step controller, which damps it at the stability limit. */
const MEMORY = 0.04;

export class Dopri5 implements Solver {
  t = 0;
  x: Float64Array;
  /** Whether the last step was cut short by its limit. */
  wasLimited = false;

  private before: Float64Array;
  private readonly k: Float64Array[];
  private readonly weighted: Float64Array[];
  private readonly stage: Float64Array;
  private readonly error: Float64Array;
  private readonly origin: Float64Array;
  private readonly denseWeights = new Float64Array(6);
  private from = 0;
  /** The step to try next. It outlives a restart, as most jumps leave the time scale as it was. */
  private h = 0;
  private lastError = 1e-4;
  private hasSlope = false;

  constructor(
    private readonly ode: Ode,
    private readonly options: SolverOptions,
    private readonly work: Work,
  ) {
    [this.x, this.before, this.stage, this.error, this.origin, ...this.k] = Array.from(
      { length: 12 },
      () => ode.vector(),
    );
    this.weighted = this.k.filter((_, stage) => stage !== 1);
  }

  restart(t: number, x: Float64Array): void {
    this.t = t;
    this.x.set(x);
    this.hasSlope = false;
  }

  step(limit: number): void {
    const { work, t } = this;
    this.begin(limit);
    for (let wasRejected = false; ; wasRejected = true) {
      const end = stepEnd(t, Math.max(this.h, shortestStep(t)), limit);
      const h = end - t;
      const error = this.attempt(end);
      if (error <= 1) {
        this.wasLimited = h < this.h && end === limit;
        // A step that was cut short, and went well, says nothing against the one proposed.
        if (!(this.wasLimited && error < 0.1)) {
          const growth =
            0.9 *
            Math.exp(MEMORY * Math.log(this.lastError) - (0.2 - 0.75 * MEMORY) * Math.log(error));
          this.h = h * Math.min(growth, wasRejected ? 1 : 10);
          this.lastError = Math.max(error, 1e-4);
        }
        this.t = end;
        work.steps++;
        return;
      }
      work.rejected++;
      this.h = h * (error < Infinity ? Math.max(0.2, 0.9 * error ** -0.2) : 0.25);
      if (this.h < shortestStep(t)) {
        this.restart(t, this.before);
        this.h = 0;
        throw new StepCollapse();
      }
    }
  }

  interpolate(t: number, out: Float64Array): void {
    const h = this.t - this.from;
    const part = (t - this.from) / h;
    const rest = 1 - part;
    for (let i = 0; i < 6; i++) {
      const weight = i < 5 ? SOLUTION[i] : 0;
      const first = i === 0 ? 1 : 0;
      const cubic = 2 * weight - first - (i === 5 ? 1 : 0) + rest * DENSE[i];
      this.denseWeights[i] = part * (weight + rest * (first - weight + part * cubic));
    }
    this.ode.combine(out, this.before, h, this.denseWeights, this.weighted);
  }

  /** The last step times the fastest rate that it met, from its two stages at the same time. */
  stiffness(): number {
    const { x, stage, k } = this;
    const [sixth, seventh] = [k[5], k[6]];
    let change = 0;
    let distance = 0;
    for (let i = 0; i < x.length; i++) {
      change += (seventh[i] - sixth[i]) ** 2;
      distance += (x[i] - stage[i]) ** 2;
    }
    return distance > 0 ? (this.t - this.from) * Math.sqrt(change / distance) : 0;
  }

  private begin(limit: number): void {
    const { ode, k, t, x, weighted } = this;
    if (this.hasSlope) {
      const slope = k[6];
      weighted[5] = k[6] = k[0];
      weighted[0] = k[0] = slope;
    } else {
      ode.derivatives(t, x, k[0]);
      this.work.evaluations++;
      this.hasSlope = true;
    }
    if (this.h === 0) {
      this.h = firstStep(ode, this.options, { t, x, slope: k[0], limit }, 4, [
        this.stage,
        this.error,
      ]);
      this.work.evaluations++;
    }
    this.from = t;
    this.x = this.before;
    this.before = x;
  }

  private attempt(end: number): number {
    const { ode, k, before, stage, x, from } = this;
    const h = end - from;
    for (let i = 0; i < 5; i++) {
      ode.combine(stage, before, h, STAGES[i], k);
      ode.derivatives(i === 4 ? end : from + NODES[i] * h, stage, k[i + 1]);
    }
    ode.combine(x, before, h, SOLUTION, this.weighted);
    ode.derivatives(end, x, k[6]);
    ode.combine(this.error, this.origin, h, ERROR, this.weighted);
    this.work.evaluations += 6;
    return errorNorm(this.error, before, x, this.options.rtol, ode.atol);
  }
}
