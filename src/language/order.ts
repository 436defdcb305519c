/** Numbers for items that have indices. In a large search it is far lighter than a map. */
export class Ranks<T> {
  private readonly ranks: Int32Array;

  constructor(
    count: number,
    private readonly indexOf: (item: T) => number,
  ) {
    this.ranks = new Int32Array(count).fill(-1);
  }

  get(item: T): number | undefined {
    const rank = this.ranks[this.indexOf(item)];
    return rank < 0 ? undefined : rank;
  }

  set(item: T, rank: number): void {
    this.ranks[this.indexOf(item)] = rank;
  }
}

const DONE = 2 ** 30;

/**
 * Visits the strongly connected components reachable from `roots`, each after all that it needs
 * (Tarjan's algorithm, without recursion, as chains can be a million long). Within a component,
 * members come in the order in which the search finished them: needs first, but for the cycles.
 */
export function forEachComponent<T>(
  roots: Iterable<T>,
  needs: (item: T) => readonly T[],
  ranks: Pick<Ranks<T>, 'get' | 'set'>,
  visit: (component: T[]) => void,
): void {
  const finished: T[] = [];
  /** The needs that are yet to be followed, of all items on the path. The next is last. */
  const waiting: T[] = [];
  /** The items being searched from, each with its rank, its lowest reach, and those lengths. */
  const path: T[] = [];
  const [rankOf, lowOf, finishedAt, waitingAt]: number[][] = [[], [], [], []];
  let [count, top] = [0, -1];

  const enter = (item: T) => {
    path[++top] = item;
    ranks.set(item, (rankOf[top] = lowOf[top] = count++));
    finishedAt[top] = finished.length;
    waitingAt[top] = waiting.length;
    const list = needs(item);
    for (let i = list.length - 1; i >= 0; i--) waiting.push(list[i]);
  };
  const leave = () => {
    const depth = top--;
    finished.push(path[depth]);
    if (lowOf[depth] < rankOf[depth]) return void (lowOf[top] = Math.min(lowOf[top], lowOf[depth]));
    const isAlone = finishedAt[depth] === finished.length - 1;
    const component = isAlone ? [finished.pop() as T] : finished.splice(finishedAt[depth]);
    for (let i = 0; i < component.length; i++) ranks.set(component[i], DONE);
    visit(component);
  };
  const follow = (need: T) => {
    const seen = ranks.get(need);
    if (seen === undefined) enter(need);
    else if (seen < lowOf[top]) lowOf[top] = seen;
  };

  for (const root of roots) {
    if (ranks.get(root) === undefined) enter(root);
    while (top >= 0) {
      if (waiting.length > waitingAt[top]) follow(waiting.pop() as T);
      else leave();
    }
  }
}

/** Those components, as a list. */
export function components<T>(roots: Iterable<T>, needs: (item: T) => readonly T[]): T[][] {
  const found: T[][] = [];
  forEachComponent(roots, needs, new Map<T, number>(), (component) => found.push(component));
  return found;
}

/** Whether a component needs itself. */
export const isCycle = <T>(component: readonly T[], needs: (item: T) => readonly T[]) =>
  component.length > 1 || needs(component[0]).includes(component[0]);

/** In the order in which each key first comes up. */
export function groupedBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
