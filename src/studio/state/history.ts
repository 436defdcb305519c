/** Every change to a diagram goes through here, so that it can be undone. */
import type { JsonPath } from '../../diagram/text-edit.js';
import { listed } from '../../language/wording.js';
import { contentOf, edited } from '../document/content.js';
import type { Setting } from '../document/meanings.js';
import { isShipped } from '../document/names.js';
import { filesAlong, owning, reachable, textIn, uses, withText } from '../document/project.js';
import type { Project } from '../document/project.js';
import { unsaved } from './drafts.js';
import { level } from './level.js';
import { current, NOTHING, tell, update, type State } from './store.js';

const MOST_STEPS = 200;
/** Keystrokes in one field are undone together, unless this many milliseconds part them. */
const PAUSE = 2000;

let last = { field: '', at: 0 };

function commit(project: Project, field = '', also: Partial<State> = {}): void {
  const state = current();
  const isContinued = field !== '' && field === last.field && Date.now() < last.at + PAUSE;
  last = { field, at: Date.now() };
  const past = isContinued ? state.past : [...state.past, state.project].slice(-MOST_STEPS);
  update({ project, past, future: [], ...also });
}

/** What the user should know on first changing a file that is not this diagram's alone. */
function noticeFor(state: State, id: string): string | undefined {
  if (isShipped(level().id)) return `Shipped files stay as they are. Your changes go into ${id}.`;
  if (state.trail.length === 0 || unsaved().includes(id)) return undefined;
  const own = reachable(state);
  const others = Object.keys(state.library).filter(
    (other) => !own.includes(other) && uses(state, other, id),
  );
  if (others.length === 0) return undefined;
  const outcome = state.isNamed ? 'Save changes it there too; Save as' : 'The first save';
  return `${id} is also used by ${listed(others)}. ${outcome} makes a copy.`;
}

/** Changes the project from the file in view, which is made the user's own if it is shipped. */
export function changeProject(
  work: (setting: Setting, id: string) => Project,
  field = '',
  also?: Partial<State>,
): void {
  const state = current();
  const [project, id] = owning(state, state.trail);
  const changed = work({ ...state, project }, id);
  const notice = noticeFor(state, id);
  commit(changed, field, also);
  if (notice) tell(notice);
}

/** Changes the text of the file in view. */
export function change(work: (text: string) => string, field = '', also?: Partial<State>): void {
  if (work(level().text) === level().text) return;
  changeProject((space, id) => withText(space.project, id, work(textIn(space, id))), field, also);
}

/** Changes the text of the whole diagram, whichever level is in view. */
export function changeRoot(work: (text: string) => string): void {
  const state = current();
  const [{ root }, text] = [state.project, textIn(state, state.project.root)];
  const changed = work(text);
  if (changed !== text) commit(withText(state.project, root, changed));
}

export function setValue(path: JsonPath, value: unknown): void {
  contentOf(level().text);
  change((text) => edited(text, [[path, value]]), JSON.stringify([current().trail, path]));
}

function travel(project: Project | undefined, steps: Pick<State, 'past' | 'future'>): void {
  if (!project) return;
  const { library, trail, selection } = current();
  last = { field: '', at: 0 };
  const depth = filesAlong({ project, library }, trail).length - 1;
  const kept = depth === trail.length ? { ...NOTHING, blocks: selection.blocks } : NOTHING;
  update({ project, ...steps, trail: trail.slice(0, depth), selection: kept });
}

export function undo(): void {
  const { project, past, future } = current();
  travel(past.at(-1), { past: past.slice(0, -1), future: [project, ...future] });
}

export function redo(): void {
  const { project, past, future } = current();
  travel(future[0], { past: [...past, project], future: future.slice(1) });
}
