import { BaseEdge, EdgeLabelRenderer, type Edge, type EdgeProps } from '@xyflow/react';
import { memo } from 'react';
import { lineOf, ornamentsOf, type Wire as Drawn } from '../../../drawing/diagram/picture.js';
import type { Shape } from '../../../index.js';
import type { Link } from '../../drawing/scene.js';
import { portOf } from '../../state/running.js';
import { useStudio } from '../../state/store.js';
import { classes } from '../controls.js';
import { Marks } from './marks.js';

/** `isTarget` while a block is held over it. */
export type WireEdge = Edge<{ wire: Drawn; link: Link; isTarget: boolean }, 'wire'>;

export const sizeText = ({ rows, cols }: Shape) => (cols === 1 ? `${rows}` : `${rows}×${cols}`);

export const Wire = memo(function Wire({ data, selected }: EdgeProps<WireEdge>) {
  const { wire, link, isTarget } = data as NonNullable<WireEdge['data']>;
  const shape = useStudio((state): Shape | undefined => state.shapes[portOf(link.from, state)]);
  const isStale = useStudio((state) => !state.inspection?.shapes);
  const isPlotted = useStudio((state) => state.watch.includes(portOf(link.from, state)));
  const [[x, y], [nextX]] = wire.corners;
  const [tipX, tipY] = wire.corners[wire.corners.length - 1];
  const isFaulty = link.faults.length > 0;
  return (
    <g
      className={classes(
        'wire',
        wire.isFeedback && 'feedback',
        wire.isStub && 'stub',
        shape && shape.rows * shape.cols > 1 && 'wide',
        isPlotted && 'plotted',
        (selected || isTarget) && 'selected',
        isFaulty && 'faulty',
      )}
    >
      <title>{wire.signal}</title>
      <BaseEdge path={lineOf(wire)} interactionWidth={12} />
      <Marks marks={ornamentsOf(wire)} />
      {shape && (
        <text
          className={classes('size', isStale && 'stale')}
          x={x + (nextX < x ? -6 : 6)}
          y={y + 13}
          textAnchor={nextX < x ? 'end' : 'start'}
        >
          {sizeText(shape)}
        </text>
      )}
      {isFaulty && <path className="leader" d={`M${tipX - 14},${tipY}v60`} />}
      {isFaulty && (
        <EdgeLabelRenderer>
          <p className="bubble on-wire" style={{ left: tipX - 14, top: tipY + 60 }}>
            {link.faults.join('\n')}
          </p>
        </EdgeLabelRenderer>
      )}
    </g>
  );
});
