/** LabVIEW may count each segment's times from zero, and then says above it when it began. */
import { textAt, type Row } from '../table.js';
import { secondsSince } from './stamps.js';

function beginningOf(titles: readonly Row[]): string {
  const valueOf = (key: string) => titles.findLast(({ cells }) => cells[0] === key)?.cells[1];
  return `${valueOf('Date')} ${valueOf('Time')}`;
}

/** Gives `read` with each such segment moved to where it began. `titles` are the first one's. */
export function acrossSegments(titles: readonly Row[], read: (row: Row) => number) {
  const sinceFirst = secondsSince(beginningOf(titles), 'ymd');
  if (!titles.some((row) => textAt(row, 0) === '***End_of_Header***')) return read;
  let first: number | undefined;
  let shift = 0;
  return (row: Row) => {
    const time = read(row);
    if (row.titles && time === first) shift = sinceFirst(beginningOf(row.titles)) || shift;
    first ??= time;
    return time + shift;
  };
}
