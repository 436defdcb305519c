/**
 * A run does not wait for the wall clock, so an operator such as `debounceTime` would never emit in
 * it. A block may bring its own copy of rxjs, but every copy sets its timers by `setInterval`.
 */
export const TIMER_COMPLAINT =
  'It must not wait on timers or promises, as a run does not follow the wall clock. ' +
  "Use each sample's t, or give the block a period.";

const real = { setInterval: globalThis.setInterval };
let timers = 0;

function counting(...args: Parameters<typeof setInterval>) {
  timers++;
  return real.setInterval.apply(globalThis, args);
}

/** Does `work`, and tells whether it set a timer. */
export function setsTimer(work: () => void): boolean {
  const [before, outer] = [timers, globalThis.setInterval];
  if (outer !== counting) real.setInterval = outer;
  globalThis.setInterval = counting as typeof setInterval;
  try {
    work();
  } finally {
    globalThis.setInterval = outer;
  }
  return timers !== before;
}
