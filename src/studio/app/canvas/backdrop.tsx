import { ViewportPortal } from '@xyflow/react';
import { endName } from '../../../drawing/diagram/content.js';
import type { Picture } from '../../../drawing/diagram/picture.js';
import { wireMark } from '../../../drawing/diagram/svg.js';
import { plot } from '../../state/running.js';
import { Marks } from './marks.js';

/** What is drawn but not edited: the frames of groups, and the lines to terminals and flags. */
export function Backdrop({ picture: { backdrop, wires, placed } }: { picture: Picture }) {
  const sources = placed.flatMap(({ part }) =>
    part.nets.map(({ port }) => ({ block: part.block.name, port })),
  );
  const plotOf = (signal: string, together: boolean) => {
    const source = sources.find((each) => endName(each) === signal);
    if (source) plot(source, { together });
  };
  return (
    <ViewportPortal>
      <svg className="drawn backdrop">
        <Marks marks={backdrop} />
      </svg>
      <svg className="drawn tails">
        {wires.map(
          (wire, key) =>
            wire.index === undefined && (
              <g
                key={key}
                className="nopan"
                onClick={({ shiftKey }) => plotOf(wire.signal, shiftKey)}
              >
                <polyline className="reach" points={wire.corners.join(' ')} />
                <Marks marks={[wireMark(wire)]} />
              </g>
            ),
        )}
      </svg>
    </ViewportPortal>
  );
}
