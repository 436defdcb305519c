/** The picture of a characteristic or a waveform. */
import type { Face } from '../../diagram/face.js';
import { stroked, tenths, type Stencil } from './marks.js';

const SIZE = [38, 28];
const MOST_POINTS = 400;

/** It fills its frame. An axis is drawn where zero lies inside. */
export function curveStencil(curve: NonNullable<Face['curve']>): Stencil {
  const lines = curve.map((line) => {
    const stride = Math.ceil(line.length / MOST_POINTS);
    return line.filter((point, i) => i % stride === 0 && point.every(Number.isFinite));
  });
  const scales = SIZE.map((length, axis) => {
    const values = lines.flatMap((line) => line.map((point) => point[axis]));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const at = (value: number) => (high > low ? (value - low) / (high - low) : 0.5);
    const place = (value: number) => tenths(2 + (length - 4) * (axis ? 1 - at(value) : at(value)));
    return { place, hasZero: low < 0 && high > 0 };
  });
  const [across, up] = scales;
  const axes = [
    up.hasZero ? `M0,${up.place(0)}h${SIZE[0]}` : '',
    across.hasZero ? `M${across.place(0)},0v${SIZE[1]}` : '',
  ].join('');
  const d = lines
    .filter((line) => line.length > 0)
    .map((line) => `M${line.map(([x, y]) => `${across.place(x)},${up.place(y)}`).join('L')}`);
  const marks = [
    ...(axes ? [stroked(axes, { 'stroke-width': 0.8, 'stroke-opacity': 0.4 })] : []),
    stroked(d.join(''), { class: 'curve', 'stroke-width': 1.6, 'stroke-linejoin': 'round' }),
  ];
  return { width: SIZE[0], height: SIZE[1], marks };
}
