/** Places for drafts in the browser's storage. Each open tab holds one, and writes to no other. */

/** A browser may forbid storage, or have no room left. */
export function tried<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** Where a tab notes its slot for after a reload. */
const NOTE = 'loopwright slot';
/** Milliseconds that a reloaded page waits for the page before it to let go. */
const HANDOVER = 500;

let held: { key: string; release(): void } | undefined;

export const heldSlot = () => held?.key;
export const slotBeforeReload = () => tried(() => sessionStorage.getItem(NOTE)) ?? undefined;

export function leaveSlot(): void {
  held?.release();
  held = undefined;
}

/** Gives the function that unlocks, or undefined if another tab has the lock. */
function lock(key: string): Promise<(() => void) | undefined> {
  const options =
    key === slotBeforeReload() ? { signal: AbortSignal.timeout(HANDOVER) } : { ifAvailable: true };
  return new Promise<(() => void) | undefined>((resolve, reject) => {
    const hold = (granted: Lock | null) =>
      granted ? new Promise<void>((release) => resolve(release)) : resolve(undefined);
    navigator.locks.request(key, options, hold).catch(reject);
    // A page on plain HTTP has no locks. It learns of a rival from `onSlotTaken`.
  }).catch(({ name }: Error) => (name === 'TimeoutError' ? undefined : () => {}));
}

/** Tells whether this tab now holds the slot. */
export async function takeSlot(key: string): Promise<boolean> {
  if (key === held?.key) return true;
  const release = await lock(key);
  if (!release) return false;
  leaveSlot();
  held = { key, release };
  tried(() => sessionStorage.setItem(NOTE, key));
  return true;
}

/** Takes the first slot of a series that no tab holds, and that `isSpare`. */
export async function takeSpareSlot(stem: string, isSpare: (key: string) => boolean) {
  for (let count = 1; ; count++) {
    const key = count === 1 ? stem : `${stem}\n${count}`;
    if (isSpare(key) && (await takeSlot(key))) return;
  }
}

export const onSlotTaken = (react: (key: string) => void) =>
  addEventListener('storage', ({ key }) => key !== null && key === held?.key && react(key));
