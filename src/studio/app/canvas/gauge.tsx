/** What blocks read during a run, and the bar that chooses the time. */
import { Panel } from '@xyflow/react';
import type { Rectangle } from '../../../drawing/diagram/geometry.js';
import type { Placed } from '../../../drawing/diagram/placement.js';
import { rounded } from '../../../language/wording.js';
import type { Reading } from '../../protocol.js';
import { gaugeTime, momentsOf, play, showTime, stepTime } from '../../state/gauges.js';
import { useStudio } from '../../state/store.js';
import { IconButton } from '../controls.js';

/** A column for each point, with a bar for each element: rightwards if it is positive. */
function Points({ points, room }: { points: number[][]; room: Rectangle }) {
  const width = Math.min(30, room.width / points.length);
  const left = room.x + (room.width - width * points.length) / 2;
  return points.map((point, column) => {
    const size = Math.max(...point.map(Math.abs));
    const [x, pitch] = [left + column * width, room.height / point.length];
    const bars = point.map((value, row) => {
      const length = Math.sign(value) * Math.max(1, (Math.abs(value) / size) * (width / 2 - 2));
      return `M${x + width / 2},${room.y + row * pitch + 1}h${length}v${pitch - 2}h${-length}z`;
    });
    return (
      <g key={column} className={size > 0 ? 'point' : 'vacancy'}>
        <title>
          {size > 0 ? `[${point.map((value) => rounded(value, 3)).join('; ')}]` : 'empty'}
        </title>
        <rect x={x + 0.5} y={room.y - 1} width={width - 1} height={room.height + 2} rx={2} />
        {size > 0 && <path d={bars.join('')} />}
      </g>
    );
  });
}

export const Gauge = ({
  reading,
  placed: { face, caption },
}: {
  reading: Reading;
  placed: Placed;
}) => (
  <g className="gauge">
    {reading.points && face && <Points points={reading.points} room={face} />}
    {caption && (
      <text x={caption.x + caption.width / 2} y={caption.y + 11}>
        {reading.text}
      </text>
    )}
  </g>
);

export function TimeBar() {
  const span = useStudio((state) => state.run?.span);
  const hasMoments = useStudio((state) => momentsOf(state).length > 0);
  const t = useStudio(gaugeTime);
  const isPlaying = useStudio((state) => state.isPlaying);
  if (!span || !hasMoments) return null;
  return (
    <Panel position="bottom-right" className="time-bar">
      <IconButton label="Previous change" icon="up" onClick={() => stepTime(-1)} />
      <IconButton
        label={isPlaying ? 'Pause' : 'Replay'}
        icon={isPlaying ? 'stop' : 'run'}
        onClick={play}
      />
      <IconButton label="Next change" icon="up" onClick={() => stepTime(1)} />
      <input
        type="range"
        aria-label="Time on the blocks"
        min={span[0]}
        max={span[1]}
        step="any"
        value={t}
        onChange={({ target }) => showTime(target.valueAsNumber)}
      />
      <output>t = {rounded(t, 4)}</output>
    </Panel>
  );
}
