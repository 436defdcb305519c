import { isWritten, unsaved } from '../state/drafts.js';
import { exportDrawing, exportRun } from '../state/exporting.js';
import { redo, undo } from '../state/history.js';
import { discardChanges, showGallery } from '../state/opening.js';
import { isSound, runAndShow, stop } from '../state/running.js';
import { save, saveAs } from '../state/saving.js';
import { useStudio } from '../state/store.js';
import { closePanel, openPanel } from '../state/studies.js';
import type { Panel } from '../state/study-forms.js';
import { Icon, IconButton } from './controls.js';

type Item = [label: string, action: () => unknown, keys?: string];

const FILE: Item[] = [
  ['New or open…', showGallery],
  ['Save', save, 'Ctrl+S'],
  ['Save as…', saveAs, 'Ctrl+Shift+S'],
  ['Discard changes…', discardChanges],
];

const EXPORT: Item[] = [
  ['Results as CSV', () => exportRun('csv')],
  ['Report as HTML', () => exportRun('html')],
  ['Diagram as SVG', exportDrawing],
  ['C code or an FMU…', () => openPanel('export')],
];

const Menu = ({ label, items }: { label: string; items: Item[] }) => (
  <>
    <button
      className="quiet"
      popoverTarget={label}
      onClick={({ currentTarget }) => {
        const menu = document.getElementById(label);
        if (menu) menu.style.left = `${currentTarget.offsetLeft}px`;
      }}
    >
      {label} <Icon name="down" />
    </button>
    <div id={label} className="menu" role="menu" popover="auto">
      {items.map(([text, action, keys]) => (
        <button
          key={text}
          role="menuitem"
          popoverTarget={label}
          popoverTargetAction="hide"
          onClick={() => action()}
        >
          {text} <kbd aria-hidden>{keys}</kbd>
        </button>
      ))}
    </div>
  </>
);

function RunButtons() {
  const isRunning = useStudio((state) => state.isRunning);
  const canRun = useStudio(isSound);
  return (
    <>
      <button
        className="primary"
        title={canRun ? 'Run (Ctrl+Enter)' : 'Mend the problems first'}
        disabled={!canRun}
        onClick={runAndShow}
      >
        <Icon name="run" /> Run
      </button>
      <button className="stop" title="Stop (Esc)" disabled={!isRunning} onClick={stop}>
        <Icon name="stop" /> Stop
      </button>
    </>
  );
}

function PanelButton({ panel, label, title }: { panel: Panel; label: string; title: string }) {
  const isOpen = useStudio((state) => state.panel === panel);
  const isBusy = useStudio((state) => state.jobs[panel]?.status !== undefined);
  return (
    <button
      className="quiet"
      title={title}
      aria-pressed={isOpen}
      onClick={() => (isOpen ? closePanel() : openPanel(panel))}
    >
      {label} {isBusy && <span className="spinner" aria-hidden />}
    </button>
  );
}

export function Toolbar() {
  const root = useStudio((state) => state.project.root);
  const hasFile = useStudio(isWritten);
  const isUnsaved = useStudio((state) => unsaved(state).length > 0);
  const canUndo = useStudio((state) => state.past.length > 0);
  const canRedo = useStudio((state) => state.future.length > 0);
  return (
    <header className="toolbar">
      <button className="quiet brand" title="All diagrams" onClick={showGallery}>
        <Icon name="logo" /> Loopwright
      </button>
      <Menu label="File" items={FILE} />
      <Menu label="Export" items={EXPORT} />
      <hr />
      <IconButton label="Undo" keys="Ctrl+Z" icon="undo" disabled={!canUndo} onClick={undo} />
      <IconButton label="Redo" keys="Ctrl+Y" icon="redo" disabled={!canRedo} onClick={redo} />
      <hr />
      <RunButtons />
      <hr />
      <PanelButton panel="fit" label="Fit" title="Fit parameters to a measured log" />
      <PanelButton panel="tune" label="Tune" title="Minimise a metric under conditions" />
      <span className="file">
        {root}
        <small>{isUnsaved ? 'Unsaved changes' : hasFile ? 'Saved' : 'Not saved yet'}</small>
      </span>
      <button title="Save (Ctrl+S)" onClick={save}>
        Save
      </button>
    </header>
  );
}
