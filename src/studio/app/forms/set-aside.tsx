import { describeAside, withoutAside, withPutBack } from '../../../diagram/set-aside.js';
import { change } from '../../state/history.js';
import { level } from '../../state/level.js';
import { useStudio } from '../../state/store.js';
import { IconButton, Section } from '../controls.js';

function putBack(text: string, index: number): string {
  const back = withPutBack(text, (each) => each === index);
  if (back.paths.size > 0) return back.text;
  throw new Error('It cannot go back: its name is taken, or what held it is gone.');
}

/** What swaps have taken out of the diagram in view. */
export function SetAside() {
  const { setAside } = useStudio(level).content;
  if (setAside.length === 0) return null;
  return (
    <Section title="Set aside">
      <p className="hint">These come back at the next swap that can feed them.</p>
      {setAside.map((aside, index) => (
        <div key={index} className="aside">
          <span title={JSON.stringify(aside.value)}>{describeAside(aside)}</span>
          <IconButton
            label={`Put back ${describeAside(aside)}`}
            icon="undo"
            onClick={() => change((text) => putBack(text, index))}
          />
          <IconButton
            label={`Delete ${describeAside(aside)}`}
            icon="close"
            onClick={() => change((text) => withoutAside(text, index))}
          />
        </div>
      ))}
    </Section>
  );
}
