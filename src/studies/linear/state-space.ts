/** The matrices that a user holds, and the systems that they stand for. */
import { innerOf, outputsOf, picked, range, type System } from '../../lti/system.js';

export interface Matrices {
  A: number[][];
  B: number[][];
  C: number[][];
  D: number[][];
}

export interface StateSpace extends Matrices {
  /** In seconds. If it has one, A and B give the next state and not its slope. */
  period?: number | null;
  /**
   * Where delays are approximated, or take many states, the system with those kept apart, which
   * then counts. Each of its last outputs goes back to one of its last inputs, through one of
   * `delays`, in seconds.
   */
  exact?: Matrices & { delays: number[] };
}

/** The ends of any delays come last. */
export function matricesOf(system: System): Matrices {
  const { matrix, states, delays, inputs } = system;
  const [x, ends] = [range(states), range(delays.length, states)];
  const u = [...range(inputs, innerOf(system)), ...ends];
  const y = [...range(outputsOf(system), innerOf(system)), ...ends];
  const part = (rows: number[], columns: number[]) => picked(matrix, rows, columns);
  return { A: part(x, x), B: part(x, u), C: part(y, x), D: part(y, u) };
}

export function systemOf(model: StateSpace): System {
  const { A, B, C, D, delays = [] }: Matrices & { delays?: number[] } = model.exact ?? model;
  const [states, width] = [A.length, (D[0] ?? B[0] ?? []).length];
  const whole = [
    ...A.map((row, i) => [...row, ...B[i]]),
    ...D.map((row, i) => [...(C[i] ?? []), ...row]),
  ];
  if (!whole.every((row) => row.length === states + width && row.every(Number.isFinite)))
    throw new RangeError('A, B, C and D must be finite, and their sizes must fit each other');
  const order = (count: number) => [
    ...range(states),
    ...range(delays.length, states + count - delays.length),
    ...range(count - delays.length, states),
  ];
  const matrix = picked(whole, order(D.length), order(width));
  return { matrix, states, delays, inputs: width - delays.length, period: model.period ?? null };
}
