import type { Log } from '../../src/block-api.js';

function bridge({ times, values }: Log, column: number, isLinear: boolean): void {
  const at = (row: number) => row * (values.length / times.length) + column;
  let known = -1;
  for (let row = 0; row < times.length; row++) {
    const next = values[at(row)];
    if (Number.isNaN(next)) continue;
    const from = known < 0 ? next : values[at(known)];
    const span = times[row] - times[Math.max(known, 0)];
    const slope = isLinear && span > 0 ? (next - from) / span : 0;
    for (let gap = known + 1; gap < row; gap++) {
      values[at(gap)] = from + slope * (times[gap] - times[Math.max(known, 0)]);
    }
    known = row;
  }
  for (let gap = known + 1; gap < times.length; gap++) values[at(gap)] = values[at(known)];
}

/** Fills each column's gaps in place, as if those rows were not there. */
export function bridgeGaps(log: Log, isLinear: boolean): void {
  const width = log.values.length / log.times.length;
  for (let column = 0; column < width; column++) bridge(log, column, isLinear);
}
