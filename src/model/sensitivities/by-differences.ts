/** Derivatives from whole runs on either side of a parameter's value. */
import { DiagramError } from '../../diagram/faults.js';
import type { Unknown } from '../../diagram/unknowns.js';
import { isFixedStep } from '../../solvers/index.js';
import type { Build } from '../build.js';
import type { Result } from '../result.js';
import type { Runs } from '../runs.js';

/** With runs this tight, steps of this share leave five or six digits. */
const TIGHT = { rtol: 1e-10, step: 2 ** -13 };
/** Of a parameter that is zero. */
const STEP_FROM_ZERO = 2 ** -20;
/** Slopes on the two sides that differ by this share have a jump or a corner between them. */
const BROKEN = 0.5;

export function tightened(build: Build): Build {
  const { simulation } = build;
  if (isFixedStep(simulation.solver) || simulation.rtol <= TIGHT.rtol) return build;
  const atol = (simulation.atol * TIGHT.rtol) / simulation.rtol;
  return { ...build, simulation: { ...simulation, rtol: TIGHT.rtol, atol } };
}

export interface Side {
  readonly offset: number;
  readonly result: Result;
}

/** Yields the builds to run beside a value, and gives those that came to their end. */
export function* sidesOf(
  { value }: Unknown,
  buildAt: (value: number) => Build,
  typical = 0,
): Runs<Side[]> {
  const step = TIGHT.step * Math.max(Math.abs(value), typical) || STEP_FROM_ZERO;
  const sides: Side[] = [];
  // At a bound, both lie on the side that is allowed.
  for (const steps of [1, -1, 2, -2]) {
    if (sides.length === 2 || (steps === 2 && sides[0]?.offset < 0)) continue;
    try {
      const result = yield tightened(buildAt(value + steps * step));
      if (!result.failure) sides.push({ offset: value + steps * step - value, result });
    } catch (error) {
      if (!(error instanceof DiagramError)) throw error;
    }
  }
  return sides;
}

/**
 * The slope of each of some numbers. Where one jumps on a side, as a row does when a step passes
 * it, the other side counts.
 */
export function slopesOf(
  here: Result,
  sides: readonly Side[],
  numbersIn: (result: Result) => ArrayLike<number> | undefined,
): Float64Array {
  const now = Float64Array.from(numbersIn(here) ?? []);
  if (sides.length < 2) return now.fill(NaN);
  const [p, q] = sides.map(({ offset }) => offset);
  const [a, b] = sides.map(({ result }) => numbersIn(result) ?? []);
  const slopesAt = (i: number) => [(a[i] - now[i]) / p, (b[i] - now[i]) / q];
  const gentler = now.map((_, i) => {
    const [first, second] = slopesAt(i);
    return Math.abs(first) < Math.abs(second) || Number.isNaN(second) ? first : second;
  });
  const size = gentler.reduce((most, slope) => Math.max(most, Math.abs(slope) || 0), 0);
  return now.map((_, i) => {
    const [first, second] = slopesAt(i);
    const isSmooth = Math.abs(first - second) <= BROKEN * Math.max(Math.abs(gentler[i]), size / 10);
    return isSmooth ? (first * q - second * p) / (q - p) : gentler[i];
  });
}
