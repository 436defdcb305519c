import { useEffect, useMemo, useRef } from 'react';
import { rounded } from '../../../language/wording.js';
import { bundle } from '../../state/level.js';
import { keepRun } from '../../state/running.js';
import { update, useStudio, type Run } from '../../state/store.js';
import { Icon } from '../controls.js';
import { overlaid } from './overlay.js';
import { Scope } from './scope.js';
import { Tables } from './tables.js';

function Status({ run }: { run: Run }) {
  const isRunning = useStudio((state) => state.isRunning);
  const isStale = useStudio((state) => run.key !== '' && run.key !== bundle(state).key);
  const { span, done, milliseconds, failure } = run;
  const t = rounded(span[0] + done * (span[1] - span[0]), 4);
  if (done < 1 && isRunning) {
    return (
      <span className="status">
        <progress value={done} /> Running, at t = {t}
      </span>
    );
  }
  const took =
    milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${rounded(milliseconds / 1000, 3)} s`;
  const ending =
    done < 1 ? `Stopped at t = ${t}` : `${failure ? 'Failed after' : 'Ran in'} ${took}`;
  return (
    <span className="status">{isStale ? 'The diagram has changed since this run' : ending}</span>
  );
}

function Fold() {
  const isFolded = useStudio((state) => state.isFolded);
  return (
    <button
      className="quiet fold"
      aria-expanded={!isFolded}
      title={isFolded ? 'Show the scopes' : 'Hide the scopes'}
      onClick={() => update({ isFolded: !isFolded })}
    >
      <Icon name="down" /> <h3>Scopes</h3>
    </button>
  );
}

function Shown({ run }: { run: Run }) {
  const kept = useStudio((state) => state.kept);
  const zoom = useStudio((state) => state.zoom);
  const watched = useStudio((state) => state.watch[0]);
  const runs = useMemo(() => [run, ...kept.filter(({ key }) => key !== run.key)], [run, kept]);
  const placement = useStudio((state) => state.placement);
  const overlays = useMemo(() => overlaid(runs, placement), [runs, placement]);
  const [from, to] = zoom ?? [
    Math.min(...runs.map(({ span }) => span[0])),
    Math.max(...runs.map(({ span }) => span[1])),
  ];
  const isKept = kept.some(({ key }) => key === run.key);
  const scopes = useRef<HTMLDivElement>(null);
  useEffect(() => void scopes.current?.scrollTo(0, 0), [watched, overlays[0]?.title]);
  return (
    <section className="results" aria-label="Results" data-run={run.done === 1 ? run.id : ''}>
      <header>
        <Fold />
        <Status run={run} />
        <small>Drag across a scope to zoom, or drag its title onto another</small>
        {zoom && <button onClick={() => update({ zoom: undefined })}>Reset zoom</button>}
        <button title="Overlay this run on the next ones" disabled={isKept} onClick={keepRun}>
          <Icon name="pin" /> {isKept ? 'Kept' : 'Keep this run'}
        </button>
      </header>
      {run.failure && (
        <p className="fault-note" role="alert">
          {run.failure}
        </p>
      )}
      {run.warnings.length > 0 && <p className="fault-note warning">{run.warnings.join('\n')}</p>}
      <div className="panes">
        <div ref={scopes} className="scopes">
          {overlays.map((overlay) => (
            <Scope key={overlay.key} overlay={overlay} overlays={overlays} from={from} to={to} />
          ))}
        </div>
        <div className="tables">
          <Tables runs={runs} />
        </div>
      </div>
    </section>
  );
}

export function Results() {
  const run = useStudio((state) => state.run);
  const isRunning = useStudio((state) => state.isRunning);
  if (run) return <Shown run={run} />;
  return (
    <section className="results">
      <header>
        <h3>Scopes</h3>
        <span className="status">
          {isRunning ? 'Starting…' : 'Press Run, or click a wire to plot it.'}
        </span>
      </header>
    </section>
  );
}
