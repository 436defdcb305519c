/** Gathers the latches of a plan by their guards, and works out what depends on each. */
import { isCorner } from './algebra.js';
import type { Graph } from './graph.js';
import { CURVED, LatchKind, Op } from './ops.js';
import { listsOf, type Plan } from './plan.js';
import { needed } from './traverse.js';

export interface Latch {
  readonly guard: number;
  /** For each use, its block and where its value is held. */
  readonly owners: number[];
  readonly places: number[];
  /** The places of the uses that make a signal jump, and not just turn a corner. */
  readonly jumps: number[];
  /** A `LatchKind`, or the place of a table of knots. */
  readonly kind: number;
  /** The number of knots, or the index of a delay. */
  readonly extent: number;
  /**
   * What reads it between instants: something that needs each jump at its time, only the log, or
   * nothing. In the last two cases it is enough to bring it up to date when it is read.
   */
  reader: 'continuous' | 'log' | 'none';
  /** Whether its jumps make other guards or followers jump. */
  hasDependents: boolean;
  /** Whether its guard reads a follower, which may stay for good just past an edge. */
  readonly readsFollower: boolean;
}

function latchesUnder(graph: Graph, roots: readonly number[]): Set<number> {
  return new Set(needed(graph, roots, () => false).filter((node) => graph.op[node] === Op.latch));
}

/** All that is integrated, recorded or searched during a step. */
function continuousRoots({ derivatives, delays, events, streams, followed, measured }: Plan) {
  return [
    derivatives,
    followed,
    measured.values,
    ...delays.flatMap(({ signal, time }) => [signal, time]),
    ...events.map(({ triggers }) => triggers),
    ...streams.map(({ on, inputNodes }) => (typeof on === 'string' ? inputNodes : [])),
  ].flat();
}

/** Those with curved guards come first. */
export function latchesOf(plan: Plan, placeOf: (node: number) => number): Latch[] {
  const { graph } = plan;
  const all = latchesUnder(graph, listsOf(plan).flat());
  if (all.size === 0) return [];
  const continuous = latchesUnder(graph, continuousRoots(plan));
  const logged = latchesUnder(graph, [...plan.logged, ...plan.measured.bends]);
  const upstream = latchesUnder(graph, [
    ...[...all].map((node) => graph.a[node]),
    ...plan.followed,
  ]);
  const afterFollowers = new Set(plan.follows.targets);
  for (const node of afterFollowers.size > 0 ? needed(graph, all, () => false) : [])
    if (graph.operands(node).some((operand) => afterFollowers.has(operand)))
      afterFollowers.add(node);
  const latches = new Map<string, Latch>();
  for (const node of all) {
    const [guard, kind] = [graph.a[node], graph.b[node]];
    const extent = kind === LatchKind.sign ? 0 : graph.c[node];
    const key = `${guard} ${kind} ${extent}`;
    const latch = latches.get(key) ?? {
      ...{ guard, kind, extent, owners: [], places: [], jumps: [] },
      reader: 'none',
      hasDependents: false,
      readsFollower: afterFollowers.has(guard),
    };
    latches.set(key, latch);
    latch.owners.push(graph.owners[node]);
    latch.places.push(placeOf(node));
    if (continuous.has(node) || kind === LatchKind.delay) latch.reader = 'continuous';
    else if (logged.has(node) && latch.reader === 'none') latch.reader = 'log';
    if (isCorner(graph, node)) continue;
    latch.jumps.push(placeOf(node));
    latch.hasDependents ||= upstream.has(node);
  }
  const isCurved = ({ guard }: Latch) => graph.varies[guard] & CURVED;
  return [...latches.values()].sort((a, b) => isCurved(b) - isCurved(a));
}
