/** The linear model that a user gets, made from a network. */
import { orReason } from '../../language/errors.js';
import { grouped, listed } from '../../language/wording.js';
import type { Realisation } from '../../linearization/discretise.js';
import type { Linearized } from '../../linearization/linearized.js';
import { cutOf, negated } from '../../linearization/loop-gain.js';
import { groupsOf, isSampled, partOf, pathOf, type Network } from '../../linearization/network.js';
import { approximated, realise } from '../../linearization/realise.js';
import { areInStep, endlessDelaysOf } from '../../linearization/terms.js';
import { checkPaths, stabilityOf, type Mode } from '../../linearization/verdict.js';
import type { Complex } from '../../lti/complex.js';
import { FEW_REGISTERS, finite, MOST_REGISTERS, registersOf } from '../../lti/finite.js';
import type { Verdict } from '../../lti/poles.js';
import { needsPade, orderFor, truePoles, trueZeros } from '../../lti/roots.js';
import * as lti from '../../lti/system.js';
import { bandwidthOf, dcGainOf, fractionOf, type Fraction } from '../../lti/transfer.js';
import type { Arrival } from './operating-point.js';
import { matricesOf, type StateSpace } from './state-space.js';

export interface Stability {
  /** Of the closed loop. It is marginal if a pole lies on the axis, and none beyond it. */
  verdict: Verdict | 'unknown';
  /** Why it is unknown. */
  reason?: string;
  modes: Mode[];
}

/** From one input to one output. */
export interface Transfer {
  /** Null if it has none, or one of a degree over 30. */
  fraction: Fraction | null;
  dcGain: number;
  /** Where the gain first falls 3 dB below that, in rad/s. Of a loop, it is that of L/(1 + L). */
  bandwidth: number;
}

/** dx/dt = A x + B u and y = C x + D u, for small changes about the state `x`. */
export interface LinearModel extends StateSpace {
  period: number | null;
  states: string[];
  inputs: string[];
  outputs: string[];
  t: number;
  x: number[];
  /**
   * The least stable first. Delays have roots without end: these are the ones nearest the origin.
   */
  poles: Complex[];
  zeros: Complex[];
  /** Of a loop, the poles once it is closed. */
  closedPoles?: Complex[];
  /** By output and input. It is empty for a model that is too large. */
  transfers: Transfer[][];
  stability: Stability;
  /** Why there are no margins, or no matrices either. */
  withheld?: string;
  /** The order of Pade's approximation in A, B, C and D, if they have one. */
  pade: number | null;
  /** How often a loop's wire ticks in one period. Its inputs and outputs go tick by tick. */
  ticks: number;
  /** The blocks that learn, and what else was to be held still. */
  frozen: string[];
  /** What a trim has found for all that was free. */
  solved: Record<string, number>;
  warnings: string[];
}

const MOST_FOR_TRANSFERS = { paths: 36, states: 200 };
/** For a delay in a continuous loop inside a sampled one, if no order is given. */
const USUAL_ORDER = 8;

/**
 * What lies between the inputs and the outputs, and all else that a model of that kind can hold.
 */
function keptOf(network: Network, unused: ReadonlySet<number>): number[] {
  const { variables, rows, inputs, outputs } = network;
  const groups = groupsOf(network).filter((group) => group.some((index) => !unused.has(index)));
  if (inputs.length * outputs.length === 0) {
    const isPassing = ([index, ...rest]: number[]) =>
      rest.length === 0 && variables[index].kind === 'held' && !rows[index].has(index);
    const lasting = groups.filter((group) => !isPassing(group)).flat();
    return lasting.some((index) => isSampled(variables[index])) ? groups.flat() : lasting;
  }
  const path = pathOf(network);
  const clocks = [...path].flatMap((index) => variables[index].timing ?? []);
  const fits = (index: number) => {
    const { kind, timing } = variables[index];
    return timing ? clocks.some((clock) => areInStep(clock, timing)) : kind === 'state';
  };
  return [...path, ...groups.filter((group) => group.every(fits)).flat()];
}

export function realisationOf({ network: whole, isLoop, unused }: Linearized) {
  const { network, timing } = isLoop ? cutOf(whole) : { network: whole, timing: undefined };
  const part = partOf(network, keptOf(network, unused));
  const realisation = realise(part, timing);
  return { ...(isLoop ? negated(realisation) : realisation), variables: part.variables };
}

/** The same with an approximation for each delay that no discrete model can hold. */
export function withoutEndlessDelays(linear: Linearized, order = USUAL_ORDER): Linearized {
  const { network, unused } = linear;
  const part = partOf(network, keptOf(network, unused));
  const endless = part.variables.some(isSampled) ? endlessDelaysOf(part) : [];
  return endless.length > 0
    ? { ...linear, network: approximated(network, endless, order) }
    : linear;
}

function transfersOf(system: lti.System, rational: lti.System, isLoop: boolean): Transfer[][] {
  const [inputs, outputs] = [lti.range(system.inputs), lti.range(lti.outputsOf(system))];
  const { paths, states } = MOST_FOR_TRANSFERS;
  if (inputs.length * outputs.length > paths || system.states > states) return [];
  const tracking = isLoop ? lti.closed(system, 'complement') : system;
  return outputs.map((output) =>
    inputs.map((input) => {
      const [path, closed] = [system, tracking].map((each) => lti.pathOf(each, output, input));
      return {
        fraction: fractionOf(lti.pathOf(rational, output, input)),
        dcGain: dcGainOf(path),
        bandwidth: bandwidthOf(closed, dcGainOf(closed)),
      };
    }),
  );
}

function contentOf(
  { system, meanings, ticks, variables }: Realisation & Pick<Network, 'variables'>,
  { point, isLoop }: Linearized,
  asked: number | undefined,
) {
  const closing = (open: lti.System) => (isLoop ? lti.closed(open, 'sensitivity') : open);
  const pade = needsPade(system)
    ? (asked ?? Math.max(orderFor(system), orderFor(closing(system))))
    : null;
  const { system: rational, chains } = finite(system, pade ?? 0);
  const added = chains.flatMap(({ delay, matrix, isExact }) =>
    lti.range(matrix.length - 1, 1).map((count) => {
      const index = meanings[system.states + delay];
      const { name } = variables[index];
      return isExact
        ? { name: `${name}(-${count})`, value: point.values[index] ?? 0 }
        : { name: `${name}.pade[${count - 1}]`, value: 0 };
    }),
  );
  const states = [
    ...meanings
      .slice(0, system.states)
      .map((index) => ({ name: variables[index].name, value: point.values[index] ?? 0 })),
    ...added,
  ];
  const shown = asked === undefined ? system : rational;
  const hasPaths = system.inputs * lti.outputsOf(system) > 0;
  return {
    ...matricesOf(rational),
    period: system.period,
    ...(registersOf(system) > FEW_REGISTERS && {
      exact: { ...matricesOf(system), delays: [...system.delays] },
    }),
    states: states.map(({ name }) => name),
    x: states.map(({ value }) => value),
    poles: truePoles(shown),
    zeros: hasPaths ? trueZeros(shown) : [],
    ...(isLoop && { closedPoles: truePoles(closing(shown)) }),
    transfers: hasPaths && ticks === 1 ? transfersOf(system, shown, isLoop) : [],
    pade,
    ticks,
  };
}

const NO_CONTENT = (): ReturnType<typeof contentOf> => ({
  ...{ A: [], B: [], C: [], D: [], period: null, states: [], x: [] },
  ...{ poles: [], zeros: [], transfers: [], pade: null, ticks: 1 },
});

function warningsOf(
  model: Omit<LinearModel, 'warnings'>,
  isApproximate: boolean,
  isLoop: boolean,
): string[] {
  const { stability, withheld, pade, period } = model;
  const drifting = stability.modes.filter(({ counts }) => !counts).map(({ state }) => state);
  const tooLong = period === null ? 'delays' : `delays of over ${grouped(MOST_REGISTERS)} periods`;
  const lack = isLoop ? 'there are no margins' : 'there is no model';
  return [
    stability.reason && `there is no verdict, as ${stability.reason}`,
    withheld && `${lack}${withheld === stability.reason ? '' : `, as ${withheld}`}`,
    drifting.length > 0 &&
      `a mode in ${listed(new Set(drifting))} does not settle, but lies off the path and does not count`,
    pade !== null &&
      (isApproximate
        ? `all of this rests on Pade's approximation of order ${pade}`
        : `A, B, C and D hold ${tooLong} as Pade's approximation of order ${pade}. ` +
          'The verdict, the margins and the frequency response are exact'),
  ].filter((warning) => typeof warning === 'string');
}

/** With the network that its verdict rests on. */
export function modelOf(given: Linearized, { build, solved }: Arrival, order?: number) {
  const { point, isLoop, network } = given;
  const approximate = withoutEndlessDelays(given, order);
  const linear = order === undefined ? given : approximate;
  const judged = orReason(() => (checkPaths(linear), stabilityOf(linear)));
  const content = orReason(() => contentOf(realisationOf(approximate), approximate, order));
  const [reason, missing] = [judged, content].map((each) =>
    typeof each === 'string' ? each : undefined,
  );
  const own = typeof content === 'string' ? NO_CONTENT() : content;
  const namesOf = (ends: readonly number[]) =>
    lti
      .range(own.ticks)
      .flatMap((tick) =>
        ends.map((index) => network.variables[index].name + (own.ticks > 1 ? `@${tick}` : '')),
      );
  const withheld = missing ?? (isLoop ? reason : undefined);
  const model = {
    ...own,
    // What an unseen path would add is missing from these.
    ...(reason !== undefined && { transfers: [], ...(isLoop && { closedPoles: [] }) }),
    ...(approximate !== given && { pade: order ?? USUAL_ORDER }),
    inputs: namesOf(network.inputs),
    outputs: namesOf(network.outputs),
    t: point.run.t,
    stability:
      typeof judged === 'string' ? { verdict: 'unknown' as const, reason, modes: [] } : judged,
    ...(withheld !== undefined && { withheld }),
    frozen: [...point.frozen].sort(),
    solved,
  };
  const reset = network.variables.filter(
    ({ kind, setters }, index) => kind !== 'opaque' && setters?.length && !given.unused.has(index),
  );
  const warnings = [
    ...build.notices,
    ...point.notices,
    ...warningsOf(model, approximate !== given, isLoop),
    ...(reset.length > 0
      ? [
          `events can set ${listed(
            reset.map(({ name }) => name),
            3,
          )}; the model holds between them`,
        ]
      : []),
  ];
  return { model: { ...model, warnings } satisfies LinearModel, linear };
}
