/** Entering, making and swapping subsystems. */
import { edited, SUBSYSTEM, takenIn, textOf } from '../document/content.js';
import { withLayout } from '../document/edits.js';
import { eventsIn, grouped } from '../document/group.js';
import { mentionsIn } from '../document/mentions.js';
import { folderOf, freeIdentifier, referenceTo, stemOf } from '../document/names.js';
import { bundleOf, freeFileIn, resolved, textIn, withText } from '../document/project.js';
import { swapNotice, swappedUnchecked } from '../document/swaps.js';
import { selectedBlocks } from './editing.js';
import { checker } from './engine.js';
import { changeProject } from './history.js';
import { bundle, drawing, level, usedBy } from './level.js';
import { keepRun, rerunIfQuick, run } from './running.js';
import { current, NOTHING, tell, update } from './store.js';

export function goTo(trail: readonly string[]): void {
  update({ trail, selection: NOTHING });
  rerunIfQuick();
}

export const goUp = () => goTo(current().trail.slice(0, -1));

export function enter(block: string): void {
  const entry = level().content.blocks[block];
  if (entry?.type === SUBSYSTEM && usedBy(entry)) goTo([...current().trail, block]);
}

export function groupSelection(): void {
  const blocks = selectedBlocks();
  if (blocks.length === 0) return tell('Select the blocks to group first.');
  const { scene, layout } = drawing();
  const { id: seen, content } = level();
  const name = freeIdentifier('subsystem', [
    ...takenIn(content, 'blocks'),
    ...takenIn(content, 'outputs'),
  ]);
  const onlyOutputOf = (block: string) => {
    const outputs = scene.boxes.find((box) => box.name === block)?.face.outputs;
    return outputs?.length === 1 ? outputs[0] : undefined;
  };
  const state = current();
  const eventsOf = (block: string) => eventsIn(state, state.inspection?.faces ?? {}, seen, block);
  changeProject(
    (setting, id) => {
      const file = freeFileIn(setting, `${folderOf(id)}${stemOf(id)}-${name}`);
      const [use, mentions] = [referenceTo(file, id), mentionsIn(setting, id)];
      const grouping = { blocks, name, use, layout, mentions, onlyOutputOf, eventsOf };
      const { outer, inner } = grouped(withLayout(textIn(setting, id), layout), grouping);
      return withText(withText(setting.project, id, outer), file, inner);
    },
    '',
    { selection: { ...NOTHING, blocks: [name] } },
  );
}

/** The root's text after a swap as `--swap` does it, or undefined if the engine cannot. */
async function checkedSwap(block: string, use: string): Promise<string | undefined> {
  const { project, library } = current();
  const using = (text: string) => edited(text, [[['blocks', block, 'use'], use]]);
  const wanted = { project: withText(project, project.root, using(level().text)), library };
  const files = { ...bundleOf(wanted).files, ...bundle().files };
  // By its id, as `--swap` would look for the name in other folders first.
  const id = resolved(wanted, use, project.root) ?? use;
  return checker.call('swap', { ...bundle(), files }, block, id).then(using, () => undefined);
}

export async function swap(block: string, use: string): Promise<void> {
  const { id, text, content } = level();
  if (content.blocks[block]?.type !== SUBSYSTEM || textOf(content.blocks[block].use) === use)
    return;
  const hasRun = current().run !== undefined;
  keepRun();
  const checked = current().trail.length === 0 ? await checkedSwap(block, use) : undefined;
  if (level().id !== id) return;
  // An edit that was made meanwhile must not be overwritten.
  if (level().text !== text) return swap(block, use);
  changeProject(
    (setting, own) =>
      withText(setting.project, own, checked ?? swappedUnchecked(setting, own, block, use)),
    '',
    { selection: { ...NOTHING, blocks: [block] } },
  );
  const notice = swapNotice(text, level().text);
  if (notice) tell(notice);
  if (hasRun && checked) await run();
}
