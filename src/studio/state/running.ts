/** Starting, stopping and keeping runs. */
import { INPUTS, settingsOf, tryContent, type End, type Entries } from '../document/content.js';
import { textIn } from '../document/project.js';
import type { Trace } from '../protocol.js';
import { refreshFiles } from './disk.js';
import { Queue, runner } from './engine.js';
import { gaugesInView, play, showTime } from './gauges.js';
import { bundle, drawing, pathOf } from './level.js';
import { closed, homeOf, scopeKey, withoutScopes } from './placement.js';
import { complain, current, update, type State } from './store.js';

/** A run that takes less is repeated after each edit, in milliseconds. */
const QUICK = 1000;
/** And one that takes less than this, for the gauges of a level that comes into view. */
const WORTH_GAUGES = 5000;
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
    const request = {
      bundle: bundle(),
      watch: portsToWatch(state),
      set,
      gauges: gaugesInView(state),
    };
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

function runWithScopes(): void {
  // The fault may lie in a file that has been mended since.
  if (!isSound()) return void refreshFiles();
  update({ isFolded: false, panel: undefined });
  run();
}

/** Where the scopes have made room for blocks with gauges, those show the run. */
export async function runAndShow(): Promise<void> {
  const { isTall, isFolded } = current();
  showTime(undefined);
  if (!(isSound() && isTall && isFolded && Object.keys(gaugesInView()).length > 0))
    return runWithScopes();
  update({ panel: undefined });
  await run();
  const { done, milliseconds = Infinity } = current().run ?? {};
  if (done === 1 && milliseconds < WORTH_GAUGES) play();
}

export function rerunIfQuick(): void {
  const last = current().run;
  if (last?.done !== 1 || !isSound()) return;
  const lacksGauge = Object.keys(gaugesInView()).some((path) => !Object.hasOwn(last.gauges, path));
  const patience = lacksGauge ? WORTH_GAUGES : last.key === bundle().key ? 0 : QUICK;
  if (last.milliseconds < patience) run();
}

/** The name by which the engine knows a wire's source. */
export const portOf = ({ block, port }: End, state = current()) =>
  `${block === INPUTS ? state.trail.join('/') : pathOf(block, state)}.${port}`;

/** Plots a signal in a scope of its own, or `together` with those of the newest other scope. */
export function plot(source: End, { together = false } = {}): void {
  const state = current();
  const [port, { watch, run, placement }] = [portOf(source), state];
  if (watch[0] === port && !together) return;
  const others = watch.filter((each) => each !== port);
  const first = run?.scopes.find(({ title }) => title !== port);
  const host = together ? (others[0] ?? first?.title) : undefined;
  // A scope that is there only because nothing is logged would go at the first click.
  if (together && others.length === 0 && first?.port) others.push(first.port);
  const key = scopeKey(port);
  const home = host === undefined ? key : homeOf(placement, scopeKey(host));
  const staysPut = host === undefined && portsToWatch(state).includes(port);
  update({
    watch: [port, ...others].slice(0, MOST_CLICKED),
    placement: staysPut ? placement : { ...withoutScopes(placement, [key]), [key]: home },
  });
  runWithScopes();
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
