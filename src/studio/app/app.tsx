import { ReactFlowProvider } from '@xyflow/react';
import { useEffect, useState, type PointerEvent } from 'react';
import { unsaved } from '../state/drafts.js';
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
      <LevelBar />
      {view === 'json' && <JsonView key={place} />}
      {view === 'diagram' && isChecked && (
        <ReactFlowProvider key={place}>
          <Canvas />
        </ReactFlowProvider>
      )}
      <Problems />
    </main>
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
        <div className="workbench" inert={isCovered}>
          <Palette />
          <Stage />
          <Inspector />
        </div>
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
