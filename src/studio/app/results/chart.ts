/** How uPlot draws a scope. */
import uPlot from 'uplot';
import { rounded } from '../../../language/wording.js';
import type { Plotted } from './overlay.js';

const THEMES = {
  light: {
    ink: '#5b6879',
    grid: '#e9edf2',
    lines: ['#2563eb', '#e0620d', '#13915a', '#c02f8c', '#7c4ddb', '#0b8fa8', '#a07800', '#d1343b'],
  },
  dark: {
    ink: '#98a5b6',
    grid: '#262f3c',
    lines: ['#6ea3ff', '#ffa257', '#4fd197', '#f585c8', '#b596ff', '#4fd0e6', '#e8c84f', '#ff8585'],
  },
};
/** For each run, the newest first. */
export const DASHES = [[], [7, 4], [2, 3], [10, 3, 2, 3], [4, 7], [14, 5]];
const fontOf = (size: number) => `${size}px ${getComputedStyle(document.body).fontFamily}`;
/** Beyond this, the arithmetic of an axis overflows. */
const HUGE = 1e150;
const MOST_DECADES = 40;
const ANGLES = [0.01, 0.1, 1, 5, 15, 45, 90, 180, 360, 720];

export type Span = [from: number, to: number];

export interface Look {
  isLog: boolean;
  isDark: boolean;
  /** Plots of one group share their cursor. */
  group: string;
  /** Told the span that was dragged across, or undefined at a double click. */
  onZoom(span: Span | undefined): void;
}

/** A value that the axis cannot show leaves a gap. */
export function dataOf({ curves }: Plotted, isLog: boolean): uPlot.AlignedData {
  const least = isLog ? 1 / HUGE : -HUGE;
  const tables: (number | null)[][][] = [];
  curves.forEach(({ t, values, run }, index) => {
    if (run !== curves[index - 1]?.run) tables.push([Array.from(t)]);
    tables
      .at(-1)
      ?.push(Array.from(values, (value) => (value > least && value < HUGE ? value : null)));
  });
  const aligned = tables as uPlot.AlignedData[];
  return aligned.length > 1 ? uPlot.join(aligned) : (aligned[0] ?? [[]]);
}

function decadeRange(_: uPlot, least: number | null, greatest: number | null): [number, number] {
  const top = Math.floor(Math.log10(greatest || 1)) + 1;
  const bottom = Math.min(Math.floor(Math.log10(least || 1)), top - 1);
  return [10 ** Math.max(bottom, top - MOST_DECADES), 10 ** top];
}

function decades(_: uPlot, _axis: number, least: number, greatest: number): number[] {
  const [bottom, top] = [least, greatest].map((value) => Math.round(Math.log10(value)));
  const stride = Math.ceil((top - bottom) / 5);
  const count = Math.floor((top - bottom) / stride) + 1;
  return Array.from({ length: count }, (_, index) => 10 ** (top - index * stride)).reverse();
}

/** Whole decades, or the two ends of a span that holds fewer than two. */
function frequencies(chart: uPlot, axis: number, least: number, greatest: number): number[] {
  const [bottom, top] = [Math.ceil(Math.log10(least)), Math.floor(Math.log10(greatest))];
  if (top > bottom) return decades(chart, axis, 10 ** bottom, 10 ** top);
  return [1.02 * least, greatest / 1.02].map((end) => Number(end.toPrecision(3)));
}

function drawMarks(chart: uPlot, marks: Plotted['marks'], ink: string): void {
  const { ctx, bbox } = chart;
  const pixel = devicePixelRatio;
  ctx.save();
  Object.assign(ctx, { strokeStyle: ink, fillStyle: ink, lineWidth: pixel });
  Object.assign(ctx, {
    font: fontOf(11 * pixel),
    textAlign: 'left',
    textBaseline: 'top',
  });
  ctx.setLineDash([2 * pixel, 3 * pixel]);
  /** For each row of labels, the x from which it is free. */
  const free = [-Infinity, -Infinity, -Infinity];
  for (const { t, label } of marks) {
    const x = Math.round(chart.valToPos(t, 'x', true)) + 0.5;
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    ctx.beginPath();
    ctx.moveTo(x, bbox.top);
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    const row = free.findIndex((from) => from <= x);
    if (row < 0) continue;
    ctx.fillText(label, x + 3 * pixel, bbox.top + 13 * row * pixel);
    free[row] = x + ctx.measureText(label).width + 5 * pixel;
  }
  ctx.restore();
}

function drawLevels(chart: uPlot, levels: readonly number[], ink: string): void {
  const { ctx, bbox } = chart;
  ctx.save();
  Object.assign(ctx, { strokeStyle: ink, lineWidth: devicePixelRatio });
  ctx.setLineDash([]);
  ctx.beginPath();
  for (const level of levels) {
    const y = Math.round(chart.valToPos(level, 'y', true)) + 0.5;
    if (y < bbox.top || y > bbox.top + bbox.height) continue;
    ctx.moveTo(bbox.left, y);
    ctx.lineTo(bbox.left + bbox.width, y);
  }
  ctx.stroke();
  ctx.restore();
}

function zoomToSelection(chart: uPlot, onZoom: Look['onZoom']): void {
  const { left, width } = chart.select;
  if (width > 4) onZoom([chart.posToVal(left, 'x'), chart.posToVal(left + width, 'x')]);
  chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
}

/** `latest` gives the scope as it is at each drawing, with the same curves but for their values. */
export function optionsOf(latest: () => Plotted, look: Look, legend: HTMLElement) {
  const { isLog, isDark, group, onZoom } = look;
  const { ink, grid, lines } = THEMES[isDark ? 'dark' : 'light'];
  const { curves, axis, across, isAngle } = latest();
  const value = (_: uPlot, held: number | null) =>
    held === null || held === undefined ? '' : rounded(held, 5);
  const ruler: uPlot.Axis = {
    stroke: ink,
    font: fontOf(11),
    gap: 4,
    grid: { stroke: grid, width: 1 },
    ticks: { show: false },
    values: (_, splits) => splits.map((split) => rounded(split, 7)),
  };
  const options: Omit<uPlot.Options, 'width' | 'height'> = {
    padding: [8, 12, 0, 0],
    scales: {
      x: { time: false, ...(across?.log && { distr: 3, range: (_, from, to) => [from, to] }) },
      y: isLog ? { distr: 3, range: decadeRange } : {},
    },
    axes: [
      { ...ruler, size: 22, ...(across?.log && { splits: frequencies, filter: (_, all) => all }) },
      {
        ...ruler,
        space: 26,
        size: (_, texts) => 12 + 6.5 * Math.max(3, ...(texts ?? []).map(({ length }) => length)),
        ...(axis && { label: axis, labelFont: fontOf(11), labelSize: 16 }),
        ...(isAngle && { incrs: ANGLES }),
        ...(isLog && { splits: decades, filter: (_, splits) => splits }),
      },
    ],
    series: [
      { label: across?.label ?? 't', value },
      ...curves.map(({ label, run, colour }) => ({
        label,
        value,
        stroke: lines[colour % lines.length],
        width: run === 0 ? 1.6 : 1.3,
        dash: DASHES[run].map((length) => length * devicePixelRatio),
        points: { show: false },
        pxAlign: 0,
      })),
    ],
    legend: {
      mount: (_, table) => legend.append(table),
      markers: { dash: (_, index) => (curves[index - 1]?.run > 0 ? 'dashed' : 'solid') },
    },
    cursor: {
      y: false,
      drag: { setScale: false },
      sync: { key: group, setSeries: false, filters: { pub: (type) => type === 'mousemove' } },
      bind: { dblclick: () => () => (onZoom(undefined), null) },
    },
    hooks: {
      drawAxes: [(chart) => drawLevels(chart, latest().levels ?? [], ink)],
      draw: [(chart) => drawMarks(chart, latest().marks, ink)],
      setSelect: [(chart) => zoomToSelection(chart, onZoom)],
    },
  };
  return options;
}
