/** From an operating point to its linear network. */
import { Failure } from '../scheduler/failure.js';
import { gapsOf, still } from './dual.js';
import { alongSurfaces, resolveEdges } from './edges.js';
import { isDynamic, readsOf, solved, upstreamOf, type Network } from './network.js';
import type { Point } from './point.js';
import type { Variable } from './variables.js';

/** A variable rests if its equation is out by less than this share of its terms. */
const RESTING = 1e-3;

export interface Linearized {
  readonly point: Point;
  /** If `isLoop`, it is cut: its outputs are what comes back to its inputs. */
  readonly network: Network;
  readonly isLoop: boolean;
  /** The variables that are on their way somewhere else. */
  readonly restless: ReadonlySet<number>;
  /** Those that serve only what is frozen, or nothing at all. */
  readonly unused: ReadonlySet<number>;
}

/** Throws a `Failure` if a slope is not finite. */
export function linearized(point: Point, isLoop: boolean): Linearized {
  const { evaluated, surfaces, hidden } = resolveEdges(point, isLoop);
  const { equations, lengths } = evaluated;
  const { values, inputs, outputs } = point;
  const variables = point.variables.map((each): Variable =>
    each.line ? { ...each, delay: Math.max(lengths[each.line[0]].value, 0) } : each,
  );
  const isOpaque = (index: number) => variables[index].kind === 'opaque';
  const hasOpaque = variables.some((_, index) => isOpaque(index));
  const restless = new Set<number>();
  const rows = variables.map(({ kind, owner, line, equation = 0, setters = [] }, to) => {
    const own = point.wanted.includes(to) ? still(0) : equations[to][0];
    const gaps = [
      own.gaps,
      // A delay's length has an effect only while the signal in it moves.
      gapsOf(line ? [lengths[line[0]]] : [], { kind: 'flat', owner }),
    ];
    for (const [from, gap] of gaps.flatMap((each) => [...each])) hidden.push({ ...gap, from, to });
    for (const from of kind === 'opaque' ? point.readBy(setters) : [])
      hidden.push({ kind: 'opaque', owner, from, to });
    // Backlash in contact passes a change one way only, so it counts even while it is not read.
    for (const from of hasOpaque ? point.readBy([equation]).filter(isOpaque) : [])
      hidden.push({ kind: 'opaque', owner: variables[from].owner, from, to });
    let terms = 0;
    for (const [index, slope] of own.slopes) {
      terms += Math.abs(slope) * point.sizeOf(index);
      if (Number.isFinite(slope)) continue;
      const name = variables[index].name;
      throw new Failure(
        '',
        `the equations have no finite slope with respect to ${name} here. Trim, or take a later time`,
      );
    }
    const misfit = Math.abs(own.value - (kind === 'state' ? 0 : values[to]));
    const slides = surfaces.some(({ jump }) => jump.has(to));
    if (isDynamic(variables[to]) && misfit > RESTING * terms && !slides && !point.isTrimmed)
      restless.add(to);
    return own.slopes;
  });

  let network = alongSurfaces({ variables, rows, hidden, inputs, outputs }, surfaces);
  variables.forEach(({ delay }, index) => {
    if (delay === 0) network = solved(network, index, network.rows[index]);
  });

  const reads = readsOf(network, network.hidden);
  const logged = evaluated
    .logged()
    .flatMap(({ slopes, gaps }) => [...slopes.keys(), ...gaps.keys()]);
  const seen = upstreamOf(reads, [...outputs, ...logged]);
  const held = upstreamOf(
    reads,
    [...variables.keys()].filter((index) => variables[index].kind === 'held'),
  );
  const isUnused = (index: number) =>
    point.frozen.size > 0 && seen.size > outputs.length
      ? !seen.has(index)
      : variables[index].kind === 'sampled' && !held.has(index);
  const unused = new Set([...variables.keys()].filter(isUnused));
  return { point, network, isLoop, restless, unused };
}
