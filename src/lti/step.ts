/** The response of one path to a unit step. */
import { Matrix } from 'ml-matrix';
import { dot } from '../linear-algebra/entries.js';
import { discretised } from '../linear-algebra/systems.js';
import { roughly } from './finite.js';
import { innerOf, picked, range, type System } from './system.js';

/** A delay in continuous time is read between the points of a grid, of about so many. */
const STEPS = { least: 2000, most: 100_000, perDelay: 40 };

/** The rows that give the states a step later, if all else is held over the step. */
function heldOver({ matrix, states, delays }: System, step: number): number[][] {
  if (states === 0) return [];
  const part = (columns: number[]) => new Matrix(picked(matrix, range(states), columns));
  return discretised(part(range(states)), part(range(delays.length + 1, states)), step).to2DArray();
}

/**
 * At `count` + 1 times that lie `spacing` apart, which in a sampled path is a number of periods.
 */
export function stepResponseOf(given: System, spacing: number, count: number): number[] {
  const shortest = Math.min(...given.delays);
  const wanted = Math.max(STEPS.least / count, (STEPS.perDelay * spacing) / shortest);
  const substeps =
    given.period === null
      ? Math.ceil(given.delays.length > 0 ? Math.min(wanted, STEPS.most / count) : 1)
      : Math.round(spacing / given.period);
  const step = spacing / substeps;
  const path = shortest < 0.99 * step ? roughly(given, 12) : given;
  const { matrix, states, delays, period } = path;
  const advance = period === null ? heldOver(path, step) : matrix.slice(0, states);
  const pasts = delays.map((): number[] => []);
  /** The mean over a `width` of steps round `now`, in which the step itself may just arrive. */
  const delayed = (now: number, width = 0) =>
    delays.map((delay, i) => {
      const place = now - delay / step + 1e-9;
      const arrived = Math.min(Math.max(place / width + 0.5, 0), 1);
      const index = Math.max(Math.floor(place), 0);
      const [before = 0, after = before] = [pasts[i][index], pasts[i][index + 1]];
      return arrived * (period === null ? before + (place - index) * (after - before) : before);
    });

  const values: number[] = [];
  let x = range(states).map(() => 0);
  for (let now = 0; now <= count * substeps; now++) {
    const point = [...x, ...delayed(now), 1];
    pasts.forEach((past, i) => past.push(dot(matrix[states + i], point)));
    if (now % substeps === 0) values.push(dot(matrix[innerOf(path)], point));
    const held = period === null ? [...x, ...delayed(now + 0.5, 1), 1] : point;
    x = advance.map((row) => dot(row, held));
  }
  return values;
}
