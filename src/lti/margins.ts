/** How far a loop is from the edge of stability. */
import { angleOf, DEGREES, modulus, over, wrapped, type Complex } from './complex.js';
import { crossingsOf, type Crossing, type Crossings } from './crossings.js';
import { largestGain, scaledGain } from './loci.js';
import { Response } from './response.js';
import { peakOf, type Peak } from './search.js';
import { closed, coreOf, innerOf, picked, range, type System } from './system.js';

/** The loop stays stable if its gain and phase change together, anywhere within this disk. */
export interface DiskMargin {
  /** The disk holds (1 + d/2)/(1 - d/2) for every complex d that is smaller than this. */
  size: number;
  /** With no change of phase, the gain may be multiplied or divided by this. */
  gain: number;
  /** With no change of gain, the phase may change by this many degrees. */
  phase: number;
  frequency: number;
}

/** Frequencies are in rad/s. For a vector, the same change is made to every element. */
export interface Margins {
  /** The factor on L, of those that reach -1, that is nearest to 1. Infinite if there is none. */
  gain: number;
  /** Where the phase is -180 degrees, in rad/s. */
  phaseCrossover: number;
  /** In degrees, the smallest in size. Infinite if the magnitude is never 1. */
  phase: number;
  /** Where the magnitude is 1, in rad/s. */
  gainCrossover: number;
  /**
   * Whether the closed loop is. If not, the four above say how far it is from an edge, not from
   * trouble, and the numbers below are NaN.
   */
  isStable: boolean;
  /** The loop is stable for every factor on its gain between these two. */
  lowerGain: number;
  upperGain: number;
  /** The least delay, added at the wire, that makes it unstable. In seconds. */
  delay: number;
  /** The largest size of 1/(1 + L), and where that is. */
  peakSensitivity: number;
  peakFrequency: number;
  /** For a vector, every element may change at once, each in its own way. */
  disk: DiskMargin;
  /** For a vector, that of each element while the others stay as they are. */
  elementDisks?: DiskMargin[];
  /** Where the phase is -180 degrees, each with its gain margin. */
  phaseCrossings: { frequency: number; gain: number }[];
  /** Where the magnitude is 1, each with its phase margin and the delay that uses it up. */
  gainCrossings: { frequency: number; phase: number; delay: number }[];
}

/** How the inputs and outputs of a loop are laid out, if a wire ticks several times in a period. */
export interface Lifting {
  /** They hold the wire's elements for each tick in turn. */
  readonly ticks: number;
  /** The frequency that a crossing stands for, of all that the period cannot tell apart. */
  unfolded(crossing: Crossing): Crossing;
}

const NO_PEAK = { frequency: NaN, value: NaN };

function diskOf({ value, frequency }: Peak): DiskMargin {
  const half = 1 / (2 * value);
  return {
    size: 2 * half,
    gain: half >= 1 - 1e-12 ? Infinity : (1 + half) / (1 - half),
    phase: 2 * Math.atan(half) * DEGREES,
    frequency,
  };
}

const lessHalf = (S: Complex[][]) =>
  S.map((row, i) => row.map(({ re, im }, j) => ({ re: i === j ? re - 0.5 : re, im })));

/** The margins that rest on the peaks of the sensitivity S (Seiler, Packard and Gahinet, 2020). */
function peaksOf(loop: System, { frequencies, limits, unit, negative }: Crossings, ticks: number) {
  const sensitivity = closed(coreOf(loop), 'sensitivity');
  const response = new Response(sensitivity);
  const known = new Map<number, Complex[][]>();
  const at = (frequency: number) =>
    known.get(frequency) ?? known.set(frequency, response.at(frequency)).get(frequency) ?? [];
  const direct = picked(sensitivity.matrix, range(loop.inputs, innerOf(sensitivity)));
  const atInfinity =
    loop.inputs === 1 || limits.length === 0
      ? limits.map(({ re }) => [[over({ re: 1, im: 0 }, { re: 1 + re, im: 0 })]])
      : [direct.map((row) => row.map((re) => ({ re, im: 0 })))];
  const points = [...frequencies, ...[...unit, ...negative].map(({ frequency }) => frequency)];
  const grid = [...new Set(points)].filter(Number.isFinite).sort((a, b) => a - b);
  const peak = (size: (S: Complex[][]) => number) =>
    atInfinity
      .map((S) => ({ frequency: Infinity, value: size(S) }))
      .reduce(
        (best, limit) => (limit.value > best.value ? limit : best),
        peakOf((frequency) => size(at(frequency)), grid),
      );

  let highest = 0;
  const structured = (S: Complex[][]) => {
    const gain = ticks > 1 ? largestGain(lessHalf(S)) : scaledGain(lessHalf(S), highest / 2);
    highest = Math.max(highest, gain || 0);
    return gain;
  };
  const elements = loop.inputs / ticks;
  const own = (element: number) => (S: Complex[][]) => {
    const places = range(ticks).map((tick) => tick * elements + element);
    return largestGain(lessHalf(places.map((i) => places.map((j) => S[i][j]))));
  };
  return {
    peak: peak(largestGain),
    disk: peak(structured),
    each: elements > 1 ? range(elements).map((element) => peak(own(element))) : undefined,
  };
}

const least = <T>(some: readonly T[], size: (item: T) => number) =>
  some.toSorted((a, b) => size(a) - size(b)).at(0);

/** `loop` is signed so that the closed loop is 1/(1 + L). */
export function marginsOf(loop: System, isStable: boolean, lifting?: Lifting): Margins {
  const crossings = crossingsOf(loop);
  const unfolded = (some: Crossing[]) =>
    some.map((each) => lifting?.unfolded(each) ?? each).sort((a, b) => a.frequency - b.frequency);
  const phaseCrossings = unfolded(crossings.negative).map(({ frequency, locus }) => ({
    frequency,
    gain: -1 / locus.re,
  }));
  const gainCrossings = unfolded(crossings.unit).map(({ frequency, locus }) => {
    const lead = angleOf(locus) + Math.PI;
    return { frequency, phase: wrapped(lead) * DEGREES, delay: lead / frequency };
  });
  const atPhase = least(phaseCrossings, ({ gain }) => Math.abs(Math.log(gain)));
  const atGain = least(gainCrossings, ({ phase }) => Math.abs(phase));
  const gains = phaseCrossings.map(({ gain }) => gain);
  const bearsNoDelay = crossings.limits.some((limit) => modulus(limit) >= 1);
  const ifStable = (value: number) => (isStable ? value : NaN);
  const peaks = isStable ? peaksOf(loop, crossings, lifting?.ticks ?? 1) : undefined;
  const { peak = NO_PEAK, disk = NO_PEAK, each } = peaks ?? {};
  return {
    gain: atPhase?.gain ?? Infinity,
    phaseCrossover: atPhase?.frequency ?? NaN,
    phase: atGain?.phase ?? Infinity,
    gainCrossover: atGain?.frequency ?? NaN,
    isStable,
    lowerGain: ifStable(Math.max(0, ...gains.filter((gain) => gain < 1))),
    upperGain: ifStable(Math.min(...gains.filter((gain) => gain >= 1))),
    delay: ifStable(bearsNoDelay ? 0 : Math.min(...gainCrossings.map(({ delay }) => delay))),
    peakSensitivity: peak.value,
    peakFrequency: peak.frequency,
    disk: diskOf(disk),
    ...(each && { elementDisks: each.map(diskOf) }),
    phaseCrossings,
    gainCrossings,
  };
}
