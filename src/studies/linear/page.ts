import { bode, type Margins } from './frequency.js';
import type { LinearModel } from './linearize.js';
import { rounded } from '../../language/wording.js';
import type { Figure, Table } from '../../drawing/content.js';

const MOST_SHOWN = 12;
const MOST_POLES = 40;

function matrixTable(
  title: string,
  matrix: number[][],
  rows: string[],
  columns: string[],
): Table[] {
  if (rows.length === 0 || columns.length === 0) return [];
  if (Math.max(rows.length, columns.length) > MOST_SHOWN)
    return [{ title, rows: [[`${rows.length}x${columns.length}; --out saves it`]] }];
  return [{ title, header: ['', ...columns], rows: matrix.map((row, i) => [rows[i], ...row]) }];
}

function poleTable({ poles }: LinearModel): Table {
  const rows = poles
    .filter(({ im }) => im >= 0)
    .slice(0, MOST_POLES)
    .map(({ re, im }) => {
      const size = Math.hypot(re, im);
      return [
        im === 0 ? rounded(re, 5) : `${rounded(re, 5)} ± ${rounded(im, 5)}j`,
        size,
        -re / size + 0,
      ];
    });
  return {
    title: poles.length > MOST_POLES ? 'Rightmost poles' : 'Poles',
    header: ['pole', 'rad/s', 'damping'],
    rows,
  };
}

function marginTable({ gain, phaseCrossover, phase, gainCrossover, isStable }: Margins): Table {
  const decibels = rounded(20 * Math.log10(gain), 4);
  return {
    title: 'Margins',
    rows: [
      [
        'gain',
        gain < Infinity
          ? `${rounded(gain, 5)} (${decibels} dB) at ${rounded(phaseCrossover, 5)} rad/s`
          : 'infinite',
      ],
      [
        'phase',
        phase < Infinity
          ? `${rounded(phase, 5)} degrees at ${rounded(gainCrossover, 5)} rad/s`
          : 'infinite',
      ],
      ['closed loop', isStable ? 'stable' : 'not stable: it has a pole on or right of the axis'],
    ],
  };
}

export function linearTables(model: LinearModel, margins?: Margins): Table[] {
  const { A, B, C, D, states, inputs, outputs, x, t } = model;
  const state = states.slice(0, MOST_POLES).map((name, i) => [name, x[i]]);
  return [
    { title: `State at t = ${rounded(t)}`, rows: state },
    ...matrixTable('A', A, states, states),
    ...matrixTable('B', B, states, inputs),
    ...matrixTable('C', C, outputs, states),
    ...matrixTable('D', D, outputs, inputs),
    poleTable(model),
    ...(margins ? [marginTable(margins)] : []),
  ].filter(({ rows }) => rows.length > 0);
}

export function bodeFigures(model: LinearModel, margins?: Margins): Figure[] {
  const paths = model.outputs.flatMap((to, output) =>
    model.inputs.map((from, input) => ({
      label: margins ? 'L' : `${from} → ${to}`,
      output,
      input,
    })),
  );
  const traces = paths.slice(0, MOST_SHOWN).map((path) => ({ ...path, points: bode(model, path) }));
  const marks = [
    { t: margins?.gainCrossover ?? NaN, label: 'gain 1' },
    { t: margins?.phaseCrossover ?? NaN, label: '-180°' },
  ].filter(({ t }) => t > 0);
  const figure = (
    title: string,
    axis: string,
    value: (point: (typeof traces)[0]['points'][0]) => number,
  ): Figure => ({
    title,
    axis,
    across: { label: 'frequency (rad/s)', log: true },
    lines: traces.map(({ label, points }) => ({
      label,
      t: Float64Array.from(points, ({ frequency }) => frequency),
      values: Float64Array.from(points, value),
    })),
    marks,
  });
  if (traces.length === 0) return [];
  return [
    figure('Magnitude', 'dB', ({ magnitude }) => 20 * Math.log10(magnitude)),
    figure('Phase', 'degrees', ({ phase }) => phase),
  ];
}
