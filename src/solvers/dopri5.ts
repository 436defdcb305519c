/** Dormand and Prince's explicit pair of orders 5 and 4, with Shampine's dense output. */
import { COMMON, registersNamed, Scripted } from './method.js';
import type { Method, Ode, SolverOptions, Work } from './ode.js';
import { firstStep, shortestStepIn } from './step-control.js';

const NODES = [1 / 5, 3 / 10, 4 / 5, 8 / 9, 1];
const STAGES = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
];

// The second stage has no weight in any of these.
const WEIGHTED = ['k1', 'k3', 'k4', 'k5', 'k6', 'k7'];
const SOLUTION = [35 / 384, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84];
const ERROR = [71 / 57600, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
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

/** So many easy steps in a row clear the count of those that looked stiff. */
const CALM_STEPS = 6;

// `proposal` is the step to try next. It outlives a restart, as most jumps leave the time scale.
const R = registersNamed(
  ...COMMON,
  ...(['rtol', 'proposal', 'lastError', 'slopeIn'] as const),
  ...(['threshold', 'patience', 'stiffSteps', 'calmSteps'] as const),
);

const along = (weights: readonly number[], slopes = weights.map((_, i) => `k${i + 1}`)) =>
  weights.map((weight, i) => `${slopes[i]}*(h*${weight})`).join(' + ');

function denseWeight(i: number): string {
  const [weight, first, last] = [SOLUTION[i] ?? 0, Number(i === 0), Number(i === 5)];
  const cubic = `${2 * weight - first - last} + rest*${DENSE[i]}`;
  return `w${i} = h*(part*(${weight} + rest*(${first - weight} + part*(${cubic}))))`;
}

export const DOPRI5: Method = {
  name: 'dopri5',
  registers: R,
  slopes: ['k2', ...WEIGHTED],
  carried: { slopes: 'k1 k7', drop: 'slopeIn = 0' },
  isReady: 'proposal > 0 && stiffSteps < patience',

  attempt: (derive, giveUp) => `
    if slopeIn == 0 {
      ${derive('k1', 't', 'x')}
      evaluations += 1
    }
    if slopeIn == 7 {
      k1 = k7
    }
    slopeIn = 1
    wanted = proposal
    rejections = 0
    loop {
      h = max(wanted, ${shortestStepIn('t')})
      end = t + 1.01*h >= limit ? limit : t + h
      h = end - t
      ${STAGES.map(
        (weights, i) => `
          stage = ${along(weights)} + x
          ${derive(`k${i + 2}`, NODES[i] === 1 ? 'end' : `t + ${NODES[i]}*h`, 'stage')}`,
      ).join('')}
      next = ${along(SOLUTION, WEIGHTED)} + x
      ${derive('k7', 'end', 'next')}
      squares = 0
      # The last term turns an infinite state into NaN; else it would excuse any error.
      between = (${along(ERROR, WEIGHTED)})/(atol + rtol*max(abs(x), abs(next))) + 0*next
      squares += between*between
      if squares <= size {
        break
      }
      rejections += 1
      wanted = h*(squares < inf ? max(0.2, 0.9*pow(size/squares, 0.1)) : 0.25)
      if wanted < ${shortestStepIn('t')} {
        ${giveUp}
      }
    }`,

  accept: `
    slopeIn = 7
    evaluations += 6*(rejections + 1)
    proposal = wanted
    isLimited = h < wanted && end == limit
    # A step that was cut short, and went well, says nothing against the one proposed.
    if !(isLimited && squares < 0.01*size) {
      error = sqrt(squares/size)
      growth = 0.9*exp(${MEMORY}*log(lastError) - ${0.2 - 0.75 * MEMORY}*log(error))
      proposal = h*min(growth, rejections > 0 ? 1 : 10)
      lastError = max(error, 1e-4)
    }
    # The last two stages share a time, and so show the fastest rate that the step met.
    looksStiff = 0
    if !isLimited && threshold < inf {
      change = 0
      distance = 0
      change += (k7 - k6)*(k7 - k6)
      distance += (next - stage)*(next - stage)
      looksStiff = distance > 0 && h*sqrt(change/distance) > threshold
    }
    if looksStiff {
      stiffSteps += 1
      calmSteps = 0
    } else {
      calmSteps += 1
      stiffSteps = calmSteps < ${CALM_STEPS} ? stiffSteps : 0
    }`,

  dense: (base) => `
    rest = 1 - part
    ${WEIGHTED.map((_, i) => denseWeight(i)).join('\n')}
    between = ${WEIGHTED.map((slope, i) => `${slope}*w${i}`).join(' + ')} + ${base}`,
};

export class Dopri5 extends Scripted {
  constructor(
    private readonly ode: Ode,
    private readonly options: SolverOptions,
    work: Work,
  ) {
    super(ode, DOPRI5, work);
    this.cells[R.rtol] = options.rtol;
    this.cells[R.lastError] = 1e-4;
    this.watchStiffness(Infinity, Infinity);
  }

  /** Whether so many steps have looked stiff that the patience has run out. */
  get seemsStiff(): boolean {
    return this.cells[R.stiffSteps] >= this.cells[R.patience];
  }

  /** A step looks stiff if it times the fastest rate is above `threshold`. */
  watchStiffness(threshold: number, patience: number): void {
    const { cells } = this;
    [cells[R.threshold], cells[R.patience], cells[R.stiffSteps]] = [threshold, patience, 0];
  }

  override restart(t: number, x: Float64Array): void {
    super.restart(t, x);
    this.cells[R.slopeIn] = 0;
  }

  override step(limit: number): void {
    const { cells } = this;
    if (cells[R.proposal] === 0) this.begin(limit);
    try {
      super.step(limit);
    } catch (error) {
      cells[R.proposal] = cells[R.slopeIn] = 0;
      throw error;
    }
  }

  private begin(limit: number): void {
    const { ode, kernel, t, x } = this;
    const [slope, ...spare] = ['k1', 'k2', 'k3'].map((name) => kernel.vector(name));
    ode.derivatives(t, x, slope);
    this.cells[R.slopeIn] = 1;
    this.cells[R.proposal] = firstStep(ode, this.options, { t, x, slope, limit }, 4, spare);
    this.work.evaluations += 2;
  }
}
