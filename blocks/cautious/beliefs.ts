/** What is believed of a plant before its data speak. Spreads are shares of the reference. */
import type { AbstractMatrix } from 'ml-matrix';
import type { Belief } from './posterior.js';

const SPREAD = {
  load: 1.5,
  /** Of the two terms for the actuator, for an input of the size that the plant answers to. */
  lag: [2.5, 1.5],
  input: 10,
  /** Of how the loop does under some gains: if they are known to work, and if not. */
  working: 1,
  unknown: 2,
  /** A change of the plant may have turned the effect of an input round. */
  changed: 10,
};

export interface Scales {
  /** The expected size of each state, and the level of each reference. */
  readonly states: readonly number[];
  readonly levels: readonly number[];
  /** For each input, about the size that makes up for one level of the reference. */
  readonly inputs: readonly number[];
  /** The size of the data, as a share of the reference. */
  readonly size: number;
}

/** For regressors as `smooth-filter` gives them, about the gains K = [Kx; Kr]. */
export function beliefsOf(
  Bm: AbstractMatrix,
  K: AbstractMatrix,
  standing: 'working' | 'unknown' | 'changed',
  { states, levels, inputs, size }: Scales,
): Belief[] {
  const [n, d] = [Bm.rows, Bm.columns];
  const [x, u] = [1 + 2 * d, 1 + 2 * d + n];
  const zeros = new Array<number>(u + d).fill(0);
  const alone = (index: number, value: number) => zeros.with(index, value);
  const controlled = (row: number, value: number) => [
    ...alone(x + row, value).slice(0, u),
    ...K.getRow(row).map((gain) => gain * value),
  ];
  const loose = SPREAD[standing === 'working' ? 'working' : 'unknown'];
  return [
    { regressor: alone(0, 1), spread: SPREAD.load * Math.max(1, size) },
    ...inputs.flatMap((input, j) => [
      ...SPREAD.lag.map((spread, order) => ({
        regressor: alone(1 + order * d + j, input),
        spread,
      })),
      { regressor: alone(u + j, input), spread: SPREAD.input },
    ]),
    ...states.map((state, i) => ({ regressor: controlled(i, state), spread: loose })),
    ...levels.map((level, j) => ({
      regressor: controlled(n + j, level),
      value: Bm.getColumn(j).map((entry) => entry * level),
      spread: SPREAD[standing],
    })),
  ];
}
