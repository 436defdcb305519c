/** The stability margins of the loop that a signal lies in. */
import { bode, compile, load, margins, openLoop, rounded } from '../../index.js';
import type { BodePoint, LinearModel, Margins } from '../../index.js';
import { listed, messageOf } from '../../language/wording.js';
import type { Scope } from '../protocol.js';
import type { Findings, Listing, MarginSettings, Request } from '../study-protocol.js';
import { userBlocks } from './blocks.js';

const MOST_ELEMENTS = 4;
const POINTS = 300;
/** A delay's phase falls without end, and would flatten all the rest. In degrees. */
const DEEPEST = 450;
/** As would the gain at an undamped pole or zero. */
const MOST_DECIBELS = 160;

const VERDICTS = {
  stable: ['The closed loop is stable', 'good'],
  marginal: ['The closed loop is on the edge of stability', 'bad'],
  unstable: ['The closed loop is unstable', 'bad'],
  unknown: ['No verdict on stability', 'doubtful'],
} as const;

const decibels = (gain: number) => 20 * Math.log10(gain);
const isShown = (frequency: number) => frequency > 0 && frequency < Infinity;
const at = (frequency: number) =>
  frequency < Infinity ? `at ${rounded(frequency, 4)} rad/s` : 'at infinite frequency';

function tableOf(found: Margins): Listing {
  const { upperGain, lowerGain, phase, delay, phaseCrossings, elementDisks } = found;
  const gainText = (factor: number) => {
    if (factor === Infinity) return 'infinite';
    const crossing = phaseCrossings.find(({ gain }) => gain === factor);
    const size = `${rounded(factor, 4)} (${rounded(decibels(factor), 3)} dB)`;
    return crossing ? `${size} ${at(crossing.frequency)}` : size;
  };
  const disk = `±${rounded(found.disk.phase, 3)}° or a factor of ${rounded(found.disk.gain, 3)}`;
  return {
    title: elementDisks ? 'Margins, for all elements alike' : 'Margins',
    rows: [
      ['gain', gainText(upperGain)],
      ...(lowerGain > 0 ? [['gain, down', gainText(lowerGain)]] : []),
      ['phase', phase < Infinity ? `${rounded(phase, 4)}° ${at(found.gainCrossover)}` : 'infinite'],
      ['delay', delay < Infinity ? `${rounded(delay, 4)} s` : 'infinite'],
      // Elements that change apart can upset a loop which has wide margins for all alike.
      ...(elementDisks ? [['each its own way', disk]] : []),
    ],
  };
}

/** Evenly in the logarithm, and also wherever the response turns fast. */
function frequenciesFor(own: readonly BodePoint[][], crossovers: readonly number[]): number[] {
  const all = own.flat().map(({ frequency }) => frequency);
  const ends = own.map((points) => {
    const deep = points.find(({ phase }) => phase < points[0].phase - DEEPEST);
    return (deep ?? points[points.length - 1]).frequency;
  });
  const highest = Math.max(...own.map((points) => points[points.length - 1].frequency));
  const lowest = Math.min(...own.map(([first]) => first.frequency));
  const low = Math.min(10 * lowest, ...crossovers.map((each) => each / 10));
  const high = Math.min(highest, Math.max(...ends, ...crossovers.map((each) => 2 * each)));
  const even = Array.from({ length: POINTS + 1 }, (_, i) => low * (high / low) ** (i / POINTS));
  return [...new Set([...even, ...all])]
    .filter((each) => each >= low && each <= high)
    .sort((a, b) => a - b);
}

/** Of a vector, each element's return to itself. */
function bodeFigures(loop: LinearModel, found: Margins | undefined): Scope[] {
  const responseOf = (element: number, frequencies?: number[]) =>
    bode(loop, { input: element, output: element, frequencies });
  const paths = loop.inputs
    .slice(0, MOST_ELEMENTS)
    .map((_, element) => ({ element, points: responseOf(element) }))
    .filter(({ points }) => points.some(({ magnitude }) => magnitude > 0));
  if (paths.length === 0) return [];
  const isScalar = loop.inputs.length === 1;
  const marks = [
    { t: found?.gainCrossover ?? NaN, label: '0 dB' },
    { t: found?.phaseCrossover ?? NaN, label: '-180°' },
  ].filter(({ t }) => isScalar && isShown(t));
  const frequencies = frequenciesFor(
    paths.map(({ points }) => points),
    marks.map(({ t }) => t),
  );
  const responses = paths.map(({ element }) => responseOf(element, frequencies));
  const linesOf = (valueOf: (point: BodePoint) => number) =>
    paths.map(({ element }, index) => ({
      label: isScalar ? 'L' : `L[${element},${element}]`,
      t: Float64Array.from(frequencies),
      values: Float64Array.from(responses[index], valueOf),
    }));
  const gainOf = ({ magnitude }: BodePoint) =>
    Math.abs(decibels(magnitude)) < MOST_DECIBELS ? decibels(magnitude) : NaN;
  const shared = { across: { label: 'rad/s', log: true }, marks };
  return [
    { ...shared, title: 'Gain in dB, over rad/s', lines: linesOf(gainOf), levels: [0] },
    {
      ...shared,
      title: 'Phase in degrees',
      lines: linesOf(({ phase }) => phase),
      levels: [-540, -180, 180],
      isAngle: true,
    },
  ];
}

/** A reason where there are none. */
function marginsOf(loop: LinearModel): Margins | string {
  try {
    return margins(loop);
  } catch (error) {
    return messageOf(error);
  }
}

const sentence = (text: string) => `${text[0].toUpperCase()}${text.slice(1).replace(/\.?$/, '.')}`;

export async function marginsAt({ bundle, settings }: Request<MarginSettings>): Promise<Findings> {
  const { port, ...point } = settings;
  const diagram = await load(bundle.root, { files: bundle.files });
  const loop = openLoop(await compile(diagram, { blocks: userBlocks }), port, point);
  const { stability, frozen, ticks, t } = loop;
  const [said, tone] = VERDICTS[stability.verdict];
  const verdict =
    frozen.length > 0 && !stability.reason ? `${said}, with some states frozen` : said;
  const where = point.trim ? 'about the equilibrium nearest the state' : 'for small changes';
  const notes = [
    `Opened at ${port}, ${where} at t = ${rounded(t)}.`,
    ...(frozen.length > 0 ? [`Frozen: ${listed(frozen, 4)}.`] : []),
  ];
  const warnings = loop.warnings.filter((text) => !/^there (are no margins|is no verd)/.test(text));
  const bare = { verdict, tone, warnings, tables: [], figures: [] };
  const found = marginsOf(loop);
  if (typeof found === 'string') return { ...bare, notes: [sentence(found), ...notes] };
  if (!found.isStable) notes.unshift('Only a stable loop has margins.');
  if (ticks > 1) notes.push('It ticks at several rates. --report draws its mean response.');
  const figures = ticks > 1 ? [] : bodeFigures(loop, found);
  return { ...bare, notes, figures, tables: found.isStable ? [tableOf(found)] : [] };
}
