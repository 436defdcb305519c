import { useEffect, useRef, type SubmitEvent } from 'react';
import type { End } from '../../document/content.js';
import { marginsCommand } from '../../state/command-lines.js';
import { portOf } from '../../state/running.js';
import { useStudio } from '../../state/store.js';
import { fill, meaningOf, takeMargins } from '../../state/studies.js';
import { marginSettings } from '../../state/study-forms.js';
import { classes, FaultNotes, Section } from '../controls.js';
import { attempt, CommandLine, subjectOf } from './command-line.js';
import { Switch, TextField } from './fields.js';
import { Figures, Progress, Table, Verdict, Warnings } from './findings.js';

/** The margins of the loop opened where a wire begins. Once asked for, they follow edits. */
export function WireMargins({ from }: { from: End }) {
  const state = useStudio((whole) => whole);
  const [port, form] = [portOf(from, state), state.forms.margins];
  const { value: settings, lack } = attempt(() => marginSettings(form, port));
  const job = state.jobs.margins?.settings?.port === port ? state.jobs.margins : undefined;
  const { answer, failure, status } = job ?? {};
  const isCurrent =
    job?.meaning === meaningOf(state) && JSON.stringify(job.settings) === JSON.stringify(settings);
  const isDue = !isCurrent && job !== undefined && settings !== undefined;
  const hasAnswer = answer !== undefined;
  const top = useRef<HTMLFormElement>(null);

  useEffect(() => void (isDue && takeMargins(port)), [isDue, port]);
  useEffect(() => void (hasAnswer && top.current?.scrollIntoView({ block: 'start' })), [hasAnswer]);

  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    if (settings) takeMargins(port);
  };
  return (
    <Section title="The loop through it">
      <form ref={top} className="margins" onSubmit={submit}>
        <TextField
          label="At time"
          placeholder="start"
          value={form.at}
          onChange={(at) => fill('margins', { at })}
        />
        <span title="Move the states to the nearest equilibrium first">
          <Switch label="Trim" value={form.trim} onChange={(trim) => fill('margins', { trim })} />
        </span>
        <button disabled={!settings}>Margins</button>
      </form>
      {status !== undefined && <Progress study="margins" status="Linearising…" />}
      <FaultNotes messages={[lack, failure].filter((text) => text !== undefined)} />
      {answer && (
        <div className={classes('loop', (!isCurrent || status !== undefined) && 'stale')}>
          <Verdict findings={answer} />
          {answer.tables.map((table) => (
            <Table key={table.title} table={table} />
          ))}
          <Figures key={port} figures={answer.figures} />
          <Warnings findings={answer} />
        </div>
      )}
      {job && settings && <CommandLine text={marginsCommand(subjectOf(state), settings)} />}
    </Section>
  );
}
