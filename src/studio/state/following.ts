/** What happens by itself whenever the diagram changes. */
import { refreshFiles, withRefusal } from './disk.js';
import { guardDraft, isAtRisk, keepDraft } from './drafts.js';
import { checker, Queue } from './engine.js';
import { bundle } from './level.js';
import { rerunIfQuick } from './running.js';
import { complain, current, subscribe, update } from './store.js';
import { watchDisk } from './watching.js';

const checks = new Queue(checker, complain);

async function check(): Promise<void> {
  await refreshFiles(true);
  const checked = bundle();
  const inspection = await checker.call('inspect', checked);
  // A newer text has a check of its own on the way.
  if (bundle() !== checked) return;
  const faults = inspection.faults.map(withRefusal);
  update({ inspection: { ...inspection, faults }, shapes: inspection.shapes ?? current().shapes });
  rerunIfQuick();
}

export function followChanges(): void {
  let seen = current();
  subscribe(() => {
    const [before, now] = [seen, current()];
    seen = now;
    if (now.page !== 'editor') return;
    const isEdited = now.project !== before.project;
    const hasNewFiles = now.library !== before.library || now.catalogue !== before.catalogue;
    if (isEdited || hasNewFiles) checks.add(check);
    if (isEdited || now.saved !== before.saved) keepDraft();
  });
  guardDraft();
  watchDisk();
  addEventListener('beforeunload', (event) => isAtRisk() && event.preventDefault());
}
