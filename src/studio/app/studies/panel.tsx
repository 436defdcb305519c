/** The sheet over the canvas in which a fit, a tuning or an export is set up and seen. */
import { useEffect, type ComponentType, type SubmitEvent } from 'react';
import { exportCommand, fitCommand, tuneCommand } from '../../state/command-lines.js';
import { current, useStudio, type State } from '../../state/store.js';
import { closePanel, startExport, startFit, startTuning } from '../../state/studies.js';
import { exportSettings, fitSettings, tuneSettings, type Panel } from '../../state/study-forms.js';
import { Icon, IconButton } from '../controls.js';
import { attempt, CommandLine, subjectOf } from './command-line.js';
import { ExportForm } from './export-form.js';
import { Progress } from './findings.js';
import { FitForm } from './fit-form.js';
import { Outcome } from './outcome.js';
import { TuneForm } from './tune-form.js';

interface Kind {
  title: string;
  verb: string;
  help: string;
  Form: ComponentType;
  /** Throws if the form is not ready. */
  commandIn(state: State): string;
  start(): unknown;
}

const KINDS: Record<Panel, Kind> = {
  fit: {
    title: 'Fit to a log',
    verb: 'Start the fit',
    help: `A fit finds the parameters with which the diagram best follows a measured log.

1. Choose the log, and its column of times. A run then spans the log.
2. If the diagram has \`inputs\`, choose the column that feeds each.
3. Pair each measured output with its column.
4. Name the parameters to find. A range is optional.

The diagram changes only when you press **Apply**.`,
    Form: FitForm,
    commandIn: (state) => fitCommand(subjectOf(state), fitSettings(state.forms.fit)),
    start: startFit,
  },
  tune: {
    title: 'Tune',
    verb: 'Start tuning',
    help: `A tuning finds the parameters that make a metric least, under conditions on others.

1. Name the parameters, each with the range to search.
2. Say what to minimise, such as \`rmsError\` or \`settling + 0.1*overshoot\`.
3. Add conditions, such as \`peakInput < 4\`.

**Stop** gives the best so far. The diagram changes only when you press **Apply**.`,
    Form: TuneForm,
    commandIn: (state) => tuneCommand(subjectOf(state), tuneSettings(state.forms.tune)),
    start: startTuning,
  },
  export: {
    title: 'Export as C or an FMU',
    verb: 'Generate',
    help: `The code comes from the equations that the simulator runs.

- **C** is for a device. Each step reads \`m.in\` and writes \`m.out\`.
- **An FMU** is for other simulators, by co-simulation or model exchange.

A block takes its sizes and its parameters from the diagram around it.`,
    Form: ExportForm,
    commandIn: (state) => exportCommand(subjectOf(state), exportSettings(state.forms.export)),
    start: startExport,
  },
};

/** Keys must not edit the covered canvas. Saving goes on, and undoing outside fields. */
function keepFromCanvas(event: Event): void {
  if (current().question) return;
  if (event instanceof KeyboardEvent) {
    const isInField = event.target instanceof HTMLInputElement;
    const passing = isInField ? ['s'] : ['s', 'z', 'y'];
    if ((event.ctrlKey || event.metaKey) && passing.includes(event.key?.toLowerCase())) return;
    // In a field, Esc closes its list of offers.
    if (event.key === 'Escape' && !isInField) closePanel();
  }
  event.stopPropagation();
}

function Sheet({ panel }: { panel: Panel }) {
  const { title, verb, help, Form, commandIn, start } = KINDS[panel];
  const state = useStudio((whole) => whole);
  const { value: command, lack } = attempt(() => commandIn(state));
  const status = state.jobs[panel]?.status;
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ['keydown', 'copy', 'cut', 'paste'])
      document.body.addEventListener(type, keepFromCanvas, { signal: listening.signal });
    return () => listening.abort();
  }, []);
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    if (command !== undefined && status === undefined) start();
  };
  return (
    <section className="study" aria-label={title}>
      <form onSubmit={submit}>
        <header>
          <IconButton label="Back to the diagram" keys="Esc" icon="up" onClick={closePanel} />
          <h2>{title}</h2>
        </header>
        <div className="fields">
          <Form />
        </div>
        <footer>
          {command === undefined ? <p className="hint">{lack}</p> : <CommandLine text={command} />}
          {status === undefined ? (
            <button className="primary" disabled={command === undefined}>
              <Icon name="run" /> {verb}
            </button>
          ) : (
            <Progress study={panel} status={status} />
          )}
        </footer>
      </form>
      <div className="outcome">
        <Outcome panel={panel} help={help} />
      </div>
    </section>
  );
}

export function StudyPanel() {
  const panel = useStudio((state) => state.panel);
  return panel && <Sheet key={panel} panel={panel} />;
}
