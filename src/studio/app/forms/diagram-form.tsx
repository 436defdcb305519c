import { simulationSchema, SOLVER_NAMES } from '../../../diagram/schema.js';
import { tryContent, type Entries } from '../../document/content.js';
import { filesAlong, textIn } from '../../document/project.js';
import type { ParamDescription } from '../../../index.js';
import { setValue } from '../../state/history.js';
import { level } from '../../state/level.js';
import { current, useStudio } from '../../state/store.js';
import { Icon, IconButton, Section } from '../controls.js';
import { ValueField } from './fields.js';
import { NamedValues } from './named-values.js';
import { Parameter } from './parameter.js';
import { SetAside } from './set-aside.js';

const optional = (name: string, kind: string, about = ''): ParamDescription => ({
  name,
  kind,
  about,
  isRequired: false,
});

const SETTINGS = Object.entries(simulationSchema.shape).map(
  ([name, { description }]): ParamDescription => ({
    ...optional(name, 'number', description),
    ...(name === 'solver' && { choices: [...SOLVER_NAMES], default: SOLVER_NAMES[0], about: '' }),
  }),
);
const USUAL = ['stop', 'solver'];

const INPUTS = optional('inputs', 'list of texts', 'Input ports, with commas between');
const PLOT = [
  optional('log', 'true or false'),
  optional('marks', 'list of texts', 'Events to mark'),
];

/** A default that the block outside overrides has no effect, so it gets no slider. */
function isSetOutside(name: string): boolean {
  const state = current();
  const parent = filesAlong(state, state.trail).at(-2);
  const entry = parent && tryContent(textIn(state, parent))?.blocks[state.trail.at(-1) ?? ''];
  return Boolean(entry && name in entry);
}

function PlotForm({ plot, index }: { plot: Entries; index: number }) {
  const path = ['plots', index];
  return (
    <div className="plot-form">
      <header>
        <ValueField
          label="Plot title"
          className="prose"
          kind="text"
          blank=""
          path={[...path, 'title']}
          value={plot.title}
        />
        <IconButton label="Remove plot" icon="remove" onClick={() => setValue(path, undefined)} />
      </header>
      <NamedValues
        noun="line"
        kind="text"
        path={[...path, 'lines']}
        values={plot.lines}
        first={['line', 't']}
      />
      {PLOT.map((info) => (
        <Parameter key={info.name} info={info} path={path} value={plot[info.name]} />
      ))}
    </div>
  );
}

export function DiagramForm() {
  const { content } = useStudio(level);
  const isRoot = useStudio((state) => state.trail.length === 0);
  const { title, description, params, outputs, metrics, plots, inputs, simulation } = content;
  const settings = (isUsual: boolean) =>
    SETTINGS.filter(({ name }) => USUAL.includes(name) === isUsual).map((info) => (
      <Parameter key={info.name} info={info} path={['simulation']} value={simulation[info.name]} />
    ));
  const addPlot = () => {
    const lines = Object.fromEntries(
      Object.keys(outputs)
        .slice(0, 1)
        .map((name) => [name, name]),
    );
    setValue(['plots', plots.length], { title: `Plot ${plots.length + 1}`, lines });
  };
  return (
    <>
      <header>
        <ValueField
          label="Title"
          className="name"
          placeholder="Title"
          kind="text"
          path={['title']}
          value={title}
        />
      </header>
      {description && <p className="hint">{description}</p>}
      {isRoot && (
        <Section title="Simulation">
          {settings(true)}
          <details>
            <summary>Steps and tolerances</summary>
            {settings(false)}
          </details>
        </Section>
      )}
      <Section title="Parameters">
        <NamedValues
          noun="parameter"
          path={['params']}
          values={params}
          first={['k', 1]}
          slides={(name) => !isSetOutside(name)}
        />
      </Section>
      {(!isRoot || inputs.length > 0) && (
        <Section title="Inputs">
          <Parameter info={INPUTS} path={[]} value={inputs} />
        </Section>
      )}
      <Section title="Outputs">
        <NamedValues noun="output" path={['outputs']} values={outputs} first={['y', 0]} />
      </Section>
      <Section title="Metrics">
        <NamedValues
          noun="metric"
          kind="text"
          path={['metrics']}
          values={metrics}
          first={['last', `final(${Object.keys(outputs)[0] ?? 't'})`]}
        />
      </Section>
      {isRoot && (
        <Section title="Plots">
          {plots.map((plot, index) => (
            <PlotForm key={index} plot={plot} index={index} />
          ))}
          <button className="quiet add" onClick={addPlot}>
            <Icon name="plus" /> Add plot
          </button>
        </Section>
      )}
      <SetAside />
    </>
  );
}
