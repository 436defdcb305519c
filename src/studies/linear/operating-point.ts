/** Brings a model to the point at which it is to be analysed. */
import { DiagramError, errorAt } from '../../diagram/faults.js';
import type { Changes } from '../../diagram/overrides.js';
import { fromSample, type Sample } from '../../language/value.js';
import { counted, grouped, quoted, rounded, suggestion } from '../../language/wording.js';
import { NO_GOAL } from '../../linearization/equilibrium.js';
import { covers, Point, sourcesOf, type Signal } from '../../linearization/point.js';
import { trim } from '../../linearization/trim.js';
import { namesOf } from '../../linearization/variables.js';
import type { Build } from '../../model/build.js';
import type { Model } from '../../model/model.js';
import { Recording } from '../../model/recording.js';
import { Failure } from '../../scheduler/failure.js';
import { numberAt } from '../../diagram/unknowns.js';

export interface OperatingPoint {
  set?: Changes['set'];
  /** The time to run to first. By default the start. */
  at?: number;
  /** Then move the states to the nearest equilibrium, with time fixed. */
  trim?: boolean;
  /** Trims so that these ports or outputs have these values, by changing what is `free`. */
  want?: Readonly<Record<string, Sample>>;
  /** Parameters that are one number each, by the paths of `set`, or ports to add a constant to. */
  free?: readonly string[];
  /** Blocks or states to hold still, besides the blocks that learn. */
  freeze?: readonly string[];
}

/** With no `outputs`, the loop is cut at the inputs, and the outputs are what comes back. */
export interface Ends {
  readonly inputs: readonly string[];
  readonly outputs?: readonly string[];
}

export interface Arrival {
  readonly point: Point;
  readonly build: Build;
  readonly recording: Recording;
  /** What a trim has found for all that was free. */
  readonly solved: Record<string, number>;
}

/** The matrices are dense, and their eigenvalues take time as the cube of this. */
const MOST_STATES = 1500;

const argument = (name: string) => ({ source: { name }, path: [] });

function signalsOf({ outputs, ports, system }: Build, name: string): Signal[] {
  const span = [...outputs, ...ports].find((each) => each.name === name);
  const nodeAt = (i: number) => system.plan.logged[(span?.offset ?? 0) + i];
  return span ? namesOf(span).map((element, i) => ({ name: element, node: nodeAt(i) })) : [];
}

function checkFrozen({ system: { plan } }: Build, freeze: readonly string[]): void {
  const names = [...plan.states, ...plan.held].flatMap(namesOf);
  const unknown = freeze.find((each) => !names.some((name) => covers(each, name)));
  if (unknown === undefined) return;
  const hint = suggestion(unknown, new Set(names), 'There are');
  throw errorAt(
    argument('--freeze'),
    `no state is called ${quoted(unknown)}, or lies in it${hint}`,
  );
}

function targetsOf(build: Build, want: OperatingPoint['want'] = {}): number[] {
  return Object.entries(want).flatMap(([name, sample]) => {
    const [{ data }, { length }] = [fromSample(sample), signalsOf(build, name)];
    if (data.length === length && data.every(Number.isFinite)) return [...data];
    throw errorAt(argument(`--want ${name}`), `it needs ${counted(length, 'finite number')}`);
  });
}

/** Runs to the time asked for, and lets `work` look at the run. */
function runningTo<T>(build: Build, at: number | undefined, work: (recording: Recording) => T): T {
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
    return recording.guarded(() => {
      if (until - run.t > 1e-9 * Math.abs(until))
        throw new Failure('', `an event stopped it before t = ${rounded(until)}`);
      return work(recording);
    });
  } finally {
    run.close();
  }
}

/** Writes new parameters into a run's memory, as a session does. False if they are refused. */
function turning(point: Point, build: Build, buildFor: (values: readonly number[]) => Build) {
  const { machine } = point.run;
  const { layout } = build.system.plan.graph;
  let last = { values: '', isValid: true };
  const turn = (values: readonly number[]) => {
    try {
      const { program, system } = buildFor(values);
      if (!program.runs(build.system.code) || system.plan.graph.layout.size !== layout.size)
        return false;
      system.plan.graph.layout.forEachParameter(system.replaced, (at, n) => machine.put(at, n));
      return true;
    } catch (error) {
      if (error instanceof DiagramError) return false;
      throw error;
    }
  };
  return (values: readonly number[]) => {
    if (values.join() !== last.values) last = { values: values.join(), isValid: turn(values) };
    return last.isValid;
  };
}

/** Throws a `RunError` if the run up to `at` fails, or no equilibrium is found. */
export function atPoint<T>(
  { builder }: Model,
  ends: Ends,
  options: OperatingPoint,
  work: (arrival: Arrival) => T,
): T {
  const { at, want = {}, free = [], freeze = [] } = options;
  const given = builder.with(options.set);
  const stop = at !== undefined && at > given.simulation.stop ? { 'simulation.stop': at } : {};
  const paths = free.filter((path) => numberAt(given.root(), path) !== undefined);
  const biased = free.filter((path) => !paths.includes(path));
  const read = [...(ends.outputs ?? []), ...Object.keys(want)];
  const linear = {
    inputs: [...ends.inputs, ...biased],
    outputs: read.filter((name) => !given.root().interior?.outputs.has(name)),
  };
  if (free.length > 0 && Object.keys(want).length === 0)
    throw errorAt(argument('--free'), 'say with --want what it is to bring about');
  const settingsFor = (values: readonly number[]) =>
    Object.fromEntries(paths.map((path, i) => [path, values[i]]));
  const buildFor = (values: readonly number[], live = true) =>
    builder.with({ ...options.set, ...stop, ...settingsFor(values) }, { linear, live });
  const pointIn = (build: Build, { run }: Recording) => {
    checkFrozen(build, freeze);
    const all = build.system.plan.taps.slice(build.metrics.taps.length);
    const taps = all.slice(0, ends.inputs.length);
    const signals = (names: readonly string[]) => names.flatMap((name) => signalsOf(build, name));
    return new Point(run, {
      taps,
      outputs: ends.outputs ? signals(ends.outputs) : sourcesOf(taps),
      biases: all.slice(taps.length),
      wanted: signals(Object.keys(want)),
      freeze,
    });
  };

  // Zeros stay in the code while parameters are sought, but must not in the model.
  let knobs = paths.map((path) => numberAt(given.root(), path) as number);
  let seeds = new Map<string, number>();
  if (paths.length > 0) {
    const build = buildFor(knobs);
    runningTo(build, at, (recording) => {
      const point = pointIn(build, recording);
      const turn = turning(point, build, buildFor);
      knobs = trim(point, { targets: targetsOf(build, want), knobs, turn });
      seeds = new Map(point.variables.map(({ kind, name }, i) => [kind + name, point.values[i]]));
    });
  }

  const build = buildFor(knobs, false);
  return runningTo(build, at, (recording) => {
    const point = pointIn(build, recording);
    const goal = { ...NO_GOAL, targets: targetsOf(build, want) };
    point.values = point.variables.map(
      (own, i) => seeds.get(own.kind + own.name) ?? point.values[i],
    );
    if (options.trim || goal.targets.length > 0) trim(point, goal);
    const ports = point.biases.map((index) => [
      point.variables[index].name,
      point.signalAt(index).value,
    ]);
    return work({
      point,
      build,
      recording,
      solved: { ...settingsFor(knobs), ...Object.fromEntries(ports) },
    });
  });
}
