/** Turns lists of nodes into WebAssembly routines. */
import type { Graph } from '../graph.js';
import { HOST_CALLS, Op, type Call, type Factor } from '../ops.js';
import { needed } from '../traverse.js';
import { Bytes, F64 } from './bytes.js';
import { combineKernel, dotKernel, productKernel } from './kernels.js';
import { encodeModule, type WasmFunction } from './module.js';
import {
  emitOperation,
  IMPORT_INDEX,
  IMPORTS,
  isLoaded,
  OUT,
  ROUTINE,
  STATE_SEEDS,
  STATES,
  TIME,
  TIME_SEED,
} from './operations.js';

/** Optimising time grows faster than a function's length, so long routines are cut up. */
const CHUNK = 1500;

const [DOT, PRODUCT] = [IMPORTS.size, IMPORTS.size + 1];

export interface Routine {
  readonly name: string;
  readonly roots: readonly number[];
  /** Whether the hold routine must have run since a held value last changed. */
  readonly readsHoisted?: boolean;
}

/** Compute a node, or store one: at a position in `out`, or at a place in memory. */
type Step = { node: number; position?: number; place?: number };

const isStore = ({ position, place }: Step) => position !== undefined || place !== undefined;

export class Emitter {
  private readonly functions: WasmFunction[] = [
    dotKernel(),
    productKernel(DOT),
    ...[1, 2, 3, 4, 5, 6].map(combineKernel),
  ];
  /** Enough memory for a vector of results from every routine. */
  outputRoom = 0;
  /** Where latches, hoisted nodes, and the results and then arguments of calls are kept. */
  readonly places = new Map<number, number>();
  private readonly hoisted = new Set<number>();

  constructor(private readonly graph: Graph) {}

  placeOf(node: number): number {
    const { graph } = this;
    let place = this.places.get(node);
    if (place === undefined) {
      const count =
        graph.op[node] === Op.call ? graph.calls[graph.a[node]].size + graph.arity(node) : 1;
      this.places.set(node, (place = graph.layout.reserve(count)));
    }
    return place;
  }

  /** A routine that computes its roots from scratch. */
  routine(roots: readonly number[]): Routine {
    return this.emit(roots, (node) => isLoaded(this.graph, node), false);
  }

  /** A routine for use between instants. It reads what stands still from the hold routine. */
  movingRoutine(roots: readonly number[]): Routine {
    const isLeaf = (node: number) => {
      if (isLoaded(this.graph, node)) return true;
      if (this.graph.moves(node)) return false;
      this.hoisted.add(node);
      return true;
    };
    return { ...this.emit(roots, isLeaf, false), readsHoisted: true };
  }

  /** Must come last: it computes what the moving routines left to it. */
  holdRoutine(): Routine {
    return this.emit([...this.hoisted], (node) => isLoaded(this.graph, node), true);
  }

  encode(): Uint8Array<ArrayBuffer> {
    return encodeModule(IMPORTS, this.functions);
  }

  private emit(
    roots: readonly number[],
    isLeaf: (node: number) => boolean,
    toOwnPlaces: boolean,
  ): Routine {
    const stores = new Map<number, Step[]>();
    roots.forEach((node, position) => {
      const list = stores.get(node) ?? [];
      list.push(toOwnPlaces ? { node, place: this.placeOf(node) } : { node, position });
      stores.set(node, list);
    });
    const steps: Step[] = [];
    for (const node of needed(this.graph, roots, isLeaf)) {
      if (!isLeaf(node) && this.graph.op[node] !== Op.result) this.addSteps(node, steps);
      for (const store of stores.get(node) ?? []) steps.push(store);
    }

    const chunks: Step[][] = [];
    for (let from = 0; from === 0 || from < steps.length; from += CHUNK)
      chunks.push(steps.slice(from, from + CHUNK));
    const spills = this.spillsOf(chunks);
    const first = IMPORTS.size + this.functions.length;
    for (const chunk of chunks) this.functions.push(this.chunkFunction(chunk, spills, isLeaf));
    if (chunks.length > 1) {
      const code = new Bytes();
      chunks.forEach((_, index) => {
        ROUTINE.params.forEach((_, param) => code.get(param));
        code.call(first + index);
      });
      this.functions.push({ ...ROUTINE, locals: [], code });
    }
    const name = `r${this.functions.length}`;
    this.functions[this.functions.length - 1].exportAs = name;
    this.outputRoom += roots.length + 2;
    return { name, roots };
  }

  /** A call may have more arguments than fit in one function, so each is a step of its own. */
  private addSteps(node: number, steps: Step[]): void {
    if (this.graph.op[node] === Op.call) {
      const { args, size } = this.graph.calls[this.graph.a[node]];
      const first = this.placeOf(node) + size;
      args.forEach((arg, i) => steps.push({ node: arg, place: first + i }));
    }
    steps.push({ node });
  }

  /** Places in memory for the nodes that one chunk computes and a later one reads. */
  private spillsOf(chunks: readonly Step[][]): Map<number, number> {
    const { graph } = this;
    const spills = new Map<number, number>();
    if (chunks.length === 1) return spills;
    const homes = new Int32Array(graph.size).fill(chunks.length);
    chunks.forEach((chunk, index) => {
      const read = (node: number) => {
        if (homes[node] < index && !spills.has(node)) spills.set(node, graph.layout.reserve(1));
      };
      for (const step of chunk) {
        const { node } = step;
        if (isStore(step)) read(node);
        if (isStore(step) || graph.op[node] === Op.call) continue;
        for (let i = 0; i < graph.arity(node); i++) read(graph.operand(node, i));
        homes[node] = index;
      }
    });
    return spills;
  }

  private chunkFunction(
    steps: Step[],
    spills: Map<number, number>,
    isLeaf: (node: number) => boolean,
  ): WasmFunction {
    const code = new Bytes();
    const locals = new Map<number, number>();
    const push = (node: number) => {
      const local = locals.get(node);
      if (local !== undefined) code.get(local);
      else if (isLeaf(node)) this.pushLeaf(code, node);
      else
        code.i32(0).load(spills.get(node) ?? this.placeOf(this.graph.a[node]) + this.graph.b[node]);
    };
    for (const { node, position, place } of steps) {
      const target = place ?? position;
      if (target !== undefined) {
        if (place === undefined) code.get(OUT);
        else code.i32(0);
        push(node);
        code.store(target);
      } else if (this.graph.op[node] === Op.call) {
        this.emitCall(code, node, this.graph.calls[this.graph.a[node]]);
      } else {
        emitOperation(this.graph, code, node, push);
        const local = ROUTINE.params.length + locals.size;
        locals.set(node, local);
        code.set(local);
        if (spills.has(node)) code.i32(0).get(local).store(spills.get(node));
      }
    }
    return { ...ROUTINE, locals: [[locals.size, F64]], code };
  }

  private pushLeaf(code: Bytes, node: number): Bytes {
    const index = this.graph.a[node];
    switch (this.graph.op[node]) {
      case Op.literal:
        return code.f64(this.graph.literals[index]);
      case Op.time:
        return code.get(TIME);
      case Op.timeSeed:
        return code.get(TIME_SEED);
      case Op.state:
        return code.get(STATES).load(index);
      case Op.stateSeed:
        return code.get(STATE_SEEDS).load(index);
      case Op.slot:
        return code.i32(0).load(index);
      default:
        return code.i32(0).load(this.placeOf(node));
    }
  }

  private emitCall(code: Bytes, node: number, call: Call): void {
    const results = this.placeOf(node);
    let args = results + call.size;
    if (call.kind !== 'product') {
      code
        .i32(HOST_CALLS.indexOf(call.kind))
        .i32(call.index)
        .i32(args)
        .i32(results)
        .call(IMPORT_INDEX.host);
      return;
    }
    const pushSpan = (factor: Factor, runs: number) => {
      const start = 'table' in factor ? factor.table : args;
      if ('count' in factor) args += factor.count;
      code.i32(8 * start).i32(8 * (start + runs * call.inner));
    };
    pushSpan(call.left, call.rows);
    pushSpan(call.right, call.size / call.rows);
    code
      .i32(8 * call.inner)
      .i32(8 * results)
      .call(PRODUCT);
  }
}
