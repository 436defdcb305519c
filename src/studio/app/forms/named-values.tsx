import { useState } from 'react';
import type { JsonPath } from '../../../diagram/text-edit.js';
import { recordOf } from '../../document/content.js';
import { freeIdentifier } from '../../document/names.js';
import { setValue } from '../../state/history.js';
import { renameMember } from '../../state/renaming.js';
import { FaultNotes, Icon, IconButton } from '../controls.js';
import { NameField, useFaults, ValueField } from './fields.js';
import { Slider } from './slider.js';

interface ListProps {
  /** What one entry is called. */
  noun: string;
  path: JsonPath;
  values: unknown;
  /** The name and value of a new entry. */
  first: [name: string, value: unknown];
  kind?: string;
  /** Whether the number of this name can be dragged. */
  slides?(name: string): boolean;
}

function Entry({ noun, path, values, kind, slides, name }: ListProps & { name: string }) {
  const [slid, setSlid] = useState<number>();
  const [own, value] = [[...path, name], recordOf(values)[name]];
  const rename = (wanted: string) => {
    if (Object.hasOwn(recordOf(values), wanted)) throw new Error(`"${wanted}" is taken.`);
    renameMember(path, name, wanted);
  };
  return (
    <div className="entry">
      <NameField label={`Name of ${noun} ${name}`} name={name} onRename={rename} />
      <ValueField
        label={`${noun} ${name}`}
        path={own}
        value={slid ?? value}
        kind={kind}
        blank={path[0] === 'params' ? null : ''}
        placeholder={value === null ? 'from the parent' : undefined}
      />
      <IconButton
        label={`Remove ${noun} ${name}`}
        icon="close"
        onClick={() => setValue(own, undefined)}
      />
      {typeof value === 'number' && slides?.(name) && (
        <Slider label={name} path={own} value={value} onSlide={setSlid} />
      )}
      <FaultNotes messages={useFaults(own)} />
    </div>
  );
}

/** An object of names and expressions, such as a diagram's params or a block's derivatives. */
export function NamedValues(props: ListProps) {
  const { noun, path, values, first } = props;
  const names = Object.keys(recordOf(values));
  return (
    <div className="entries">
      {names.map((name, index) => (
        <Entry key={index} {...props} name={name} />
      ))}
      <button
        className="quiet add"
        onClick={() => setValue([...path, freeIdentifier(first[0], names)], first[1])}
      >
        <Icon name="plus" /> Add {noun}
      </button>
    </div>
  );
}
