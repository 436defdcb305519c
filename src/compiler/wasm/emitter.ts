/** Turns lists of nodes into WebAssembly routines. */
import type { Graph } from '../graph.js';
import { HOST_CALLS, Op, type Call, type Factor } from '../ops.js';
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
import { PairWriter, type Input, type Loop } from './pairs.js';
import type { Repeat } from './repetition.js';
import { isStore, stepsOf, type Step } from './schedule.js';

/** Optimising time grows faster than a function's length, so long routines are cut up. */
const CHUNK = 1500;
/** The parameters that hold the addresses of leaves. */
const BASES: Record<number, number> = { [Op.state]: STATES, [Op.stateSeed]: STATE_SEEDS };
const [DOT, PRODUCT] = [IMPORTS.size, IMPORTS.size + 1];

export interface Routine {
  readonly name: string;
  readonly roots: readonly number[];
  /** Whether the hold routine must have run since a held value last changed. */
  readonly readsHoisted?: boolean;
}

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
    const { graph } = this;
    const stores = roots.map((node, position) =>
      toOwnPlaces ? { node, place: this.placeOf(node) } : { node, position },
    );
    const argumentsOf = (call: number) => this.placeOf(call) + graph.calls[graph.a[call]].size;
    const chunks: Step[][] = [[]];
    let length = 0;
    for (const step of stepsOf(graph, stores, isLeaf, argumentsOf)) {
      if (length >= CHUNK) {
        chunks.push([]);
        length = 0;
      }
      length += 'shape' in step ? 2 * step.shape.length : 1;
      chunks[chunks.length - 1].push(step);
    }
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

  /** Places in memory for the nodes that a later chunk reads, or that a loop reads or gives. */
  private spillsOf(chunks: readonly Step[][]): Map<number, number> {
    const { graph } = this;
    const spills = new Map<number, number>();
    const homes = new Map<number, number>();
    const spill = (node: number) => spills.has(node) || spills.set(node, graph.layout.reserve(1));
    if (chunks.length === 1 && !chunks[0].some((step) => 'shape' in step)) return spills;
    chunks.forEach((chunk, index) => {
      const read = (node: number) => (homes.get(node) ?? index) < index && spill(node);
      for (const step of chunk) {
        if ('shape' in step) {
          for (const nodes of step.inputs)
            for (const node of nodes) if (homes.has(node)) spill(node);
          for (const turn of step.turns) if (!isStore(turn)) spill(turn.node);
        } else if (isStore(step)) {
          read(step.node);
        } else if (graph.op[step.node] !== Op.call) {
          for (let i = 0; i < graph.arity(step.node); i++) read(graph.operand(step.node, i));
          homes.set(step.node, index);
        }
      }
    });
    return spills;
  }

  private chunkFunction(
    steps: Step[],
    spills: Map<number, number>,
    isLeaf: (node: number) => boolean,
  ): WasmFunction {
    const { graph } = this;
    const code = new Bytes();
    const types = [...ROUTINE.params];
    const newLocal = (type: number) => types.push(type) - 1;
    const locals = new Map<number, number>();
    let pairs: PairWriter | undefined;
    const storedAt = (node: number) =>
      isLeaf(node)
        ? this.placeOf(node)
        : (spills.get(node) ?? this.placeOf(graph.a[node]) + graph.b[node]);
    const push = (node: number) => {
      const local = locals.get(node);
      if (local !== undefined) code.get(local);
      else this.pushStored(code, node, storedAt);
    };
    for (const step of steps) {
      if ('shape' in step) {
        (pairs ??= new PairWriter(code, graph.layout, newLocal)).write(
          this.loopOf(step, push, storedAt),
        );
      } else if (isStore(step)) {
        if (step.place === undefined) code.get(OUT);
        else code.i32(0);
        push(step.node);
        code.store(step.place ?? step.position);
      } else if (graph.op[step.node] === Op.call) {
        this.emitCall(code, step.node, graph.calls[graph.a[step.node]]);
      } else {
        emitOperation(graph, code, step.node, push, newLocal);
        const local = newLocal(F64);
        locals.set(step.node, local);
        code.set(local);
        if (spills.has(step.node)) code.i32(0).get(local).store(spills.get(step.node));
      }
    }
    return { ...ROUTINE, locals: types.slice(ROUTINE.params.length), code };
  }

  private loopOf(
    { turns, shape, inputs }: Repeat,
    push: (node: number) => void,
    storedAt: (node: number) => number,
  ): Loop {
    const { graph } = this;
    const indexOf = (node: number) => {
      const op = graph.op[node];
      if (op === Op.literal)
        return graph.layout.reserve(1, Float64Array.of(graph.known(node) ?? 0));
      return op === Op.slot || op in BASES ? graph.a[node] : storedAt(node);
    };
    const inputOf = (nodes: readonly number[]): Input =>
      nodes.every((node) => node === nodes[0])
        ? () => push(nodes[0])
        : { base: BASES[graph.op[nodes[0]]], indices: nodes.map(indexOf) };
    const output = {
      base: turns[0].position === undefined ? undefined : OUT,
      indices: turns.map(({ node, position, place }) => position ?? place ?? storedAt(node)),
    };
    return { shape, inputs: inputs.map(inputOf), output };
  }

  private pushStored(code: Bytes, node: number, storedAt: (node: number) => number): Bytes {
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
        return code.i32(0).load(storedAt(node));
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
