/**
 * An explicit method is a script, in the language of compiler/wasm/script. It is compiled for each
 * diagram, and serves both for single steps and for whole runs of plain ones.
 */
import { StepCollapse, type Kernel, type Solver, type Work } from './ode.js';

/** Numbers by their names' places in a bank, which both a script and JavaScript can reach. */
export const registersNamed = <const Name extends string>(...names: Name[]) =>
  Object.fromEntries(names.map((name, index) => [name, index])) as Record<Name, number>;

export interface Method {
  readonly name: string;
  /** Besides `t`, `from`, `steps`, `rejected` and `evaluations`, with which they must begin. */
  readonly registers: Readonly<Record<string, number>>;
  /** The vectors that its dense output reads. It may use `stage` too. */
  readonly slopes: readonly string[];
  /** The slopes that one step leaves for the next, and the statement that drops them. */
  readonly carried?: { readonly slopes: string; readonly drop: string };
  /** Whether it can take a step with no help from JavaScript. */
  readonly isReady: string;
  /**
   * Finds a step from `x` at `t` to `next` at `end`, no later than `limit`, after some
   * `rejections`. It leaves no trace but in `carried`. `derive` gives a statement that finds a slope.
   */
  attempt(derive: (slope: string, time: string, state: string) => string, giveUp: string): string;
  /** Takes note of that step. */
  readonly accept: string;
  /** Sets `between` to the state at the share `part` of a step of length `h` from `base`. */
  dense(base: string): string;
}

export const COMMON = ['t', 'from', 'steps', 'rejected', 'evaluations'] as const;
const R = registersNamed(...COMMON);

export class Explicit implements Solver {
  readonly isInKernel = true;
  readonly x: Float64Array;
  protected readonly cells: Float64Array;
  private readonly between: Float64Array;

  constructor(
    protected readonly kernel: Kernel,
    protected readonly work: Work,
  ) {
    this.cells = kernel.cells;
    [this.x, this.between] = [kernel.vector('x'), kernel.vector('between')];
  }

  get t(): number {
    return this.cells[R.t];
  }

  restart(t: number, x: Float64Array): void {
    this.cells[R.t] = t;
    this.x.set(x);
  }

  step(limit: number): void {
    const couldStep = this.kernel.step(limit);
    this.countWork();
    if (!couldStep) throw new StepCollapse();
  }

  interpolate(t: number, out: Float64Array): void {
    this.kernel.interpolate(t);
    if (out !== this.between) out.set(this.between);
  }

  countWork(): void {
    const { cells, work } = this;
    work.steps += cells[R.steps];
    work.rejected += cells[R.rejected];
    work.evaluations += cells[R.evaluations];
    cells[R.steps] = cells[R.rejected] = cells[R.evaluations] = 0;
  }
}
