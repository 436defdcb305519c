/** The Bode and Nyquist plots of a linear model. */
import type { Chart, Curve, Figure, Position } from '../../drawing/content.js';
import { rounded } from '../../language/wording.js';
import { angleOf, DEGREES, modulus, polar, wrapped } from '../../lti/complex.js';
import { highestOf, logSpaced, sorted } from '../../lti/grid.js';
import { meanResponseOf } from '../../lti/lifting.js';
import type { Margins } from '../../lti/margins.js';
import { continuous, verdictOfPole } from '../../lti/poles.js';
import { pathOf, range, totalDelay } from '../../lti/system.js';
import { bodeOf, type BodePoint } from '../../lti/transfer.js';
import type { LinearModel } from './model.js';
import { systemOf } from './state-space.js';

export interface Trace {
  readonly label: string;
  readonly points: readonly BodePoint[];
}

const MOST_TRACES = 12;
/** A delay's phase falls without end, and would flatten all the rest. In degrees. */
const DEEPEST = 630;
/** The Nyquist plot shows what lies this near the origin, or as far out as a gain margin needs. */
const REACH = { least: 2, most: 12 };

/** Where a wire ticks several times in a period, what comes back at the frequency that went in. */
function meanTraces(model: LinearModel, crossovers: number[]): Trace[] {
  const system = systemOf(model);
  const meanAt = meanResponseOf(system, model.ticks);
  const highest = model.ticks * highestOf(system);
  const coarse = logSpaced(Math.min(highest / model.ticks, ...crossovers) / 100, highest);
  const frequencies = coarse.flatMap((each) => [0.97, 0.94, 0.91].map((share) => share * each));
  const responses = sorted(frequencies).map((frequency) => ({ frequency, at: meanAt(frequency) }));
  return range(system.inputs / model.ticks).map((element) => {
    let angle = -Math.PI / 2;
    const points = responses.map(({ frequency, at }) => {
      angle += wrapped(angleOf(at[element][element]) - angle) || 0;
      return { frequency, magnitude: modulus(at[element][element]), phase: angle * DEGREES };
    });
    return { label: `L in the mean, ${model.inputs[element].replace(/@0$/, '')}`, points };
  });
}

export function tracesOf(model: LinearModel, margins?: Margins): Trace[] {
  const { inputs, outputs, closedPoles, D } = model;
  const crossovers = [margins?.gainCrossover, margins?.phaseCrossover].flatMap((each) =>
    each && each < Infinity ? each : [],
  );
  if (model.ticks > 1) return meanTraces(model, crossovers);
  const system = systemOf(model);
  // The gain there has no bound, and would flatten the rest of the plot.
  const undamped = [...model.poles, ...model.zeros]
    .filter((root) => verdictOfPole(root, model.period) === 'marginal')
    .map((root) => continuous(root, model.period).im);
  const isAtUndamped = (frequency: number) =>
    undamped.some((each) => Math.abs(each / frequency - 1) < 1e-3);
  const paths = D.flatMap((row, output) => row.map((_, input) => ({ output, input })));
  return paths.slice(0, MOST_TRACES).flatMap(({ output, input }) => {
    const path = pathOf(system, output, input);
    const own = bodeOf(path);
    if (!own.some(({ magnitude }) => magnitude > 0)) return [];
    const deep = own.find(({ phase }) => phase < own[0].phase - DEEPEST && totalDelay(path) > 0);
    const last = margins?.gainCrossings.at(-1)?.frequency ?? 0;
    const needed = Math.min(2 * Math.max(last, ...crossovers), highestOf(path));
    const end = own[own.length - 1].frequency / (model.period === null ? 3 : 1);
    const top = Math.max(deep?.frequency ?? end, needed);
    const bottom = Math.min(10 * own[0].frequency, ...crossovers.map((each) => each / 10));
    const even = range(totalDelay(path) > 0 ? 400 : 0, 1).map((i) => (top * i) / 400);
    const coarse = sorted([...logSpaced(bottom, top), ...own.map(({ frequency }) => frequency)]);
    const fine = coarse.flatMap((each, i) =>
      range(3).map((k) => each + (k * ((coarse[i + 1] ?? each) - each)) / 3),
    );
    const frequencies = sorted([...fine, ...even, ...crossovers]).filter(
      (each) => each >= bottom && each <= top && !isAtUndamped(each),
    );
    const name = `${inputs[input]} → ${outputs[output]}`;
    const label = closedPoles && paths.length === 1 ? 'L' : name;
    return { label, points: bodeOf(path, frequencies) };
  });
}

/** The magnitude, to stand over the phase. */
export function bodeFigures(traces: readonly Trace[], margins?: Margins): Figure[] {
  if (traces.length === 0) return [];
  const dB = (gain: number) => 20 * Math.log10(gain);
  const phaseAt = (frequency: number) =>
    traces[0].points.find((point) => point.frequency >= frequency)?.phase ?? NaN;
  const oppositeOf = (phase: number) => 360 * Math.round((phase + 180) / 360) - 180;
  const isShown = ({ frequency }: { frequency: number }) => frequency > 0 && frequency < Infinity;
  const marked = margins?.isStable ? [margins.lowerGain, margins.upperGain] : [margins?.gain];
  const gains = marked
    .flatMap((factor) => margins?.phaseCrossings.find(({ gain }) => gain === factor) ?? [])
    .filter(isShown);
  const phases = margins?.gainCrossings.filter(({ phase }) => phase === margins.phase);
  const figure = (title: string, axis: string, value: (point: BodePoint) => number): Figure => ({
    title,
    axis,
    across: { label: 'frequency (rad/s)', log: true },
    lines: traces.map(({ label, points }) => ({
      label,
      t: Float64Array.from(points, ({ frequency }) => frequency),
      values: Float64Array.from(points, value),
    })),
    marks: [],
  });
  const marks = (gainLabel: (gain: number) => string, phaseLabel: (phase: number) => string) => [
    ...gains.map(({ frequency, gain }) => ({ t: frequency, label: gainLabel(gain) })),
    ...(phases ?? []).map(({ frequency, phase }) => ({ t: frequency, label: phaseLabel(phase) })),
  ];
  const named = (name: string) => (margins?.isStable ? `${name} margin ` : '');
  const edges = [...gains, ...(phases ?? [])].map(({ frequency }) => phaseAt(frequency));
  return [
    {
      ...figure('Bode: magnitude', 'dB', ({ magnitude }) => dB(magnitude)),
      marks: marks(
        (gain) => `${named('gain')}${rounded(dB(gain), 3)} dB`,
        () => '',
      ),
      levels: margins && [0],
      gaps: gains.map(({ frequency, gain }) => ({ t: frequency, from: -dB(gain), to: 0 })),
    },
    {
      ...figure('Bode: phase', 'degrees', ({ phase }) => phase),
      isAngle: true,
      marks: marks(
        () => '',
        (phase) => `${named('phase')}${rounded(phase, 3)}°`,
      ),
      levels: margins && [...new Set(edges.map(oppositeOf))],
      gaps: phases?.map(({ frequency, phase }) => {
        const edge = oppositeOf(phaseAt(frequency) - phase);
        return { t: frequency, from: edge + phase, to: edge };
      }),
    },
  ];
}

export const circleOf = (radius: number, centre = 0) =>
  range(97).map((i): Position => {
    const { re, im } = polar(radius, (i * Math.PI) / 48);
    return [centre + re, im];
  });

export function nyquistChart({ label, points }: Trace, margins?: Margins): Chart {
  const positions = points.flatMap(({ magnitude, phase }, i): Position[] => {
    const { re, im } = polar(magnitude, phase / DEGREES);
    // At an undamped pole, the curve goes round through infinity.
    const isLeap = Math.abs(phase - (points[i - 1]?.phase ?? phase)) > 90;
    return [...(isLeap ? [[NaN, NaN] as Position] : []), [re, im]];
  });
  const curves: Curve[] = [
    { label, style: 'arrowed', points: positions },
    { label: 'negative frequencies', style: 'dashed', points: positions.map(([x, y]) => [x, -y]) },
  ];
  const axes = { across: { name: 'real' }, up: { name: 'imaginary' } };
  if (!margins) return { kind: 'plane', title: 'Nyquist', ...axes, curves, shown: positions };
  const needed = 1.2 / Math.min(margins.lowerGain || 1, margins.gain);
  const reach = Math.min(Math.max(REACH.least, needed), REACH.most);
  curves.push(
    { label: '-1', style: 'crosses', points: [[-1, 0]] },
    { style: 'guide', points: circleOf(1) },
  );
  if (margins.isStable) {
    const label = `sensitivity ${rounded(margins.peakSensitivity, 3)}`;
    curves.push({ label, style: 'dashed', points: circleOf(1 / margins.peakSensitivity, -1) });
  }
  const shown: Position[] = [
    [-reach, -0.7 * reach],
    [1.1, 0.7 * reach],
  ];
  return { kind: 'plane', title: 'Nyquist', ...axes, curves, shown };
}
