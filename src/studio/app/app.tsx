import { ReactFlowProvider } from '@xyflow/react';
import { useEffect, useState, type PointerEvent } from 'react';
import { unsaved } from '../state/drafts.js';
import { unfold, type Side } from '../state/room.js';
import { useStudio } from '../state/store.js';
import { Canvas } from './canvas/canvas.js';
import { LevelBar } from './canvas/level-bar.js';
import { Problems } from './canvas/problems.js';
import { Inspector } from './forms/inspector.js';
import { Gallery } from './gallery.js';
import { JsonView } from './json-view.js';
import { listenToKeys } from './keys.js';
import { Conflicts, Dialog, Notice } from './overlays.js';
import { Palette } from './palette.js';
import { Results } from './results/results.js';
import { StudyPanel } from './studies/panel.js';
import { Toolbar } from './toolbar.js';

function Stage() {
  const view = useStudio((state) => state.view);
  const isChecked = useStudio((state) => state.inspection !== undefined);
  const place = useStudio((state) => state.trail.join('/'));
  return (
    <main className="stage">
      <ReactFlowProvider key={place}>
        <LevelBar />
        {view === 'json' && <JsonView />}
        {view === 'diagram' && isChecked && <Canvas />}
      </ReactFlowProvider>
      <Problems />
    </main>
  );
}

const Rail = ({ side, label }: { side: Side; label: string }) => (
  <button className="rail" title={`Show the ${label.toLowerCase()}`} onClick={() => unfold(side)}>
    {label}
  </button>
);

/** A folded inspector lies over the canvas while something is selected. */
function Workbench() {
  const isCovered = useStudio((state) => state.panel !== undefined);
  const folded = useStudio((state) => state.foldedSides);
  const hasSubject = useStudio(
    ({ selection }) => selection.blocks.length + selection.wires.length > 0,
  );
  return (
    <div className="workbench" inert={isCovered}>
      {folded.includes('palette') ? <Rail side="palette" label="Blocks" /> : <Palette />}
      <Stage />
      {folded.includes('inspector') && <Rail side="inspector" label="Settings" />}
      {(hasSubject || !folded.includes('inspector')) && <Inspector />}
    </div>
  );
}

function Editor() {
  const root = useStudio((state) => state.project.root);
  const mark = useStudio((state) => (unsaved(state).length > 0 ? '• ' : ''));
  const hasScopes = useStudio((state) => state.run !== undefined && !state.isFolded);
  const isCovered = useStudio((state) => state.panel !== undefined);
  const [height, setHeight] = useState<number>();
  useEffect(listenToKeys, []);
  const resize = ({ currentTarget, pointerId, clientY }: PointerEvent) => {
    if (currentTarget.hasPointerCapture(pointerId))
      setHeight(Math.min(Math.max(innerHeight - clientY, 40), innerHeight - 140));
  };
  return (
    <div className="editor">
      <title>{`${mark}${root} – Loopwright`}</title>
      <Toolbar />
      <Conflicts />
      <div className="desk">
        <Workbench />
        <div
          className="splitter"
          role="separator"
          title="Drag to resize the scopes"
          onPointerDown={({ currentTarget, pointerId }) =>
            currentTarget.setPointerCapture(pointerId)
          }
          onPointerMove={resize}
        />
        <div
          className="dock"
          inert={isCovered}
          style={{ height: hasScopes ? (height ?? '39vh') : undefined }}
        >
          <Results />
        </div>
        <StudyPanel />
      </div>
    </div>
  );
}

export function App() {
  const page = useStudio((state) => state.page);
  return (
    <>
      {page === 'gallery' && <Gallery />}
      {page === 'editor' && <Editor />}
      <Dialog />
      <Notice />
    </>
  );
}
