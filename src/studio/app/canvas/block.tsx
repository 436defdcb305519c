import { useUpdateNodeInternals, type Node, type NodeProps } from '@xyflow/react';
import { memo, useEffect, useRef } from 'react';
import type { Rectangle } from '../../../drawing/diagram/geometry.js';
import type { Placed } from '../../../drawing/diagram/placement.js';
import { SUBSYSTEM } from '../../document/content.js';
import type { Box } from '../../drawing/scene.js';
import { flipSign } from '../../state/editing.js';
import { useReading } from '../../state/gauges.js';
import { classes, Icon } from '../controls.js';
import { Gauge } from './gauge.js';
import { Marks } from './marks.js';
import { Ports } from './ports.js';
import { SwapList } from './swap-list.js';

export type BlockNode = Node<{ box: Box; placed: Placed }, 'block'>;

const styleOf = ({ x, y, width, height }: Rectangle) => ({ left: x, top: y, width, height });

const Signs = ({ box, placed }: BlockNode['data']) =>
  placed.inputs.map(
    ({ port, sign }) =>
      sign && (
        <button
          key={port}
          className="sign"
          style={{ left: sign[0], top: sign[1] }}
          title="Flip this sign"
          aria-label={`Flip the sign of ${box.name}.${port}`}
          onClick={() => flipSign(box, port)}
        />
      ),
  );

export const Block = memo(function Block({ id, data, selected }: NodeProps<BlockNode>) {
  const { box, placed } = data;
  const { name, type, faults } = box;
  const reading = useReading(name);
  const measure = useUpdateNodeInternals();
  const pins = JSON.stringify([box.inputs, box.outputs, placed.inputs, placed.outputs]);
  const measured = useRef(pins);
  useEffect(() => {
    if (measured.current !== pins) measure(id);
    measured.current = pins;
  }, [measure, id, pins]);
  const isSubsystem = type === SUBSYSTEM;
  const about = [`${id} (${box.caption})`, box.note, isSubsystem && 'Double-click to open'];
  return (
    <div
      className={classes(
        'block',
        placed.shape,
        placed.isFlipped && 'flipped',
        selected && 'selected',
        faults.length > 0 && 'faulty',
        reading && 'reading',
        reading?.points && 'pointed',
      )}
      title={about.filter(Boolean).join('\n')}
    >
      <svg className="drawn" width={placed.width} height={placed.height}>
        <Marks marks={placed.marks} />
        {reading && <Gauge reading={reading} placed={placed} />}
      </svg>
      {isSubsystem && placed.caption && (
        <small style={styleOf(placed.caption)}>
          <Icon name="down" />
          <SwapList block={name} label={`Swap ${name}`} />
        </small>
      )}
      <Ports box={box} placed={placed} />
      {box.look?.signsParam && <Signs {...data} />}
      {faults.length > 0 && (
        <>
          <b className="badge">!</b>
          <p className="bubble">{faults.join('\n')}</p>
        </>
      )}
    </div>
  );
});
