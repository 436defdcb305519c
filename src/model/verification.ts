/** A second opinion: the same run, far more tightly and by another method, against the first. */
import type { Simulation } from '../diagram/simulation.js';
import { sizeOf, type Sample } from '../language/value.js';
import { isFixedStep } from '../solvers/index.js';
import type { Build } from './build.js';
import type {
  Differences,
  EventDifference,
  OutputDifference,
  Verification,
} from './differences.js';
import type { Result } from './result.js';
import type { Runs } from './runs.js';

const TIGHTER = 1e-4;
const RTOL = { loosest: 1e-9, tightest: 1e-13 };
/** A second run that is not this much tighter has errors like those of the first. */
const LEAST_GAIN = 50;

function methodsFor({ stats }: Result): Simulation['solver'][] {
  if (stats.solver === 'odex') return ['dopri5', 'esdirk'];
  return stats.jacobians > 0 ? ['esdirk', 'odex'] : ['odex', 'esdirk'];
}

/** A value that is missing in both runs is no difference. */
function gapOf(a: number, b: number): number {
  const gap = Object.is(a, b) ? 0 : Math.abs(a - b);
  return Number.isNaN(gap) ? Infinity : gap;
}

function outputDifference(first: Result, second: Result, name: string): OutputDifference {
  const [ours, theirs] = [first.signals[name], second.signals[name]];
  const width = sizeOf(first.shapes[name]);
  const found = { difference: 0, t: first.t[0], size: 0 };
  const compare = (row: number, other: number) => {
    for (let i = 0; i < width; i++) {
      const gap = gapOf(ours[row * width + i], theirs[other * width + i]);
      if (gap > found.difference) [found.difference, found.t] = [gap, first.t[row]];
      found.size = Math.max(found.size, Math.abs(theirs[other * width + i]) || 0);
    }
  };
  // An event may end the runs at different times. Only their last rows are then off the grid.
  for (let row = 0; row + 1 < Math.min(first.t.length, second.t.length); row++) compare(row, row);
  compare(first.t.length - 1, second.t.length - 1);
  return found;
}

function eventDifferences(runs: readonly Result[]): EventDifference[] {
  const groups = new Map<string, { block: string; name: string; times: number[][] }>();
  runs.forEach(({ events }, run) => {
    for (const { t, block, name } of events) {
      const group = groups.get(`${block} ${name}`) ?? { block, name, times: [[], []] };
      groups.set(`${block} ${name}`, group);
      group.times[run].push(t);
    }
  });
  return [...groups.values()].map(({ block, name, times: [ours, theirs] }) => ({
    block,
    name,
    counts: [ours.length, theirs.length],
    difference: Math.min(ours.length, theirs.length) ? largestGap(ours, theirs) : NaN,
  }));
}

function largestGap(a: Sample, b: Sample): number {
  const [ours, theirs] = [[a].flat(2), [b].flat(2)];
  return ours
    .slice(0, theirs.length)
    .reduce((most, v, i) => Math.max(most, gapOf(v, theirs[i])), 0);
}

function differencesOf(first: Result, second: Result, simulation: Simulation): Differences {
  const each = <T>(names: object, of: (name: string) => T) =>
    Object.fromEntries(Object.keys(names).map((name) => [name, of(name)]));
  const { solver, rtol, atol } = simulation;
  return {
    solver,
    rtol,
    atol,
    outputs: each(first.signals, (name) => outputDifference(first, second, name)),
    events: eventDifferences([first, second]),
    metrics: each(first.metrics, (name) => largestGap(first.metrics[name], second.metrics[name])),
  };
}

/** `leastState` is the size of a state that the first run's `atol` swamped. */
export function* verifying(build: Build, first: Result, leastState: number): Runs<Verification> {
  const own = build.simulation;
  const rtol = Math.max(Math.min(TIGHTER * own.rtol, RTOL.loosest), RTOL.tightest);
  if (LEAST_GAIN * rtol > own.rtol && !isFixedStep(own.solver))
    return { withheld: `simulation.rtol is ${own.rtol}, and rounding allows no far tighter run` };
  const atol = Math.min(TIGHTER * own.atol, rtol * leastState);
  const failures: string[] = [];
  for (const solver of methodsFor(first)) {
    const simulation = { ...own, solver, rtol, atol };
    const second = yield { ...build, simulation };
    if (!second.failure) return differencesOf(first, second, simulation);
    failures.push(`on ${solver}, ${second.failure}`);
  }
  return { withheld: `no tighter run came to its end: ${failures.join('; ')}` };
}
