import type { System, Writer } from '../../compiler/system.js';
import type { Routine } from '../../compiler/wasm/emitter.js';
import type { Store, Vector } from '../../compiler/wasm/script/store.js';
import type { Method } from '../../solvers/ode.js';
import type { Stepper } from '../stepper/stepper.js';
import { ForeignCaller } from './functions.js';
import type { Compiled, HostCall, Program, Runtime } from './program.js';

/** Room for the vectors of the solvers that are not scripts, and of the scheduler. */
const STATE_VECTORS = 66;

/** Where a vector from `Machine.vector` lies. Reading `byteOffset` takes ten times as long. */
export const addressOf = (vector: Float64Array) =>
  (vector as Float64Array & { address: number }).address;

/** Evaluates a routine. The vector that it returns is its own, and is reused. */
export type Evaluator = (t: number, x: Float64Array) => Float64Array;

/** One run's memory, and the compiled routines that work on it. */
export class Machine {
  readonly memory: Float64Array<ArrayBuffer>;
  /** Counts the writes that changed something. */
  changes = 0;
  /** Set when the solver must not go on from its last step, as after a reset. */
  hasJumped = false;

  readonly functions: ForeignCaller[];

  private readonly runtime: Runtime;
  private readonly hold: Compiled;
  private readonly evaluators = new Map<Routine, Evaluator>();
  private readonly results = new Map<Evaluator, Float64Array>();
  private free: number;
  private isStale = true;

  constructor(
    readonly system: System,
    private readonly program: Program,
    readonly stepper: Stepper,
    /** For vectors besides those of states and of results. */
    room = 0,
  ) {
    const { graph, x0 } = system.plan;
    this.free = stepper.end;
    this.runtime = program.take(
      this.free + STATE_VECTORS * (x0.length + 3) + system.outputRoom + room,
    );
    this.memory = this.runtime.memory;
    this.hold = this.compiled(system.hold.name);
    this.functions = system.plan.foreign.map((foreign) => new ForeignCaller(foreign, this.memory));
    graph.layout.fill(this.memory, system.replaced);
    this.memory.fill(0, graph.layout.size, this.free);
  }

  set host(call: HostCall) {
    this.runtime.host = call;
  }

  /** Gives functions that scripts call. */
  answer(calls: Runtime['calls']): void {
    Object.assign(this.runtime.calls, calls);
  }

  /** The stepper's functions, for its first method by default. Callers must see to `refresh`. */
  scripts(method?: Method): Runtime['exports'] {
    return this.runtime.scriptsOf(this.stepper.partFor(method));
  }

  blockOf(owner: number): string {
    return this.system.plan.instances[owner].path;
  }

  /** Zeros in the memory, aligned and padded for loops that take two doubles at a time. */
  vector(length: number): Float64Array {
    const start = this.free + (this.free & 1);
    this.free = start + length + (length & 1);
    this.memory.fill(0, start, this.free);
    return this.view(start, length);
  }

  /** A vector of the stepper. */
  named(name: string, store: Store = this.stepper.store): Float64Array {
    const { place, length } = store.vectors.get(name) as Vector;
    return this.view(place as number, length);
  }

  /** Registers of the stepper that were added together. */
  bank(names: readonly string[], store: Store = this.stepper.store): Float64Array {
    return this.view(store.registers.get(names[0]) as number, names.length);
  }

  view(place: number, length: number): Float64Array {
    return this.runtime.view(place, length);
  }

  /** The bare function. Its caller must see to `refresh`. */
  compiled(name: string): Compiled {
    return this.runtime.exports[name];
  }

  evaluator(routine: Routine): Evaluator {
    let evaluator = this.evaluators.get(routine);
    if (!evaluator) {
      const out = this.vector(routine.roots.length);
      const address = addressOf(out);
      const run = this.compiled(routine.name);
      evaluator = (t, x) => {
        if (routine.readsHoisted) this.refresh();
        run(t, addressOf(x), address, 0, 0);
        return out;
      };
      this.evaluators.set(routine, evaluator);
      this.results.set(evaluator, out);
    }
    return evaluator;
  }

  /** The vector that an evaluator returns. */
  resultsOf(evaluator: Evaluator): Float64Array {
    return this.results.get(evaluator) as Float64Array;
  }

  /** Brings all that is computed from held values up to date. */
  refresh(): void {
    if (!this.isStale) return;
    this.isStale = false;
    this.hold(0, 0, 0, 0, 0);
  }

  /** Sets a held value, and tells whether it changed. */
  put(place: number, value: number): boolean {
    const old = this.memory[place];
    if (old === value || (old !== old && value !== value)) return false;
    this.memory[place] = value;
    this.isStale = true;
    this.changes++;
    return true;
  }

  /** Sets a held value for the moment, which does not count as a change. */
  suppose(place: number, value: number): void {
    this.memory[place] = value;
    this.isStale = true;
  }

  /** Notes that held values were written directly. */
  touch(): void {
    this.isStale = true;
  }

  /** Stores what a writer has computed, and tells whether anything changed. */
  write({ targets }: Writer, values: Float64Array, x: Float64Array): boolean {
    const before = this.changes;
    for (let i = 0; i < targets.length; i++) {
      const target = targets[i];
      if (target < 0) {
        this.put(~target, values[i]);
      } else if (!Object.is(x[target], values[i])) {
        x[target] = values[i];
        this.hasJumped = true;
        this.changes++;
      }
    }
    return this.changes !== before;
  }

  release(): void {
    this.program.release(this.runtime);
  }
}
