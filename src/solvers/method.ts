/**
 * A method is a script, in the language of compiler/wasm/script. It is compiled for each
 * diagram, and serves both for single steps and for whole runs of plain ones.
 */
import { StepCollapse, type Kernel, type Method, type Ode, type Solver, type Work } from './ode.js';

/** Numbers by their names' places in a bank, which both a script and JavaScript can reach. */
export const registersNamed = <const Name extends string>(...names: Name[]) =>
  Object.fromEntries(names.map((name, index) => [name, index])) as Record<Name, number>;

export const COMMON = ['t', 'from', 'steps', 'rejected', 'evaluations'] as const;
const R = registersNamed(...COMMON);

export class Scripted implements Solver {
  readonly x: Float64Array;
  protected readonly kernel: Kernel;
  protected readonly cells: Float64Array;
  private readonly between: Float64Array;

  constructor(
    ode: Ode,
    private readonly method: Method,
    protected readonly work: Work,
  ) {
    const kernel = (this.kernel = ode.kernelOf(method));
    this.cells = kernel.cells;
    [this.x, this.between] = [kernel.vector('x'), kernel.vector('between')];
  }

  get t(): number {
    return this.cells[R.t];
  }

  get script(): Method | undefined {
    return this.method;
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
