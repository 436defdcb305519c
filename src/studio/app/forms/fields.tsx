/** Fields that write into the diagram as one types. */
import { useRef, useState, type ComponentProps } from 'react';
import { formatJson, type JsonPath } from '../../../diagram/text-edit.js';
import { fieldText, fieldValue } from '../../document/values.js';
import { faultsUnder } from '../../drawing/scene.js';
import { setValue } from '../../state/history.js';
import { levelFaults } from '../../state/level.js';
import { followInputs } from '../../state/renaming.js';
import { useStudio } from '../../state/store.js';
import { FaultNotes } from '../controls.js';

export const useFaults = (path: JsonPath) => faultsUnder(useStudio(levelFaults), ...path);

interface FieldProps extends Pick<
  ComponentProps<'textarea'>,
  'placeholder' | 'className' | 'onFocus'
> {
  label: string;
  path: JsonPath;
  value: unknown;
  kind?: string;
  /** What an empty field writes. By default it removes the key. */
  blank?: unknown;
  onLeave?(): void;
}

export function ValueField({ label, path, value, kind, blank, onLeave, ...look }: FieldProps) {
  /** What was typed shows for as long as the diagram holds what it meant. */
  const [typed, setTyped] = useState<{ text: string; meant: string }>();
  const held = fieldText(value, kind);
  const type = (text: string) => {
    const meant = fieldValue(text, kind) ?? blank;
    setTyped({ text, meant: fieldText(meant, kind) });
    setValue(path, meant);
  };
  return (
    <textarea
      rows={1}
      {...look}
      aria-label={label}
      aria-invalid={useFaults(path).length > 0}
      spellCheck={false}
      autoComplete="off"
      onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
      value={typed?.meant === held ? typed.text : held}
      onChange={({ target }) => type(target.value.replaceAll('\n', ' '))}
      onBlur={() => {
        setTyped(undefined);
        onLeave?.();
      }}
    />
  );
}

/** For a list of inputs. On leaving it, wires and expressions follow the changed names. */
export function InputsField(props: FieldProps) {
  const names = [props.value ?? []].flat().map(String);
  const before = useRef(names);
  return (
    <ValueField
      {...props}
      onFocus={() => (before.current = names)}
      onLeave={() => followInputs(props.path, before.current, names)}
    />
  );
}

/** For nested values. It writes only what parses. */
export function JsonField({ label, path, value, placeholder }: FieldProps) {
  const [broken, setBroken] = useState<string>();
  const [typed, setTyped] = useState<string>();
  const text = typed ?? (value === undefined ? '' : formatJson(value, '', 70));
  const type = (next: string) => {
    setTyped(next);
    try {
      setValue(path, next.trim() === '' ? undefined : JSON.parse(next));
      setBroken(undefined);
    } catch {
      setBroken('This is not JSON yet, so it has not been taken.');
    }
  };
  return (
    <>
      <textarea
        className="nested"
        aria-label={label}
        spellCheck={false}
        rows={Math.min(10, text.split('\n').length + 1)}
        placeholder={placeholder}
        value={text}
        onChange={({ target }) => type(target.value)}
        onBlur={() => broken ?? setTyped(undefined)}
      />
      <FaultNotes messages={broken ? [broken] : []} />
    </>
  );
}

interface NameProps {
  label: string;
  name: string;
  onRename(name: string): void;
}

/** A name is taken on Enter or on leaving, as half of one would break what refers to it. */
export const NameField = ({ label, name, onRename }: NameProps) => (
  <input
    key={name}
    className="name"
    aria-label={label}
    spellCheck={false}
    defaultValue={name}
    onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
    onBlur={({ target }) => {
      const wanted = target.value.trim();
      target.value = name;
      if (wanted && wanted !== name) onRename(wanted);
    }}
  />
);
