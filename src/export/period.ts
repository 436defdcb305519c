/** The period of exported C, where none is given. */
import { needed } from '../compiler/traverse.js';
import { listsOf } from '../compiler/plan.js';
import { errorAt } from '../diagram/faults.js';
import { flatten } from '../diagram/flatten.js';
import { plainPlanOf } from './lowering.js';
import { blockAt, flagAt, type Subject } from './subject.js';

const MOST_PARTS = 1000;

/** Its own sample period, or if it has only clocks, the longest on which they all fall. */
export function periodOf(subject: Subject): number {
  const { diagram, registry, changes, path } = subject;
  const { samplePeriod } = blockAt(flatten(diagram, registry, changes).root, path);
  if (samplePeriod) return samplePeriod;
  const plan = plainPlanOf(subject);
  const timings = [
    ...plan.clocks,
    ...plan.streams.flatMap(({ on }) => (typeof on === 'string' ? [] : on)),
  ];
  const times = timings
    .flatMap(({ period, offset }) => [period, offset])
    .filter((time) => time > 0);
  const isContinuous = plan.x0.length + plan.delays.length > 0;
  const readsTime = needed(plan.graph, listsOf(plan).flat(), () => false).includes(plan.graph.time);
  // Without time or a clock, any period gives the same code.
  if (!isContinuous && !readsTime && times.length === 0) return 1;
  for (let parts = 1; parts <= MOST_PARTS && !isContinuous && times.length > 0; parts++) {
    const period = Number((Math.min(...times) / parts).toPrecision(15));
    if (
      times.every(
        (time) => Math.abs(time / period - Math.round(time / period)) < 1e-9 * (time / period),
      )
    )
      return period;
  }
  const cause = isContinuous
    ? 'has continuous states or delays'
    : 'has no clock that all else falls on';
  throw errorAt(
    flagAt('--period'),
    `${path || 'the diagram'} ${cause}. Give the time between steps, as in --period 0.001.`,
  );
}
