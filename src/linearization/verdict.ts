/** Whether small changes die away, and if not, in which states they do not. */
import { Withheld } from '../language/errors.js';
import { components } from '../language/order.js';
import { distance, modulus, type Complex } from '../lti/complex.js';
import { continuous, verdictOfPole, worstOf, type Verdict } from '../lti/poles.js';
import { Response } from '../lti/response.js';
import { truePoles } from '../lti/roots.js';
import { verdictOf } from '../lti/stability.js';
import { innerOf, range, type System } from '../lti/system.js';
import { GAPS, type Gap } from './dual.js';
import type { Linearized } from './linearized.js';
import { groupsOf, joined, partOf, pathOf, readsOf, type Hidden, type Network } from './network.js';
import { realise } from './realise.js';
import { withoutSymmetries } from './symmetry.js';

/** A motion that does not die away. */
export interface Mode {
  /** In the s-plane, also if the loop is sampled. */
  pole: Complex;
  /** The state that takes the largest part in it. */
  state: string;
  /** Whether it does not show between the inputs and the outputs. */
  isHidden: boolean;
  /** One that neither grows nor lies on that path, such as a running total, decides nothing. */
  counts: boolean;
}

const MOST_NAMED = 6;

const WORDS: Record<Gap['kind'], string> = {
  off: 'has no slope here, as with a dead zone, a gain of zero or a body that sticks',
  flat:
    'is at a limit or on a flat stretch, and the loop is not at rest. ' +
    'Trim it, or take a later time',
  edge:
    'is on the edge of a switch or limit, whose two sides have different slopes. ' +
    'Take a point that is off it',
  steps:
    'moves in steps, which pass no small change. Swap it for a gain of 1 to ask about larger ones',
  opaque: 'remembers its past in a way that has no slope. Swap it for a linear block, or freeze it',
};

/** The hidden ways that lie between the inputs and the outputs, or with none of those in a loop. */
function amongPaths(network: Network, hidden: readonly Hidden[]) {
  if (network.inputs.length * network.outputs.length > 0) {
    const path = pathOf(network, hidden);
    return { path, found: hidden.filter(({ from, to }) => path.has(from) && path.has(to)) };
  }
  const reads = readsOf(network, hidden);
  const groups = components(range(reads.length), (index) => reads[index]);
  const groupOf = new Map(groups.flatMap((group) => group.map((index) => [index, group])));
  const found = hidden.filter(({ from, to }) => groupOf.get(from) === groupOf.get(to));
  return { path: new Set(found.flatMap(({ to }) => groupOf.get(to) ?? [])), found };
}

function reasonFor({ point }: Linearized, found: readonly Hidden[]): string {
  const kind = GAPS.findLast((each) => found.some((gap) => gap.kind === each)) as Gap['kind'];
  const { owner } = found.find((gap) => gap.kind === kind) as Hidden;
  return `${point.blockOf(owner)} ${WORDS[kind]}`;
}

/** Throws `Withheld` if a path that matters cannot be seen. */
export function checkPaths(linear: Linearized): void {
  const { network, restless, isLoop } = linear;
  const { path, found } = amongPaths(
    network,
    network.hidden.filter(({ kind }) => kind !== 'off'),
  );
  const isAtRest = ![...restless].some((index) => path.has(index));
  const onEdge = new Set(found.flatMap(({ kind, owner }) => (kind === 'edge' ? owner : [])));
  const blocking = found.filter(
    ({ kind, owner }) => kind !== 'flat' || !(isAtRest || onEdge.has(owner)),
  );
  if (blocking.length > 0) throw new Withheld(reasonFor(linear, blocking));
  if (!isLoop || pathOf(network).size > 0) return;
  const { found: closedOff } = amongPaths(network, network.hidden);
  const cause =
    found.length > 0
      ? `${linear.point.blockOf(found[0].owner)} rests at a limit`
      : closedOff.length > 0
        ? reasonFor(linear, closedOff)
        : "it lies in no loop. If it is one of the diagram's outputs, open the port that it shows";
  throw new Withheld(`no small change comes back round to this wire: ${cause}`);
}

/** The system of some variables on their own. */
export const systemOf = (network: Network, kept: Iterable<number>) =>
  realise(partOf({ ...network, inputs: [], outputs: [] }, kept));

/** The diagonal of the resolvent near a pole gives each state's part in it, in any units. */
function chiefStateOf(system: System, pole: Complex): number {
  const inner = innerOf(system);
  const units = range(inner).map((i) => range(inner).map((j) => Number(i === j)));
  const matrix = [
    ...system.matrix.map((row, i) => [...row, ...units[i]]),
    ...units.map((row) => [...row, ...row.map(() => 0)]),
  ];
  const offset = 1e-7 * (modulus(pole) || 1e-3);
  const response = new Response({ ...system, matrix, inputs: inner }).at(pole.im, pole.re + offset);
  const parts = range(system.states || inner).map((i) => modulus(response[i][i]) || 0);
  return parts.indexOf(Math.max(...parts));
}

/** The closed loop in groups that feed back into each other, each with its own verdict. */
export function judged(linear: Linearized) {
  const { isLoop, unused } = linear;
  const network = withoutSymmetries(linear.network);
  const closed = isLoop ? joined(network) : network;
  const path = pathOf(network);
  const groups = groupsOf(closed).map((group) => {
    const { system, meanings } = systemOf(closed, group);
    const verdict = verdictOf(system);
    const isOnPath = group.some((index) => (path.size > 0 ? path.has(index) : !unused.has(index)));
    const counts = verdict === 'unstable' || isOnPath;
    return { group, system, meanings, verdict, isOnPath, counts };
  });
  const verdict = worstOf(groups.filter(({ counts }) => counts).map((group) => group.verdict));
  return { network, groups, verdict };
}

export function stabilityOf(linear: Linearized): { verdict: Verdict; modes: Mode[] } {
  const { unused, isLoop } = linear;
  const { network, groups, verdict } = judged(linear);
  const lasting = (system: System) =>
    truePoles(system)
      .filter((pole) => pole.im >= 0 && verdictOfPole(pole, system.period) !== 'stable')
      .map((pole) => continuous(pole, system.period));
  const modes = groups
    .filter((each) => each.verdict !== 'stable' && (each.counts || !unused.has(each.group[0])))
    .flatMap(({ group, system, meanings, isOnPath, counts }) => {
      // Feedback leaves a hidden pole where it was.
      const open = isLoop && isOnPath ? lasting(systemOf(network, group).system) : [];
      const isUnmoved = (pole: Complex) =>
        open.some((other) => distance(other, pole) <= 1e-7 * modulus(pole));
      return lasting(system)
        .slice(0, MOST_NAMED)
        .map((pole) => ({
          pole,
          state: network.variables[meanings[chiefStateOf(system, pole)]].name,
          isHidden: !isOnPath || isUnmoved(pole),
          counts,
        }));
    });
  return { verdict, modes: modes.sort((a, b) => b.pole.re - a.pole.re) };
}
