import type { Shape } from '../../../index.js';
import { describeShape } from '../../../language/value.js';
import { endText } from '../../document/content.js';
import type { Link } from '../../drawing/scene.js';
import { removeSelection } from '../../state/editing.js';
import { drawing, level } from '../../state/level.js';
import { portOf } from '../../state/running.js';
import { useStudio } from '../../state/store.js';
import { groupSelection } from '../../state/subsystems.js';
import { FaultNotes } from '../controls.js';
import { WireMargins } from '../studies/wire-margins.js';
import { BlockForm, OutputSwitch } from './block-form.js';
import { DiagramForm } from './diagram-form.js';

function WireForm({ link: { from, to, faults } }: { link: Link }) {
  const shape = useStudio(
    (state): Shape | undefined => state.inspection?.shapes?.[portOf(from, state)],
  );
  return (
    <>
      <header>
        <h2>{`${endText(from)} → ${endText(to)}`}</h2>
      </header>
      {shape && <p className="hint">This signal {describeShape(shape)}.</p>}
      <FaultNotes messages={faults} />
      <OutputSwitch {...from} />
      <button onClick={removeSelection}>Delete wire</button>
      <WireMargins from={from} />
    </>
  );
}

const GroupForm = ({ count }: { count: number }) => (
  <>
    <header>
      <h2>{count} blocks</h2>
    </header>
    <button onClick={groupSelection}>Make a subsystem of them</button>
    <button onClick={removeSelection}>Delete them</button>
  </>
);

function Form() {
  const { content, isReadable } = useStudio(level);
  const { boxes, links } = useStudio(drawing).scene;
  const { blocks, wires } = useStudio((state) => state.selection);
  if (!isReadable) return null;
  const chosen = boxes.filter(({ name }) => blocks.includes(name) && name in content.blocks);
  const [box] = chosen;
  const link = links.find(({ index }) => index === wires[0]);
  if (chosen.length > 1) return <GroupForm count={chosen.length} />;
  if (box) return <BlockForm box={box} entry={content.blocks[box.name]} />;
  return link ? <WireForm link={link} /> : <DiagramForm />;
}

/** The form of what is selected, and else of the diagram. */
export function Inspector() {
  const subject = useStudio(({ trail, selection }) => `${trail}/${selection.blocks}`);
  return (
    <aside key={subject} className="inspector" aria-label="Inspector">
      <Form />
    </aside>
  );
}
