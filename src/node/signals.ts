/** Keeps a signal from ending the process in the moment for which a file is half made. */

/** Those that end a process and can be caught, less those that debuggers and profilers use. */
const SIGNALS = [
  'SIGHUP',
  'SIGINT',
  'SIGQUIT',
  'SIGTERM',
  'SIGUSR2',
  'SIGALRM',
  'SIGXCPU',
  'SIGBREAK',
] as const;

let holds = 0;
let released = Promise.resolve();

/** It is the first listener and has just been removed, so any that is left is the program's own. */
function passOn(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

const turn = () => new Promise((resolve) => setImmediate(resolve));

async function release(): Promise<void> {
  // A signal is told to its listeners in the poll phase, of which two turns are sure to hold one.
  await turn();
  await turn();
  if (--holds === 0) for (const signal of SIGNALS) process.off(signal, passOn);
}

/** A signal that comes during `work`, which must be synchronous, has its effect afterwards. */
export function holdingSignals(work: () => void): void {
  holds++;
  for (const signal of SIGNALS)
    if (!process.listeners(signal).includes(passOn)) process.prependOnceListener(signal, passOn);
  try {
    work();
  } finally {
    released = release();
  }
}

/** Signals stay held until the event loop has turned, which a caller's code may never allow. */
export const signalsReleased = () => released;
