/** The keyboard and the clipboard. */
import { flushSync } from 'react-dom';
import { flip } from '../state/arranging.js';
import { copied, cutSelection, paste, removeSelection } from '../state/editing.js';
import { select, selectAll } from '../state/editing.js';
import { redo, undo } from '../state/history.js';
import { unfold } from '../state/room.js';
import { runAndShow, stop } from '../state/running.js';
import { save, saveAs } from '../state/saving.js';
import { current } from '../state/store.js';
import { goUp, groupSelection } from '../state/subsystems.js';

export const SEARCH = 'block-search';

export function focusSearch(): void {
  flushSync(() => unfold('palette'));
  document.getElementById(SEARCH)?.focus();
}

function escape(): void {
  const { isRunning, selection } = current();
  if (isRunning) stop();
  else if (selection.blocks.length + selection.wires.length > 0) select({});
  else goUp();
}

/** A name that is being typed is taken only when its field is left. */
const withTypingTaken = (action: () => unknown) => () => {
  const field = document.activeElement;
  if (field instanceof HTMLElement) {
    field.blur();
    field.focus();
  }
  return action();
};

const ANYWHERE: Record<string, () => unknown> = {
  'ctrl+s': withTypingTaken(save),
  'ctrl+shift+s': withTypingTaken(saveAs),
  'ctrl+enter': runAndShow,
  'ctrl+z': undo,
  'ctrl+shift+z': redo,
  'ctrl+y': redo,
};

const OUTSIDE_FIELDS: Record<string, () => unknown> = {
  delete: removeSelection,
  backspace: removeSelection,
  escape,
  'ctrl+a': selectAll,
  'ctrl+d': () => paste(copied()),
  'ctrl+i': flip,
  'ctrl+g': groupSelection,
  '/': focusSearch,
  'shift+/': focusSearch,
};

const isForField = ({ target }: Event) =>
  target instanceof Element && target.matches('input:not([type=checkbox]), textarea, select');

function onKey(event: KeyboardEvent): void {
  if (current().question || event.altKey) return;
  const { ctrlKey, metaKey, shiftKey, key = '' } = event;
  const name = [(ctrlKey || metaKey) && 'ctrl', shiftKey && 'shift', key.toLowerCase()]
    .filter(Boolean)
    .join('+');
  const action = ANYWHERE[name] ?? (isForField(event) ? undefined : OUTSIDE_FIELDS[name]);
  if (!action) return;
  event.preventDefault();
  action();
}

function onClipboard(event: ClipboardEvent): void {
  if (isForField(event)) return;
  if (event.type === 'paste') return paste(event.clipboardData?.getData('text/plain'));
  const text = copied();
  if (!text || getSelection()?.toString()) return;
  event.preventDefault();
  event.clipboardData?.setData('text/plain', text);
  if (event.type === 'cut') cutSelection();
}

/** Gives the function that ends the listening. */
export function listenToKeys(): () => void {
  const listening = new AbortController();
  const { signal } = listening;
  document.addEventListener('keydown', onKey, { signal });
  for (const type of ['copy', 'cut', 'paste'] as const)
    document.addEventListener(type, onClipboard, { signal });
  return () => listening.abort();
}
