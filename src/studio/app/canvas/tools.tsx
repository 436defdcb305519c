import { useReactFlow } from '@xyflow/react';
import { arrange } from '../../state/arranging.js';
import { removeSelection, sight } from '../../state/editing.js';
import { useStudio } from '../../state/store.js';
import { groupSelection } from '../../state/subsystems.js';
import { IconButton } from '../controls.js';

export function Tools() {
  const flow = useReactFlow();
  const { blocks, wires } = useStudio((state) => state.selection);
  const arrangeAndFit = () => {
    arrange();
    sight.fit();
  };
  return (
    <div className="tools">
      <IconButton label="Zoom in" icon="plus" onClick={flow.zoomIn} />
      <IconButton label="Zoom out" icon="minus" onClick={flow.zoomOut} />
      <IconButton label="Fit to view" icon="fit" onClick={() => sight.fit()} />
      <IconButton label="Arrange blocks" icon="arrange" onClick={arrangeAndFit} />
      <IconButton
        label="Group into a subsystem"
        keys="Ctrl+G"
        icon="group"
        disabled={blocks.length === 0}
        onClick={groupSelection}
      />
      <IconButton
        label="Delete"
        keys="Del"
        icon="remove"
        disabled={blocks.length + wires.length === 0}
        onClick={removeSelection}
      />
    </div>
  );
}
