/** What appears over the page: a question, a passing notice, or a conflict that lasts. */
import { useEffect, type SubmitEvent } from 'react';
import { takeFromDisk } from '../state/disk.js';
import { saveAs } from '../state/saving.js';
import { update, useStudio } from '../state/store.js';
import { classes, IconButton } from './controls.js';

const showModal = (dialog: HTMLDialogElement | null) => dialog?.showModal();

export function Dialog() {
  const question = useStudio((state) => state.question);
  if (!question) return null;
  const { title, text, field, label = 'File name', confirm, answer } = question;
  const submit = (event: SubmitEvent<HTMLFormElement>) => {
    event.preventDefault();
    answer(String(new FormData(event.currentTarget).get('answer') ?? ''));
  };
  return (
    <dialog key={title} ref={showModal} aria-label={title} onCancel={() => answer(undefined)}>
      <form onSubmit={submit}>
        <h2>{title}</h2>
        <p>{text}</p>
        {field !== undefined && (
          <input
            name="answer"
            aria-label={label}
            defaultValue={field}
            autoComplete="off"
            onFocus={({ target }) => target.setSelectionRange(0, field.lastIndexOf('.'))}
          />
        )}
        <footer>
          <button type="button" onClick={() => answer(undefined)}>
            Cancel
          </button>
          <button className="primary">{confirm}</button>
        </footer>
      </form>
    </dialog>
  );
}

const dismiss = () => update({ notice: undefined });

export function Notice() {
  const notice = useStudio((state) => state.notice);
  useEffect(() => {
    if (!notice) return;
    const timer = setTimeout(dismiss, (notice.isBad ? 10_000 : 2500) + 40 * notice.text.length);
    return () => clearTimeout(timer);
  }, [notice]);
  if (!notice) return null;
  return (
    <div className={classes('notice', notice.isBad && 'bad')} role="status">
      <span>{notice.text}</span>
      <IconButton label="Dismiss" icon="close" onClick={dismiss} />
    </div>
  );
}

export function Conflicts() {
  const conflicts = useStudio((state) => state.conflicts);
  return conflicts.map((id) => (
    <section key={id} className="conflict" role="status" aria-label={`Conflict in ${id}`}>
      <span>
        Another program has changed {id}. Your edits are kept, and saving asks before it overwrites.
      </span>
      <button onClick={() => takeFromDisk(id)}>Use the file on disk</button>
      <button onClick={saveAs}>Keep both…</button>
    </section>
  ));
}
