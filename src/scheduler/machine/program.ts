import { HOST_CALLS, type HostCallKind } from '../../compiler/ops.js';
import { MATH_IMPORTS } from '../../compiler/wasm/operations.js';
import type { Store } from '../../compiler/wasm/script/store.js';
import { BINARY, intervalOf, UNARY } from '../../language/scalar.js';

type Stepper = { readonly module: WebAssembly.Module; readonly store: Store };

export type HostCall = (kind: HostCallKind, index: number, args: number, results: number) => void;
export type Compiled = (...args: number[]) => number;
type Exports = Readonly<Record<string, Compiled>>;

/** An instance of the code with its memory. One run at a time has it. */
export interface Runtime {
  readonly memory: Float64Array<ArrayBuffer>;
  readonly exports: Exports;
  /** A part of the memory, which knows its `address`. Views are kept, as each run needs the same. */
  view(place: number, length: number): Float64Array;
  /** The functions of a stepper, on the same memory. */
  scriptsOf(stepper: Stepper): Exports;
  host?: HostCall;
  /** What scripts call in JavaScript. Vectors are given by their addresses. */
  calls: Record<string, (value: number, x: number, out: number) => void>;
}

const PAGE_DOUBLES = 65536 / 8;
const MOST_IDLE = 2;

/** Compiled WebAssembly. Instances are reused, as a new memory costs more than a short run. */
export class Program {
  private readonly module: WebAssembly.Module;
  private readonly idle: Runtime[] = [];

  constructor(private readonly code: Uint8Array<ArrayBuffer>) {
    this.module = new WebAssembly.Module(code);
  }

  /** Whether this is the program for `code`: only the numbers in memory can then differ. */
  runs(code: Uint8Array): boolean {
    return (
      code === this.code ||
      (code.length === this.code.length && code.every((byte, i) => byte === this.code[i]))
    );
  }

  take(doubles: number): Runtime {
    const reused = this.idle.pop();
    if (reused && reused.memory.length >= doubles) return reused;
    const pages = Math.ceil(doubles / PAGE_DOUBLES);
    const shared = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const memory = new Float64Array(shared.buffer);
    const functions: Record<string, unknown> = { ...UNARY, ...BINARY };
    const env = {
      ...Object.fromEntries(MATH_IMPORTS.map((name) => [name, functions[name]])),
      memory: shared,
      interval: (value: number, table: number, length: number) =>
        intervalOf(memory.subarray(table, table + length), value),
      host: (kind: number, index: number, args: number, results: number) =>
        runtime.host?.(HOST_CALLS[kind], index, args, results),
    };
    const exports = new WebAssembly.Instance(this.module, { env }).exports as Exports;
    const scripts = new WeakMap<Stepper, Exports>();
    const instantiate = ({ module, store }: Stepper) => {
      const callees = [...store.callees].map(([name, { routine }]) => [
        name,
        routine
          ? exports[routine.name]
          : (value: number, x: number, out: number) => runtime.calls[name](value, x, out),
      ]);
      const imports = { env: { ...env, ...Object.fromEntries(callees) } };
      return new WebAssembly.Instance(module, imports).exports as Exports;
    };
    const scriptsOf = (stepper: Stepper) => {
      const found = scripts.get(stepper) ?? instantiate(stepper);
      scripts.set(stepper, found);
      return found;
    };
    const views = new Map<number, Float64Array>();
    const view = (place: number, length: number) => {
      const known = views.get(place);
      if (known?.length === length) return known;
      const part = Object.assign(memory.subarray(place, place + length), { address: 8 * place });
      views.set(place, part);
      return part;
    };
    const runtime: Runtime = { memory, exports, view, scriptsOf, calls: {} };
    return runtime;
  }

  release(runtime: Runtime): void {
    runtime.host = undefined;
    runtime.calls = {};
    if (this.idle.length < MOST_IDLE) this.idle.push(runtime);
  }
}
