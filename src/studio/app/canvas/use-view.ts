import { getViewportForBounds, useReactFlow } from '@xyflow/react';
import { useCallback, useEffect, useLayoutEffect, useRef } from 'react';
import { around } from '../../../drawing/diagram/geometry.js';
import { extentOf } from '../../../drawing/diagram/placement.js';
import { sight } from '../../state/editing.js';
import { drawing } from '../../state/level.js';
import { CANVAS_PADDING, makeRoom } from '../../state/room.js';
import { useStudio } from '../../state/store.js';

export const LEAST_ZOOM = 0.1;
const LEGIBLE_ZOOM = 0.55;
const MOST_ZOOM = 1.25;
/** In pixels. */
const MARGIN = 30;
const GREAT_CHANGE = 120;

/** Keeps the whole diagram in view as its frame changes, until the user takes over. */
export function useView() {
  const flow = useReactFlow();
  const frame = useRef<HTMLDivElement>(null);
  const isFollowing = useRef(true);
  const count = useStudio((state) => drawing(state).scene.boxes.length);

  /** A diagram that would need a zoom under `leastZoom` is shown from its left end. */
  const fit = useCallback(
    (leastZoom = LEGIBLE_ZOOM) => {
      const { placed, bounds } = drawing().picture;
      if (!frame.current || placed.length === 0) return;
      const { clientWidth, clientHeight } = frame.current;
      const within = (padding: number, most: number) =>
        getViewportForBounds(bounds, clientWidth, clientHeight, leastZoom, most, `${padding}px`);
      // A margin is given up before the text is made smaller than it is drawn.
      const roomy = within(MARGIN, MOST_ZOOM);
      const { x, y, zoom } = roomy.zoom >= 1 ? roomy : within(CANVAS_PADDING, 1);
      flow.setViewport({ x: Math.max(x, CANVAS_PADDING - bounds.x * zoom), y, zoom });
      isFollowing.current = zoom > leastZoom;
    },
    [flow],
  );

  /** Fits if a block has come to lie outside the frame. */
  const reveal = useCallback(() => {
    const { x, y, width, height } = around(drawing().picture.placed.map(extentOf));
    const [start, end] = [
      { x, y },
      { x: x + width, y: y + height },
    ].map(flow.flowToScreenPosition);
    const { left, right, top, bottom } = frame.current?.getBoundingClientRect() ?? new DOMRect();
    const isCut = start.x < left || start.y < top || end.x > right || end.y > bottom;
    if (isCut && isFollowing.current) fit(LEAST_ZOOM);
  }, [flow, fit]);

  useLayoutEffect(() => makeRoom(drawing().picture.bounds), []);
  useEffect(reveal, [reveal, count]);

  useEffect(() => {
    const element = frame.current as HTMLDivElement;
    const sizeOf = () => [element.clientWidth, element.clientHeight];
    let size = sizeOf();
    const observer = new ResizeObserver(() => {
      // The list of problems comes and goes during editing, and must not move the blocks.
      const isGreat = sizeOf().some((length, axis) => Math.abs(length - size[axis]) > GREAT_CHANGE);
      if (isGreat && isFollowing.current) fit();
      else reveal();
      size = sizeOf();
    });
    observer.observe(element);
    sight.place = () => {
      const { left, top } = element.getBoundingClientRect();
      const { x, y } = flow.screenToFlowPosition({ x: left + 60, y: top + 150 });
      return [x, y];
    };
    sight.fit = () => fit(LEAST_ZOOM);
    return () => observer.disconnect();
  }, [flow, fit, reveal]);

  const release = useCallback((event: unknown) => {
    if (event) isFollowing.current = false;
  }, []);

  return { frame, fit, release };
}
