/** The functions by which a metric reads the margins of a loop, as it is at the end of the run. */
import { orReason, Withheld } from '../../language/errors.js';
import type { Tap } from '../../compiler/plan.js';
import { messageOf } from '../../language/wording.js';
import { NO_GOAL } from '../../linearization/equilibrium.js';
import { linearized, type Linearized } from '../../linearization/linearized.js';
import { delayMarginOf, loopGainOf, marginsAt } from '../../linearization/loop-gain.js';
import { Point, sourcesOf } from '../../linearization/point.js';
import { trim } from '../../linearization/trim.js';
import { checkPaths, judged } from '../../linearization/verdict.js';
import type { Margins } from '../../lti/margins.js';
import { Failure } from '../../scheduler/failure.js';
import type { Run } from '../../scheduler/run.js';

interface StableLoop {
  margins(): Margins;
  delay(): number;
}

/** A loop that is not stable has no margin at all, so that it meets no condition on one. */
export const MARGIN_READINGS = new Map<string, [unstable: number, (loop: StableLoop) => number]>([
  ['isStable', [0, () => 1]],
  ['gainMargin', [1, (loop) => loop.margins().upperGain]],
  ['lowerGainMargin', [1, (loop) => loop.margins().lowerGain]],
  ['phaseMargin', [0, (loop) => Math.abs(loop.margins().phase)]],
  ['delayMargin', [0, (loop) => loop.delay()]],
  ['diskMargin', [0, (loop) => loop.margins().disk.size]],
  ['peakSensitivity', [Infinity, (loop) => loop.margins().peakSensitivity]],
]);

function once<T>(work: () => T): () => T {
  let kept: { value: T } | undefined;
  return () => (kept ??= { value: work() }).value;
}

/** A run may end on a limit, in a swing or in noise. The loop is then judged where it would rest. */
function seenAt(point: Point): Linearized {
  const seen = () => {
    const linear = linearized(point, true);
    checkPaths(linear);
    return linear;
  };
  const atEnd = orReason(seen);
  if (typeof atEnd !== 'string') return atEnd;
  try {
    trim(point, NO_GOAL);
  } catch (error) {
    throw error instanceof Failure ? new Withheld(atEnd) : error;
  }
  return seen();
}

/** Undefined if it is not stable. */
function loopAt(run: Run, tap: Tap): StableLoop | undefined {
  if (!run.hasBegun || !run.x.every(Number.isFinite)) throw new Withheld('the run has no state');
  const linear = seenAt(new Point(run, { taps: [tap], outputs: sourcesOf([tap]) }));
  if (judged(linear).verdict !== 'stable') return undefined;
  const gain = once(() => loopGainOf(linear.network));
  const margins = once(() => marginsAt(gain().system, gain().ticks, true));
  const delay = once(() => delayMarginOf(linear.network, gain(), margins().delay));
  return { margins, delay };
}

/**
 * Gives a function that reads a margin by its name. The run's memory is gone soon after its end.
 */
export function followMargins(run: Run, tap: Tap): (name: string) => number {
  // It also runs in a subscriber, from which nothing may be thrown.
  const orError = <T>(work: () => T) => {
    try {
      return work();
    } catch (error) {
      return error as Error;
    }
  };
  let last: { t: number; changes: number; loop: StableLoop | Error | undefined } | undefined;
  const look = () => {
    const { t, machine } = run;
    if (last?.t === t && last.changes === machine.changes) return;
    last = { t, changes: machine.changes, loop: orError(() => loopAt(run, tap)) };
  };
  run.outlet.rowBatches.subscribe({ complete: look });
  return (name) => {
    if (!run.isOver) look();
    const [ifUnstable, read] = MARGIN_READINGS.get(name) ?? [NaN, () => NaN];
    const loop = last?.loop;
    const value = loop instanceof Error ? loop : loop ? orError(() => read(loop)) : ifUnstable;
    if (!(value instanceof Error)) return value;
    if (run.isOver)
      run.journal.warn('', `the loop at ${tap.name} has no margins, as ${messageOf(value)}`);
    return NaN;
  };
}
