/** Runs the stream blocks: feeds their operators, and holds what they emit. */
import { defer, Subject, Subscription, tap } from 'rxjs';
import type { System } from '../../compiler/system.js';
import type { Samples } from '../../diagram/definition.js';
import type { Simulation } from '../../diagram/simulation.js';
import { Signal, toNumbers, withOwnSignals, type MatrixLike } from '../../language/signal.js';
import { describeShape, isVector, sameShape, sizeOf } from '../../language/value.js';
import { messageOf, quoted, suggestion } from '../../language/wording.js';
import { Failure } from '../failure.js';
import type { Journal } from '../journal.js';
import type { Evaluator, Machine } from '../machine/machine.js';
import { Ticker } from './ticker.js';
import { setsTimer, TIMER_COMPLAINT } from './timers.js';

function differ(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i])) return true;
  return false;
}

export class Stream {
  readonly turn: number;
  /** Whether the end of every accepted step is an instant for it. */
  readonly followsSteps: boolean;
  readonly block: string;
  isDone = false;

  private readonly ticker?: Ticker;
  private readonly samples = new Subject<Samples<string>>();
  private readonly subscription = new Subscription();
  private isDue = false;
  private readonly lastInputs: Float64Array;
  private hasSampled = false;
  private lookedAt = -1;
  private failure?: Failure;

  constructor(
    private readonly machine: Machine,
    private readonly plan: System['streams'][number],
    { start, stop }: Simulation,
    journal: Journal,
    private readonly evaluate: Evaluator,
  ) {
    const { graph, instances } = machine.system.plan;
    const { path: name, params, wires } = instances[plan.owner];
    this.block = name;
    this.turn = plan.turn;
    this.ticker = typeof plan.on === 'string' ? undefined : new Ticker(plan.on, start);
    this.followsSteps =
      plan.on === 'step' ||
      (plan.on === 'change' && plan.inputNodes.some((node) => graph.moves(node)));
    const warn = (message: string) => journal.warn(name, message);
    const announce = (event: string) => journal.announce(name, event);
    const wired = [...wires.keys()];
    const context = { name, wired, start, stop, warn, announce, params: withOwnSignals(params) };
    this.lastInputs = new Float64Array(plan.inputNodes.length);
    // The work is done in an operator, so that what it throws comes back as an error of the stream.
    const held = defer(() => plan.definition.stream(this.samples, context)).pipe(
      tap((emitted) => this.hold(emitted)),
    );
    this.act(() =>
      this.subscription.add(
        held.subscribe({
          complete: () => (this.isDone = true),
          error: (cause) => (this.failure ??= new Failure(name, messageOf(cause), { cause })),
        }),
      ),
    );
  }

  get nextTick(): number {
    return this.isDone ? Infinity : (this.ticker?.next ?? Infinity);
  }

  /** Begins an instant. */
  arrive(t: number): void {
    this.throwIfFailed();
    this.isDue = this.ticker ? this.ticker.take(t) : this.plan.on === 'step';
    if (this.followsSteps) this.lookedAt = -1;
  }

  isWaiting(t: number, x: Float64Array): boolean {
    if (this.isDone) return false;
    if (this.plan.on === 'change' && this.lookedAt !== this.machine.changes) {
      this.lookedAt = this.machine.changes;
      this.isDue = !this.hasSampled || differ(this.evaluate(t, x), this.lastInputs);
    }
    return this.isDue;
  }

  sample(t: number, x: Float64Array): Samples<string> {
    const values = this.evaluate(t, x);
    this.lastInputs.set(values);
    this.hasSampled = true;
    const sample: Record<string, unknown> = { t };
    for (const { name, shape, offset } of this.plan.inputs) {
      const data = new Float64Array(sizeOf(shape));
      for (let i = 0; i < data.length; i++) data[i] = values[offset + i];
      sample[name] = new Signal(shape, data);
    }
    return sample as Samples<string>;
  }

  feed(sample: Samples<string>): void {
    this.isDue = false;
    this.act(() => this.samples.next(sample));
    this.throwIfFailed();
  }

  /** Lets the operator know that the run is over, so that it can have its last word. */
  finish(t: number, x: Float64Array): void {
    if (this.plan.on === 'end') this.feed(this.sample(t, x));
    this.act(() => this.samples.complete());
    this.throwIfFailed();
    if (!this.isDone)
      throw new Failure(this.block, `its stream outlived the run. ${TIMER_COMPLAINT}`);
  }

  close(): void {
    this.subscription.unsubscribe();
  }

  /** Gives the operator a turn. */
  private act(work: () => void): void {
    if (setsTimer(work))
      this.failure ??= new Failure(this.block, `its stream set a timer. ${TIMER_COMPLAINT}`);
  }

  private throwIfFailed(): void {
    if (this.failure) throw this.failure;
  }

  private hold(emitted: Partial<Record<string, MatrixLike>>): void {
    const { outputs } = this.plan;
    for (const [name, value] of Object.entries(emitted)) {
      if (value === undefined) continue;
      const output = outputs.find((candidate) => candidate.name === name);
      if (!output)
        throw new Error(
          `it emitted ${quoted(name)}, which is not an output${suggestion(
            name,
            outputs.map((each) => each.name),
          )}`,
        );
      const numbers = toNumbers(value);
      const isSameList =
        isVector(numbers) && isVector(output.shape) && sizeOf(numbers) === sizeOf(output.shape);
      if (!sameShape(numbers, output.shape) && !isSameList) {
        throw new Error(
          `its output ${name} ${describeShape(output.shape)}, ` +
            `but what it emitted ${describeShape(numbers)}`,
        );
      }
      const { data } = numbers;
      if (data.includes(NaN)) throw new Error(`it emitted NaN for ${name}`);
      for (let i = 0; i < data.length; i++) this.machine.put(output.offset + i, data[i]);
    }
  }
}
