import { useState } from 'react';
import type { JsonPath } from '../../../diagram/text-edit.js';
import { fieldText } from '../../document/values.js';
import type { ParamDescription } from '../../../index.js';
import { setValue } from '../../state/history.js';
import { FaultNotes } from '../controls.js';
import { Markdown } from '../markdown.js';
import { InputsField, JsonField, useFaults, ValueField } from './fields.js';
import { NamedValues } from './named-values.js';
import { Slider } from './slider.js';

const EVENT = '{ "hit": { "when": "x", "set": { "v": "-v" } } }';

interface ParameterProps {
  info: ParamDescription;
  /** Of the object that holds it. */
  path: JsonPath;
  value: unknown;
}

function Control({ info, path, value }: ParameterProps) {
  const { name, kind, choices, isRequired } = info;
  const [slid, setSlid] = useState<number>();
  const held = value ?? info.default;
  if (choices) {
    return (
      <select
        aria-label={name}
        value={fieldText(held)}
        onChange={({ target }) => setValue(path, target.value || undefined)}
      >
        {!choices.includes(fieldText(info.default)) && <option value="" />}
        {choices.map((choice) => (
          <option key={choice}>{choice}</option>
        ))}
      </select>
    );
  }
  if (kind === 'true or false') {
    return (
      <input
        type="checkbox"
        aria-label={name}
        checked={held === true}
        onChange={({ target }) => setValue(path, target.checked)}
      />
    );
  }
  if (kind === 'named expressions')
    return <NamedValues noun={`to ${name}`} path={path} values={value} first={['x', 0]} />;
  if (kind === 'named events')
    return <JsonField label={name} path={path} value={value} placeholder={EVENT} />;
  const placeholder = fieldText(info.default, kind) || (isRequired ? kind : 'optional');
  const Field = name === 'inputs' && kind === 'list of texts' ? InputsField : ValueField;
  return (
    <>
      <Field label={name} path={path} value={slid ?? value} kind={kind} placeholder={placeholder} />
      {typeof held === 'number' && path[0] === 'blocks' && (
        <Slider label={name} path={path} value={held} kind={kind} onSlide={setSlid} />
      )}
    </>
  );
}

/** The field that suits a parameter's kind, with what it means and what is wrong with it. */
export function Parameter({ info, path, value }: ParameterProps) {
  const own = [...path, info.name];
  const faults = useFaults(own);
  return (
    <div className="parameter">
      <span className="label" title={info.name}>
        {info.name}
      </span>
      <Control info={info} path={own} value={value} />
      {info.about && <Markdown className="hint" text={info.about} />}
      {info.kind !== 'named expressions' && <FaultNotes messages={faults} />}
    </div>
  );
}
