/** The diagram as it stands on the canvas, as an SVG that needs nothing around it. */
import { caption, element, picture, tooltip } from '../../drawing/html/markup.js';
import type { Point } from '../document/content.js';
import type { Layout } from '../document/edits.js';
import { routesOf, type Route } from './routes.js';
import { DETAIL, HEADER, portOffset, type Box, type Scene } from './scene.js';

const MARGIN = 20;
const NAME = 'loopwright-diagram';

export const arrowAt = (tip: Point) => `M${tip.join()}l-9,-4v8z`;

function drawnBox(box: Box, place: Point): string {
  const { width, height, details } = box;
  const text = (words: string, size: number, x: number, y: number, anchor = 'middle') =>
    caption(words, size, width, { x, y, 'text-anchor': anchor });
  return element(
    'g',
    { transform: `translate(${place.join()})` },
    tooltip(box.note),
    element('rect', { width, height, rx: 6, 'fill-opacity': 0.04, stroke: 'currentColor' }),
    element('path', { d: `M0,${HEADER - 1}h${width}`, stroke: 'currentColor', opacity: 0.3 }),
    element('g', { 'font-weight': 600 }, text(box.name, 13, width / 2, 17)),
    text(box.caption, 11, width / 2, 32),
    ...box.inputs.map((port, row) => text(port, 11, 8, portOffset(row) + 4, 'start')),
    ...box.outputs.map((port, row) => text(port, 11, width - 8, portOffset(row) + 4, 'end')),
    ...details.map((line, row) =>
      text(line, 11, width / 2, height - 8 - (details.length - 1 - row) * DETAIL),
    ),
  );
}

const drawnWire = ({ corners, junction, isFeedback }: Route) =>
  element(
    'g',
    { color: isFeedback ? '#d06a1c' : undefined, fill: 'currentColor' },
    element('polyline', { points: corners.join(' '), fill: 'none', stroke: 'currentColor' }),
    element('path', { d: arrowAt(corners[corners.length - 1]) }),
    junction ? element('circle', { cx: junction[0], cy: junction[1], r: 3 }) : '',
  );

/** The rectangle around all boxes and wires. */
export function boundsOf({ boxes }: Scene, layout: Layout, routes: readonly Route[]) {
  const points = [
    ...routes.flatMap(({ corners }) => corners),
    ...boxes.flatMap(({ name, width, height }) => {
      const [x, y] = layout[name];
      return [layout[name], [x + width, y + height]];
    }),
  ];
  const [[x, right], [y, bottom]] = [0, 1].map((axis) => {
    const values = points.length > 0 ? points.map((point) => point[axis]) : [0];
    return [Math.min(...values), Math.max(...values)];
  });
  return { x, y, width: right - x, height: bottom - y };
}

export function svgOf(title: string, scene: Scene, layout: Layout): string {
  const routes = routesOf(scene, layout);
  const { x, y, width, height } = boundsOf(scene, layout, routes);
  return picture(
    { name: NAME, title, width: width + 2 * MARGIN, height: height + 2 * MARGIN, dark: '' },
    element(
      'g',
      { transform: `translate(${MARGIN - x},${MARGIN - y})` },
      ...scene.boxes.map((box) => drawnBox(box, layout[box.name])),
      ...routes.map(drawnWire),
    ),
  );
}
