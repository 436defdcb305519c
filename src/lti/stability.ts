/** Whether a system is stable: from its poles, or with delays from Nyquist's count. */
import { orReason, Withheld } from '../language/errors.js';
import { angleOf, over, polar, times, wrapped, type Complex } from './complex.js';
import { FEW_REGISTERS, registersOf, roughly } from './finite.js';
import { gridFor, highestOf } from './grid.js';
import { hasStillPole, polesOf, verdictOfPole, worstOf, type Verdict } from './poles.js';
import { Response } from './response.js';
import { boundOf, directLoopOf, sizesOf, spectralRadius } from './small-gain.js';
import {
  blocksOf,
  innerOf,
  partOf,
  range,
  stateMatrixOf,
  totalDelay,
  undelayed,
  withoutDelays,
  type System,
} from './system.js';

/** Between two frequencies, the logarithm of the characteristic function may change this much. */
const LARGEST_CHANGE = 0.5;
/** A root that is nearer to the axis than this share of its frequency is on it. */
const FINEST = 1e-10;
const MOST_POINTS = 400_000;

const verdictOfPoles = (system: System) =>
  worstOf(
    polesOf(stateMatrixOf(system), system.period).map((pole) => verdictOfPole(pole, system.period)),
  );

/** Looks at a system from the ends of its delays, where they see the response H. */
export class DelayLoops {
  /** With the delays taken out. */
  readonly poles: Complex[];
  readonly grid: number[];
  private readonly response: Response;
  private readonly level: number;
  private readonly direct: number;

  constructor(private readonly system: System) {
    const inner = partOf(system, range(innerOf(system)), [], []);
    this.response = new Response(withoutDelays(inner));
    this.poles = polesOf(stateMatrixOf(system), system.period);
    const direct = spectralRadius(directLoopOf(system).map((row) => row.map(Math.abs)));
    this.direct = system.period === null ? direct : 0;
    this.level = direct < 1 ? Math.max(0.7, (1 + direct) / 2) : 0.7;
    this.grid = gridFor(system, this.poles, 2);
    // High gain carries the loops far past the corners.
    for (let last = this.grid[this.grid.length - 1]; system.period === null && direct < 1;) {
      if (this.quietAngle(last) !== undefined || last > 1e100) break;
      this.grid.push((last *= 1.2));
    }
  }

  /** The highest frequency at which the loops through the delays have a gain near 1, or their top. */
  get reach(): number {
    const gains = this.grid.map((frequency) => {
      const sizes = sizesOf(this.response.at(frequency));
      return sizes.flat().every(Number.isFinite) ? spectralRadius(sizes) : Infinity;
    });
    // What is left at infinite frequency has roots all the way, and no order holds them all.
    const least = Math.max(Math.min(this.level, 0.7 * Math.max(...gains)), 1.1 * this.direct);
    return this.grid.findLast((_, i) => gains[i] > least) ?? 0;
  }

  /**
   * The angle of det(I - H exp(-s delay)), if the loops are too weak here to wind round anything.
   * Each pivot then stays right of the axis, so the sum of their angles needs no unwrapping.
   */
  quietAngle(frequency: number): number | undefined {
    const { delays } = this.system;
    const H = this.response.at(frequency);
    if (!boundOf(sizesOf(H), delays.length, this.level)) return undefined;
    const rows = H.map((row, i) =>
      row.map((entry, j) => {
        const { re, im } = times(entry, polar(1, -frequency * delays[i]));
        return { re: Number(i === j) - re, im: -im };
      }),
    );
    return rows.reduce((angle, pivots, k) => {
      for (const row of rows.slice(k + 1)) {
        const weight = over(row[k], pivots[k]);
        pivots.forEach((entry, j) => {
          const { re, im } = times(weight, entry);
          row[j] = { re: row[j].re - re, im: row[j].im - im };
        });
      }
      return angle + angleOf(pivots[k]);
    }, 0);
  }
}

/** How far the characteristic function turns from one frequency to another; NaN past a root. */
function turning(system: System) {
  const response = new Response(system);
  const longest = LARGEST_CHANGE / totalDelay(system);
  let points = 0;
  const isNear = (a: Complex, b: Complex) =>
    Math.hypot(b.re - a.re, wrapped(b.im - a.im)) < LARGEST_CHANGE;
  const between = (low: number, high: number, first: Complex, last: Complex): number => {
    if (++points > MOST_POINTS)
      throw new Withheld('its delays turn the phase too often to count, while the gain is over 1');
    const half = (low + high) / 2;
    const middle = response.logCharacteristic(half);
    if (high - low <= 2 * longest && isNear(first, middle) && isNear(middle, last))
      return wrapped(middle.im - first.im) + wrapped(last.im - middle.im);
    if (high - low < FINEST * high || high < 1e-30 * longest) return NaN;
    const lower = between(low, half, first, middle);
    return Number.isNaN(lower) ? NaN : lower + between(half, high, middle, last);
  };
  return (low: number, high: number) =>
    between(low, high, response.logCharacteristic(low), response.logCharacteristic(high));
}

/**
 * The argument principle, up the imaginary axis or round the unit circle. NaN if a root is on it.
 */
function unstableRoots(system: System): number {
  const { states, period } = system;
  const loops = new DelayLoops(system);
  const turned = turning(system);
  const anglesAt = (frequency: number) => {
    const { re, im } = period === null ? { re: 0, im: frequency } : polar(1, frequency * period);
    return loops.poles.map((pole) => Math.atan2(im - pole.im, re - pole.re));
  };
  let [total, low, quietBefore] = [0, 0, undefined as number | undefined];
  for (const high of loops.grid) {
    const quiet = loops.quietAngle(high);
    const before = anglesAt(low);
    const turns = anglesAt(high).map((angle, i) => wrapped(angle - before[i]));
    if (quiet !== undefined && quietBefore !== undefined && turns.every((a) => Math.abs(a) < 1))
      total += turns.reduce((sum, turn) => sum + turn, quiet - quietBefore);
    else total += turned(low, high);
    if (Number.isNaN(total)) return NaN;
    [low, quietBefore] = [high, quiet];
  }
  if (low === highestOf(system)) return Math.round(states - total / Math.PI);
  for (const angle of anglesAt(low)) total += Math.PI / 2 - angle;
  return Math.round(states / 2 - (total - (quietBefore ?? NaN)) / Math.PI);
}

/** A loop of delays with no lag in it has roots at any frequency, all at one growth rate. */
function verdictOfDirectLoop(system: System): Verdict {
  const direct = directLoopOf(system);
  if (system.period !== null || spectralRadius(direct.map((row) => row.map(Math.abs))) < 1)
    return 'stable';
  const radius = spectralRadius(direct);
  if (radius >= 1 - 1e-12) return radius > 1 + 1e-12 ? 'unstable' : 'marginal';
  throw new Withheld(
    'several delays lie in loops with no lag, where the least change of their lengths may ' +
      'decide the verdict. Put a lag in those loops',
  );
}

function verdictOfGroup(group: System): Verdict {
  if (group.delays.length === 0) return verdictOfPoles(group);
  if (innerOf(group) === 1 && group.matrix[0][0] === 0) return 'stable';
  if (registersOf(group) <= FEW_REGISTERS) return verdictOfPoles(roughly(group));
  const direct = verdictOfDirectLoop(group);
  if (direct !== 'stable') return direct;
  // At s = 0 a delay is a wire.
  const isStill = orReason(() => hasStillPole(stateMatrixOf(undelayed(group)), group.period));
  const count = isStill === true ? NaN : unstableRoots(group);
  if (!Number.isNaN(count)) return count === 0 ? 'stable' : 'unstable';
  // The count cannot pass a root on the axis, and so cannot tell what else there is.
  return verdictOfPoles(roughly(group, 16)) === 'unstable' ? 'unstable' : 'marginal';
}

export function verdictOf(system: System): Verdict {
  const groups = blocksOf(system.matrix, innerOf(system)).map((block) =>
    partOf(
      system,
      block.sort((a, b) => a - b),
      [],
      [],
    ),
  );
  return worstOf(groups.map(verdictOfGroup));
}
