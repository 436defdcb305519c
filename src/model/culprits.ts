/** Blames the faults that settings bring about on those settings. */
import { DiagramError, type Fault } from '../diagram/faults.js';
import type { Changes } from '../diagram/overrides.js';

type Settings = NonNullable<Changes['set']>;

/** Each suspect costs a compile. Beyond so many, all are named. */
const MOST_SUSPECTS = 12;

const keyOf = ({ file, line, column, path }: Fault) => JSON.stringify([file, line, column, path]);

/** `build` is tried with fewer of the settings, to see which faults are then gone. */
export function blamed(error: DiagramError, set: Settings, build: (set: Settings) => unknown) {
  const paths = Object.keys(set).filter((path) => set[path] !== undefined);
  const isPlaced = ({ file }: Fault) => file.startsWith('--');
  if (paths.length === 0 || error.faults.every(isPlaced)) return error;
  const faultsWithout = (dropped: readonly string[]) => {
    try {
      build(Object.fromEntries(Object.entries(set).filter(([path]) => !dropped.includes(path))));
      return new Set<string>();
    } catch (other) {
      if (other instanceof DiagramError) return new Set(other.faults.map(keyOf));
      throw other;
    }
  };
  const own = faultsWithout(paths);
  // A diagram that fails at once without its settings shows none of its later faults.
  if (own.size > 0) return error;
  const isWorthIt = paths.length > 1 && paths.length <= MOST_SUSPECTS;
  const remaining = paths.map((path) => (isWorthIt ? faultsWithout([path]) : own));
  return new DiagramError(
    error.faults.map((fault) => {
      if (isPlaced(fault)) return fault;
      const { file, line, column, ...rest } = fault;
      const needed = paths.filter((_, i) => !remaining[i].has(keyOf(fault)));
      const culprits = needed.length > 0 ? needed : paths;
      return { ...rest, file: `--set ${culprits.join(', ')}`, reached: { file, line, column } };
    }),
  );
}
