/** Poles, zeros and root loci in the complex plane. */
import { orReason } from '../../language/errors.js';
import type { Chart, Curve, Position } from '../../drawing/content.js';
import { rounded } from '../../language/wording.js';
import { distance, modulus, type Complex } from '../../lti/complex.js';
import { finite } from '../../lti/finite.js';
import type { Margins } from '../../lti/margins.js';
import { continuous, polesOf } from '../../lti/poles.js';
import { needsPade } from '../../lti/roots.js';
import { closed, coreOf, range, stateMatrixOf } from '../../lti/system.js';
import { circleOf } from './frequency-plots.js';
import type { LocusPoint } from './locus.js';
import { type LinearModel } from './model.js';
import { systemOf } from './state-space.js';

/** A root this many times further out than all nearer ones would squeeze them into a dot. */
const FAR = 15;
const GAINS = 60;
/**
 * A step of the gain is halved, up to so often, until no root moves over this share of the plot.
 */
const FINE = { halvings: 9, share: 0.006 };
/** A root that moves over this share of the plot in one step is not joined to the one before. */
const LEAP = { gain: 0.03, parameter: 0.15 };
const MOST_STATES = 60;

const positionOf = ({ re, im }: Complex): Position => [re, im];

/** Leaves out the stable roots that lie beyond a wide gap. */
function nearOf(roots: readonly Complex[], period: number | null): Complex[] {
  if (period !== null) return roots.filter((root) => modulus(root) < 3);
  const sizes = roots.map(modulus).sort((a, b) => a - b);
  const gap = sizes.findIndex(
    (size, i) => i > sizes.length / 2 && size > FAR * (sizes[i - 1] || size),
  );
  return roots.filter((root) => gap < 0 || root.re >= 0 || modulus(root) < sizes[gap]);
}

function plane(title: string, period: number | null, curves: Curve[], roots: Complex[]): Chart {
  const near = nearOf(roots, period);
  const left = roots.length - near.length;
  const reach = Math.max(0, ...near.map((root) => distance(root, { re: 1, im: 0 })));
  // In a fast loop, all that matters lies close to z = 1.
  const frame: Position[] = period === null ? [[0, 0]] : reach < 0.5 ? [[1, 0]] : circleOf(1);
  const unit = period === null ? ' (1/s)' : '';
  return {
    kind: 'plane',
    title: left > 0 ? `${title}, with ${left} off the plot` : title,
    across: { name: `real${unit}` },
    up: { name: `imaginary${unit}` },
    curves: [
      ...curves.filter(({ points }) => points.length > 0),
      ...(period === null ? [] : [{ style: 'guide' as const, points: circleOf(1) }]),
    ],
    shown: [...near.map(positionOf), ...frame],
  };
}

export function poleZeroChart({ poles, zeros, closedPoles, period }: LinearModel): Chart[] {
  const roots = [...poles, ...zeros, ...(closedPoles ?? [])];
  const own = closedPoles ? ' of L' : '';
  const curves: Curve[] = [
    { label: `poles${own}`, style: 'crosses', points: poles.map(positionOf) },
    { label: `zeros${own}`, style: 'rings', points: zeros.map(positionOf) },
    { label: 'closed-loop poles', style: 'dots', points: (closedPoles ?? []).map(positionOf) },
  ];
  return roots.length > 0 ? [plane('Poles and zeros', period, curves, roots)] : [];
}

/** Joins each root to the nearest of those before, unless that is a leap. */
function branchesOf(steps: readonly Complex[][], longest: number): Position[] {
  const branches: Complex[][] = [];
  let open: Complex[][] = [];
  for (const roots of steps) {
    const pairs = open
      .flatMap((branch) =>
        roots.map((root) => ({ branch, root, gap: distance(root, branch[branch.length - 1]) })),
      )
      .sort((a, b) => a.gap - b.gap);
    const joined = new Map<Complex, Complex[]>();
    const taken = new Set<Complex[]>();
    for (const { branch, root, gap } of pairs) {
      if (joined.has(root) || taken.has(branch) || gap > longest) continue;
      joined.set(root, branch);
      taken.add(branch);
    }
    open = roots.map((root) => joined.get(root) ?? branches[branches.push([]) - 1]);
    roots.forEach((root, i) => open[i].push(root));
  }
  return branches.flatMap((branch): Position[] => [...branch.map(positionOf), [NaN, NaN]]);
}

/** The roots at `values`, and at more values wherever a root in view moves far between two. */
function traced(values: readonly number[], rootsAt: (value: number) => Complex[], size: number) {
  const isFar = (from: Complex[], to: Complex[]) =>
    to.some(
      (root) =>
        modulus(root) < 3 * size && from.every((each) => distance(root, each) > FINE.share * size),
    );
  const upTo = (
    low: number,
    high: number,
    from: Complex[],
    to: Complex[],
    left: number,
  ): Complex[][] => {
    if (left === 0 || !isFar(from, to)) return [to];
    const middle = (low + high) / 2;
    const between = rootsAt(middle);
    return [
      ...upTo(low, middle, from, between, left - 1),
      ...upTo(middle, high, between, to, left - 1),
    ];
  };
  const all = values.map(rootsAt);
  return all.flatMap((roots, i) =>
    i === 0 ? [roots] : upTo(values[i - 1], values[i], all[i - 1], roots, FINE.halvings),
  );
}

/** `stepsFor` is told how far out the plot reaches. */
function locusOf(
  title: string,
  period: number | null,
  stepsFor: (size: number) => Complex[][],
  marks: Curve[],
  longest: number,
): Chart {
  const marked = marks.flatMap(({ points }) => points.map(([re, im]) => ({ re, im })));
  const chart = plane(title, period, [], marked) as Chart & { kind: 'plane' };
  const size = Math.max(...chart.shown.map(([x, y]) => Math.hypot(x, y)));
  const locus: Curve = {
    label: 'locus',
    style: 'line',
    points: branchesOf(stepsFor(size), longest * size),
  };
  const curves = [locus, ...marks.filter(({ points }) => points.length > 0), ...chart.curves];
  return { ...chart, title, curves };
}

/** Over a factor on the loop's gain, from 0 to past its margin. */
export function gainLocusChart(model: LinearModel, margins: Margins): Chart[] {
  const [exact, order] = [coreOf(systemOf(model)), Math.max(model.pade ?? 0, 10)];
  const loop = finite(exact, order).system;
  if (loop.states === 0 || loop.states > MOST_STATES) return [];
  const edge = margins.isStable ? margins.upperGain : margins.gain;
  const placed = (root: Complex) => continuous(root, loop.period);
  // Pade's approximation holds only near the origin, and the less far the further left.
  const isTrue = (root: Complex) =>
    !needsPade(exact) ||
    (modulus(placed(root)) - placed(root).re) * Math.max(...exact.delays) < 1.4 * order;
  const polesAt = (gain: number) => {
    const poles = orReason(() =>
      polesOf(stateMatrixOf(closed(loop, 'sensitivity', gain)), loop.period),
    );
    return typeof poles === 'string' ? [] : poles.filter(isTrue);
  };
  const top = 20 * Math.max(1, edge < Infinity ? edge : 50);
  const gains = [0, ...range(GAINS + 1).map((i) => top * 1e-7 ** ((1 - i / GAINS) ** 1.5))];
  const onEdge = (edge < Infinity ? polesAt(edge) : []).filter(({ re, im }) =>
    loop.period === null
      ? Math.abs(re) <= 1e-3 * Math.abs(im)
      : Math.abs(Math.hypot(re, im) - 1) < 1e-6,
  );
  const now = polesAt(1);
  const marks: Curve[] = [
    { label: 'gain 0', style: 'crosses', points: model.poles.map(positionOf) },
    { label: 'zeros', style: 'rings', points: model.zeros.map(positionOf) },
    { label: 'now', style: 'dots', points: now.map(positionOf) },
    { label: `gain ${rounded(edge, 3)}`, style: 'dots', points: onEdge.map(positionOf) },
  ];
  return [
    locusOf(
      'Root locus over a factor on L',
      loop.period,
      (size) => traced(gains, polesAt, size),
      marks,
      LEAP.gain,
    ),
  ];
}

export function parameterLocusChart(
  path: string,
  points: readonly LocusPoint[],
  now: LinearModel,
): Chart {
  const { period } = now;
  const [first, last] = [points[0], points[points.length - 1]];
  const marks: Curve[] = [
    {
      label: `at ${rounded(first.value, 4)}`,
      style: 'crosses',
      points: first.poles.map(positionOf),
    },
    { label: `at ${rounded(last.value, 4)}`, style: 'rings', points: last.poles.map(positionOf) },
    { label: 'now', style: 'dots', points: (now.closedPoles ?? now.poles).map(positionOf) },
  ];
  return locusOf(
    `Root locus over ${path}`,
    period,
    () => points.map(({ poles }) => poles),
    marks,
    LEAP.parameter,
  );
}
