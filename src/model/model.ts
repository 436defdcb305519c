import { Observable } from 'rxjs';
import { portShapes } from '../compiler/lower.js';
import type { Span } from '../compiler/plan.js';
import type { Changes } from '../diagram/overrides.js';
import { toSample, type Sample, type Shape } from '../language/value.js';
import { quoted, suggestion } from '../language/wording.js';
import type { LoggedEvent } from '../scheduler/journal.js';
import type { Builder } from './builder.js';
import { drive, type DriveOptions } from './drive.js';
import type { Taken } from './feeds.js';
import { Recording } from './recording.js';
import { resultOfFailed, type Result } from './result.js';
import { answered, finished, type Runs } from './runs.js';
import { Differentiator } from './sensitivities/sensitivities.js';
import { Session } from './session.js';
import { verifying } from './verification.js';

export interface RunOptions {
  /** New values by path: `A`, `A[1,0]`, `controller.kphi` or `simulation.stop`. */
  set?: Changes['set'];
  /** Ports to log besides the outputs, such as `plant.x` or `controller/law.K`. */
  watch?: readonly string[];
  /**
   * If false, the result has the last row only, and memory stays constant. Metrics see all the run.
   */
  keepRows?: boolean;
  /**
   * Repeats the run far more tightly by another method, and gives the result a `verification`: how
   * far each output, event time and metric differs.
   */
  verify?: boolean;
  /**
   * Paths of parameters or first values, as for `set`. The result then has the derivative of each
   * output and metric by each, in `sensitivities`. A matrix stands for all its elements.
   */
  sensitivities?: readonly string[];
}

export interface Step {
  t: number;
  signals: Record<string, Sample>;
  /** Those since the step before. */
  events: LoggedEvent[];
}

export interface AsyncRunOptions extends RunOptions, DriveOptions {
  /** Told of each step as it comes. What it throws ends the run. */
  onStep?(step: Step): void;
  /** Whether steps are the rows of the result (the default), or the solver's accepted steps. */
  at?: 'rows' | 'steps';
}

export type ObserveOptions = Omit<
  AsyncRunOptions,
  'onStep' | 'keepRows' | 'verify' | 'sensitivities'
>;

export interface Outline {
  blocks: number;
  /** The continuous ones. */
  states: number;
  outputs: Record<string, Shape>;
  metrics: Record<string, Shape>;
  span: [start: number, stop: number];
  /** By names such as `controller/law.K`. */
  ports: Record<string, Shape>;
  /** The blocks of each algebraic loop. */
  loops: string[][];
  /** What swaps dropped. */
  notices: string[];
}

const MOST_DIFFERENTIATORS = 4;

const RUN_OPTIONS = ['set', 'watch', 'keepRows', 'verify', 'sensitivities'];
const ASYNC_OPTIONS = [...RUN_OPTIONS, 'signal', 'onProgress', 'inputs', 'pace', 'onStep', 'at'];

/** Plain JavaScript has no types to catch an option that would be silently ignored. */
function checked<T extends RunOptions>(method: string, options: T, known: readonly string[]): T {
  if (options.verify && options.keepRows === false)
    throw new TypeError(`${method} must keep the rows to verify them`);
  const { sensitivities = [] } = options;
  if (!Array.isArray(sensitivities) || sensitivities.some((path) => typeof path !== 'string'))
    throw new TypeError(`${method} takes a list of paths as its sensitivities`);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return options;
  const hint = ASYNC_OPTIONS.includes(unknown)
    ? '. Use runAsync.'
    : suggestion(unknown, known, 'It takes');
  throw new TypeError(`${method} has no option ${quoted(unknown)}${hint}`);
}

function tellSteps(
  recording: Recording,
  outputs: readonly Span[],
  { at = 'rows', onStep }: AsyncRunOptions,
): void {
  if (!onStep) return;
  const events: LoggedEvent[] = [];
  recording.follow(recording.run.outlet.events, ({ t, block, name }) =>
    events.push({ t, block, name }),
  );
  recording.follow(recording.run.outlet[at], ({ t, values }) => {
    const signals = Object.fromEntries(
      outputs.map(({ name, shape, offset }) => [name, toSample(shape, values, offset)]),
    );
    onStep({ t, signals, events: events.splice(0) });
  });
}

async function driven(recording: Recording, options: DriveOptions, taken?: Taken) {
  await drive(recording, options, taken).finally(() => recording.run.close());
  return recording.result();
}

/** A compiled diagram. It is immutable: each run has its own state, and two give the same bits. */
export class Model {
  /** @internal */
  readonly builder: Builder;
  /** By the paths and ports asked for. The last used comes last. */
  private readonly differentiators = new Map<string, Differentiator>();

  /** @internal */
  constructor(builder: Builder) {
    this.builder = builder;
  }

  outline(): Outline {
    const { system, outputs, notices, metricShapes, simulation } = this.builder.base;
    let ports: Outline['ports'] | undefined;
    const { instances, x0 } = system.plan;
    const pathsOf = (owners: number[]) =>
      owners.map((owner) => instances[owner].path).filter((path) => path !== '');
    return {
      blocks: instances.length - 1,
      states: x0.length,
      outputs: Object.fromEntries(outputs.map(({ name, shape }) => [name, shape])),
      metrics: Object.fromEntries(metricShapes),
      span: [simulation.start, simulation.stop],
      get ports() {
        return (ports ??= portShapes(instances[0]));
      },
      loops: system.loops.map(({ owners }) => pathsOf(owners)),
      notices: [...notices],
    };
  }

  /** Throws a `DiagramError` for bad settings, and a `RunError` if the run fails. */
  run(options: RunOptions = {}): Result {
    const { set = {}, watch, keepRows, verify } = checked('run', options, RUN_OPTIONS);
    const differentiator = this.differentiatorFor(options);
    if (differentiator && !verify) {
      const result = answered(differentiator.run(set), keepRows);
      // The run by itself then throws what went wrong.
      if (!result.failure) return result;
    }
    const build = this.builder.with(set, { watch });
    const recording = new Recording(build, keepRows);
    const result = finished(recording);
    if (differentiator) answered(differentiator.run(set, result), keepRows);
    if (!verify) return result;
    const verification = answered(verifying(build, result, recording.run.leastState));
    return Object.assign(result, { verification });
  }

  /** As `run`, but it lets the event loop turn, and can be fed, paced, followed and cancelled. */
  async runAsync(options: AsyncRunOptions = {}): Promise<Result> {
    checked('runAsync', options, ASYNC_OPTIONS);
    const build = this.builder.with(options.set, { watch: options.watch });
    const recording = new Recording(build, options.keepRows);
    tellSteps(recording, build.outputs, options);
    const differentiator = this.differentiatorFor(options);
    if (!options.verify && !differentiator) return driven(recording, options);

    const { signal, onProgress, keepRows } = options;
    const half = (done: number) => (share: number) => onProgress?.((done + share) / 2);
    const inputs: Taken = {};
    const result = await driven(recording, { ...options, onProgress: half(0) }, inputs);
    const again = { signal, inputs, onProgress: half(1) };
    const answer = async <T>(runs: Runs<T>) => {
      let next = runs.next();
      while (!next.done) {
        const other = new Recording(next.value, keepRows);
        next = runs.next(await driven(other, again).catch(resultOfFailed));
      }
      return next.value;
    };
    if (differentiator) await answer(differentiator.run(options.set ?? {}, result));
    if (!options.verify) return result;
    const verification = await answer(verifying(build, result, recording.run.leastState));
    return Object.assign(result, { verification });
  }

  /** Cold: each subscription starts a run, and unsubscribing stops it. No rows are kept. */
  observe(options: ObserveOptions = {}): Observable<Step> {
    return new Observable<Step>((subscriber) => {
      const stopper = new AbortController();
      const signal = options.signal
        ? AbortSignal.any([options.signal, stopper.signal])
        : stopper.signal;
      this.runAsync({
        ...options,
        signal,
        keepRows: false,
        onStep: (step) => subscriber.next(step),
      }).then(
        () => subscriber.complete(),
        (error) => subscriber.error(error),
      );
      return () => stopper.abort();
    });
  }

  /** Begins a run that you step yourself. */
  start({
    set,
    keepRows = true,
  }: Omit<RunOptions, 'watch' | 'verify' | 'sensitivities'> = {}): Session {
    return new Session(this.builder, set, keepRows);
  }

  private differentiatorFor({ sensitivities: paths, watch }: RunOptions) {
    if (!paths) return undefined;
    const { differentiators: known } = this;
    const key = JSON.stringify([paths, watch]);
    const found = known.get(key) ?? new Differentiator(this.builder, [...paths], { watch });
    known.delete(key);
    known.set(key, found);
    if (known.size > MOST_DIFFERENTIATORS) known.delete([...known.keys()][0]);
    return found;
  }
}
