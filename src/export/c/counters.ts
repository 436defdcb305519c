/** A device's time and its slower clocks, which count whole ticks. */
import { literalOf } from '../../compiler/c/expressions.js';
import { Grid } from '../../solvers/time.js';
import type { Source } from './source.js';
import type { Storage } from './storage.js';

/**
 * The lines that tell the time and what is due, and those that count a step once it has succeeded.
 * `ticks` is the counter of the time, if the code reads that.
 */
export function countersOf(source: Source, storage: Storage, period: number, ticks?: string) {
  const [reading, counting]: string[][] = [[], []];
  if (ticks) {
    const cells = new Float64Array(6);
    new Grid(0, period).write(cells, 0, 0);
    const [spacing, unit] = [cells[3], cells[4]].map((value) => literalOf(value, source.precision));
    reading.push(`${storage.work.path}t = (real)${ticks} * ${spacing} / ${unit};`);
    counting.push(`${ticks}++;`);
  }
  const waits = storage.last.struct('wait', { note: 'The ticks until each clock is due.' });
  [...storage.clocks.values()].forEach(({ due, ...timing }, i) => {
    const [every, first] = [timing.period, timing.offset].map((each) => Math.round(each / period));
    if (every === 1 && first === 0) return void reading.push(`${due.name} = 1;`);
    const wait = waits.add(Math.max(every, first) < 2 ** 31 ? 'long' : 'long long', `clock_${i}`);
    if (first > 0) storage.starts.push(`${wait} = ${first};`);
    reading.push(`${due.name} = ${wait} == 0;`);
    counting.push(`${wait} = (${due.name} ? ${every} : ${wait}) - 1;`);
  });
  return { reading, counting };
}
