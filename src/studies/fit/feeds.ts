/** The equations by which the columns of a log drive an input of the diagram. */
import type { Feed } from '../../diagram/overrides.js';
import { fromSample, scalar } from '../../language/value.js';

/** An input that changes more often than this is quicker on a clock, if its rows keep one. */
const FEW_CHANGES = 20;

/** The time between rows, if it is the same throughout. */
function periodOf(times: Float64Array): number | undefined {
  const period = (times[times.length - 1] - times[0]) / (times.length - 1);
  const slack =
    8 * Number.EPSILON * Math.max(Math.abs(times[0]), Math.abs(times[times.length - 1]));
  return times.every((t, row) => Math.abs(t - times[0] - row * period) <= slack)
    ? period
    : undefined;
}

/** The rows that say something: those with a value, and where it is held, a new one. */
function knotsOf(column: Float64Array, isHeld: boolean): number[] {
  const rows = [...column.keys()].filter((row) => !Number.isNaN(column[row]));
  return rows.filter((row, i) => !isHeld || i === 0 || column[row] !== column[rows[i - 1]]);
}

function clocked(period: number, columns: readonly Float64Array[]): Feed {
  const filled = (column: Float64Array) => {
    let last = column.find((value) => !Number.isNaN(value)) as number;
    return fromSample(column.map((value) => (Number.isNaN(value) ? last : (last = value))));
  };
  return {
    equations: {
      period: 'period',
      states: { row: 0 },
      updates: { row: 'row + 1' },
      outputs: { y: `[${columns.map((_, i) => `values${i}[row]`).join('; ')}]` },
    },
    constants: {
      period: scalar(period),
      ...Object.fromEntries(columns.map((column, i) => [`values${i}`, filled(column)])),
    },
  };
}

/** `columns` are the elements of the input. A gap is bridged, as if its row were not there. */
export function feedOf(
  times: Float64Array,
  columns: readonly Float64Array[],
  isHeld: boolean,
): Feed {
  const knots = columns.map((column) => knotsOf(column, isHeld));
  const period = isHeld && knots.some(({ length }) => length > FEW_CHANGES) && periodOf(times);
  if (period) return clocked(period, columns);
  const constants = knots.flatMap((rows, i) => {
    const [at, values] = [times, columns[i]].map((all) => rows.map((row) => all[row]));
    const slopes = at.map((t, k) =>
      at[k + 1] > t ? (values[k + 1] - values[k]) / (at[k + 1] - t) : 0,
    );
    return Object.entries({ times: at, values, slopes }).map(([name, list]) => [
      `${name}${i}`,
      fromSample(list),
    ]);
  });
  const elements = columns.map((_, i) => {
    const row = `interval(times${i}, t)`;
    const rise = `(${row} < 0 ? 0 : slopes${i}[${row}]*(t - times${i}[${row}]))`;
    return `values${i}[${row}]${isHeld ? '' : ` + ${rise}`}`;
  });
  return {
    equations: { outputs: { y: `[${elements.join('; ')}]` } },
    constants: Object.fromEntries(constants),
  };
}
