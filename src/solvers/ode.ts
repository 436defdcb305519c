/** The one interface between solvers and whatever they integrate. */

/** Where a sparse matrix has entries: column j has the rows `rows[starts[j] .. starts[j + 1])`. */
export interface Pattern {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

export interface Ode {
  readonly size: number;
  /** The absolute tolerance of each state. It may change between steps. */
  readonly atol: Float64Array;
  /** The explicit method that `methodFor` names, compiled with these equations. */
  readonly kernel?: Kernel;
  /** A new vector of zeros. Only such vectors may be passed to the other methods. */
  vector(): Float64Array;
  /** Pure: a trial stage leaves no trace. */
  derivatives(t: number, x: Float64Array, out: Float64Array): void;
  /** The pattern of the Jacobian, with the whole diagonal. */
  pattern(): Pattern;
  /** Fills `entries` in the order of the pattern. */
  jacobian(t: number, x: Float64Array, entries: Float64Array): void;
  /** sum += term. */
  add(sum: Float64Array, term: Float64Array): void;
  /** out = base + scale * the sum of weights[i] * vectors[i], for up to six weights. */
  combine(
    out: Float64Array,
    base: Float64Array,
    scale: number,
    weights: Float64Array,
    vectors: readonly Float64Array[],
  ): void;
}

export interface SolverOptions {
  readonly start: number;
  readonly stop: number;
  readonly rtol: number;
  /** The widest of the states' own. */
  readonly atol: number;
  readonly maxStep: number;
  /** For fixed-step methods. */
  readonly step: number;
}

/** What the solvers of one run have done. */
export interface Work {
  steps: number;
  rejected: number;
  evaluations: number;
  jacobians: number;
  factorizations: number;
  /** The times at which `auto` changed method. */
  switches: { t: number; to: string }[];
}

/** An explicit method as it is compiled for one run. */
export interface Kernel {
  readonly cells: Float64Array;
  vector(name: string): Float64Array;
  /** Tells whether it could. */
  step(limit: number): boolean;
  /** Leaves the state in the vector `between`. */
  interpolate(t: number): void;
}

export const noWork = (): Work => ({
  steps: 0,
  rejected: 0,
  evaluations: 0,
  jacobians: 0,
  factorizations: 0,
  switches: [],
});

export interface Solver {
  readonly t: number;
  /** The state at `t`. Another vector may take its place at the next step. */
  readonly x: Float64Array;
  /** Forgets the past, as the state or the equations have jumped. */
  restart(t: number, x: Float64Array): void;
  /** Takes one accepted step, to `limit` at most and exactly if it gets there. */
  step(limit: number): void;
  /** The state at a time within the last step. */
  interpolate(t: number, out: Float64Array): void;
  /** About the largest eigenvalue, from a method whose steps may be far longer than its mode. */
  fastestRate?(): number;
  /** Whether the kernel has the next step. It may then also take steps by itself. */
  readonly isInKernel?: boolean;
  /** Takes over what the kernel has counted. */
  countWork?(): void;
}

/** No step is short enough. The solver stays where it was, and can be restarted. */
export class StepCollapse extends Error {}
