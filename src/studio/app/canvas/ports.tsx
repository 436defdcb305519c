/** Where wires are drawn from and to: the ports in view, and a drawer with the unused ones. */
import { Handle, Position } from '@xyflow/react';
import type { Pin } from '../../../drawing/diagram/glyph.js';
import type { Placed } from '../../../drawing/diagram/placement.js';
import type { Box } from '../../drawing/scene.js';
import { classes } from '../controls.js';

type Side = 'inputs' | 'outputs';

const POSITIONS = [Position.Top, Position.Left, Position.Left, Position.Right, Position.Bottom];

function Port({
  box,
  port,
  side,
  pin,
  isOpen,
}: {
  box: Box;
  port: string;
  side: Side;
  pin?: Pin;
  isOpen?: boolean;
}) {
  const isInput = side === 'inputs';
  const isKnown = box.face[side].includes(port) || box.face.optionalInputs.includes(port);
  const way = pin ? 2 + pin.way[0] + 2 * pin.way[1] : isInput ? 1 : 3;
  const [left, top] = pin?.at.map((value, axis) => value - pin.inset * pin.way[axis]) ?? [];
  return (
    <Handle
      id={port}
      type={isInput ? 'target' : 'source'}
      position={POSITIONS[way]}
      className={classes(isOpen && 'open', !isKnown && 'unknown')}
      style={pin && { left: (left + pin.at[0]) / 2, top: (top + pin.at[1]) / 2 }}
      title={port}
      aria-label={`${isInput ? 'Input' : 'Output'} ${box.name}.${port}`}
    />
  );
}

export function Ports({ box, placed }: { box: Box; placed: Placed }) {
  const { part } = placed;
  const foldedOn = (side: Side) =>
    part.block[side].filter((port) => !placed[side].some((pin) => pin.port === port));
  const isOpen = (port: string, side: Side) =>
    side === 'inputs'
      ? part.inputs.some((input) => input.port === port && !input.target)
      : part.nets.some((net) => net.port === port && net.targets.length + net.outputs.length === 0);
  const sides = ['inputs', 'outputs'] as const;
  return (
    <>
      {sides.map((side) =>
        placed[side].map((pin) => (
          <Port
            key={side + pin.port}
            {...{ box, side, pin }}
            port={pin.port}
            isOpen={isOpen(pin.port, side)}
          />
        )),
      )}
      {sides.some((side) => foldedOn(side).length > 0) && (
        <div className="drawer" aria-label={`Unused ports of ${box.name}`}>
          {sides.map((side) =>
            foldedOn(side).map((port) => (
              <div key={side + port} className={side}>
                {port}
                <Port {...{ box, side, port }} isOpen />
              </div>
            )),
          )}
        </div>
      )}
    </>
  );
}
