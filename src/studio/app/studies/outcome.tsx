/** The right side of a study's panel: what it found, and what can be done with that. */
import { download } from '../../state/host.js';
import { useStudio } from '../../state/store.js';
import { apply, downloadReport, meaningOf } from '../../state/studies.js';
import type { Panel } from '../../state/study-forms.js';
import { Icon } from '../controls.js';
import { Markdown } from '../markdown.js';
import { Figures, Table, Verdict, Warnings } from './findings.js';

function SearchActions({ study }: { study: 'fit' | 'tune' }) {
  const { meaning, applied, answer } = useStudio((state) => state.jobs[study]) ?? {};
  const now = useStudio(meaningOf);
  const canApply = Array.isArray(answer?.edits) && meaning === now && applied !== now;
  return (
    <>
      <button onClick={() => downloadReport(study)}>
        <Icon name="download" /> Report
      </button>
      <button
        className="primary"
        title="Write the values into the diagram"
        disabled={!canApply}
        onClick={() => apply(study)}
      >
        {applied === now ? 'Applied' : 'Apply'}
      </button>
    </>
  );
}

const Downloads = ({ files }: { files: Record<string, string | Uint8Array> }) =>
  Object.entries(files).map(([name, content]) => (
    <button
      key={name}
      className="primary"
      onClick={() => download(name, new Blob([content as BlobPart]))}
    >
      <Icon name="download" /> Download {name}
    </button>
  ));

export function Outcome({ panel, help }: { panel: Panel; help: string }) {
  const job = useStudio((state) => state.jobs[panel]);
  const now = useStudio(meaningOf);
  const form = useStudio((state) => state.forms[panel]);
  if (job?.failure) {
    return (
      <p className="fault-note" role="alert">
        {job.failure}
      </p>
    );
  }
  if (!job?.answer) return <Markdown className="introduction" text={help} />;
  const { answer, meaning, applied } = job;
  const files = 'files' in answer ? answer.files : {};
  const header = Object.entries(files).find(([name]) => name.endsWith('.h'))?.[1];
  return (
    <>
      <header>
        <Verdict findings={answer} />
        {panel === 'export' ? <Downloads files={files} /> : <SearchActions study={panel} />}
      </header>
      {now !== meaning && now !== applied && (
        <p className="fault-note warning">The diagram has changed since. Start again.</p>
      )}
      {JSON.stringify(form) !== JSON.stringify(job.form) && (
        <p className="fault-note warning">This is for the form as it was before your changes.</p>
      )}
      {'edits' in answer && typeof answer.edits === 'string' && (
        <p className="fault-note warning">Nothing can be applied. {answer.edits}</p>
      )}
      <Warnings findings={answer} />
      <div className="listings">
        {answer.tables.map((table) => (
          <Table key={table.title} table={table} />
        ))}
      </div>
      <div className="figures">
        <Figures figures={answer.figures} />
      </div>
      {typeof header === 'string' && <pre aria-label="Header">{header}</pre>}
    </>
  );
}
