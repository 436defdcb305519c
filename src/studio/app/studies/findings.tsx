/** A study's answer: its verdict, its tables and its plots. */
import { useId, useMemo, useState } from 'react';
import type { Scope } from '../../protocol.js';
import { stopStudy } from '../../state/studies.js';
import type { Study } from '../../state/study-forms.js';
import type { Findings, Listing } from '../../study-protocol.js';
import { Icon } from '../controls.js';
import type { Span } from '../results/chart.js';
import type { Plotted } from '../results/overlay.js';
import { Plot } from '../results/plot.js';
import { cellText } from '../results/tables.js';

export const Progress = ({ study, status }: { study: Study; status: string }) => (
  <div className="progress">
    <span className="spinner" aria-hidden />
    <span role="status">{status}</span>
    <button type="button" onClick={() => stopStudy(study)}>
      <Icon name="stop" /> Stop
    </button>
  </div>
);

export const Verdict = ({ findings: { verdict, tone, notes } }: { findings: Findings }) => (
  <div className={`verdict ${tone}`}>
    <strong>{verdict}</strong>
    <p>{notes.join(' ')}</p>
  </div>
);

export const Warnings = ({ findings: { warnings } }: { findings: Findings }) =>
  warnings.length > 0 && <p className="fault-note warning">{warnings.join('\n')}</p>;

export const Table = ({ table: { title, header, rows } }: { table: Listing }) => (
  <table className="listing" aria-label={title}>
    <thead>
      <tr>
        <th colSpan={header ? 1 : 2}>{title}</th>
        {header?.map((text) => (
          <th key={text} scope="col">
            {text}
          </th>
        ))}
      </tr>
    </thead>
    <tbody>
      {rows.map(([name, ...cells], row) => (
        <tr key={row}>
          <th scope="row">{cellText(name)}</th>
          {cells.map((cell, column) => (
            <td key={column}>{cellText(cell)}</td>
          ))}
        </tr>
      ))}
    </tbody>
  </table>
);

/** A dashed line is from another run, and has the colour of the line before it. */
function plottedOf({ lines, ...scope }: Scope): Plotted {
  let colour = -1;
  const curves = lines.map((line) =>
    line.isDashed ? { ...line, run: 1, colour } : { ...line, run: 0, colour: ++colour },
  );
  return { ...scope, curves: curves.sort((a, b) => a.run - b.run) };
}

function spanOf({ curves }: Plotted): Span {
  const times = curves.flatMap(({ t }) => (t.length > 0 ? [t[0], t[t.length - 1]] : []));
  return times.length > 0 ? [Math.min(...times), Math.max(...times)] : [0, 1];
}

/** They share their cursor and their zoom. */
export function Figures({ figures }: { figures: readonly Scope[] }) {
  const all = useMemo(() => figures.map(plottedOf), [figures]);
  const [zoom, setZoom] = useState<Span>();
  const group = useId();
  return all.map((plotted, index) => {
    const [from, to] = zoom ?? spanOf(plotted);
    return (
      <figure key={index} className="scope" aria-label={plotted.title}>
        <figcaption>
          <strong>{plotted.title}</strong>
        </figcaption>
        <Plot {...{ plotted, from, to, group }} isLog={plotted.log ?? false} onZoom={setZoom} />
      </figure>
    );
  });
}
