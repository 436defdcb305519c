/** Euler's method and the classical Runge-Kutta method, on the grid start + k * step. */
import { COMMON, registersNamed, Scripted } from './method.js';
import type { Method, Ode, SolverOptions, Work } from './ode.js';
import { DIVERGED, shortestStepIn } from './step-control.js';
import { Grid, gridNamed, passIn, toleranceAt, toleranceIn } from './time.js';

const R = registersNamed(...COMMON, ...gridNamed('grid'));

interface Stage {
  /** Its time as a share of the step. It reads only the stage before. */
  readonly node: number;
  readonly weight: number;
  /** Its weight at the share `part` of the step. */
  readonly dense: string;
}

function methodOf(name: string, stages: readonly Stage[]): Method {
  const slopes = stages.map((_, i) => `k${i + 1}`);
  const timeOf = (node: number) => (node === 1 ? 'end' : `t + ${node}*h`);
  return {
    name,
    registers: R,
    slopes,
    isReady: '1',
    attempt: (derive, giveUp) => `
      while grid.next <= t + tolerance {
        ${passIn('grid')}
      }
      end = limit
      if grid.next < limit {
        end = grid.next + ${toleranceIn('grid.next')} >= limit ? limit : grid.next
      }
      rejections = 0
      ${derive('k1', 't', 'x')}
      loop {
        h = end - t
        ${stages
          .slice(1)
          .map(
            ({ node }, i) => `
              stage = ${slopes[i]}*(${node}*h) + x
              ${derive(slopes[i + 1], timeOf(node), 'stage')}`,
          )
          .join('')}
        zero = 0
        next = ${stages.map(({ weight }, i) => `${slopes[i]}*(h*${weight})`).join(' + ')} + x
        zero += 0*next
        if h + zero > 0 {
          break
        }
        rejections += 1
        end = t + (end - t)/2
        # Shorter steps would hide that the method is unstable at the step asked for.
        each x {
          end = abs(x) > ${DIVERGED} ? t : end
        }
        if !(end - t > ${shortestStepIn('t')}) {
          ${giveUp}
        }
      }`,
    accept: `evaluations += ${stages.length} + ${stages.length - 1}*rejections`,
    dense: (base) => `
      ${stages.map(({ dense }, i) => `w${i} = h*(${dense})`).join('\n')}
      between = ${slopes.map((slope, i) => `${slope}*w${i}`).join(' + ')} + ${base}`,
  };
}

const MIDDLE = { node: 0.5, weight: 1 / 3, dense: 'part*part/6*(6 - 4*part)' };

export const FIXED_STEP = {
  euler: methodOf('euler', [{ node: 0, weight: 1, dense: 'part' }]),
  rk4: methodOf('rk4', [
    { node: 0, weight: 1 / 6, dense: 'part*(6 + part*(4*part - 9))/6' },
    MIDDLE,
    MIDDLE,
    { node: 1, weight: 1 / 6, dense: 'part*part/6*(4*part - 3)' },
  ]),
};

export class FixedStep extends Scripted {
  private readonly grid: Grid;

  constructor(
    method: Method,
    ode: Ode,
    private readonly options: SolverOptions,
    work: Work,
  ) {
    super(ode, method, work);
    this.grid = new Grid(options.start, options.step);
  }

  override restart(t: number, x: Float64Array): void {
    super.restart(t, x);
    const index = this.grid.indexAfter(t + toleranceAt(t, this.options.start));
    this.grid.write(this.cells, R['grid.index'], index);
  }
}
