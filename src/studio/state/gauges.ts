/** What the blocks in view read at one time of the last run. */
import { intervalOf } from '../../language/scalar.js';
import type { Reading } from '../protocol.js';
import { drawing, pathOf } from './level.js';
import { current, derived, update, useStudio, type State } from './store.js';

/** In milliseconds: how long a replay dwells on each change, and the longest that it takes. */
const REPLAY = { each: 700, whole: 15_000 };

/** The type of each block in view that has a gauge, by its path. */
export const gaugesInView = (state: State = current()): Record<string, string> =>
  Object.fromEntries(
    drawing(state).scene.boxes.flatMap(({ name, type, look }) =>
      look?.hasGauge ? [[pathOf(name, state), type]] : [],
    ),
  );

const logOf = ({ run }: State, path: string) =>
  run && Object.hasOwn(run.gauges, path) ? run.gauges[path] : undefined;

/** The times at which the words on some gauge change. */
export const momentsOf = derived(['run', 'trail', 'inspection'], (state) => {
  const times = Object.keys(gaugesInView(state)).flatMap((path) => {
    const { times = [], readings = [] } = logOf(state, path) ?? {};
    return times.filter((_, i) => readings[i].text !== readings[i - 1]?.text);
  });
  return [...new Set(times)].sort((a, b) => a - b);
});

/** Until the user chooses one, it is as far as the run has come. */
export function gaugeTime({ run, shownTime }: State = current()): number {
  const { span: [start, stop] = [0, 0], done = 0 } = run ?? {};
  return Math.min(Math.max(shownTime ?? Infinity, start), start + done * (stop - start));
}

export const useReading = (block: string) =>
  useStudio((state): Reading | undefined => {
    const log = logOf(state, pathOf(block, state));
    return log?.readings[Math.max(0, intervalOf(log.times, gaugeTime(state)))];
  });

let timer: ReturnType<typeof setTimeout> | undefined;

export function showTime(shownTime: number | undefined): void {
  clearTimeout(timer);
  update({ shownTime, isPlaying: false });
}

export function stepTime(way: 1 | -1): void {
  const [moments, now] = [momentsOf(), gaugeTime()];
  showTime(way > 0 ? moments.find((t) => t > now) : (moments.findLast((t) => t < now) ?? now));
}

/** Goes through the changes at a pace that can be followed, or else pauses. */
export function play(): void {
  if (current().isPlaying) return showTime(current().shownTime);
  const moments = momentsOf();
  const pause = Math.min(REPLAY.each, REPLAY.whole / moments.length);
  const show = (index: number) => {
    if (index === moments.length || momentsOf() !== moments) return showTime(undefined);
    update({ shownTime: moments[index], isPlaying: true });
    timer = setTimeout(() => show(index + 1), pause);
  };
  const next = moments.findIndex((t) => t > gaugeTime());
  show(Math.max(next, 0));
}
