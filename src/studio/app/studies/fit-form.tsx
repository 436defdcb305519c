import { useEffect, useState } from 'react';
import { messageOf } from '../../../language/wording.js';
import { isServed } from '../../state/host.js';
import { bytesOfLog, logNames, pickLog } from '../../state/logs.js';
import { current, useStudio } from '../../state/store.js';
import { fill } from '../../state/studies.js';
import { headingsIn, rootOf } from '../../state/suggestions.js';
import { FaultNotes, Section } from '../controls.js';
import { Markdown } from '../markdown.js';
import { ChoiceField, Labelled, offersOf, RowsField, TextField } from './fields.js';
import { FreeParameters } from './free-parameters.js';

const FROM_LOG = ['', 'as the log shows'] as const;
const CHOICES = {
  interpolate: [
    ['', 'held between rows'],
    ['linear', 'linear between rows'],
  ],
  decimal: [FROM_LOG, ['point', 'point'], ['comma', 'comma']],
  dateOrder: [FROM_LOG, ['ymd', 'year first'], ['dmy', 'day first'], ['mdy', 'month first']],
} as const;

const MATCH_HELP = 'An output, a port such as `plant.y`, or an element such as `x[0]`.';

/** The logs to choose from and the headings of the chosen one, anew after each pick. */
function useLogs(log: string, picks: number) {
  const [names, setNames] = useState<string[]>([]);
  const [read, setRead] = useState<{ headings: string[]; fault?: string }>({ headings: [] });
  useEffect(() => {
    let isWanted = true;
    const look = async () => {
      const found = await logNames();
      const headings = log === '' ? [] : headingsIn(await bytesOfLog(log));
      if (!isWanted) return;
      setNames(found);
      setRead({ headings });
      const { time, period } = current().forms.fit;
      const clock = headings.find((heading) => /^(t|time|timestamp)\b/i.test(heading));
      if (clock && time + period === '') fill('fit', { time: clock });
    };
    look().catch((error) => isWanted && setRead({ headings: [], fault: messageOf(error) }));
    return () => void (isWanted = false);
  }, [log, picks]);
  return { names, ...read };
}

export function FitForm() {
  const form = useStudio((state) => state.forms.fit);
  const root = useStudio(rootOf);
  const [picks, setPicks] = useState(0);
  const { names, headings, fault } = useLogs(form.log, picks);
  const logs = [...new Set([...names, form.log])].filter(Boolean);
  const column = { placeholder: 'column', offers: offersOf(headings) };
  const bound = (key: Exclude<keyof typeof form, 'input' | 'match' | 'free'>) => ({
    value: form[key],
    onChange: (value: string) => fill('fit', { [key]: value }),
  });
  const pick = async (file: File | undefined) => {
    if (!file) return;
    await pickLog(file);
    fill('fit', { log: file.name });
    setPicks(picks + 1);
  };
  return (
    <>
      <Section title="Data">
        <ChoiceField
          label="Log"
          choices={[
            ['', logs.length > 0 ? 'Choose a log' : 'There is none yet'],
            ...logs.map((name) => [name, name] as const),
          ]}
          {...bound('log')}
        />
        {!isServed && (
          <Labelled label="">
            <label className="button picker">
              Pick a log…
              <input type="file" onChange={({ target }) => pick(target.files?.[0])} />
            </label>
          </Labelled>
        )}
        <FaultNotes messages={fault ? [fault] : []} />
        <TextField
          label="Time column"
          {...column}
          placeholder="heading, or number from 1"
          {...bound('time')}
        />
        <details>
          <summary>More on reading the log</summary>
          <TextField label="Period" placeholder="in place of a time column" {...bound('period')} />
          <TextField label="Time scale" placeholder="0.001 for ms" {...bound('timeScale')} />
          <TextField label="Sheet" placeholder="of a workbook" {...bound('sheet')} />
          <ChoiceField label="Decimal" choices={CHOICES.decimal} {...bound('decimal')} />
          <ChoiceField label="Date order" choices={CHOICES.dateOrder} {...bound('dateOrder')} />
        </details>
      </Section>
      {Boolean(root?.inputs.length) && (
        <Section title="Inputs that the log feeds">
          <RowsField
            noun="input"
            columns={[
              { label: 'Fed input', placeholder: 'input', offers: offersOf(root?.inputs ?? []) },
              { label: 'Column of input', ...column },
            ]}
            rows={form.input}
            onChange={(input) => fill('fit', { input })}
          />
          <ChoiceField label="Inputs are" choices={CHOICES.interpolate} {...bound('interpolate')} />
        </Section>
      )}
      <Section title="Outputs to match">
        <Markdown className="hint" text={MATCH_HELP} />
        <RowsField
          noun="output"
          columns={[
            {
              label: 'Matched output',
              placeholder: 'output',
              offers: offersOf(Object.keys(root?.outputs ?? {})),
            },
            { label: 'Column of output', ...column },
          ]}
          rows={form.match}
          onChange={(match) => fill('fit', { match })}
        />
      </Section>
      <FreeParameters study="fit" />
    </>
  );
}
