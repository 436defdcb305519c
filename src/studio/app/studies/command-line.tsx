import { messageOf } from '../../../language/wording.js';
import type { Subject } from '../../state/command-lines.js';
import { isWritten, unsaved } from '../../state/drafts.js';
import { tell, useStudio, type State } from '../../state/store.js';
import { IconButton } from '../controls.js';

export const subjectOf = ({ project, modules }: State): Subject => ({
  root: project.root,
  modules,
});

/** What `read` gives for a form, or the reason why the form is not ready. */
export function attempt<T>(read: () => T): { value?: T; lack?: string } {
  try {
    return { value: read() };
  } catch (error) {
    return { lack: messageOf(error) };
  }
}

async function copy(text: string): Promise<void> {
  // A page on plain HTTP has no clipboard.
  if (!navigator.clipboard) return tell('Select the command, and copy it with Ctrl+C.', true);
  await navigator.clipboard.writeText(text);
  tell('Copied the command.');
}

export function CommandLine({ text }: { text: string }) {
  const isSaved = useStudio((state) => isWritten(state) && unsaved(state).length === 0);
  return (
    <div className="command">
      <code aria-label="Command line">
        {text
          .split(/( )/)
          .map((word, index) => (word === ' ' ? word : <span key={index}>{word}</span>))}
      </code>
      <IconButton label="Copy the command" icon="copy" onClick={() => copy(text)} />
      {!isSaved && <small>It reads the files on disk, so save first.</small>}
    </div>
  );
}
