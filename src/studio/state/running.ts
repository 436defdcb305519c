/** Starting, stopping and keeping runs. */
import { INPUTS, settingsOf, tryContent, type End, type Entries } from '../document/content.js';
import { textIn } from '../document/project.js';
import type { Trace } from '../protocol.js';
import { refreshFiles } from './disk.js';
import { Queue, runner } from './engine.js';
import { bundle, drawing, pathOf } from './level.js';
import { complain, current, update, type State } from './store.js';

/** A run that takes less is repeated after each edit, in milliseconds. */
const QUICK = 1000;
const MOST_WATCHED = 8;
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
  update({ isFolded: false });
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

export function plot(source: End): void {
  const [port, { watch }] = [portOf(source), current()];
  if (watch[0] === port) return;
  update({ watch: [port, ...watch.filter((each) => each !== port)].slice(0, MOST_WATCHED) });
  runAndShow();
}

export function unplot(port: string): void {
  const { watch, run } = current();
  update({
    watch: watch.filter((each) => each !== port),
    run: run && { ...run, scopes: run.scopes.filter((scope) => scope.port !== port) },
  });
}

export function keepRun(): void {
  const { run, kept } = current();
  if (!run || kept.some(({ id, key }) => id === run.id || key === run.key)) return;
  update({ kept: [run, ...kept].slice(0, MOST_KEPT) });
}

export const dropRun = (id: number) =>
  update({ kept: current().kept.filter((each) => each.id !== id) });
