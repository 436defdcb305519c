/** A linear analysis in words and tables, for the terminal and the page. */
import type { Banner, Table } from '../../drawing/content.js';
import { listed, rounded } from '../../language/wording.js';
import type { Mode } from '../../linearization/verdict.js';
import { modulus, type Complex } from '../../lti/complex.js';
import type { DiskMargin, Margins } from '../../lti/margins.js';
import { continuous } from '../../lti/poles.js';
import type { Fraction } from '../../lti/transfer.js';
import type { LocusPoint } from './locus.js';
import type { LinearModel } from './model.js';

const MOST_SHOWN = 12;
const MOST_ROOTS = 40;

const short = (value: number) => rounded(value, 5);
export const decibels = (gain: number) => `${rounded(20 * Math.log10(gain), 4)} dB`;
const at = (frequency: number) =>
  frequency < Infinity ? `at ${short(frequency)} rad/s` : 'at infinite frequency';
const rootText = ({ re, im }: Complex) => (im === 0 ? short(re) : `${short(re)} ± ${short(im)}j`);

function modeText({ pole, state, isHidden }: Mode): string {
  const kind = isHidden ? 'A hidden mode' : 'A mode';
  const fate = pole.re > 1e-9 * pole.im ? 'grows' : 'does not die away';
  return `${kind} at s = ${rootText(pole)} ${fate}, chiefly in ${state}.`;
}

export function bannerOf(model: LinearModel): Banner {
  const { stability, closedPoles, t, period, frozen } = model;
  const what = closedPoles ? 'closed loop' : 'diagram';
  const subject = frozen.length > 0 ? `With some states frozen, the ${what}` : `The ${what}`;
  const titles = {
    stable: `${subject} is stable`,
    marginal: `${subject} is not stable: it is on the edge`,
    unstable: `${subject} is unstable`,
    unknown: 'No verdict on stability',
  };
  const sampled = period === null ? '' : `, in periods of ${short(period)} s`;
  return {
    title: titles[stability.verdict],
    tone: stability.verdict === 'stable' ? 'good' : stability.reason ? 'doubtful' : 'bad',
    lines: [
      ...(stability.reason ? [`${stability.reason}.`] : []),
      ...stability.modes.filter(({ counts }) => counts).map(modeText),
      `For small changes about the state at t = ${rounded(t)}${sampled}.`,
      ...(frozen.length > 0 ? [`Frozen: ${listed(frozen, 4)}.`] : []),
    ],
  };
}

const diskText = ({ size, gain, phase }: DiskMargin) =>
  `${short(size)}: ${gain < Infinity ? `±${decibels(gain)}` : 'any gain'} or ` +
  `±${rounded(phase, 4)} degrees`;

export function marginTable(margins: Margins, names: readonly string[]): Table {
  const { gain, phase, upperGain, lowerGain, delay, disk, elementDisks, isStable } = margins;
  const gainText = (factor: number) => {
    const frequency = margins.phaseCrossings.find((each) => each.gain === factor)?.frequency;
    if (frequency === undefined) return factor === 0 ? 'none' : 'infinite';
    return `${short(factor)} (${decibels(factor)}) ${at(frequency)}`;
  };
  const phaseText =
    phase < Infinity ? `${short(phase)} degrees ${at(margins.gainCrossover)}` : 'infinite';
  if (!isStable) {
    const rows = [
      ['gain', gainText(gain)],
      ['phase', phaseText],
    ];
    return { title: 'No margins, as it is not stable. Its nearest crossings', rows };
  }
  const alike = elementDisks ? ', all elements alike' : '';
  const classical = [
    [`gain${alike}`, gainText(upperGain)],
    [`gain, downwards${alike}`, gainText(lowerGain)],
    [`phase${alike}`, phaseText],
    [`delay${alike}`, delay < Infinity ? `${short(delay)} s` : 'infinite'],
    ['peak sensitivity', `${short(margins.peakSensitivity)} ${at(margins.peakFrequency)}`],
  ];
  if (!elementDisks) return { title: 'Margins', rows: [...classical, ['disk', diskText(disk)]] };
  const each = elementDisks.map((own, i) => [`disk, ${names[i]} alone`, diskText(own)]);
  return { title: 'Margins', rows: [['disk, all at once', diskText(disk)], ...each, ...classical] };
}

function crossingTable({ phaseCrossings, gainCrossings }: Margins): Table[] {
  if (Math.max(phaseCrossings.length, gainCrossings.length) < 2) return [];
  const all = [
    ...phaseCrossings.map(({ frequency, gain }) => ({
      frequency,
      cells: ['phase -180', `gain ${short(gain)} (${decibels(gain)})`],
    })),
    ...gainCrossings.map(({ frequency, phase }) => ({
      frequency,
      cells: ['magnitude 1', `phase ${short(phase)} degrees`],
    })),
  ].sort((a, b) => a.frequency - b.frequency);
  const rows = all.slice(0, MOST_SHOWN).map(({ frequency, cells }) => [frequency, ...cells]);
  const title = all.length > MOST_SHOWN ? 'The first crossings' : 'Crossings';
  return [{ title, header: ['rad/s', 'where', 'to the edge'], rows }];
}

function polynomialText(coefficients: readonly number[], variable: string): string {
  const terms = coefficients.flatMap((coefficient, i) => {
    const power = coefficients.length - 1 - i;
    const name = power > 1 ? `${variable}^${power}` : variable.repeat(power);
    const size = short(Math.abs(coefficient));
    const factors = size === '1' && name ? name : `${size} ${name}`.trim();
    return coefficient === 0 ? [] : `${coefficient < 0 ? '-' : '+'} ${factors}`;
  });
  const text = terms.join(' ').replace(/^\+ /, '').replace(/^- /, '-') || '0';
  return terms.length > 1 ? `(${text})` : text;
}

function fractionText({ num, den, delay }: Fraction, period: number | null): string {
  const variable = period === null ? 's' : 'z';
  const lag = period === null ? ` exp(-${short(delay)} s)` : ` z^-${Math.round(delay / period)}`;
  const below = den.length > 1 ? ` / ${polynomialText(den, variable)}` : '';
  return `${polynomialText(num, variable)}${delay > 0 ? lag : ''}${below}`;
}

function transferTables({ transfers, inputs, outputs, period, closedPoles }: LinearModel): Table[] {
  const isOne = inputs.length * outputs.length === 1;
  const bandwidthText = (bandwidth: number) =>
    bandwidth < Infinity ? `${short(bandwidth)} rad/s` : bandwidth > 0 ? 'unlimited' : 'none';
  const tables = transfers.flatMap((row, output) =>
    row.map(({ fraction, dcGain, bandwidth }, input) => ({
      title:
        closedPoles && isOne
          ? 'Loop gain L'
          : `${closedPoles ? 'L from' : 'From'} ${inputs[input]} to ${outputs[output]}`,
      rows: [
        ...(fraction ? [['fraction', fractionText(fraction, period)]] : []),
        ['DC gain', Number.isFinite(dcGain) ? short(dcGain) : 'infinite'],
        [closedPoles ? 'bandwidth, closed' : 'bandwidth', bandwidthText(bandwidth)],
      ],
    })),
  );
  return tables.slice(0, MOST_SHOWN);
}

function rootTable(title: string, roots: readonly Complex[], period: number | null): Table {
  const rows = roots
    .filter(({ im }) => im >= 0)
    .slice(0, MOST_ROOTS)
    .map((root) => {
      const placed = continuous(root, period);
      const size = modulus(placed);
      return [rootText(root), size < Infinity ? size : NaN, -placed.re / size + 0];
    });
  const whole = roots.length > MOST_ROOTS ? `${title}, the least stable` : title;
  return { title: whole, header: [period === null ? 's' : 'z', 'rad/s', 'damping'], rows };
}

function matrixTable(
  title: string,
  matrix: number[][],
  rows: string[],
  columns: string[],
): Table[] {
  if (matrix.length === 0 || columns.length === 0) return [];
  if (Math.max(rows.length, columns.length) > MOST_SHOWN)
    return [{ title, rows: [[`${rows.length}x${columns.length}; --out saves it`]] }];
  return [{ title, header: ['', ...columns], rows: matrix.map((row, i) => [rows[i], ...row]) }];
}

/** Each stretch of values over which the verdict stays the same. */
export function locusTable(path: string, points: readonly LocusPoint[]): Table {
  const firsts = [...points.keys()].filter((i) => points[i].verdict !== points[i - 1]?.verdict);
  const rows = firsts.map((first, i) => {
    const last = points[(firsts[i + 1] ?? points.length) - 1];
    return [points[first].value, last.value, last.verdict];
  });
  return { title: `${path}, at ${points.length} values`, header: ['from', 'to', 'verdict'], rows };
}

export function linearTables(model: LinearModel, margins?: Margins): Table[] {
  const { A, B, C, D, states, inputs, outputs, x, t, period, closedPoles } = model;
  const state = states.slice(0, MOST_ROOTS).map((name, i) => [name, x[i]]);
  return [
    ...(margins ? crossingTable(margins) : []),
    ...transferTables(model),
    rootTable('Closed-loop poles', closedPoles ?? [], period),
    rootTable(closedPoles ? 'Poles of L' : 'Poles', model.poles, period),
    rootTable(closedPoles ? 'Zeros of L' : 'Zeros', model.zeros, period),
    { title: 'Solved for', rows: Object.entries(model.solved) },
    { title: `State at t = ${rounded(t)}`, rows: state },
    ...matrixTable('A', A, states, states),
    ...matrixTable('B', B, states, inputs),
    ...matrixTable('C', C, outputs, states),
    ...matrixTable('D', D, outputs, inputs),
  ].filter(({ rows }) => rows.length > 0);
}
