/** Changes to how a level is drawn. None of them changes what it computes. */
import { endName } from '../../drawing/diagram/content.js';
import { pictureOf } from '../../drawing/diagram/picture.js';
import { edited, type Edit, type End } from '../document/content.js';
import { withLayout, type Layout } from '../document/edits.js';
import { isShipped, labelOf } from '../document/names.js';
import { layoutOf } from '../drawing/layout.js';
import type { Link } from '../drawing/scene.js';
import { change, changeRoot } from './history.js';
import { drawing, level } from './level.js';
import { ask, current } from './store.js';

type Facing = Readonly<Record<string, 'left' | 'right'>>;

/** The places in a shipped file are kept in the diagram that uses it, so the file needs no copy. */
function pose(places: Layout, facing: Facing = {}): void {
  const [{ id }, layout] = [level(), { ...drawing().layout, ...places }];
  const turned = (...home: string[]) =>
    Object.entries(facing).map(([name, way]): Edit => [[...home, 'facing', name], way]);
  if (!isShipped(id)) return change((text) => edited(withLayout(text, layout), turned('drawing')));
  const home = ['drawing', 'inside', labelOf(id)];
  changeRoot((text) => edited(text, [[[...home, 'layout'], layout], ...turned(...home)]));
}

export const move = (places: Layout) => pose(places);

export const arrange = () => move(layoutOf(pictureOf({ ...drawing().level, layout: {} }, true)));

export function flip(): void {
  const chosen = drawing().picture.placed.filter(({ part }) =>
    current().selection.blocks.includes(part.id),
  );
  const facing = chosen.map(({ part, isFlipped }) => [part.id, isFlipped ? 'right' : 'left']);
  if (chosen.length > 0) pose({}, Object.fromEntries(facing));
}

const rehint = (edit: Edit) => change((text) => edited(withLayout(text, drawing().layout), [edit]));

export async function nameSignal(source: Required<End>): Promise<void> {
  const id = endName(source);
  const net = drawing()
    .picture.placed.flatMap(({ part }) => part.nets)
    .find((each) => each.id === id);
  const name = await ask({
    title: `Name the signal ${id}`,
    text: 'Greek letters, subscripts and hats are typeset, as in theta, xm and Ahat.',
    label: 'Signal name',
    field: net?.name ?? '',
    confirm: 'Name',
  });
  if (name !== undefined) rehint([['drawing', 'names', id], name.trim() || undefined]);
}

export function toggleStub(link: Link): void {
  const { scene, isStub } = drawing();
  const source = endName(link.from);
  const entryOf = ({ to }: Link) => `${source} -> ${to.block}`;
  const others = (level().content.drawing.stubs ?? []).filter(
    (entry) => entry.split(' -> ')[0] !== source,
  );
  const own = scene.links.filter(
    (each) => endName(each.from) === source && isStub(each) !== (entryOf(each) === entryOf(link)),
  );
  const stubs = [...others, ...new Set(own.map(entryOf))];
  rehint([['drawing', 'stubs'], stubs.length > 0 ? stubs : undefined]);
}
