/** All that the page shows. Actions replace parts of it, and components follow. */
import { useSyncExternalStore } from 'react';
import type { FileContents } from '../../diagram/memory-files.js';
import { messageOf } from '../../language/wording.js';
import { emptyDiagram, type Entries } from '../document/content.js';
import type { Project } from '../document/project.js';
import type { Catalogue, Inspection } from '../inspection.js';
import type { Trace } from '../protocol.js';
import type { Placement } from './placement.js';
import { blankForms, type Jobs, type Panel } from './study-forms.js';

export interface Run extends Trace {
  id: number;
  /** The key of the bundle that was run. */
  key: string;
  /** The diagram's settings by path, to tell runs apart. */
  settings: Entries;
  milliseconds: number;
}

export interface Selection {
  blocks: readonly string[];
  /** By index in the diagram's `wires`. */
  wires: readonly number[];
}

export interface Question {
  title: string;
  text: string;
  /** The first text of a field, if the answer is a text. */
  field?: string;
  /** Of that field, unless it is for the name of a file. */
  label?: string;
  confirm: string;
  answer(value: string | undefined): void;
}

/** A file as it was when last read or saved here. */
export interface Saved {
  text: string;
  stamp?: string;
}

export const NOTHING: Selection = { blocks: [], wires: [] };

/** The parts that begin anew with each diagram. */
export const fresh = () => ({
  past: [] as readonly Project[],
  future: [] as readonly Project[],
  /** The subsystems that lead to the level in view. */
  trail: [] as readonly string[],
  selection: NOTHING,
  view: 'diagram' as 'diagram' | 'json',
  inspection: undefined as Inspection | undefined,
  /** As of the last time that the diagram was sound. */
  shapes: {} as NonNullable<Inspection['shapes']>,
  /** The ports whose wires were clicked, the newest first. */
  watch: [] as readonly string[],
  placement: {} as Placement,
  run: undefined as Run | undefined,
  kept: [] as readonly Run[],
  isRunning: false,
  /** Whether the scopes are put away, to leave room for the canvas. */
  isFolded: false,
  /** Whether the level in view needs that room to be read. */
  isTall: false,
  foldedSides: [] as readonly ('palette' | 'inspector')[],
  /** The time that the gauges on blocks show, if the user has chosen one. */
  shownTime: undefined as number | undefined,
  isPlaying: false,
  zoom: undefined as [number, number] | undefined,
  /** The files that have edits here, and that another program has changed too. */
  conflicts: [] as readonly string[],
  /** The study that covers the canvas. */
  panel: undefined as Panel | undefined,
  forms: blankForms(),
  jobs: {} as Jobs,
});

let state = {
  page: 'loading' as 'loading' | 'gallery' | 'editor',
  catalogue: { types: {}, shipped: {} } as Catalogue,
  /** The path of the folder that is served, if one is. */
  folder: undefined as string | undefined,
  /** As `--blocks` named them, and how often they have changed since the page was loaded. */
  modules: [] as readonly string[],
  moduleChanges: 0,
  library: {} as FileContents,
  project: { root: 'new.json', texts: { 'new.json': emptyDiagram('') } } as Project,
  saved: {} as Readonly<Record<string, Saved>>,
  /** False until a new diagram, or a copy of a shipped one, has been saved. */
  isNamed: false,
  question: undefined as Question | undefined,
  notice: undefined as { text: string; isBad: boolean } | undefined,
  ...fresh(),
};

export type State = typeof state;

const listeners = new Set<() => void>();

export const current = () => state;

export function update(changes: Partial<State>): void {
  state = { ...state, ...changes };
  for (const listener of listeners) listener();
}

export function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** `select` must give the same object for the same state. */
export const useStudio = <T>(select: (state: State) => T) =>
  useSyncExternalStore(subscribe, () => select(state));

/** A function of the state that is worked out anew only when one of `parts` has changed. */
export function derived<T>(parts: (keyof State)[], work: (state: State) => T) {
  let last: { from: State; value: T } | undefined;
  return (from: State = state): T => {
    if (!last || parts.some((part) => last?.from[part] !== from[part]))
      last = { from, value: work(from) };
    return last.value;
  };
}

export const tell = (text: string, isBad = false) => update({ notice: { text, isBad } });

export const complain = (error: unknown) => tell(messageOf(error), true);

/** Gives the field's text, or undefined if the user cancels. */
export const ask = (question: Omit<Question, 'answer'>) =>
  new Promise<string | undefined>((resolve) => {
    const answer = (value: string | undefined) => {
      update({ question: undefined });
      resolve(value);
    };
    update({ question: { ...question, answer } });
  });

export const confirmed = async (question: Omit<Question, 'answer' | 'field'>) =>
  (await ask(question)) !== undefined;
