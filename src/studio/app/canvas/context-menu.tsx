/** The menu of a right click. */
import { useLayoutEffect, useRef } from 'react';
import { SUBSYSTEM, type Point } from '../../document/content.js';
import type { Box, Link } from '../../drawing/scene.js';
import { arrange, flip, nameSignal, toggleStub } from '../../state/arranging.js';
import { copied, cutSelection, outputFor, paste, removeSelection } from '../../state/editing.js';
import { selectAll, selectedBlocks, sight, toggleOutput } from '../../state/editing.js';
import { drawing } from '../../state/level.js';
import { plot } from '../../state/running.js';
import { showMargins } from '../../state/studies.js';
import { enter, groupSelection } from '../../state/subsystems.js';
import { focusSearch } from '../keys.js';

type Item = [label: string, action: () => unknown, keys?: string];

export interface Offered {
  at: Point;
  items: Item[];
}

/** A page may write to the clipboard, but must ask before it reads. */
let lastCopied: string | undefined;

function copy(): void {
  lastCopied = copied();
  if (lastCopied) navigator.clipboard?.writeText(lastCopied).catch(() => {});
}

export function itemsForBlocks(box?: Box): Item[] {
  const isAlone = box && selectedBlocks().length <= 1;
  const output = isAlone && box.outputs.length > 0 && { block: box.name, port: box.outputs[0] };
  const own: (Item | false | undefined)[] = [
    isAlone && box.type === SUBSYSTEM && ['Open', () => enter(box.name)],
    output && [`Plot ${output.port}`, () => plot(output)],
    ['Flip', flip, 'Ctrl+I'],
  ];
  const editing: Item[] = [
    ['Copy', copy, 'Ctrl+C'],
    ['Cut', () => (copy(), cutSelection()), 'Ctrl+X'],
    ['Duplicate', () => paste(copied()), 'Ctrl+D'],
    ['Group into a subsystem', groupSelection, 'Ctrl+G'],
    ['Delete', removeSelection, 'Del'],
  ];
  return [...own.filter((item) => !!item), ...(selectedBlocks().length > 0 ? editing : [])];
}

export function itemsForWire(link: Link): Item[] {
  const { from } = link;
  const isStub = drawing().isStub(link);
  return [
    ['Plot', () => plot(from)],
    ['Add to the newest scope', () => plot(from, { together: true }), 'Shift+click'],
    ['Margins', () => showMargins(from)],
    [outputFor(from) ? 'Stop logging' : 'Log as an output', () => toggleOutput(from)],
    ['Name…', () => nameSignal(from)],
    [isStub ? 'Draw as a line' : 'Draw as a named stub', () => toggleStub(link)],
    ['Delete', removeSelection, 'Del'],
  ];
}

export const itemsForCanvas = (): Item[] => [
  ['Add a block…', focusSearch, '/'],
  ...(lastCopied ? [['Paste', () => paste(lastCopied), 'Ctrl+V'] as Item] : []),
  ['Select all', selectAll, 'Ctrl+A'],
  ['Arrange blocks', () => (arrange(), sight.fit())],
  ['Fit to view', sight.fit],
];

export function ContextMenu({ at: [x, y], items, onClose }: Offered & { onClose(): void }) {
  const frame = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const menu = frame.current as HTMLDivElement;
    menu.showPopover();
    menu.style.left = `${Math.min(x, innerWidth - menu.offsetWidth - 4)}px`;
    menu.style.top = `${Math.min(y, innerHeight - menu.offsetHeight - 4)}px`;
    menu.querySelector('button')?.focus();
    // An automatic popover would close as the button that opened it is let go.
    const dismiss = ({ target }: Event) => menu.contains(target as Node) || onClose();
    addEventListener('pointerdown', dismiss, true);
    return () => removeEventListener('pointerdown', dismiss, true);
  }, [x, y, onClose]);
  return (
    <div
      ref={frame}
      className="menu"
      role="menu"
      popover="manual"
      onContextMenu={(event) => event.preventDefault()}
      onKeyDown={(event) => {
        const { nextElementSibling, previousElementSibling } = event.target as Element;
        const next = { ArrowDown: nextElementSibling, ArrowUp: previousElementSibling }[event.key];
        (next as HTMLElement | null | undefined)?.focus();
        if (event.key === 'Escape') onClose();
        event.nativeEvent.stopImmediatePropagation();
      }}
    >
      {items.map(([label, action, keys]) => (
        <button key={label} role="menuitem" onClick={() => (onClose(), action())}>
          {label} <kbd aria-hidden>{keys}</kbd>
        </button>
      ))}
    </div>
  );
}
