/** The diagram as it is driven by one log, and what it gives at that log's rows. */
import type { Diagram } from '../../diagram/diagram.js';
import { DiagramError } from '../../diagram/faults.js';
import type { Registry } from '../../diagram/flatten.js';
import { pathOf, type Changes } from '../../diagram/overrides.js';
import { positionIn, settingsOf } from '../../diagram/unknowns.js';
import { describeShape, sizeOf } from '../../language/value.js';
import { quoted, rounded, suggestion } from '../../language/wording.js';
import type { Build } from '../../model/build.js';
import { Builder } from '../../model/builder.js';
import { drive } from '../../model/drive.js';
import { portNamed, portsOf } from '../../model/ports.js';
import { Recording } from '../../model/recording.js';
import { resultOfFailed, type Result } from '../../model/result.js';
import {
  scheduleRestarts,
  statePath,
  statesOf,
  type Restart,
} from '../../model/sensitivities/restarts.js';
import { Differentiator } from '../../model/sensitivities/sensitivities.js';
import { isFixedStep } from '../../solvers/index.js';
import type { Free } from '../free.js';
import { badArgument } from '../sweep/plan.js';
import type { Measurements, Series } from './measurements.js';

/** For each series of the log, the model's values at its rows. */
type Curves = Float64Array[];

export interface Response {
  readonly outputs: Curves;
  /** Their derivatives by each unknown, and by each state at the last restart. */
  readonly byUnknowns: Curves[];
  readonly byStates: Curves[];
  readonly steps: number;
  readonly warnings: readonly string[];
  /** How far the outputs may be off, as a share. */
  readonly precision: number;
}

export interface Conditions {
  /** A factor on the diagram's tolerances. */
  readonly tightness: number;
  readonly restarts?: readonly Restart[];
  /** A trial that needs more has gone astray. */
  readonly mostSteps?: number;
  readonly signal?: AbortSignal;
}

const ROUNDING = 1e-15;
export const TIGHTEST_RTOL = 1e-11;

/** `y`, `y[1]` or `plant.x[0]` as a signal and an index. */
const signalOf = ({ name }: Series) => ({
  signal: name.replace(/\[.*/, '').trim(),
  index: pathOf(name).index,
});

export class Experiment {
  readonly builder: Builder;
  private readonly watch: string[];
  private readonly elements: { signal: string; position: number; size: number }[];
  private differentiators = new Map<string, Differentiator>();
  private conditions: Conditions = { tightness: 1 };

  constructor(
    diagram: Diagram,
    registry: Registry,
    changes: Changes,
    readonly log: Measurements,
  ) {
    const { times, feeds, series } = log;
    const span = { 'simulation.start': times[0], 'simulation.stop': times[times.length - 1] };
    this.builder = new Builder(diagram, registry, {
      ...changes,
      feeds,
      set: { ...changes.set, ...span },
    });
    const { outputs } = this.builder.base;
    const signals = series.map((each) => signalOf(each).signal);
    this.watch = signals.filter((signal) => !outputs.some(({ name }) => name === signal));
    for (const signal of this.watch) {
      const port = portNamed(portsOf(this.builder.base.root()), signal);
      if (typeof port !== 'string') continue;
      const hint = suggestion(
        signal,
        outputs.map(({ name }) => name),
        'It has',
      );
      throw badArgument(
        `--match ${signal}`,
        signal.includes('.') ? port : `the diagram has no output ${quoted(signal)}${hint}`,
      );
    }
    const logged =
      this.watch.length > 0 ? this.builder.with({}, { watch: this.watch }).outputs : outputs;
    this.elements = series.map((each) => {
      const { signal, index } = signalOf(each);
      const { shape } = logged.find(({ name }) => name === signal) ?? logged[logged.length - 1];
      const position = positionIn(shape, index);
      if (position !== undefined) return { signal, position, size: sizeOf(shape) };
      const advice = `Match one element at a time, from ${signal}[0] on.`;
      throw badArgument(`--match ${each.name}`, `${signal} ${describeShape(shape)}. ${advice}`);
    });
  }

  get stateCount(): number {
    return statesOf(this.builder.base.system.plan).length;
  }

  /** Drops all that earlier searches have compiled, so that the next does not depend on them. */
  forget(): void {
    this.differentiators = new Map();
  }

  /** Or why there is none. `fixed` are set, and `free` are also differentiated by. */
  async respond(
    fixed: readonly Free[],
    free: readonly Free[],
    typical: readonly number[],
    conditions: Conditions,
  ): Promise<Response | string> {
    const { restarts = [], signal } = (this.conditions = conditions);
    const all = [...fixed, ...free];
    const byStates = restarts.length > 0;
    const key = JSON.stringify([free.map(({ path }) => path), byStates]);
    const manner = { watch: this.watch, bare: true, byStates, typical, adapt: this.adapted };
    const differentiator =
      this.differentiators.get(key) ?? new Differentiator(this.builder, [], manner);
    this.differentiators.set(key, differentiator);
    const set = settingsOf(
      all,
      all.map(({ value }) => value),
    );
    try {
      const runs = differentiator.run(set, undefined, withPartsOf(set, free));
      let next = runs.next();
      while (!next.done) {
        const recording = new Recording(next.value);
        const ownRestarts = next.value.directions
          ? restarts
          : restarts.map((each) => ({ ...each }));
        scheduleRestarts(recording.run, ownRestarts);
        const done = drive(recording, { signal }).then(() => recording.result());
        next = runs.next(await done.catch(resultOfFailed).finally(() => recording.run.close()));
      }
      return this.responseOf(next.value, free, byStates);
    } catch (error) {
      if (error instanceof DiagramError)
        return error.faults.map(({ message }) => message).join('; ');
      throw error;
    }
  }

  private readonly adapted = (build: Build): Build => {
    const { simulation: own } = build;
    const { tightness, mostSteps = Infinity } = this.conditions;
    const rtol = Math.min(own.rtol, Math.max(own.rtol * tightness, TIGHTEST_RTOL));
    const [atol, maxSteps] = [(own.atol * rtol) / own.rtol, Math.min(own.maxSteps, mostSteps)];
    return { ...build, simulation: { ...own, times: this.log.times, rtol, atol, maxSteps } };
  };

  private responseOf(result: Result, free: readonly Free[], byStates: boolean): Response | string {
    const { log, elements } = this;
    const { failure, sensitivities = {}, t, stats, warnings } = result;
    if (failure) return failure;
    if (t.length < log.times.length || t[t.length - 1] < log.times[t.length - 1])
      return `an event stops the run at t = ${rounded(t[t.length - 1])}, before the log ends`;
    const states = byStates ? Array.from({ length: this.stateCount }, (_, i) => statePath(i)) : [];
    if (states.some((path) => !sensitivities[path]))
      return 'its states have no tangents, so it cannot be fitted in segments';
    const curvesOf = (signals: Result['signals']) =>
      log.series.map(({ rows }, s) => {
        const { signal, position, size } = elements[s];
        const [all, curve] = [signals[signal], new Float64Array(rows.length)];
        for (let i = 0; i < rows.length; i++) curve[i] = all[rows[i] * size + position];
        return curve;
      });
    const outputs = curvesOf(result.signals);
    const byUnknowns = free.map(({ path }) => curvesOf(sensitivities[path].signals));
    for (const [k, curves] of [outputs, ...byUnknowns].entries()) {
      const s = curves.findIndex((curve) => !curve.every(Number.isFinite));
      if (s < 0) continue;
      const time =
        log.times[log.series[s].rows[curves[s].findIndex((value) => !Number.isFinite(value))]];
      const what =
        k === 0
          ? log.series[s].name
          : `the derivative of ${log.series[s].name} by ${free[k - 1].path}`;
      return `${what} is not finite at t = ${rounded(time)}`;
    }
    const { simulation } = this.adapted(this.builder.base);
    const isExact = stats.states === 0 || isFixedStep(simulation.solver);
    return {
      outputs,
      byUnknowns,
      byStates: states.map((path) => curvesOf(sensitivities[path].signals)),
      steps: stats.steps,
      warnings,
      precision: isExact ? ROUNDING : simulation.rtol,
    };
  }
}

/** The elements of one first value are set together, so each must know the others' values. */
function withPartsOf(set: Record<string, unknown>, free: readonly Free[]): Free[] {
  return free.map((each) => {
    const { within } = each;
    if (!within) return each;
    const data = Float64Array.from([set[within.path] as number[]].flat(2));
    return { ...each, within: { ...within, numbers: { ...within.numbers, data } } };
  });
}
