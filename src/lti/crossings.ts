/** Every frequency at which a loop's gain has a size of 1, or is real and negative. */
import { Withheld } from '../language/errors.js';
import { candidatesOf } from './candidates.js';
import { distance, modulus, type Complex } from './complex.js';
import { roughly } from './finite.js';
import { gridFor, highestOf, NEAREST, sorted } from './grid.js';
import { lociOf } from './loci.js';
import { polesOf } from './poles.js';
import { Response } from './response.js';
import { RootWatch } from './search.js';
import { boundOf, sizesOf, spectralRadius } from './small-gain.js';
import {
  closed,
  coreOf,
  innerOf,
  picked,
  range,
  stateMatrixOf,
  totalDelay,
  withoutDelays,
  type System,
} from './system.js';
import { zerosOf } from './zeros.js';

/** `locus` is the loop's gain there, or for a vector the eigenvalue that crosses. */
export interface Crossing {
  frequency: number;
  locus: Complex;
}

export interface Crossings {
  unit: Crossing[];
  negative: Crossing[];
  /** All that were looked at, which resolve the loop wherever it comes near -1. */
  frequencies: number[];
  /** What the gain tends to, or the two ends of what it circles over. */
  limits: Complex[];
}

/** Between two frequencies the gain may change by this share, and a delay turn it by this angle. */
const LARGEST_CHANGE = 0.3;
/** A gain outside this range is a zero or a pole, or their rounding. */
const FAINTEST = 1e-12;
/** Below this share of a crossing that is known, a gain is not followed into its zero. */
const UNRESOLVED = 1e-3;
/** A ripple of the sensitivity that is smaller than this is not followed. */
const RIPPLE = 1e-4;
/** A delay crosses without end. After so many, those that cannot set a margin are passed over. */
const ALWAYS_LISTED = 10;
const MOST_POINTS = 300_000;
/** Each costs a reduction and its eigenvalues. */
const MOST_STATES_FOR_ZEROS = 200;

/** The poles, open and closed, the zeros and the crossings of a loop with no delays. */
function landmarksOf(loop: System): { roots: Complex[]; candidates: number[] } {
  const roots = [loop, closed(loop, 'sensitivity')].flatMap((each) =>
    polesOf(stateMatrixOf(each), loop.period),
  );
  if (loop.states <= MOST_STATES_FOR_ZEROS) roots.push(...zerosOf(loop).zeros);
  return { roots, candidates: loop.inputs === 1 ? candidatesOf(loop) : [] };
}

function limitsOf(loop: System): Complex[] {
  const { matrix, states, delays, inputs, period } = loop;
  if (period !== null) return [];
  const direct = picked(matrix, range(inputs, innerOf(loop)));
  const sizes = picked(matrix, range(delays.length + inputs, states)).map((row, i) =>
    row.map((entry, j) => (Math.min(i, j) < delays.length ? Math.abs(entry) : 0)),
  );
  const bound = boundOf(sizes, delays.length);
  const radius = bound ? spectralRadius(bound) : Infinity;
  return lociOf(direct.map((row) => row.map((re) => ({ re, im: 0 })))).flatMap(({ re, im }) =>
    [...new Set([re - radius, re + radius])].map((end) => ({ re: end, im })),
  );
}

/**
 * From the response with the delays taken out: the most that the gain can be, and whether they add
 * too little to it to bring about a crossing.
 */
function lookAt(opened: Complex[][] | undefined, delays: number) {
  const sizes = opened && boundOf(sizesOf(opened), delays);
  if (!sizes?.flat().every(Number.isFinite)) return { bound: Infinity, isCalm: false };
  const [bound, direct] = [spectralRadius(sizes), opened?.[delays][delays] ?? { re: 0, im: 0 }];
  const ripple = bound - modulus(direct);
  const room = Math.min(
    direct.re < 0 ? Math.abs(direct.im) : modulus(direct),
    Math.abs(modulus(direct) - 1),
    RIPPLE * distance(direct, { re: -1, im: 0 }) ** 2,
  );
  return { bound, isCalm: sizes.length === 1 && 2 * ripple < room };
}

class Sweep {
  readonly found: Crossings;
  private readonly response: Response;
  private readonly known = new Map<number, Complex[]>();
  private readonly watches: RootWatch[];
  /** The largest gain below 1 that is negative. A smaller one sets no margin. */
  private nearest = 0;

  constructor(private readonly loop: System) {
    this.response = new Response(loop);
    this.found = { unit: [], negative: [], frequencies: [], limits: limitsOf(loop) };
    for (const { re } of this.found.limits) this.nearest = Math.max(this.nearest, -re);
    const size = (locus: Complex) => Math.tanh(Math.log(modulus(locus)));
    const sine = (locus: Complex) => (modulus(locus) === 0 ? 1 : locus.im / modulus(locus));
    // In order of size, the values of several loci are continuous too.
    const watch = (measure: typeof size, rank: number, note: (crossing: Crossing) => void) => {
      const locusAt = (frequency: number) =>
        this.lociAt(frequency).toSorted((a, b) => measure(a) - measure(b))[rank];
      const onRoot = (frequency: number) => {
        const locus = locusAt(frequency);
        // A leap, at a pole or a zero on the axis, crosses nothing.
        if (Math.abs(measure(locus)) < 1e-4) note({ frequency, locus });
      };
      return new RootWatch((frequency) => measure(locusAt(frequency)), onRoot);
    };
    this.watches = range(loop.inputs).flatMap((rank) => [
      watch(size, rank, (crossing) => this.found.unit.push(crossing)),
      watch(sine, rank, (crossing) => this.noteIfNegative(crossing)),
    ]);
  }

  run(grid: readonly number[]): void {
    const { loop, found } = this;
    const opened = loop.delays.length > 0 ? new Response(withoutDelays(loop)) : undefined;
    const looks = grid.map((frequency) => lookAt(opened?.at(frequency), loop.delays.length));
    const bounds = looks.map(({ bound }) => bound);
    this.noteEnd(0);
    this.visit(grid[0]);
    for (let i = 1; i < grid.length; i++) {
      const hasEnough = found.negative.length >= ALWAYS_LISTED;
      const floor = Math.max((hasEnough ? 1.0001 : 0.05) * this.nearest, FAINTEST);
      // With a gain over 1 at infinity no delay is stable, and every crossing is like the last.
      if (hasEnough && opened && found.limits.some((limit) => modulus(limit) >= 1)) break;
      if (Math.max(bounds[i - 1], bounds[i]) > Math.min(floor, 1 - 1e-9)) {
        this.cover(
          grid[i - 1],
          grid[i],
          looks[i - 1].isCalm && looks[i].isCalm ? 0 : totalDelay(loop),
        );
        continue;
      }
      for (const watch of this.watches) watch.skip();
      this.visit(grid[i]);
    }
    if (loop.period !== null) this.noteEnd(highestOf(loop));
    for (const locus of found.limits)
      if (locus.im === 0) this.noteIfNegative({ frequency: Infinity, locus });
  }

  private cover(low: number, high: number, delay: number): void {
    const [first, last] = [low, high].map((frequency) => this.lociAt(frequency));
    const hasMoved = (locus: Complex) =>
      modulus(locus) > Math.max(FAINTEST, UNRESOLVED * this.nearest) &&
      last.every((other) => distance(locus, other) > LARGEST_CHANGE * modulus(locus));
    const isCoarse = (high - low) * delay > LARGEST_CHANGE || first.some(hasMoved);
    if (!isCoarse || high - low < 4 * NEAREST * high) return this.visit(high);
    this.cover(low, (low + high) / 2, delay);
    this.cover((low + high) / 2, high, delay);
  }

  private visit(frequency: number): void {
    if (this.found.frequencies.push(frequency) > MOST_POINTS)
      throw new Withheld('its delays turn the phase too often to list the crossings');
    for (const watch of this.watches) watch.add(frequency);
  }

  private lociAt(frequency: number): Complex[] {
    let loci = this.known.get(frequency);
    if (!loci) this.known.set(frequency, (loci = lociOf(this.response.at(frequency))));
    return loci;
  }

  /** At either end of the range, the response is real. */
  private noteEnd(frequency: number): void {
    this.found.frequencies.push(frequency);
    for (const locus of this.lociAt(frequency))
      if (Math.abs(locus.im) <= 1e-7 * Math.abs(locus.re))
        this.noteIfNegative({ frequency, locus });
  }

  private noteIfNegative(crossing: Crossing): void {
    const size = -crossing.locus.re;
    if (!(size > FAINTEST && size < 1 / FAINTEST)) return;
    this.found.negative.push(crossing);
    if (size < 1) this.nearest = Math.max(this.nearest, size);
  }
}

export function crossingsOf(given: System): Crossings {
  const loop = coreOf(given);
  const { roots, candidates } = landmarksOf(roughly(loop));
  const grid = sorted([...gridFor(loop, roots, 3), ...candidates]);
  const sweep = new Sweep(loop);
  sweep.run(grid.filter((frequency) => frequency <= highestOf(loop)));
  const { unit, negative } = sweep.found;
  for (const list of [unit, negative]) list.sort((a, b) => a.frequency - b.frequency);
  return sweep.found;
}
