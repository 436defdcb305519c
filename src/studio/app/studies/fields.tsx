/** The fields of the studies' forms. They write into the form, and never into the diagram. */
import { useId, type ReactNode } from 'react';
import type { Rows } from '../../state/study-forms.js';
import type { Offer } from '../../state/suggestions.js';
import { Icon, IconButton } from '../controls.js';

interface Look {
  label: string;
  placeholder?: string;
  offers?: readonly Offer[];
}

interface TextProps extends Look {
  value: string;
  onChange(value: string): void;
}

export const offersOf = (values: readonly string[]): Offer[] => values.map((value) => ({ value }));

function TextInput({ label, placeholder, offers, value, onChange }: TextProps) {
  const id = useId();
  return (
    <>
      <input
        aria-label={label}
        placeholder={placeholder}
        list={offers?.length ? id : undefined}
        spellCheck={false}
        autoComplete="off"
        value={value}
        onChange={({ target }) => onChange(target.value)}
      />
      <datalist id={id}>
        {offers?.map((offer) => (
          <option key={offer.value} value={offer.value} label={offer.note} />
        ))}
      </datalist>
    </>
  );
}

export const Labelled = ({ label, children }: { label: string; children: ReactNode }) => (
  <div className="labelled">
    <span>{label}</span>
    {children}
  </div>
);

export const TextField = (props: TextProps) => (
  <Labelled label={props.label}>
    <TextInput {...props} />
  </Labelled>
);

interface ChoiceProps extends Omit<TextProps, 'offers' | 'placeholder'> {
  /** The text of each, by its value. */
  choices: readonly (readonly [value: string, text: string])[];
}

export const ChoiceField = ({ label, choices, value, onChange }: ChoiceProps) => (
  <Labelled label={label}>
    <select aria-label={label} value={value} onChange={({ target }) => onChange(target.value)}>
      {choices.map(([each, text]) => (
        <option key={each} value={each}>
          {text}
        </option>
      ))}
    </select>
  </Labelled>
);

interface SwitchProps {
  label: string;
  value: boolean;
  onChange(value: boolean): void;
}

export const Switch = ({ label, value, onChange }: SwitchProps) => (
  <label className="switch">
    <input type="checkbox" checked={value} onChange={({ target }) => onChange(target.checked)} />
    {label}
  </label>
);

interface RowsProps {
  noun: string;
  /** A field's name is its column's label with the number of its row. */
  columns: readonly Look[];
  rows: Rows;
  onChange(rows: Rows): void;
}

export const RowsField = ({ noun, columns, rows, onChange }: RowsProps) => (
  <>
    {rows.map((row, index) => (
      <div key={index} className={`row of-${columns.length}`}>
        {columns.map((column, place) => (
          <TextInput
            key={place}
            {...column}
            label={`${column.label} ${index + 1}`}
            value={row[place]}
            onChange={(text) => onChange(rows.with(index, row.with(place, text)))}
          />
        ))}
        <IconButton
          label={`Remove ${noun} ${index + 1}`}
          icon="close"
          onClick={() => onChange(rows.toSpliced(index, 1))}
        />
      </div>
    ))}
    <button
      type="button"
      className="quiet add"
      onClick={() => onChange([...rows, columns.map(() => '')])}
    >
      <Icon name="plus" /> Add {noun}
    </button>
  </>
);
