import { useStudio } from '../../state/store.js';
import { fill } from '../../state/studies.js';
import { rootOf } from '../../state/suggestions.js';
import { Section } from '../controls.js';
import { Markdown } from '../markdown.js';
import { offersOf, RowsField, TextField } from './fields.js';
import { FreeParameters } from './free-parameters.js';

const NO_METRICS =
  'The diagram has no metrics yet. Add one in its panel, such as `rms(e)` or ' +
  '`phaseMargin(pid.y)`.';

export function TuneForm() {
  const form = useStudio((state) => state.forms.tune);
  const metrics = Object.keys(useStudio(rootOf)?.metrics ?? {});
  const offers = offersOf(metrics);
  return (
    <>
      <FreeParameters study="tune" />
      <Section title="Goal">
        {metrics.length > 0 ? (
          <p className="hint">An expression in the metrics: {metrics.join(', ')}.</p>
        ) : (
          <Markdown className="hint" text={NO_METRICS} />
        )}
        <TextField
          label="Minimise"
          offers={offers}
          value={form.minimize}
          onChange={(minimize) => fill('tune', { minimize })}
        />
        <TextField
          label="Most trials"
          placeholder="1000 for each parameter"
          value={form.trials}
          onChange={(trials) => fill('tune', { trials })}
        />
      </Section>
      <Section title="Conditions">
        <RowsField
          noun="condition"
          columns={[{ label: 'Condition', placeholder: 'such as overshoot < 5', offers }]}
          rows={form.require}
          onChange={(require) => fill('tune', { require })}
        />
      </Section>
    </>
  );
}
