/** Lowers what is exported, with as many of its parameters left open as can be. */
import { EPSILONS, type Precision } from '../compiler/c/expressions.js';
import { Labels } from '../compiler/labels.js';
import { lower } from '../compiler/lower.js';
import type { Plan } from '../compiler/plan.js';
import { digitiseAll } from '../compiler/sampling/digitise.js';
import type { Loop } from '../compiler/substitute.js';
import { close } from '../compiler/system.js';
import { Tunables } from '../compiler/tunables.js';
import { DiagramError, placing } from '../diagram/faults.js';
import { flatten } from '../diagram/flatten.js';
import { instancesOf, type Instance } from '../diagram/instance.js';
import type { Simulation } from '../diagram/simulation.js';
import type { Numbers, Value } from '../language/value.js';
import { demandsIn, type Demand } from './demands.js';
import { derivationsIn, obstaclesIn, parametersOf } from './derivations.js';
import { isolated, type Subject } from './subject.js';

export interface Parameter {
  readonly name: string;
  readonly numbers: Numbers;
  /** Whether it can be set, follows from those that can, or stays as it is. */
  readonly kind: 'free' | 'derived' | 'constant';
  /** For the first two. */
  readonly nodes?: readonly number[];
  /** Why it is constant. */
  readonly reason?: string;
}

export interface Lowered {
  readonly plan: Plan;
  readonly loops: Loop[];
  readonly top: Instance;
  readonly simulation: Simulation;
  readonly parameters: Parameter[];
  readonly demands: Demand[];
  /** A parameter of any block: its nodes if it can change, and else its numbers. */
  valueOf(numbers: Numbers): Value;
}

export interface Form {
  /** Gives the whole a sample period. */
  readonly period?: number;
  /**
   * A device's own code takes that part from tick to tick. An FMU's inputs may move between
   * instants.
   */
  readonly target: 'device' | 'fmu';
  readonly precision?: Precision;
}

/** Open parameters lose their zeros and their folding, but must not swamp the code. */
const MOST_GROWTH = { factor: 4, nodes: 5000 };

/** The entry of the block in the diagram around it. */
function entryOf({ diagram, registry, changes }: Subject, top: Instance): object {
  const steps = top.path.split('/');
  const around = instancesOf(flatten(diagram, registry, changes).root).find(
    ({ path }) => top.path !== '' && path === steps.slice(0, -1).join('/'),
  );
  return around?.interior?.sheet.json.blocks[steps[steps.length - 1]] ?? {};
}

function lowered(root: Instance, top: Instance, tunables: Tunables, form: Form) {
  const { target, precision = 'double' } = form;
  return placing(top.place, top.path || 'the diagram', () => {
    const manner = { isFinal: true, inputsMove: target === 'fmu', labels: new Labels(), tunables };
    const { plan, aliases } = lower(root, manner);
    const loops = close(plan, aliases);
    digitiseAll(plan, Number(target === 'device' && !!top.samplePeriod), EPSILONS[precision]);
    for (const { scope } of [top, ...plan.streams.map(({ owner }) => plan.instances[owner])])
      for (const [, numbers] of scope) tunables.valueOf(numbers);
    return { plan, loops, tunables };
  });
}

/** With no parameter open, which is quicker. */
export function plainPlanOf(subject: Subject): Plan {
  const { root, top } = isolated(subject);
  Object.assign(top, { samplePeriod: undefined });
  return lowered(root, top, new Tunables(new Set(), new Map()), { target: 'device' }).plan;
}

export function lowerForExport(subject: Subject, form: Form): Lowered {
  const { root, top, simulation } = isolated(subject);
  if (form.period) Object.assign(top, { samplePeriod: form.period });
  const { derivations, isDerived } = derivationsIn(subject, top, entryOf(subject, top));
  const numbersOf = (name: string) => top.scope.get(name) as Numbers;
  const withFree = (names: readonly string[]) =>
    lowered(
      root,
      top,
      new Tunables(new Set(names.map((name) => numbersOf(name).data)), derivations),
      form,
    );
  const plain = withFree([]);
  let [best, free] = [plain, [] as string[]];
  const reasons = new Map<string, string>();

  const obstacleTo = (more: readonly string[]): string | undefined => {
    try {
      const tried = withFree([...free, ...more]);
      const { plan, loops } = tried;
      if (loops.length > plain.loops.length) return 'another value would close an algebraic loop';
      if (plan.delays.length > plain.plan.delays.length) return 'another value would add a delay';
      if (plan.graph.size > MOST_GROWTH.factor * plain.plan.graph.size + MOST_GROWTH.nodes)
        return 'the code would be far larger without its zeros';
      [best, free] = [tried, [...free, ...more]];
      return undefined;
    } catch (error) {
      if (!(error instanceof DiagramError)) throw error;
      // What follows the last colon speaks of signals, which the user did not write.
      const [block, what] = error.faults[0].message.split(': ').slice(0, -1);
      return what ? `it fixes ${what} of ${block}` : `${block} works with it before the run`;
    }
  };
  const open = (names: readonly string[]): void => {
    const obstacle = names.length > 0 ? obstacleTo(names) : undefined;
    if (obstacle === undefined) return;
    if (names.length === 1) return void reasons.set(names[0], obstacle);
    open(names.slice(0, names.length >> 1));
    open(names.slice(names.length >> 1));
  };
  const names = parametersOf(top);
  const obstacleIn = obstaclesIn(subject);
  for (const name of names) {
    const reason = isDerived(numbersOf(name)) ? 'it follows from constants' : obstacleIn(name);
    if (reason) reasons.set(name, reason);
  }
  open(names.filter((name) => !reasons.has(name)));

  const valueOf = (numbers: Numbers) => best.tunables.valueOf(numbers);
  const parameters = names.map((name): Parameter => {
    const numbers = numbersOf(name);
    const { nodes } = valueOf(numbers);
    if (!nodes) return { name, numbers, kind: 'constant', reason: reasons.get(name) };
    return { name, numbers, kind: free.includes(name) ? 'free' : 'derived', nodes };
  });
  const { plan, loops, tunables } = best;
  const demands = demandsIn(top, plan.graph, tunables, derivations);
  return { plan, loops, top, simulation, parameters, demands, valueOf };
}
