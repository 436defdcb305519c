/** Calls a block's own TypeScript function from the compiled code. */
import type { Foreign } from '../../compiler/algebra.js';
import { Signal, toNumbers } from '../../language/signal.js';
import { describeShape, sizeOf } from '../../language/value.js';

/** The cube root of the precision balances rounding against a central difference's own error. */
const RELATIVE_STEP = Math.cbrt(Number.EPSILON);

export class ForeignCaller {
  /** What the last call threw. A trial stage may have strayed, so that alone ends no run. */
  error?: { cause: unknown };
  private readonly count: number;

  constructor(
    private readonly foreign: Foreign,
    private readonly memory: Float64Array,
  ) {
    this.count = foreign.shapes.reduce((total, shape) => total + sizeOf(shape), 0);
  }

  call(args: number, results: number): void {
    this.memory.set(this.evaluate(this.memory.subarray(args, args + this.count)), results);
  }

  /** The arguments are followed by their tangents. */
  differentiate(args: number, results: number): void {
    const { memory, count } = this;
    const point = memory.subarray(args, args + count);
    const direction = memory.subarray(args + count, args + 2 * count);
    memory.set(this.slopeAlong(point, direction), results);
  }

  slopeAlong(point: Float64Array, direction: Float64Array): Float64Array {
    const step = direction.reduce(
      (least, rate, i) =>
        Math.min(least, (RELATIVE_STEP * Math.max(Math.abs(point[i]), 1e-3)) / Math.abs(rate)),
      Infinity,
    );
    if (step === Infinity) return new Float64Array(sizeOf(this.foreign.shape));
    const [ahead, behind] = [step, -step].map((h) =>
      this.evaluate(point.map((value, i) => value + h * direction[i])),
    );
    return ahead.map((value, i) => (value - behind[i]) / (2 * step));
  }

  evaluate(values: Float64Array): Float64Array {
    const { name, shapes, shape, evaluate } = this.foreign;
    let offset = 0;
    this.error = undefined;
    try {
      const returned = evaluate(
        ...shapes.map((each) => new Signal(each, values.slice(offset, (offset += sizeOf(each))))),
      );
      const numbers = returned === undefined ? undefined : toNumbers(returned);
      if (numbers?.data.length === sizeOf(shape)) return numbers.data;
      throw new Error(
        `the result of ${name} ${describeShape(shape)}, ` +
          `but what it returned ${numbers ? describeShape(numbers) : 'is nothing'}`,
      );
    } catch (cause) {
      this.error = { cause };
      return new Float64Array(sizeOf(shape)).fill(NaN);
    }
  }
}
