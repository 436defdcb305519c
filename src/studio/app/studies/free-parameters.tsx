import { derived, useStudio } from '../../state/store.js';
import { fill } from '../../state/studies.js';
import { parametersIn } from '../../state/suggestions.js';
import { Section } from '../controls.js';
import { Markdown } from '../markdown.js';
import { RowsField } from './fields.js';

const parameters = derived(['project', 'library', 'catalogue'], parametersIn);

const HELP = {
  fit: 'A path such as `k`, `plant.tau` or `A[1,0]`. The search starts at its value.',
  tune: 'A path such as `k` or `pid.kp`. With no range, it may change a hundredfold either way.',
};

export function FreeParameters({ study }: { study: 'fit' | 'tune' }) {
  const rows = useStudio((state) => state.forms[study].free);
  const columns = [
    { label: 'Free parameter', placeholder: 'parameter', offers: useStudio(parameters) },
    { label: 'Least value', placeholder: 'least' },
    { label: 'Greatest value', placeholder: 'greatest' },
  ];
  return (
    <Section title="Free parameters">
      <Markdown className="hint" text={HELP[study]} />
      <RowsField
        noun="parameter"
        columns={columns}
        rows={rows}
        onChange={(free) => fill(study, { free })}
      />
    </Section>
  );
}
