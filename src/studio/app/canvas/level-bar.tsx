import { isShipped, labelOf, stemOf } from '../../document/names.js';
import { level } from '../../state/level.js';
import { update, useStudio } from '../../state/store.js';
import { goTo, goUp } from '../../state/subsystems.js';
import { IconButton } from '../controls.js';
import { Tools } from './tools.js';

const VIEWS = [
  ['diagram', 'Diagram'],
  ['json', 'JSON'],
] as const;

/** Where in the diagram one is, the way back, and how it is shown. */
export function LevelBar() {
  const root = useStudio((state) => state.project.root);
  const trail = useStudio((state) => state.trail);
  const view = useStudio((state) => state.view);
  const id = useStudio((state) => level(state).id);
  return (
    <div className="level-bar">
      <IconButton label="Back" keys="Esc" icon="up" disabled={trail.length === 0} onClick={goUp} />
      <nav aria-label="Subsystems">
        {[stemOf(root), ...trail].map((name, depth) => (
          <button key={depth} className="quiet" onClick={() => goTo(trail.slice(0, depth))}>
            {name}
          </button>
        ))}
      </nav>
      <small>{trail.length > 0 && `${labelOf(id)}${isShipped(id) ? ', shipped' : ''}`}</small>
      {view === 'diagram' && <Tools />}
      <div className="tabs" role="tablist">
        {VIEWS.map(([name, label]) => (
          <button
            key={name}
            role="tab"
            aria-selected={view === name}
            onClick={() => update({ view: name })}
          >
            {label}
          </button>
        ))}
      </div>
    </div>
  );
}
