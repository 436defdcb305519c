import { sampleText } from '../../../drawing/sample-text.js';
import type { Cell } from '../../protocol.js';
import { dropRun } from '../../state/running.js';
import type { Run } from '../../state/store.js';
import { IconButton } from '../controls.js';
import { DASHES } from './chart.js';
import { compared, labelsOf } from './overlay.js';

export const cellText = (cell: Cell = '–') => (typeof cell === 'string' ? cell : sampleText(cell));

const Heading = ({ runs }: { runs: readonly Run[] }) => (
  <thead>
    <tr>
      <td />
      {labelsOf(runs).map((label, index) => (
        <th key={index} scope="col">
          <div>
            <svg width="22" height="6" aria-hidden>
              <path d="M0 3h22" strokeDasharray={DASHES[index].join()} />
            </svg>
            {index > 0 && (
              <IconButton
                label={`Remove run ${label}`}
                icon="close"
                onClick={() => dropRun(runs[index].id)}
              />
            )}
          </div>
          {label}
        </th>
      ))}
    </tr>
  </thead>
);

/** Events, metrics and the solver's work, with a column for each run. */
export const Tables = ({ runs }: { runs: readonly Run[] }) => (
  <table aria-label="Events and metrics">
    {runs.length > 1 && <Heading runs={runs} />}
    {compared(runs).map(({ title, rows }) => (
      <tbody key={title}>
        <tr>
          <th className="part" colSpan={runs.length + 1}>
            {title}
          </th>
        </tr>
        {rows.map(({ name, note, cells }, row) => (
          <tr key={row}>
            <th scope="row">
              {name} <small>{note}</small>
            </th>
            {cells.map((cell, column) => (
              <td key={column}>{cellText(cell)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    ))}
  </table>
);
