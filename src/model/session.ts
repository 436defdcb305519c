import { map, type Observable } from 'rxjs';
import type { Span } from '../compiler/plan.js';
import { errorAt } from '../diagram/faults.js';
import type { Changes } from '../diagram/overrides.js';
import { toNumbers, type MatrixLike } from '../language/signal.js';
import { describeShape, isScalar, sizeOf, toSample, type Sample } from '../language/value.js';
import { quoted, suggestion } from '../language/wording.js';
import type { LoggedEvent } from '../scheduler/journal.js';
import { toleranceAt } from '../solvers/time.js';
import type { Build } from './build.js';
import type { Builder } from './builder.js';
import { Recording } from './recording.js';
import type { Result } from './result.js';

/** Checks a value for one of a diagram's inputs, and gives the change that applies it. */
export function inputChange(recording: Recording, name: string, value: MatrixLike): () => void {
  const { run } = recording;
  const { inputs } = run.machine.system.plan;
  const input = inputs.find((each) => each.name === name);
  if (!input)
    throw new RangeError(
      `the diagram has no input ${quoted(name)}${suggestion(
        name,
        inputs.map((each) => each.name),
        'It has',
      )}`,
    );
  const numbers = toNumbers(value);
  const size = sizeOf(input.shape);
  if (!isScalar(numbers) && numbers.data.length !== size) {
    throw new RangeError(
      `input ${name} ${describeShape(input.shape)}, but the value for it ${describeShape(numbers)}`,
    );
  }
  if (!numbers.data.every(Number.isFinite))
    throw new RangeError(`the value for input ${name} is not finite`);
  recording.noteSteering(name);
  return () => {
    for (let i = 0; i < size; i++)
      run.machine.put(input.offset + i, numbers.data[i] ?? numbers.data[0]);
  };
}

const timingsOf = ({ system, simulation }: Build) =>
  JSON.stringify([
    { ...simulation, place: 0 },
    system.clocks.map(({ period, offset }) => [period, offset]),
    system.streams.map(({ on }) => on),
  ]);

/** A run that is stepped from outside. */
export class Session {
  private readonly recording: Recording;
  private build: Build;
  private isClosed = false;

  /** @internal */
  constructor(
    private readonly builder: Builder,
    private settings: Changes['set'],
    keepsRows: boolean,
  ) {
    this.build = builder.with(settings, { live: true });
    this.recording = new Recording(this.build, keepsRows);
  }

  get t(): number {
    return this.recording.run.t;
  }

  /** Whether the run has reached its stop time, been stopped by an event, or failed. */
  get isOver(): boolean {
    return this.recording.run.isOver;
  }

  get events(): Observable<LoggedEvent> {
    return this.recording.run.outlet.events.pipe(map(({ t, block, name }) => ({ t, block, name })));
  }

  /** Runs up to and including what is due at `t`, or to the run's end if that comes first. */
  advanceTo(t: number): this {
    const { run } = this.begun();
    const tolerance = toleranceAt(run.t, run.simulation.start);
    if (!(t >= run.t - tolerance))
      throw new RangeError(`the run is at t = ${run.t}, and cannot go back to ${t}`);
    while (!run.isOver && t - run.t > toleranceAt(run.t, run.simulation.start))
      this.recording.advance(t);
    return this;
  }

  /** An output of the diagram, or any port, such as `plant.x` or `controller/law.K`. */
  read(name: string): Sample {
    const span = this.spanOf(name);
    const { recording } = this;
    this.begun();
    return toSample(
      span.shape,
      recording.guarded(() => recording.run.signals()),
      span.offset,
    );
  }

  /**
   * An output or any port at each accepted step from now on, and after each instant. It completes
   * when the run ends.
   */
  signal(name: string): Observable<{ t: number; value: Sample }> {
    const { shape, offset } = this.spanOf(name);
    return this.open().run.outlet.steps.pipe(
      map(({ t, values }) => ({ t, value: toSample(shape, values, offset) })),
    );
  }

  /**
   * Holds an input at `value` from the time `at`, by default from now. Give a time still to come
   * if the ticks and the row at that very time are to see the new value.
   */
  setInput(name: string, value: MatrixLike, at = this.t): this {
    const { run } = this.open();
    if (!(at >= run.t - toleranceAt(run.t, run.simulation.start)))
      throw new RangeError(`the run is past t = ${at}`);
    const change = inputChange(this.recording, name, value);
    this.recording.guarded(() => run.schedule(at, change));
    return this;
  }

  /** Changes parameters from now on, by the paths of `--set`. States keep their values. */
  set(values: NonNullable<Changes['set']>): this {
    const { run } = this.begun();
    const settings = { ...this.settings, ...values };
    const build = this.builder.with(settings, { live: true });
    const { layout } = build.system.plan.graph;
    const isSame =
      build.program.runs(this.build.system.code) &&
      layout.size === this.build.system.plan.graph.layout.size;
    if (!isSame || timingsOf(build) !== timingsOf(this.build)) {
      const message =
        'this changes the equations, a size, a clock or the simulation, which needs a new run';
      throw errorAt(
        { source: { name: `set ${Object.keys(values).join(', ')}` }, path: [] },
        message,
      );
    }
    const paramsOf = ({ system }: Build, owner: number) =>
      JSON.stringify(system.plan.instances[owner].params);
    for (const { owner } of build.system.streams) {
      if (paramsOf(build, owner) === paramsOf(this.build, owner)) continue;
      run.journal.warn(
        run.machine.blockOf(owner),
        'a stream block keeps the parameters that it started with',
      );
    }
    [this.build, this.settings] = [build, settings];
    for (const path of Object.keys(values)) this.recording.noteSteering(path);
    this.recording.guarded(() =>
      run.schedule(run.t, () =>
        layout.forEachParameter(build.system.replaced, (place, value) =>
          run.machine.put(place, value),
        ),
      ),
    );
    return this;
  }

  /** The rows, events and metrics so far. */
  result(): Result {
    return this.recording.result();
  }

  /** Frees the run's memory for another. `result` still works. */
  close(): void {
    this.isClosed = true;
    this.recording.run.close();
  }

  private spanOf(name: string): Span {
    const spans = [...this.build.outputs, ...this.build.ports];
    const span = spans.find((each) => each.name === name);
    if (span) return span;
    const names = spans.map((each) => each.name);
    throw new RangeError(`there is no output or port ${quoted(name)}${suggestion(name, names)}`);
  }

  private open(): Recording {
    if (this.isClosed) throw new Error('this run has been closed');
    return this.recording;
  }

  private begun(): Recording {
    if (!this.open().run.hasBegun) this.recording.advance();
    return this.recording;
  }
}
