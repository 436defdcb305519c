/** Starting, stopping and keeping runs. */
import { INPUTS, settingsOf, tryContent, type End, type Entries } from '../document/content.js';
import { textIn } from '../document/project.js';
import type { Trace } from '../protocol.js';
import { refreshFiles } from './disk.js';
import { Queue, runner } from './engine.js';
import { bundle, drawing, pathOf } from './level.js';
import { closed, homeOf, scopeKey, withoutScopes } from './placement.js';
import { complain, current, update, type State } from './store.js';

/** A run that takes less is repeated after each edit, in milliseconds. */
const QUICK = 1000;
const MOST_WATCHED = 8;
const MOST_CLICKED = 16;
const MOST_KEPT = 5;

const queue = new Queue(runner, complain);
let count = 0;
/** Counted, so that a run which is stopped while it reads its files does not start. */
let stops = 0;

function settingsIn(state: State): Entries {
  const content = tryContent(textIn(state, state.project.root));
  const blocks = Object.entries(content?.blocks ?? {}).flatMap(([name, entry]) => [
    [name, entry.use ?? entry.type],
    ...settingsOf(entry).map(([key, value]) => [`${name}.${key}`, value]),
  ]);
  const simulation = Object.entries(content?.simulation ?? {});
  return {
    ...Object.fromEntries([
      ...blocks,
      ...simulation.map(([key, value]) => [`simulation.${key}`, value]),
    ]),
    ...content?.params,
  };
}

/** A diagram that logs nothing shows the outputs of its blocks. */
function portsToWatch(state: State): readonly string[] {
  const outputs = tryContent(textIn(state, state.project.root))?.outputs ?? {};
  if (state.watch.length > 0 || Object.keys(outputs).length > 0) return state.watch;
  return drawing(state)
    .scene.boxes.flatMap(({ name, outputs }) => outputs.map((port) => `${pathOf(name)}.${port}`))
    .slice(0, MOST_WATCHED);
}

/** `set` has the numbers of a slider that is being dragged, which the diagram does not hold yet. */
export function run(set?: Record<string, number>): Promise<void> {
  const turn = stops;
  return queue.add(async () => {
    const isDragged = set !== undefined && current().run?.key === '';
    if (!isDragged) await refreshFiles();
    if (turn !== stops) return;
    const [state, began] = [current(), performance.now()];
    const request = { bundle: bundle(), watch: portsToWatch(state), set };
    const about = {
      id: ++count,
      key: set ? '' : request.bundle.key,
      settings: { ...settingsIn(state), ...set },
    };
    const show = (trace: Trace) =>
      update({ run: { ...trace, ...about, milliseconds: performance.now() - began } });
    runner.onProgress = show;
    update({ isRunning: true });
    try {
      show(await runner.call('run', request));
    } finally {
      update({ isRunning: false });
    }
  });
}

export function stop(): void {
  stops++;
  queue.stop();
}

export const isSound = (state = current()) => state.inspection?.faults.length === 0;

export function runAndShow(): void {
  // The fault may lie in a file that has been mended since.
  if (!isSound()) return void refreshFiles();
  update({ isFolded: false, panel: undefined });
  run();
}

export function rerunIfQuick(): void {
  const last = current().run;
  if (last?.done === 1 && last.milliseconds < QUICK && last.key !== bundle().key && isSound())
    run();
}

/** The name by which the engine knows a wire's source. */
export const portOf = ({ block, port }: End, state = current()) =>
  `${block === INPUTS ? state.trail.join('/') : pathOf(block, state)}.${port}`;

/** The scope of the wire that was clicked last, or else the first in view. */
function newestScope({ watch, run, placement }: State): string | undefined {
  const title = watch[0] ?? run?.scopes[0]?.title;
  return title === undefined ? undefined : homeOf(placement, scopeKey(title));
}

/** Plots a signal in a scope of its own, or `together` with those of the newest scope. */
export function plot(source: End, { together = false } = {}): void {
  const state = current();
  const [port, { watch }] = [portOf(source), state];
  if (watch[0] === port) return;
  const [key, home] = [scopeKey(port), together ? newestScope(state) : undefined];
  const staysPut = home === undefined && portsToWatch(state).includes(port);
  const placement = staysPut
    ? state.placement
    : { ...withoutScopes(state.placement, [key]), [key]: home ?? key };
  // Where nothing is logged, the scope that it joins would go at the first click.
  const before = together && watch.length === 0 ? portsToWatch(state).slice(0, 1) : watch;
  const others = before.filter((each) => each !== port);
  update({ watch: [port, ...others].slice(0, MOST_CLICKED), placement });
  runAndShow();
}

export function unplot(ports: readonly string[]): void {
  const { watch, run, placement } = current();
  const stays = (port = '') => !ports.includes(port);
  const keys = ports.map((port) => scopeKey(port));
  update({
    watch: watch.filter(stays),
    placement: closed(placement, keys),
    run: run && { ...run, scopes: run.scopes.filter(({ port }) => stays(port)) },
  });
}

export function keepRun(): void {
  const { run, kept } = current();
  if (!run || kept.some(({ id, key }) => id === run.id || key === run.key)) return;
  update({ kept: [run, ...kept].slice(0, MOST_KEPT) });
}

export const dropRun = (id: number) =>
  update({ kept: current().kept.filter((each) => each.id !== id) });
