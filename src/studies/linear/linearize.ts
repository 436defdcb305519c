/** The linear model of a diagram at one point, from its exact Jacobians. */
import { Matrix } from 'ml-matrix';
import type { Span } from '../../compiler/plan.js';
import { errorAt } from '../../diagram/faults.js';
import type { Changes } from '../../diagram/overrides.js';
import { elementName, sizeOf } from '../../language/value.js';
import { grouped, listed, rounded } from '../../language/wording.js';
import { eigenvalues, type Eigenvalue } from '../../linear-algebra/index.js';
import { Failure } from '../../scheduler/failure.js';
import type { Run } from '../../scheduler/run.js';
import type { Build } from '../../model/build.js';
import type { Model } from '../../model/model.js';
import { Recording } from '../../model/recording.js';
import { trim } from './trim.js';

export interface OperatingPoint {
  set?: Changes['set'];
  /** The time to run to first. By default the start. */
  at?: number;
  /** Then move the states to the nearest equilibrium, with time and held values fixed. */
  trim?: boolean;
}

export interface LinearizeOptions extends OperatingPoint {
  /** Ports to which a small change is added, such as `r.y` or `plant.u`. */
  inputs?: readonly string[];
  /** Ports, or outputs of the diagram. */
  outputs?: readonly string[];
}

/** dx/dt = A x + B u and y = C x + D u, for small changes about the state `x`. */
export interface LinearModel {
  A: number[][];
  B: number[][];
  C: number[][];
  D: number[][];
  states: string[];
  inputs: string[];
  outputs: string[];
  t: number;
  x: number[];
  /** The rightmost first. */
  poles: Eigenvalue[];
  warnings: string[];
}

/** The matrices are dense, and their eigenvalues take time as the cube of this. */
const MOST_STATES = 1500;

const namesOf = (spans: readonly Omit<Span, 'offset'>[]) =>
  spans.flatMap(({ name, shape }) =>
    Array.from({ length: sizeOf(shape) }, (_, i) => elementName(name, shape, i)),
  );

export const polesOf = (A: number[][]) =>
  A.length > 0 ? eigenvalues(new Matrix(A)).sort((a, b) => b.re - a.re || b.im - a.im) : [];

function warningsOf({ system, notices }: Build, run: Run): string[] {
  const { instances, streams } = system.plan;
  const held = [
    ...instances.filter(({ equations }) => equations.period !== undefined).map(({ path }) => path),
    ...streams
      .filter((stream) => stream.inputs.length > 0)
      .map(({ owner }) => instances[owner].path),
  ];
  const delays = [...new Set(system.delays.map(({ owner }) => instances[owner].path))];
  const switching = [
    ...new Set(run.latches.curved.filter((guard) => guard.isOnEdge).map((guard) => guard.block)),
  ];
  const cut = 'keep their present outputs, so no small change passes through them';
  return [
    ...notices,
    ...(held.length > 0
      ? [
          `sampled and stream blocks (${listed(held)}) ${cut}. ` +
            `Use a continuous equivalent to include one.`,
        ]
      : []),
    ...(delays.length > 0
      ? [`delays (${listed(delays)}) ${cut}. Use a Pade approximation to include one.`]
      : []),
    ...(switching.length > 0
      ? [
          `${listed(switching)} is on the edge of a switch or limit. ` +
            `The model is that of its present side, so a path through it may be open.`,
        ]
      : []),
  ];
}

/**
 * For each state and then each input, how the derivatives and the logged signals change with it.
 */
function sensitivities({ machine, dynamics, t, x }: Run): Float64Array[] {
  const { name, roots, seeds } = machine.system.linear as NonNullable<typeof machine.system.linear>;
  const [direction, out] = [dynamics.vector(), machine.vector(roots.length)];
  const along = (vector: Float64Array, index: number) => {
    vector[index] = 1;
    machine.compiled(name)(t, x.byteOffset, out.byteOffset, direction.byteOffset, 0);
    vector[index] = 0;
    return out.slice();
  };
  machine.refresh();
  return [
    ...Array.from(x, (_, state) => along(direction, state)),
    ...seeds.map((seed) => along(machine.memory, seed)),
  ];
}

function modelAt(build: Build, run: Run, outputs: readonly Span[]): LinearModel {
  const { plan } = build.system;
  const n = plan.x0.length;
  const columns = sensitivities(run);
  const [states, inputs] = [namesOf(plan.states), namesOf(plan.taps ?? [])];
  const stateRows = states.map((_, row) => row);
  const outputRows = outputs.flatMap(({ offset, shape }) =>
    Array.from({ length: sizeOf(shape) }, (_, i) => n + offset + i),
  );
  const bad = columns.findIndex((column) =>
    [...stateRows, ...outputRows].some((row) => !Number.isFinite(column[row])),
  );
  if (bad >= 0)
    throw new Failure(
      '',
      `the equations have no finite slope with respect to ${[...states, ...inputs][bad]} here`,
    );
  // Adding zero turns -0 into 0.
  const block = (rows: number[], some: Float64Array[]) =>
    rows.map((row) => some.map((column) => column[row] + 0));
  const [byState, byInput] = [columns.slice(0, n), columns.slice(n)];
  const A = block(stateRows, byState);
  return {
    A,
    B: block(stateRows, byInput),
    C: block(outputRows, byState),
    D: block(outputRows, byInput),
    states,
    inputs,
    outputs: namesOf(outputs),
    t: run.t,
    x: Array.from(run.x),
    poles: polesOf(A),
    warnings: warningsOf(build, run),
  };
}

/** Throws a `RunError` if the run up to `at` fails, or no equilibrium is found. */
export function linearize(model: Model, options: LinearizeOptions = {}): LinearModel {
  const { builder } = model;
  const { inputs = [], outputs = [], at } = options;
  const isOwn = (name: string) => builder.base.root().interior?.outputs.has(name);
  const stop =
    at !== undefined && at > builder.with(options.set).simulation.stop
      ? { 'simulation.stop': at }
      : {};
  const build = builder.with(
    { ...options.set, ...stop },
    { linear: { inputs, outputs: outputs.filter((name) => !isOwn(name)) } },
  );
  const { simulation, system, root } = build;
  if (system.plan.x0.length > MOST_STATES)
    throw errorAt(root().place, `a linear model is limited to ${grouped(MOST_STATES)} states`);
  const until = at ?? simulation.start;
  if (!(until >= simulation.start))
    throw errorAt(simulation.place, `t = ${at} is not in a run that starts at ${simulation.start}`);

  const recording = new Recording(build, false);
  const { run } = recording;
  try {
    do recording.advance(until);
    while (!run.isOver && run.t < until);
    const spans = outputs.flatMap(
      (name) =>
        (isOwn(name) ? build.outputs : build.ports).find((span) => span.name === name) ?? [],
    );
    return recording.guarded(() => {
      if (until - run.t > 1e-9 * Math.abs(until))
        throw new Failure('', `an event stopped it before t = ${rounded(until)}`);
      if (options.trim) trim(run);
      return modelAt(build, run, spans);
    });
  } finally {
    run.close();
  }
}
