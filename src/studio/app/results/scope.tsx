import { memo, useState, type DragEvent } from 'react';
import { merged, split } from '../../state/placement.js';
import { unplot } from '../../state/running.js';
import { current, update } from '../../state/store.js';
import { classes, Icon, IconButton } from '../controls.js';
import type { Span } from './chart.js';
import type { Overlay } from './overlay.js';
import { Plot } from './plot.js';

/** What is dragged: the key of a whole scope, or of one line. */
const [SCOPE, LINE] = ['application/x-loopwright-scope', 'application/x-loopwright-line'];

const zoomAll = (zoom: Span | undefined) => update({ zoom });

const merge = (from: string, to: string) =>
  update({ placement: merged(current().placement, from, to) });

function makeDraggable(entries: HTMLElement[]): void {
  entries.forEach((entry, index) => {
    entry.draggable = true;
    entry.dataset.curve = `${index}`;
  });
}

interface ScopeProps {
  overlay: Overlay;
  /** All that are in view. */
  overlays: readonly Overlay[];
  from: number;
  to: number;
}

function MergeList({ overlay, overlays }: Pick<ScopeProps, 'overlay' | 'overlays'>) {
  const others = overlays.filter(({ key }) => key !== overlay.key);
  if (others.length === 0) return null;
  return (
    <span className="merge" title="Merge into another scope">
      <Icon name="merge" />
      <select
        aria-label={`Merge ${overlay.title} into`}
        value=""
        onChange={({ target }) => merge(overlay.key, others[Number(target.value)].key)}
      >
        <option value="" disabled>
          Merge into
        </option>
        {others.map(({ key, title }, index) => (
          <option key={key} value={index}>
            {title}
          </option>
        ))}
      </select>
    </span>
  );
}

export const Scope = memo(function Scope({ overlay, overlays, from, to }: ScopeProps) {
  const { key, title, ports, lines } = overlay;
  const [chosenLog, setLog] = useState<boolean>();
  const [isTarget, setTarget] = useState(false);
  const isLog = chosenLog ?? overlay.log ?? false;

  const pickUp = ({ target, dataTransfer }: DragEvent) => {
    const curve = target instanceof HTMLElement ? target.dataset.curve : undefined;
    if (curve === undefined) dataTransfer.setData(SCOPE, key);
    else dataTransfer.setData(LINE, lines[Number(curve)]);
  };
  const hover = (event: DragEvent) => {
    if (![SCOPE, LINE].some((type) => event.dataTransfer.types.includes(type))) return;
    event.preventDefault();
    setTarget(true);
  };
  const drop = ({ dataTransfer }: DragEvent) => {
    const [scope, line] = [SCOPE, LINE].map((type) => dataTransfer.getData(type));
    setTarget(false);
    if (scope) merge(scope, key);
    if (line) update({ placement: { ...current().placement, [line]: key } });
  };

  return (
    <figure
      className={classes('scope', isTarget && 'target')}
      aria-label={title}
      onDragStart={pickUp}
      onDragEnter={hover}
      onDragOver={hover}
      onDragLeave={() => setTarget(false)}
      onDrop={drop}
    >
      <figcaption>
        <strong draggable title={`${title}\nDrag onto another scope to merge them`}>
          {title}
        </strong>
        <MergeList overlay={overlay} overlays={overlays} />
        {new Set(lines).size > 1 && (
          <IconButton
            label={`Split ${title}`}
            icon="split"
            onClick={() => update({ placement: split(current().placement, lines) })}
          />
        )}
        <button
          className="quiet"
          title="Logarithmic axis"
          aria-pressed={isLog}
          onClick={() => setLog(!isLog)}
        >
          log
        </button>
        {ports.length > 0 && (
          <IconButton label={`Close ${title}`} icon="close" onClick={() => unplot(ports)} />
        )}
      </figcaption>
      <Plot
        plotted={overlay}
        from={from}
        to={to}
        isLog={isLog}
        group="time"
        onZoom={zoomAll}
        onLegend={makeDraggable}
      />
    </figure>
  );
});
