import type { BlockEntry } from '../../../diagram/schema.js';
import { settingsOf, SUBSYSTEM } from '../../document/content.js';
import { faultsUnder, type Box } from '../../drawing/scene.js';
import type { BlockType, ParamDescription } from '../../../index.js';
import { outputFor, toggleOutput } from '../../state/editing.js';
import { level, levelFaults, usedBy } from '../../state/level.js';
import { renameBlock } from '../../state/renaming.js';
import { useStudio } from '../../state/store.js';
import { enter } from '../../state/subsystems.js';
import { SwapList } from '../canvas/swap-list.js';
import { FaultNotes, Section } from '../controls.js';
import { Markdown } from '../markdown.js';
import { NameField, ValueField } from './fields.js';
import { Parameter } from './parameter.js';

/** A subsystem is described by its file. What it takes from its parent comes last. */
function subsystemType(entry: BlockEntry): Pick<BlockType, 'summary' | 'about' | 'params'> {
  const content = usedBy(entry)?.content;
  const params = Object.entries(content?.params ?? {})
    .sort(([, a], [, b]) => Number(typeof b === 'number') - Number(typeof a === 'number'))
    .map(([name, value]) => ({
      name,
      kind: 'matrix',
      about: '',
      default: value ?? `${name} of this diagram`,
      isRequired: false,
    }));
  return { summary: '', about: content?.description, params };
}

export function OutputSwitch({ block, port }: { block: string; port: string }) {
  const name = useStudio((state) => outputFor({ block, port }, level(state).content));
  const role = useStudio((state) =>
    state.trail.length > 0 ? 'an output port' : 'a logged output',
  );
  return (
    <label className="switch">
      <input
        type="checkbox"
        checked={name !== undefined}
        onChange={() => toggleOutput({ block, port })}
      />
      <span>
        <code>{port}</code> is {role}
        {name && name !== port && (
          <>
            , named <code>{name}</code>
          </>
        )}
      </span>
    </label>
  );
}

export function BlockForm({ box, entry }: { box: Box; entry: BlockEntry }) {
  const { name, type, face } = box;
  const known = useStudio((state): BlockType | undefined => state.catalogue.types[type]);
  const { summary, about, params = [] } = type === SUBSYSTEM ? subsystemType(entry) : (known ?? {});
  const strays = settingsOf(entry)
    .filter(([key]) => !params.some((info) => info.name === key))
    .map(([key]): ParamDescription => ({ name: key, kind: '', about: '', isRequired: false }));
  const fields = [...params, ...strays];
  const path = ['blocks', name];
  const all = useStudio(levelFaults);
  const atFields = fields.flatMap((info) => faultsUnder(all, ...path, info.name));
  const listing = face.equations.join('\n');
  const equations = listing && <pre aria-label="Equations">{listing}</pre>;
  // Long equations would push the fields out of sight.
  const isBrief = listing.length < 100;
  return (
    <>
      <header>
        <NameField
          label="Block name"
          name={name}
          onRename={(wanted) => renameBlock(name, wanted)}
        />
        {type === SUBSYSTEM ? (
          <button onClick={() => enter(name)}>Open</button>
        ) : (
          <code>{type}</code>
        )}
      </header>
      {type === SUBSYSTEM && <SwapList block={name} label="Subsystem file" />}
      {summary && <Markdown className="hint" text={summary} />}
      <FaultNotes messages={box.faults.filter((message) => !atFields.includes(message))} />
      {isBrief && equations}
      {fields.length > 0 && (
        <Section title="Parameters">
          {fields.map((info) => (
            <Parameter key={info.name} info={info} path={path} value={entry[info.name]} />
          ))}
        </Section>
      )}
      {!isBrief && <Section title="Equations">{equations}</Section>}
      {face.outputs.length > 0 && (
        <Section title="Outputs">
          {face.outputs.map((port) => (
            <OutputSwitch key={port} block={name} port={port} />
          ))}
        </Section>
      )}
      <Section title="About">
        {about && <Markdown className="hint about" text={about} />}
        <ValueField
          label="Note"
          className="prose"
          placeholder="Your note"
          kind="text"
          path={[...path, 'note']}
          value={entry.note}
        />
      </Section>
    </>
  );
}
