/** Refuses times that may not be in seconds: the model may be in their unit, or it may not. */
import { columnsNamed } from '../headings.js';
import { textAt, type Table } from '../table.js';
import { timeUnitOf } from './units.js';

/** An oscilloscope numbers its samples, and gives their interval beside its units. */
function refuseSequence({ heads, times: [column], faultAt }: Table): void {
  const at = heads.findIndex((row) => /^sequence$/i.test(textAt(row, column)));
  if (at < 1) return;
  const [place] = columnsNamed(heads[at - 1].cells.map(String), 'increment');
  const increment = Number(textAt(heads[at], place));
  if (!(increment > 0) || increment === 1) return;
  const advice = `Set "timeScale" to the increment, ${increment}.`;
  throw faultAt(heads[at].line, `the times are the numbers of the samples. ${advice}`);
}

export function refuseHeadedUnit(table: Table): void {
  refuseSequence(table);
  for (const row of table.heads) {
    const found = timeUnitOf(textAt(row, table.times[0]));
    if (!found || found.seconds === 1) continue;
    const advice = `Set "timeScale" to ${found.seconds} for seconds, or to 1 to keep that unit.`;
    throw table.faultAt(row.line, `the times are in ${found.unit}. ${advice}`);
  }
}

/** The years 2000 to 2100, as a spreadsheet counts days. */
const SERIAL_DAYS = { from: 36526, to: 73051 };
/** The years 1973 to 2100, in Unix seconds. */
const UNIX = { from: 1e8, to: 4.1e9 };
const UNIX_UNITS = { milliseconds: 1e-3, microseconds: 1e-6, nanoseconds: 1e-9 };

const isNearWhole = (value: number) => Math.abs(value - Math.round(value)) < 1e-3;

/** Days come in steps of an hour or less, or are round only once they are turned into seconds. */
function areSerialDays(times: Float64Array): boolean {
  const [from, to] = [times[0], times[times.length - 1]];
  if (from < SERIAL_DAYS.from || to >= SERIAL_DAYS.to) return false;
  if ((to - from) / (times.length - 1) < 0.05) return true;
  return times.every((t) => isNearWhole(t * 86400)) && !times.every((t) => isNearWhole(t * 1000));
}

/** Refuses times whose size gives them away as dates. `line` is that of the first. */
export function refuseDates(table: Table, line: number, origin: number, times: Float64Array): void {
  const from = origin + times[0];
  if (areSerialDays(times) || table.mayCountDays?.(table.times[0], from)) {
    const advice = 'Set "timeScale" to 86400 if they are, or else to 1.';
    throw table.faultAt(
      table.heads[0]?.line ?? line,
      `the times may be a count of days. ${advice}`,
    );
  }
  if (from < UNIX.from * 1000) return;
  const unix = Object.entries(UNIX_UNITS).find(
    ([, scale]) => from * scale >= UNIX.from && from * scale < UNIX.to,
  );
  const message = unix
    ? `the times look like Unix ${unix[0]}. Set "timeScale" to ${unix[1]}`
    : 'the times are too large to be seconds. Set "timeScale" to the length of their unit';
  throw table.faultAt(line, `${message}, and "start" to 0.`);
}
