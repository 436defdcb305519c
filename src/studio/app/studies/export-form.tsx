import { derived, useStudio } from '../../state/store.js';
import { fill } from '../../state/studies.js';
import type { Forms } from '../../state/study-forms.js';
import { blocksIn } from '../../state/suggestions.js';
import { Section } from '../controls.js';
import { Markdown } from '../markdown.js';
import { ChoiceField, Labelled, Switch, TextField } from './fields.js';

const blocks = derived(['project', 'library'], blocksIn);

const TARGETS = [
  ['c', 'C99 for a device'],
  ['fmu2', 'FMU, FMI 2.0'],
  ['fmu3', 'FMU, FMI 3.0'],
] as const;

const HELP = {
  c: 'A header and its source, with `NAME_init` and `NAME_step`. Continuous states need a period.',
  fmu:
    'An FMU made here has **sources only**, as a browser has no C compiler. The command below ' +
    'also builds the binary that most tools need.',
  inputs: 'Give each input that is no scalar a first value, such as `[0; 0]`, for its size.',
};

export function ExportForm() {
  const form = useStudio((state) => state.forms.export);
  const offers = useStudio(blocks);
  const isC = form.to === 'c';
  const bound = (key: 'block' | 'period' | 'name') => ({
    value: form[key],
    onChange: (value: string) => fill('export', { [key]: value }),
  });
  return (
    <>
      <Section title="What to export">
        <TextField
          label="Block"
          placeholder="the whole diagram"
          offers={offers}
          {...bound('block')}
        />
        <ChoiceField
          label="Target"
          choices={TARGETS}
          value={form.to}
          onChange={(to) => fill('export', { to: to as Forms['export']['to'] })}
        />
        <Markdown className="hint" text={isC ? HELP.c : HELP.fmu} />
      </Section>
      <Section title="Settings">
        <TextField
          label="Period"
          placeholder={isC ? 'seconds between steps' : 'none: continuous'}
          {...bound('period')}
        />
        <TextField label="Name" placeholder="of the block or file" {...bound('name')} />
        {isC && (
          <Labelled label="">
            <Switch
              label="Single precision (float)"
              value={form.float}
              onChange={(float) => fill('export', { float })}
            />
          </Labelled>
        )}
      </Section>
      {form.inputs.length > 0 && (
        <Section title="Inputs">
          <Markdown className="hint" text={HELP.inputs} />
          {form.inputs.map(([name, value], index) => (
            <TextField
              key={name}
              label={name}
              placeholder="0"
              value={value}
              onChange={(text) => fill('export', { inputs: form.inputs.with(index, [name, text]) })}
            />
          ))}
        </Section>
      )}
    </>
  );
}
