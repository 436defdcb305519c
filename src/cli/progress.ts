import { SingleBar } from 'cli-progress';

/** A job shorter than this many milliseconds shows no bar. */
const PATIENCE = 700;
const TOTAL = 1000;

export const INTERRUPTS = ['SIGINT', 'SIGTERM'] as const;

export class Interrupted extends Error {}

export interface Watching {
  signal: AbortSignal;
  onProgress(done: number): void;
}

/**
 * Runs a long job with a progress bar on a terminal. Ctrl-C aborts its signal. A job whose end
 * cannot be foreseen says where it stands by `onStatus` instead.
 */
export async function watching<T>(
  job: (watching: Watching, onStatus: (status: string) => void) => Promise<T>,
  signals: readonly NodeJS.Signals[] = INTERRUPTS,
): Promise<T> {
  let bar = new SingleBar({
    format: '{bar} {percentage}%, about {eta_formatted} left',
    clearOnComplete: true,
    etaBuffer: 200,
  });
  const began = performance.now();
  let isShown = false;
  const onProgress = (done: number) => {
    if (!isShown && performance.now() - began > PATIENCE) {
      isShown = true;
      bar.start(TOTAL, 0);
    }
    if (isShown) bar.update(Math.floor(TOTAL * done));
  };
  const onStatus = (status: string) => {
    if (!isShown && performance.now() - began > PATIENCE) {
      isShown = true;
      bar = new SingleBar({ format: '{status}, {duration_formatted}', clearOnComplete: true });
      bar.start(TOTAL, 0, { status });
    }
    if (isShown) bar.update({ status });
  };
  const stopper = new AbortController();
  const interrupt = () => stopper.abort(new Interrupted());
  for (const signal of signals) process.once(signal, interrupt);
  try {
    return await job({ signal: stopper.signal, onProgress }, onStatus);
  } finally {
    bar.stop();
    for (const signal of signals) process.off(signal, interrupt);
  }
}
