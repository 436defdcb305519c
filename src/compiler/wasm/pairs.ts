/** Makes the code of a loop that takes two turns at a time. */
import type { Layout } from '../layout.js';
import { ARITY, OP_NAMES } from '../ops.js';
import { Code, I32, Simd, V128, type Bytes } from './bytes.js';
import { COMPARISONS, emitFunction, IMPORT_INDEX } from './operations.js';

/** Doubles in memory, one for each turn. They count from the address in the local `base`, or 0. */
export interface Places {
  readonly base?: number;
  readonly indices: readonly number[];
}

/** Or else it leaves one double that serves every turn. */
export type Input = Places | (() => void);

export interface Loop {
  /** In postfix order: operations, and -1 for the next input. */
  readonly shape: readonly number[];
  readonly inputs: readonly Input[];
  readonly output: Places;
}

export class PairWriter {
  /** 8 times the count of pairs that are done. */
  private readonly counter: number;
  private readonly spare: number[];

  constructor(
    private readonly code: Bytes,
    private readonly layout: Layout,
    private readonly newLocal: (type: number) => number,
  ) {
    this.counter = newLocal(I32);
    this.spare = [V128, V128, V128].map((type) => newLocal(type));
  }

  write({ shape, inputs, output }: Loop): void {
    this.code.repeat(this.counter, 8, 4 * output.indices.length, () => {
      let next = 0;
      for (const op of shape) {
        if (op < 0) this.load(inputs[next++]);
        else this.operate(op);
      }
      this.store(output);
    });
  }

  private load(input: Input): void {
    const { code } = this;
    if (typeof input === 'function') {
      input();
      return void code.simd(Simd.splat);
    }
    const { isSideBySide, pushAddress } = this.addressing(input);
    if (isSideBySide) return void code.loadPair(pushAddress(0));
    const second = pushAddress(1);
    code.access(Simd.loadLow, pushAddress(0)).access(Simd.loadLane, second).byte(1);
  }

  private store(output: Places): void {
    const { code, spare } = this;
    const { isSideBySide, pushAddress } = this.addressing(output);
    code.set(spare[0]);
    for (const lane of isSideBySide ? [0] : [0, 1]) {
      const index = pushAddress(lane);
      code.get(spare[0]);
      if (isSideBySide) code.storePair(index);
      else code.access(Simd.storeLane, index).byte(lane);
    }
  }

  /** Even steps need no table. `pushAddress` gives how many doubles past that address it is. */
  private addressing({ base, indices }: Places) {
    const { code, counter } = this;
    const step = indices[1] - indices[0];
    const isEven = step > 0 && indices.every((index, i) => index === indices[0] + i * step);
    const addresses = isEven ? undefined : Int32Array.from(indices, (index) => 8 * index);
    const table =
      addresses && this.layout.reserve(indices.length / 2, new Float64Array(addresses.buffer));
    const pushAddress = (lane: number) => {
      code.get(counter);
      if (table === undefined) code.i32(2 * step).byte(Code.i32Multiply);
      else code.append([Code.i32Load, 2]).unsigned(8 * table + 4 * lane);
      if (base !== undefined) code.get(base).byte(Code.i32Add);
      return table === undefined ? indices[lane] : 0;
    };
    return { isSideBySide: isEven && step === 1, pushAddress };
  }

  private operate(op: number): void {
    const { code, spare } = this;
    const name = OP_NAMES[op];
    if (name === 'select') {
      // The instruction wants the condition last.
      code.set(spare[1]).set(spare[0]).f64(0).simd(Simd.splat).simd(Simd.unequal);
      code.set(spare[2]).get(spare[0]).get(spare[1]).get(spare[2]).simd(Simd.select);
    } else if (name in IMPORT_INDEX) {
      const operands = spare.slice(0, ARITY[op]);
      for (const local of [...operands].reverse()) code.set(local);
      for (const lane of [0, 1]) {
        for (const local of operands) code.get(local).simd(Simd.lane).byte(lane);
        emitFunction(code, name, this.newLocal);
        if (lane === 0) code.simd(Simd.splat);
        else code.simd(Simd.replaceLane).byte(lane);
      }
    } else {
      code.simd(Simd[name as keyof typeof Simd]);
      if (COMPARISONS.has(name)) code.f64(1).simd(Simd.splat).simd(Simd.and);
    }
  }
}
