/** Frequency responses, and the stability margins that follow from them. */
import { SparseLu } from '../../solvers/sparse-lu.js';
import { polesOf, type LinearModel } from './linearize.js';

type StateSpace = Pick<LinearModel, 'A' | 'B' | 'C' | 'D'>;

export interface BodePoint {
  /** In rad/s. */
  frequency: number;
  /** A ratio, not decibels. */
  magnitude: number;
  /** In degrees, and continuous from one point to the next. */
  phase: number;
}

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
   * Whether the closed loop is. If not, margins say how far it is from the edge, not from trouble.
   */
  isStable: boolean;
}

const DEGREES = 180 / Math.PI;
const POINTS_PER_DECADE = 20;
/** Between neighbouring points the phase may turn this many degrees. */
const LARGEST_TURN = 8;
const MOST_POINTS = 5000;

/** (jw I - A) z = b as a real system of twice the size, so that a sparse A stays cheap. */
function responseOf({ A, B, C, D }: StateSpace, output: number, input: number) {
  const n = A.length;
  const columns = Array.from({ length: 2 * n }, (_, column) => {
    const [half, state] = [column < n ? 0 : n, column % n];
    return [
      ...A.flatMap((row, i) => (row[state] !== 0 || i === state ? [half + i] : [])),
      n - half + state,
    ];
  });
  const starts = new Int32Array(2 * n + 1);
  columns.forEach((rows, column) => (starts[column + 1] = starts[column] + rows.length));
  const lu = new SparseLu({ starts, rows: Int32Array.from(columns.flat()) });
  const entries = Float64Array.from(
    columns.flatMap((rows, column) => rows.map((row) => -A[row % n][column % n])),
  );
  const z = new Float64Array(2 * n);
  return (frequency: number) => {
    for (let column = 0; column < 2 * n; column++)
      entries[starts[column + 1] - 1] = column < n ? frequency : -frequency;
    if (!lu.factor(entries)) return { re: Infinity, im: NaN };
    lu.solve(
      z.map((_, i) => B[i]?.[input] ?? 0),
      z,
    );
    const along = (half: number) =>
      C[output].reduce((sum, weight, i) => sum + weight * z[half + i], 0);
    return { re: D[output][input] + along(0), im: along(n) };
  };
}

/** Frequencies from well below the slowest pole to well above the fastest, close round each. */
function gridFor(poles: LinearModel['poles'], decadesBeyond: number): number[] {
  const fastest = Math.max(0, ...poles.map(({ re, im }) => Math.hypot(re, im)));
  const corners = poles
    .map(({ re, im }) => Math.hypot(re, im))
    .filter((corner) => corner > 1e-9 * fastest);
  const low = Math.floor(Math.log10(Math.min(fastest || 1, ...corners))) - decadesBeyond;
  const high = Math.ceil(Math.log10(fastest || 1)) + decadesBeyond;
  const even = Array.from(
    { length: (high - low) * POINTS_PER_DECADE + 1 },
    (_, i) => 10 ** (low + i / POINTS_PER_DECADE),
  );
  const resonances = poles.flatMap(({ re, im }) =>
    im > -3 * re && im > 0
      ? [-1, 1].map((side) => im + side * Math.max(Math.abs(re), 1e-6 * im))
      : [],
  );
  return [...new Set([...even, ...resonances.filter((frequency) => frequency > 0)])].sort(
    (a, b) => a - b,
  );
}

const wrapped = (degrees: number) => degrees - 360 * Math.round(degrees / 360);

function pointAt(
  response: ReturnType<typeof responseOf>,
  frequency: number,
  near = -90,
): BodePoint {
  const { re, im } = response(frequency);
  return {
    frequency,
    magnitude: Math.hypot(re, im),
    phase: near + wrapped(DEGREES * Math.atan2(im, re) - near),
  };
}

function trace(
  response: ReturnType<typeof responseOf>,
  grid: readonly number[],
  isRefined: boolean,
): BodePoint[] {
  const points: BodePoint[] = [];
  for (const waiting = grid.toReversed(); waiting.length > 0;) {
    const last = points.findLast(({ phase }) => !Number.isNaN(phase));
    const point = pointAt(response, waiting[waiting.length - 1], last?.phase);
    const isCoarse =
      last &&
      Math.abs(point.phase - last.phase) > LARGEST_TURN &&
      point.frequency > 1.000001 * last.frequency;
    if (isRefined && isCoarse && points.length < MOST_POINTS) {
      waiting.push(Math.sqrt(last.frequency * point.frequency));
    } else {
      points.push(point);
      waiting.pop();
    }
  }
  return points;
}

export interface BodeOptions {
  /** Indices into the model's outputs and inputs; by default the first of each. */
  output?: number;
  input?: number;
  /** In rad/s. By default they are chosen from the poles, closer where the phase turns fast. */
  frequencies?: readonly number[];
}

export function bode(
  system: StateSpace,
  { output = 0, input = 0, frequencies }: BodeOptions = {},
): BodePoint[] {
  if (system.D[output]?.[input] === undefined)
    throw new RangeError(`the model has no path from input ${input} to output ${output}`);
  return trace(
    responseOf(system, output, input),
    frequencies ?? gridFor(polesOf(system.A), 2),
    !frequencies,
  );
}

/** Of a loop gain with one input and one output, as `openLoop` gives it. */
export function margins(loop: StateSpace): Margins {
  const { A, B, C, D } = loop;
  if (D.length !== 1 || D[0].length !== 1)
    throw new RangeError(`margins need a scalar loop, but this one has ${D.length} signals`);
  const closedPoles = polesOf(
    A.map((row, i) => row.map((entry, j) => entry - (B[i][0] * C[0][j]) / (1 + D[0][0]))),
  );
  const response = responseOf(loop, 0, 0);
  const points = trace(response, gridFor([...polesOf(A), ...closedPoles], 3), true);

  /** The points at which `level`, a whole number between crossings, changes. */
  const crossings = (level: (point: BodePoint) => number) =>
    points.slice(1).flatMap((after, i) => {
      let [low, high] = [points[i], after];
      if (!(Math.abs(level(low) - level(high)) > 0)) return [];
      for (let halving = 0; halving < 50; halving++) {
        const middle = pointAt(response, (low.frequency + high.frequency) / 2, low.phase);
        if (level(middle) === level(low)) low = middle;
        else high = middle;
      }
      // A leap of the phase, at a pole or zero on the axis, crosses nothing.
      return Math.abs(high.phase - low.phase) < 1 ? [low] : [];
    });
  const least = (some: BodePoint[], size: (point: BodePoint) => number) =>
    some.toSorted((a, b) => size(a) - size(b)).at(0);

  const still = pointAt(response, 0);
  const opposed = [
    ...crossings(({ phase }) => Math.floor((phase + 180) / 360)),
    ...(Math.abs(wrapped(still.phase)) === 180 ? [still] : []),
  ];
  const atPhase = least(
    opposed.filter(({ magnitude }) => magnitude > 1e-12 && magnitude < 1e12),
    ({ magnitude }) => Math.abs(Math.log(magnitude)),
  );
  const atGain = least(
    crossings(({ magnitude }) => Number(magnitude > 1)),
    ({ phase }) => Math.abs(wrapped(phase + 180)),
  );
  return {
    gain: atPhase ? 1 / atPhase.magnitude : Infinity,
    phaseCrossover: atPhase?.frequency ?? NaN,
    phase: atGain ? wrapped(atGain.phase + 180) : Infinity,
    gainCrossover: atGain?.frequency ?? NaN,
    isStable: closedPoles.every(({ re }) => re < 0),
  };
}
