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
  /** One of the methods that `methodsFor` names, compiled with these equations. */
  kernelOf(method: Method): Kernel;
  /** A new vector of zeros. Only such vectors may be passed to the other methods. */
  vector(): Float64Array;
  /** Pure: a trial stage leaves no trace. */
  derivatives(t: number, x: Float64Array, out: Float64Array): void;
  /**
   * The pattern of the Jacobian, with the whole diagonal. If it has fewer columns than there are
   * states, the Jacobian is taken to repeat it along its diagonal.
   */
  pattern(): Pattern;
  /** Fills `entries` in the order of the pattern. */
  jacobian(t: number, x: Float64Array, entries: Float64Array): void;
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

/** A way to step, in the language of compiler/wasm/script. */
export interface Method {
  readonly name: string;
  /** Besides `t`, `from`, `steps`, `rejected` and `evaluations`, with which they must begin. */
  readonly registers: Readonly<Record<string, number>>;
  /** The vectors that its dense output reads. It may use `stage` too. */
  readonly slopes: readonly string[];
  /** The slopes that one step leaves for the next, and the statement that drops them. */
  readonly carried?: { readonly slopes: string; readonly drop: string };
  /** The vectors of a multistep method, which JavaScript sees too. No tick is plain for it. */
  readonly past?: readonly string[];
  /** What it leaves to JavaScript. Each takes one number at most. */
  readonly calls?: readonly string[];
  /** Whether it can take a step that ends before `barrier` with no help from the scheduler. */
  readonly isReady: string;
  /**
   * Finds a step from `x` at `t` to `next` at `end`, no later than `limit`, after some
   * `rejections`. If that is left untaken, the next attempt finds the same. `derive` gives a
   * statement that finds a slope. Times within `tolerance` of `t` are that instant.
   */
  attempt(derive: (slope: string, time: string, state: string) => string, giveUp: string): string;
  /** Takes note of that step. */
  readonly accept: string;
  /** Sets `between` to the state at the share `part` of a step of length `h` from `base`. */
  dense(base: string): string;
}

/** A method as it is compiled for one run. */
export interface Kernel {
  readonly cells: Float64Array;
  readonly vector: (name: string) => Float64Array;
  /** Gives the functions that its `calls` name. */
  answer(calls: Readonly<Record<string, (value: number) => void>>): void;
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
  /** The method that has the next step, if it may then also take steps by itself. */
  readonly script?: Method;
  /** How many of those, if there is a limit. */
  readonly stepsBeforeReview?: number;
  /** Takes over what the kernel has counted. */
  countWork?(): void;
}

/** No step is short enough. The solver stays where it was, and can be restarted. */
export class StepCollapse extends Error {}
