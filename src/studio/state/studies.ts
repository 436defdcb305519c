/** Starting, stopping and applying margins, fits, tunings and exports. */
import { messageOf } from '../../language/wording.js';
import { edited, type End } from '../document/content.js';
import { stemOf } from '../document/names.js';
import type { Bundle } from '../protocol.js';
import { refreshFiles } from './disk.js';
import { Abandoned, Engine } from './engine.js';
import { change } from './history.js';
import { download } from './host.js';
import { bundle, drawing, pathOf } from './level.js';
import { bytesOfLog } from './logs.js';
import { portOf } from './running.js';
import { current, NOTHING, tell, update, type State } from './store.js';
import { selectedBlocks } from './editing.js';
import { exportSettings, fitSettings, marginSettings, tuneSettings } from './study-forms.js';
import type { Answers, Forms, Job, Panel, Rows, Study } from './study-forms.js';
import { rootOf } from './suggestions.js';

/** Only a search tells of its progress, so all else keeps the first status to its end. */
const [STARTING, STOPPING] = ['Working…', 'Stopping… Stop again gives up its best.'];

/** One each, so that a long search holds up nothing else. */
const engines: Record<Study, Engine> = {
  margins: new Engine(),
  fit: new Engine(),
  tune: new Engine(),
  export: new Engine(),
};

/** The job that is under way. One that has been replaced or stopped shows nothing more. */
const turns = new Map<Study, object>();

/** Equal for two states in which a study would find the same. */
export const meaningOf = (state: State = current()) =>
  `${state.moduleChanges} ${bundle(state).key}`;

export function fill<Name extends Study>(study: Name, changes: Partial<Forms[Name]>): void {
  const { forms } = current();
  update({ forms: { ...forms, [study]: { ...forms[study], ...changes } } });
}

function note<Name extends Study>(study: Name, changes: Partial<Job<Answers[Name]>>): void {
  const { jobs } = current();
  update({ jobs: { ...jobs, [study]: { ...jobs[study], ...changes } } });
}

function abandon(study: Study): void {
  if (!turns.delete(study)) return;
  engines[study].restart();
  note(study, { status: undefined, answer: undefined, failure: 'Stopped.' });
}

export const stopStudies = () => [...turns.keys()].forEach(abandon);

/** A search that has found something is first asked for its best. */
export function stopStudy(study: Study): void {
  const status = current().jobs[study]?.status;
  if (status === STARTING || status === STOPPING) return abandon(study);
  engines[study].onStatus = undefined;
  note(study, { status: STOPPING });
  // The search's own call tells how it ended.
  engines[study].call('interrupt').catch(() => {});
}

async function perform<Name extends Study>(
  study: Name,
  first: Partial<Job<Answers[Name]>>,
  work: (engine: Engine, bundle: Bundle) => Promise<Answers[Name]>,
): Promise<void> {
  const [engine, turn] = [engines[study], {}];
  if (turns.has(study)) engine.restart();
  turns.set(study, turn);
  const job = { ...first, meaning: meaningOf(), form: current().forms[study], status: STARTING };
  update({ jobs: { ...current().jobs, [study]: job } });
  engine.onStatus = (status) => note(study, { status });
  const attempt = async () => {
    await refreshFiles();
    if (turns.get(study) !== turn) throw new Abandoned();
    note(study, { meaning: meaningOf() });
    return { answer: await work(engine, bundle()) };
  };
  const outcome = await attempt().catch((error: unknown) => ({
    answer: undefined,
    failure: error instanceof Abandoned ? 'Stopped, as the blocks changed.' : messageOf(error),
  }));
  if (turns.get(study) !== turn) return;
  turns.delete(study);
  note(study, { ...outcome, status: undefined });
}

/** The last answer for the same signal stays in view until the new one is there. */
export function takeMargins(port: string): Promise<void> {
  const { forms, jobs } = current();
  const settings = marginSettings(forms.margins, port);
  const answer = jobs.margins?.settings?.port === port ? jobs.margins.answer : undefined;
  return perform('margins', { settings, answer }, (engine, bundle) =>
    engine.call('margins', { bundle, settings }),
  );
}

/** Selects a wire from `source`, whose panel then shows the margins of the loop opened there. */
export function showMargins(source: End): void {
  const port = portOf(source);
  const links = drawing().scene.links.filter(({ from }) => portOf(from) === port);
  const link = links.find(({ index }) => index === current().selection.wires[0]) ?? links[0];
  if (!link) return tell('Margins are taken on a wire, and this port has none.', true);
  update({ selection: { ...NOTHING, wires: [link.index] }, panel: undefined });
  takeMargins(port);
}

export function startFit(): Promise<void> {
  const settings = fitSettings(current().forms.fit);
  return perform('fit', {}, async (engine, bundle) => {
    const turn = turns.get('fit');
    const log = { name: settings.log, bytes: await bytesOfLog(settings.log) };
    if (turns.get('fit') !== turn) throw new Abandoned();
    return engine.call('fit', { bundle, settings, log });
  });
}

export function startTuning(): Promise<void> {
  const settings = tuneSettings(current().forms.tune);
  return perform('tune', {}, (engine, bundle) => engine.call('tune', { bundle, settings }));
}

export function startExport(): Promise<void> {
  const settings = exportSettings(current().forms.export);
  return perform('export', {}, (engine, bundle) => engine.call('generate', { bundle, settings }));
}

/** Writes the values that were found into the diagram, as one step to undo. */
export function apply(study: 'fit' | 'tune'): void {
  const job = current().jobs[study];
  const edits = job?.answer?.edits;
  if (!Array.isArray(edits) || job?.meaning !== meaningOf()) return;
  update({ trail: [], selection: NOTHING });
  change((text) => edited(text, edits));
  note(study, { applied: meaningOf() });
}

export const downloadReport = async (study: 'fit' | 'tune') =>
  download(
    `${stemOf(current().project.root)}-${study}.html`,
    await engines[study].call('searchReport'),
  );

/** A row for each of the diagram's inputs, with what was typed for it or for its elements. */
const rowsFor = (inputs: readonly string[], rows: Rows): Rows =>
  inputs.flatMap((input) => {
    const own = rows.filter(([name]) => name.replace(/\[.*/, '').trim() === input);
    return own.length > 0 ? own : [[input, '']];
  });

/** An export begins with the block that is selected, or else with the subsystem in view. */
export function openPanel(panel: Panel): void {
  const state = current();
  const { forms, trail } = state;
  const chosen = selectedBlocks();
  const inputs = rootOf(state)?.inputs ?? [];
  const block = chosen.length === 1 ? pathOf(chosen[0]) : trail.join('/');
  if (panel === 'fit') fill('fit', { input: rowsFor(inputs, forms.fit.input) });
  if (panel === 'export')
    fill('export', { inputs: rowsFor(inputs, forms.export.inputs), ...(block && { block }) });
  update({ panel });
}

export const closePanel = () => update({ panel: undefined });
