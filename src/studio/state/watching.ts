/** Asks the server, time and again, whether a file or a module of blocks has changed. */
import { filesNamed, refreshFiles } from './disk.js';
import { unsaved } from './drafts.js';
import { Abandoned, checker, restartEngines } from './engine.js';
import { firstBlocksStamp, isServed, readStamps } from './host.js';
import { inTurn } from './saving.js';
import { complain, current, tell, update, type Run } from './store.js';

/** Milliseconds between questions, and after one that got no answer. */
const PAUSE = { usual: 500, unanswered: 5000 };

let blocksStamp = firstBlocksStamp;
let seen: string | undefined;

/** The same diagram now means something else, so no run is one of it any more. */
const outdated = (run: Run): Run => ({ ...run, key: `${run.key} before` });

async function reloadBlocks(stamp: string | undefined): Promise<void> {
  blocksStamp = stamp;
  restartEngines();
  try {
    const catalogue = await checker.call('catalogue');
    const { run, kept, moduleChanges } = current();
    update({
      catalogue,
      moduleChanges: moduleChanges + 1,
      run: run && outdated(run),
      kept: kept.map(outdated),
    });
    tell('Loaded the modules of blocks again, as they changed on disk.');
  } catch (error) {
    if (!(error instanceof Abandoned)) complain(error);
    // The next answer then brings another try.
    else if (blocksStamp === stamp) blocksStamp = undefined;
  }
}

async function look(): Promise<void> {
  if (document.hidden || current().page !== 'editor') return;
  const names = Object.values(filesNamed(current())).flat();
  const stamps = await readStamps(names);
  // Not awaited: a module that never ends loading must not keep its mending from being seen.
  if (stamps.blocks !== blocksStamp) void reloadBlocks(stamps.blocks);
  // A file whose edits have been undone can be read again.
  const now = JSON.stringify([names, stamps.files, unsaved()]);
  if (now === seen) return;
  seen = now;
  // Amid a save, the page's own write would look like another program's.
  await inTurn(refreshFiles);
}

export async function watchDisk(): Promise<void> {
  while (isServed) {
    // A run or a save tells the user that the server is gone.
    const pause = await look().then(
      () => PAUSE.usual,
      () => PAUSE.unanswered,
    );
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
